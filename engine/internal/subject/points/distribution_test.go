package points

import (
	"context"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/runner"
)

func newSession(t *testing.T, method string, iterations int64) *estimate.Session {
	t.Helper()
	machine, err := runner.New("go", 2)
	if err != nil {
		t.Fatal(err)
	}
	return estimate.NewSession(estimate.Options{
		Method: method, RelError: 0.01, Iterations: iterations, Confidence: 0.95, Seed: 1, Runner: machine, Meter: runner.NewMeter(0, nil),
	})
}

func (s scene) law(t *testing.T, method string, iterations int64) estimate.Distribution {
	t.Helper()
	return s.problem(t).Distribution(newSession(t, method, iterations))
}

func (s scene) tail(t *testing.T, method string, iterations, level int64) estimate.Estimate {
	t.Helper()
	law := s.law(t, method, iterations)
	estimates, err := law.Tails(t.Context(), []linear.Threshold{law.AtLevel(level)}, 0.01)
	if err != nil {
		t.Fatal(err)
	}
	return estimates[0]
}

// agree allows twice the combined 95% half-widths, which is about 4 standard errors.
func agree(a, b estimate.Estimate) bool {
	return math.Abs(a.SF-b.SF) <= 2*math.Hypot(a.Error(), b.Error())
}

func TestDeterminantsEqualTheClosedForms(t *testing.T) {
	// The two share no arithmetic, and each is good to about 1e-14.
	for _, region := range []string{"2", "2.3", "3.75", "4.5", "7"} {
		p := scene{"uniform-points:7", region, "1"}.problem(t)
		for level := max(1, int64(p.Low)); level < 7; level++ {
			want, closed := p.closedForm(level)
			got, err := p.folding(level).tail(t.Context())
			if err != nil || closed && math.Abs(got.SF/want.SF-1) > 1e-13 || math.Abs(got.SF+got.CDF-1) > 1e-15 {
				t.Errorf("7 points on %s, level %d: %v, %v; want %v", region, level, got.SF, err, want.SF)
			}
		}
	}
}

func TestExactOnALineShorterThanTwoWindows(t *testing.T) {
	// By hand: the range of n uniform points is at most w with chance n w^(n−1) − (n − 1) w^n.
	const w = 0.8
	got, want := scene{"uniform-points:9", "1", "0.8"}.tail(t, estimate.Exact, 0, 8), 9*math.Pow(w, 8)-8*math.Pow(w, 9)
	if math.Abs(got.SF/want-1) > 1e-14 {
		t.Errorf("got %v, want %v", got.SF, want)
	}
}

func TestImportanceAgreesWithExact(t *testing.T) {
	for _, c := range []struct {
		scene
		level int64
	}{
		{scene{"uniform-points:12", "3.4", "1"}, 5},
		{scene{"uniform-points:30", "1.5", "1"}, 24},
		{scene{"uniform-points:10", "500", "1"}, 1},
		{scene{"uniform-points:24", "40", "1"}, 12}, // about 3e-11
		{scene{"uniform-points:100", "40", "1"}, 80},
	} {
		want, got := c.tail(t, estimate.Exact, 0, c.level), c.tail(t, estimate.Importance, 0, c.level)
		if want.Method != estimate.Exact || got.Method != estimate.Importance || !got.Within(0.01) || !agree(got, want) {
			t.Errorf("%v: got %+v, want %v", c, got, want.SF)
		}
	}
}

func TestAllPointsInOneBox(t *testing.T) {
	// By hand: the axes are independent, and on each it is the law of the range.
	fits := func(w float64) float64 { return 8*math.Pow(w, 7) - 7*math.Pow(w, 8) }
	got, want := scene{"uniform-points:8", "1x1x1", "0.1x0.5x0.9"}.tail(t, estimate.Auto, 0, 7), fits(0.1)*fits(0.5)*fits(0.9)
	if !got.Within(0.01) || math.Abs(got.SF-want) > 2*got.Error() || math.Abs(got.Upper/want-1) > 1e-12 { // C is always 1
		t.Errorf("got %+v, want %v", got, want)
	}
}

// Small regions give the walls and corners much of the weight.
func TestImportanceAgreesWithPlainSimulation(t *testing.T) {
	for _, c := range []struct {
		scene
		level int64
	}{
		{scene{"poisson-process:2", "2.5", "1"}, 4},
		{scene{"poisson-process:2", "1.3x2.2", "1x1"}, 4},
		{scene{"binomial-process:3,0.7", "1x3", "1x1"}, 3},
		{scene{"uniform-points:12", "2x1.5x2", "1x1x1"}, 5},
		{scene{"poisson-process:2", "1.2x1.5", "circle:0.5"}, 3},
		{scene{"uniform-points:10", "3x2.5", "circle:0.5"}, 4},
		{scene{"binomial-process:3,0.7", "1x3", "circle:0.5"}, 3},
		{scene{"poisson-process:0.1", "4x4", "circle:0.5"}, 1},
	} {
		want, got := c.tail(t, estimate.MonteCarlo, 40000, c.level), c.tail(t, estimate.Importance, 8000, c.level)
		if !agree(got, want) {
			t.Errorf("%v: got %v ± %v, want %v ± %v", c, got.SF, got.Error(), want.SF, want.Error())
		}
	}
}

func TestHaimanAgreesWithTheWholeRegion(t *testing.T) {
	for _, c := range []struct {
		scene
		level int64
	}{
		{scene{"poisson-process:0.6", "30.5", "1"}, 5},
		{scene{"poisson-process:1", "7x5.5", "1x1"}, 18}, // about 1e-14
		{scene{"poisson-process:1", "2x8", "1x1"}, 8},
		{scene{"poisson-process:1", "6x5", "circle:0.5"}, 7},
		{scene{"poisson-process:0.3", "5x6x4.5", "1x1x1"}, 7},
	} {
		want, got := c.tail(t, estimate.Importance, 4000, c.level), c.tail(t, estimate.Haiman, 4000, c.level)
		if got.Method != estimate.Haiman || !got.Within(0.05) || !agree(got, want) {
			t.Errorf("%v: got %v ± %v, want %v ± %v", c, got.SF, got.Error(), want.SF, want.Error())
		}
	}
}

func TestNausIsExactOnTwoAndThreeWindows(t *testing.T) {
	// The Poisson process is a mixture of uniform points, whose law the determinants give.
	for _, region := range []string{"2", "3"} {
		for _, level := range []int64{1, 4, 14} {
			s := scene{"poisson-process:0.8", region, "1"}
			p, want := s.problem(t), 0.0
			for n := 60.0; n > float64(level); n-- {
				given := *p
				given.total = binomial(n, 1)
				sf := 1.0
				if n <= float64(level)*p.sides[0] {
					e, _ := given.folding(level).tail(t.Context())
					sf = e.SF
				}
				want += distuv.Poisson{Lambda: p.total.mean}.Prob(n) * sf
			}
			if got := s.tail(t, estimate.Product, 0, level); math.Abs(got.SF/want-1) > 1e-12 || !got.NoBound {
				t.Errorf("%s windows, level %d: got %v, want %v", region, level, got.SF, want)
			}
		}
	}
}

func TestAnyPointInReach(t *testing.T) {
	// By hand: a disc of radius 1 that stays in a 2x4 region sweeps an area of 4 + π.
	got, want := scene{"poisson-process:0.1", "2x4", "circle:1"}.tail(t, estimate.Auto, 0, 0), 1-math.Exp(-0.1*(4+math.Pi))
	if got.Method != estimate.Exact || math.Abs(got.SF/want-1) > 1e-14 {
		t.Errorf("got %+v, want %v", got, want)
	}
}

func TestCountsFollowTheirLaws(t *testing.T) {
	// Inversion at evenly spaced numbers gives each chance to within their spacing. The laws are gonum's.
	const steps = 20000
	for law, cdf := range map[count]func(float64) float64{
		poisson(0.3): distuv.Poisson{Lambda: 0.3}.CDF, poisson(2000): distuv.Poisson{Lambda: 2000}.CDF,
		binomial(50, 0.1): distuv.Binomial{N: 50, P: 0.1}.CDF, binomial(7, 0.95): distuv.Binomial{N: 7, P: 0.95}.CDF,
	} {
		var sampler countSampler
		for i := range steps {
			u := (float64(i) + 0.5) / steps
			if n := float64(sampler.draw(law, u)); cdf(n) < 1-u || cdf(n-1) > 1-u {
				t.Fatalf("%+v: drew %v at %v", law, n, u)
			}
		}
	}
}

func TestBinomialTrialsIgnoreBinaryRounding(t *testing.T) {
	if got := (scene{"binomial-process:0.29,0.5", "100", "1"}).problem(t).High; got != 29 {
		t.Errorf("0.29 × 100 makes %v trials, want 29", got)
	}
}

func TestExactStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	law := scene{"uniform-points:19", "5", "1"}.law(t, estimate.Exact, 0)
	if _, err := law.Tails(ctx, []linear.Threshold{law.AtLevel(7)}, 0.01); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v, want the context's", err)
	}
}
