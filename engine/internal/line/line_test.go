package line

import (
	"fmt"
	"math"
	"testing"

	"github.com/scanstat/scanstat/engine/internal/exact"
	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/kernels"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// chainHazard is −ln P(S ≤ level) by the Markov chain of package exact.
func chainHazard(t *testing.T, chances []float64, window, cells, level int) float64 {
	scan := exact.Scan{Region: kernels.Shape{1, 1, cells}}
	weights := make([]int64, window)
	for i := range weights {
		weights[i] = 1
	}
	scan.Window = kernels.NewWindow(kernels.Shape{1, 1, window}, weights)
	for x, chance := range chances {
		if chance > 0 {
			scan.Values, scan.Chances = append(scan.Values, int32(x)), append(scan.Chances, chance)
		}
	}
	e := must(scan.Tail(t.Context(), int64(level), exact.Full))
	return hazardOf(e.SF, e.CDF)
}

// expectHolds allows for the rounding of the expected value, and asks for a relative width.
func expectHolds(t *testing.T, name string, h haiman.Hazard, want, width float64) {
	t.Helper()
	if !(h.Low <= want*(1+1e-10) && want*(1-1e-10) <= h.High && h.Low <= h.Value && h.Value <= h.High) || h.High-h.Low > width*want {
		t.Errorf("%s: hazard %+v, want %v within a width of %.2g", name, h, want, width)
	}
}

// openWidth is what the bounds promise: about F, with some more for the first windows.
func openWidth(s Start) float64 {
	if s.two.High > 0.1 {
		return math.Inf(1)
	}
	return 2*s.two.High + 1e-6
}

func countOf(chances []float64, level int) exact.Count {
	values := make([]int64, len(chances))
	for x := range values {
		values[x] = int64(x)
	}
	return exact.NewCount(values, chances, level)
}

func TestTrialsHoldTheChain(t *testing.T) {
	for _, p := range []float64{1e-9, 0.02, 0.3, 0.9} {
		for _, window := range []int{2, 3, 10} {
			trials := Trials(p/(1-p), float64(window))
			for level := range window {
				start := must(trials.Start(level))
				for _, cells := range []int{window, window + 1, 2*window - 1, 2 * window, 2*window + 1, 3 * window, 7*window + 1, 300*window + 1} {
					name, length := fmt.Sprint(p, window, level, cells), float64(cells)/float64(window)
					want := chainHazard(t, []float64{1 - p, p}, window, cells, level)
					if want > 600 {
						continue
					}
					if length <= 2 {
						expectHolds(t, name, must(trials.Short(level, length)), want, 1e-7)
					}
					if length >= 2 {
						expectHolds(t, name, start.Open(length), want, openWidth(start))
					}
				}
			}
		}
	}
}

func TestJumpsHoldTheChain(t *testing.T) {
	const window, highest = 6, 7
	for _, chances := range [][]float64{{0.999, 6e-4, 0, 4e-4}, {0.9, 0.05, 0.04, 0.01}, {0.2, 0.5, 0.3}, {0.99, 0.009, 0, 0, 0, 0, 0, 0, 0, 0.001}} {
		solved := func(cells int) *Jumps {
			j := must(NewJumps(countOf(chances, highest), window, cells, 1e-25))
			return must(j, j.Solve(t.Context()))
		}
		short, long := solved(window+2), solved(2*window-1)
		for level := range highest + 1 {
			name, start := fmt.Sprint(chances, level), long.Start(level)
			expectHolds(t, name, short.Short(level), chainHazard(t, chances, window, window+2, level), 1e-7)
			for _, cells := range []int{2 * window, 2*window + 1, 5*window + 2, 40 * window} {
				expectHolds(t, name, start.Open(float64(cells)/window), chainHazard(t, chances, window, cells, level), openWidth(start))
			}
		}
	}
}

// A ring of n trials has no two successes within m when the gaps are long: n/(n − j(m−1)) C(n − j(m−1), j)
// placements of j successes (Kaplansky, 1943).
func TestRingHoldsKaplanskysCount(t *testing.T) {
	const window = 5
	for _, p := range []float64{1e-4, 0.01, 0.05, 0.3} {
		for _, cells := range []int{25, 27, 200} {
			n, exceeding := float64(cells), 0.0
			for j := 2; j <= cells; j++ {
				all, apart, free := 1.0, 0.0, n-float64(j*(window-1))
				if free >= float64(j) {
					apart = n / free
				}
				for i := range j {
					all, apart = all*(n-float64(i))/float64(i+1), apart*(free-float64(i))/float64(i+1)
				}
				exceeding += (all - apart) * math.Pow(p, float64(j)) * math.Pow(1-p, n-float64(j))
			}
			if exceeding < 0.999 {
				start := must(Trials(p/(1-p), window).Start(1))
				expectHolds(t, fmt.Sprint(p, cells), start.Ring(n/window), -math.Log1p(-exceeding), 2*openWidth(start))
			}
		}
	}
}

// N uniform points have no two within a window with chance (1 − (N − 1)/L)^N.
func TestScatteredHoldsTheLawOfGaps(t *testing.T) {
	for _, n := range []float64{2, 3, 10, 100, 1e4, 1e7} {
		for _, pairs := range []float64{1e-9, 0.01, 0.3, 1, 4} {
			s := Scattered{Trials: n, Chance: 1, Length: max(n*n/pairs, n+0.5)}
			width := math.Inf(1)
			if n >= 100 {
				width = 0.1/n*(1+pairs)*(1+pairs)*20 + 1e-6
			}
			expectHolds(t, fmt.Sprint(s), must(s.Open(1)), -n*math.Log1p(-(n-1)/s.Length), width)
		}
	}
}

// All N points fit in a share w of the line with chance N w^(N−1) − (N − 1) w^N.
func TestShortScatteredIsTheLawOfTheRange(t *testing.T) {
	for _, n := range []float64{2, 5, 300} {
		for _, length := range []float64{1.001, 1.3, 1.9} {
			want := n*math.Pow(length, 1-n) - (n-1)*math.Pow(length, -n)
			expectHolds(t, fmt.Sprint(n, length), must(Scattered{n, 1, length}.Short(int(n)-1)), -math.Log1p(-want), 1e-4)
		}
	}
}

func simulate(t testing.TB, plan *kernels.Plan, reader sample.Reader, replicates int64) (sf, standardError float64) {
	tally := kernels.NewTally(plan)
	if err := plan.Custom.NewWorker("").Tally(t.Context(), 0, replicates, tally); err != nil {
		t.Fatal(err)
	}
	reading := reader.Read(tally, 0)
	return reading.Chances[0], reading.Chances[0] * math.Sqrt(reading.Variance([]float64{1}))
}

func TestFoldingAgreesWithExactValues(t *testing.T) {
	bernoulli := func(p float64, window, cells, level int) float64 {
		return haiman.Chance(chainHazard(t, []float64{1 - p, p}, window, cells, level))
	}
	for i, c := range []struct {
		folding *Folding
		level   int
		want    float64
	}{
		{must(Trials(1, 12).Folding(5)), 8, bernoulli(0.5, 12, 60, 8)},
		{must(Trials(0.25, 12).Folding(103.0 / 12)), 4, bernoulli(0.2, 12, 103, 4)},
		{must(Trials(9, 12).Folding(17.0 / 12)), 11, bernoulli(0.9, 12, 17, 11)},
		{must(Poisson(1e6).Folding(1.7)), 1_001_000, haiman.Chance(must(Poisson(1e6).Short(1_001_000, 1.7)).Value)},
		{must(Scattered{19, 1, 5}.Folding()), 7, 0.3755347}, // by Huntington and Naus's sum
		{must(Scattered{6, 1, 30.5}.Folding()), 1, 1 - math.Pow(1-5/30.5, 6)},
		{must(Scattered{1e5, 1, 1.6}.Folding()), 62_700, haiman.Chance(must(Scattered{1e5, 1, 1.6}.Short(62_700)).Value)},
	} {
		sf, standardError := simulate(t, c.folding.plan(1, c.level), &sample.Witnesses{Mean: 1}, 100_000)
		if !(math.Abs(sf-c.want) <= 4*standardError && standardError < 0.005*c.want) {
			t.Errorf("case %d: sf = %v with standard error %v, want %v", i, sf, standardError, c.want)
		}
	}
}

func TestOnsetsAgreeWithExactValues(t *testing.T) {
	short := func(s Scattered, level int) float64 { return haiman.Chance(must(s.Short(level)).Value) }
	for _, c := range []struct {
		Scattered
		level int
		want  float64
	}{
		{Scattered{19, 1, 5}, 7, 0.3755347}, // by Huntington and Naus's sum
		{Scattered{6, 1, 30.5}, 1, 1 - math.Pow(1-5/30.5, 6)},
		{Scattered{60, 1, 7}, 59, 60*math.Pow(7, -59) - 59*math.Pow(7, -60)}, // the law of the range
		{Scattered{1e5, 1, 1.6}, 63_000, short(Scattered{1e5, 1, 1.6}, 63_000)},
		{Scattered{1e7, 1, 1.6}, 6_290_000, short(Scattered{1e7, 1, 1.6}, 6_290_000)},
		// So many trials make a Poisson process.
		{Scattered{1e15, 1.7e-11, 1.7}, 10_500, haiman.Chance(must(Poisson(1e4).Short(10_500, 1.7)).Value)},
		{Scattered{0x1p100, 9.3e4 / 0x1p100, 9.3}, 10_500, haiman.Chance(must(Poisson(1e4).Hazard(10_500, 9.3)).Value)},
	} {
		plan, unit, err := c.onsetPlan(1, c.level)
		if err != nil {
			t.Fatal(err)
		}
		sf, standardError := simulate(t, plan, &sample.Witnesses{Mean: unit}, 40_000)
		if !(math.Abs(sf-c.want) <= 4*standardError+1e-6*c.want && standardError < 0.004*c.want) {
			t.Errorf("%+v: sf = %v with standard error %v", c, sf, standardError)
		}
	}
}

func TestSparseAgreesWithExactValues(t *testing.T) {
	chances := []float64{0.9, 0.06, 0, 0.04}
	open := NewSparse([]int64{0, 1, 3}, []float64{0.9, 0.06, 0.04}, 6, 31, false)
	// A ring of 7 holds 2 within 3 unless it has at most one success, or two in one of 7 ways.
	ring := NewSparse([]int64{0, 1}, []float64{0.8, 0.2}, 3, 7, true)
	for i, c := range []struct {
		plan *kernels.Plan
		want float64
	}{
		{open.Plan(1, []int64{3}), haiman.Chance(chainHazard(t, chances, 6, 31, 3))},
		{ring.Plan(1, []int64{1}), 1 - math.Pow(0.8, 7) - 7*0.2*math.Pow(0.8, 6) - 7*0.04*math.Pow(0.8, 5)},
	} {
		if sf, standardError := simulate(t, c.plan, &sample.Maxima{}, 200_000); !(math.Abs(sf-c.want) <= 4*standardError) {
			t.Errorf("case %d: sf = %v with standard error %v, want %v", i, sf, standardError, c.want)
		}
	}
}

func BenchmarkFolding(b *testing.B) {
	for name, f := range map[string]*Folding{
		"poisson": must(Poisson(1e4).Folding(24)), "poisson-part": must(Poisson(1e4).Folding(24.5)), "uniform": must(Scattered{24e4, 1, 24}.Folding()),
	} {
		b.Run(name, func(b *testing.B) { simulate(b, f.plan(1, 10_300), &sample.Witnesses{Mean: 1}, int64(b.N)) })
	}
}
