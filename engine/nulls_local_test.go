package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scanstat/scanstat/engine"
)

// drawnTest is a test of data that follow its null.
type drawnTest struct {
	fields   string
	shape    []int
	baseline func(r *rand.Rand) float64 // or nil
	cell     func(r *rand.Rand, baseline float64) float64
}

func (c drawnTest) draw(seed uint64) (data, baseline []float64) {
	r, cells := rand.New(rand.NewPCG(seed, 7)), 1
	for _, size := range c.shape {
		cells *= size
	}
	for range cells {
		size := 1.0
		if c.baseline != nil {
			size = c.baseline(r)
			baseline = append(baseline, size)
		}
		data = append(data, c.cell(r, size))
	}
	return data, baseline
}

func drawnTests() []drawnTest {
	around := func(mean float64) func(*rand.Rand) float64 {
		return func(r *rand.Rand) float64 { return mean * (0.2 + r.ExpFloat64()) }
	}
	people := func(r *rand.Rand) float64 { return float64(r.IntN(900)) }
	poisson := func(r *rand.Rand, mean float64) float64 { return distuv.Poisson{Lambda: mean, Src: r}.Rand() }
	cases := func(rate float64) func(*rand.Rand, float64) float64 {
		return func(r *rand.Rand, n float64) (x float64) {
			for range int(n) {
				if r.Float64() < rate {
					x++
				}
			}
			return x
		}
	}
	mixed := func(r *rand.Rand, mean float64) float64 {
		return poisson(r, distuv.Gamma{Alpha: mean, Beta: 1, Src: r}.Rand())
	}
	gappy := func(r *rand.Rand, _ float64) float64 {
		if r.IntN(5) == 0 {
			return math.NaN()
		}
		return r.NormFloat64()
	}
	heavy := func(r *rand.Rand, _ float64) float64 { return math.Exp(1.2 * r.NormFloat64()) }
	series, image, volume := []int{1500}, []int{40, 45}, []int{14, 12, 13}
	return []drawnTest{
		{`"model": "poisson", "windows": ["2x2", "circle:1"]`, image, around(1), poisson},
		{`"model": "poisson", "window": "5", "alternative": "less", "boundary": "torus"`, series, around(300), poisson},
		{`"model": "poisson", "window": "2x2x2", "conditional": true, "boundary": "torus"`, volume, around(2), poisson},
		{`"model": "poisson", "window": "3x2", "conditional": true, "boundary": "helix"`, image, around(0.05), poisson},
		{`"model": "poisson", "windows": ["3", "6"], "conditional": true`, series, around(80), poisson},
		{`"model": "binomial", "window": "2x3", "boundary": "cylinder"`, image, people, cases(0.02)},
		{`"model": "binomial", "window": "4", "conditional": true`, series, people, cases(0.15)},
		{`"model": "binomial", "window": "4", "conditional": true, "alternative": "less"`, series, people, cases(0.99)},
		{`"model": "negbin", "window": "6"`, series, around(2), mixed},
		{`"model": "normal", "window": "2x2x2"`, volume, nil, gappy},
		{`"model": "normal", "windows": ["4", "8"], "conditional": true, "alternative": "less"`, series, nil, gappy},
		{`"model": "empirical", "window": "3x2"`, image, nil, gappy},
		{`"model": "empirical", "window": "2x3", "conditional": true, "boundary": "torus"`, image, nil, gappy},
		{`"model": "empirical", "window": "6", "conditional": true`, series, nil, heavy},
		{`"model": "empirical", "window": "3x3", "conditional": true`, image, nil, poisson},
	}
}

// Whole fields are the reference, since their samplers are checked against enumeration. A tenth
// of the p-value is the widest that the error may be, so that the comparison means something.
func TestLocalMethodAgreesWithWholeFields(t *testing.T) {
	for i, c := range drawnTests() {
		data, baseline := c.draw(uint64(i))
		want := testOf(t, c.fields+`, "method": "importance", "rel_error": 0.03`, c.shape, data, baseline)
		got := testOf(t, c.fields+`, "method": "local", "iterations": 15000`, c.shape, data, baseline)
		expectNear(t, c.fields, got.PValue, got.Accuracy, want.PValue, *want.Error)
		if got.Method != "local" || *got.Error > 0.1*got.PValue {
			t.Errorf("%s: got %v ± %v by %s", c.fields, got.PValue, *got.Error, got.Method)
		}
	}
}

// With one window and no baseline the ratio rises with the sum, whose tail the Markov chain gives exactly.
func TestAutoIsLocalOnALongSeries(t *testing.T) {
	const cells = 50_000
	for _, run := range []int{6, 8} { // for p-values of about 0.4 and 1e-4
		data := make([]float64, cells)
		for i := range data {
			if i%20 == 19 || i < run {
				data[i] = 1
			}
		}
		exact := rowsOf(t, requestOf(t, fmt.Sprintf(`"model": "bernoulli:0.05", "region": "%d", "window": "10", "at": [%d], "method": "exact"`, cells, run-1)))
		got := testOf(t, `"model": "bernoulli:0.05", "window": "10", "statistic": "likelihood-ratio"`, []int{cells}, data, nil)
		expectNear(t, fmt.Sprint(run), got.PValue, got.Accuracy, exact[0].SF, 0)
		if got.Method != "local" || !got.Converged {
			t.Errorf("%d: got %+v, want it converged by local", run, got.Accuracy)
		}
	}
}

// Single cells are independent. Their means lie so close together that most share a band, within which the limit changes.
func TestBandsOfSizesGiveEachItsOwnChance(t *testing.T) {
	const cells = 3000
	ratio := func(y, e float64) float64 { return xLog(y, e) - (y - e) }
	for _, step := range []float64{1, -1} {
		baseline, data := make([]float64, cells), make([]float64, cells)
		for i := range baseline {
			baseline[i] = 2000 + float64(i)/200
			data[i] = math.Round(baseline[i])
		}
		data[0] += 200 * step
		logNone := 0.0
		for _, e := range baseline {
			chance := 0.0
			for y := math.Round(e) + 150*step; math.Abs(y-e) < 400; y += step {
				if ratio(y, e) >= ratio(data[0], baseline[0]) {
					chance += distuv.Poisson{Lambda: e}.Prob(y)
				}
			}
			logNone += math.Log1p(-chance)
		}
		for _, method := range []string{`"local", "rel_error": 0.004`, `"importance", "rel_error": 0.02`} {
			fields := `"model": "poisson", "window": "1", "method": ` + method
			if step < 0 {
				fields += `, "alternative": "less"`
			}
			got := testOf(t, fields, []int{cells}, data, baseline)
			expectNear(t, fields, got.PValue, got.Accuracy, -math.Expm1(logNone), 0)
		}
	}
}

// Only the largest value reaches the limit, and it always does: one clump for sure, where a Poisson number would give 0.63.
func TestOneOutlierIsSureToBePermutedSomewhere(t *testing.T) {
	data := make([]float64, 20_000)
	data[7] = 100
	got := testOf(t, `"model": "empirical", "conditional": true, "window": "3", "method": "local"`, []int{len(data)}, data, nil)
	if got.Lower < 0.98 || got.Upper != 1 {
		t.Errorf("got %+v, want 1", got.Accuracy)
	}
}

func TestSmoothedNoiseDrawsAWarning(t *testing.T) {
	const cells = 2000
	r := rand.New(rand.NewPCG(1, 2))
	noise, smooth, events := make([]float64, cells+2), make([]float64, cells), []float64(nil)
	for i := range noise {
		noise[i] = r.NormFloat64()
	}
	for i := range smooth {
		smooth[i] = noise[i] + noise[i+1] + noise[i+2]
		for range int(3 + smooth[i]) {
			events = append(events, float64(i)+0.5)
		}
	}
	expect := func(want bool, fields string, result *engine.TestResult) {
		if slices.ContainsFunc(result.Warnings, func(w string) bool { return strings.Contains(w, "are correlated") }) != want {
			t.Errorf("%s: got the warnings %q", fields, result.Warnings)
		}
	}
	const common = `"rel_error": 0.2, "window": "10", `
	for _, fields := range []string{`"model": "normal"`, `"model": "normal", "conditional": true`, `"model": "empirical", "conditional": true`} {
		expect(true, fields, testOf(t, common+fields, []int{cells}, smooth, nil))
		expect(false, fields, testOf(t, common+fields, []int{cells}, noise[:cells], nil))
	}
	expect(false, "filter", testOf(t, common+`"model": "normal:0,1", "filter": "ma:1,1,1"`, []int{cells}, smooth, nil))
	noisy := slices.Clone(smooth)
	for i := range noisy {
		noisy[i] += r.NormFloat64() / 2
	}
	expect(false, "baseline", testOf(t, common+`"model": "normal"`, []int{cells}, noisy, smooth))
	counted := requestOf(t, common+`"command": "test", "region": "2000", "cell_size": "1"`)
	counted.Points = engine.Array{Shape: []int{len(events), 1}, Values: events}
	expect(true, "events", resultOf(t, counted).(*engine.TestResult))
}

// Plain simulation draws these case by case, and importance sampling cell by cell.
func TestSparseFieldsAgreeWithWholeOnes(t *testing.T) {
	rough := func(r *rand.Rand) float64 { return float64(1 + r.IntN(4)) }
	rare := func(r *rand.Rand, size float64) float64 {
		if r.Float64() < 0.003*size/2.5 {
			return 1
		}
		return 0
	}
	marked := func(r *rand.Rand, _ float64) float64 { return rare(r, 2.5)*float64(1+r.IntN(3)) + 2 }
	for i, c := range []drawnTest{
		{`"model": "poisson", "windows": ["3x3", "circle:2"]`, []int{53, 61}, rough, rare},
		{`"model": "binomial", "window": "4x3x3", "boundary": "torus"`, []int{15, 14, 16}, rough, rare},
		{`"model": "empirical", "window": "7x6", "boundary": "cylinder"`, []int{53, 61}, nil, marked},
		{`"model": "empirical", "window": "200"`, []int{3000}, nil, marked},
	} {
		data, baseline := c.draw(uint64(i))
		want := testOf(t, c.fields+`, "conditional": true, "method": "importance", "rel_error": 0.02`, c.shape, data, baseline)
		got := testOf(t, c.fields+`, "conditional": true, "method": "montecarlo", "iterations": 100000`, c.shape, data, baseline)
		expectNear(t, c.fields, got.PValue, got.Accuracy, want.PValue, *want.Error)
		if want.PValue > 0.99 {
			t.Errorf("%s: the data have no cluster to speak of, so they test nothing", c.fields)
		}
	}
}
