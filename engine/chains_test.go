package engine_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

// ones holds the chances of a 1 after a 0 and after a 1.
type ones [2]float64

func (c ones) String() string { return fmt.Sprintf("markov:%v,%v", c[0], c[1]) }

// eachSeries visits every series of 0s and 1s, with its chance. chainAt gives the chances at each cell.
func (c ones) eachSeries(cells int, chainAt func(i int) ones, visit func(series []float64, chance float64)) {
	eachField([]float64{1, 1}, cells+1, func(series []float64, _ float64) {
		chance := []float64{1 - c[1], c[0]}[int(series[0])] / (c[0] + (1 - c[1]))
		for i, cell := range series[1:] {
			one := chainAt(i)[int(series[i])]
			chance *= []float64{1 - one, one}[int(cell)]
		}
		visit(series[1:], chance)
	})
}

func mostOnes(series []float64, window int) (most float64) {
	sums, _ := slide(series, len(series), [][]float64{slices.Repeat([]float64{1}, window)}, "open")
	return slices.Max(sums)
}

func longestRunOf(series []float64, counts func(float64) bool) (longest float64) {
	length := 0.0
	for i, cell := range series {
		if i > 0 && cell != series[i-1] {
			length = 0
		}
		length++
		if counts(cell) {
			longest = max(longest, length)
		}
	}
	return longest
}

func isAny(float64) bool   { return true }
func isOne(x float64) bool { return x == 1 }

var testChains = []ones{{0.3, 0.6}, {0.9, 0.2}, {0.01, 0.97}, {1e-9, 0.5}, {1, 0}, {1, 0.5}, {0.4, 0}, {0, 0.5}, {0.5, 1}, {0.999999, 1e-6}}

// expectLaw compares both tails, to their own digits, and the moments with those of some masses on 0, 1, ….
func expectLaw(t *testing.T, fields string, masses []float64) {
	t.Helper()
	r := requestOf(t, fields)
	var mean, variance float64
	for s, mass := range masses {
		r.At, mean = append(r.At, float64(s)), mean+float64(s)*mass
	}
	for s, row := range rowsOf(t, r) {
		var cdf, sf float64
		for i, mass := range masses {
			if i <= s {
				cdf += mass
			} else {
				sf += mass
			}
		}
		if math.Abs(row.SF-sf) > 1e-10*sf || math.Abs(row.CDF-cdf) > 1e-10*cdf || row.Method != "exact" {
			t.Errorf("%s at %d: got %g and %g by %s, want %g and %g", fields, s, row.CDF, row.SF, row.Method, cdf, sf)
		}
		variance += (float64(s) - mean) * (float64(s) - mean) * masses[s]
	}
	if m := momentsOf(t, fields); math.Abs(*m.Mean-mean) > 1e-10*mean || math.Abs(*m.Variance-variance) > 1e-9*variance+1e-20 {
		t.Errorf("%s: got the moments %s, want %g and %g", fields, jsonOf(t, m), mean, variance)
	}
}

func TestChainsHaveTheLawsOfEnumeration(t *testing.T) {
	statistics := map[string]func([]float64) float64{
		`"statistic": "longest-success"`: func(s []float64) float64 { return longestRunOf(s, isOne) },
		`"statistic": "longest-equal"`:   func(s []float64) float64 { return longestRunOf(s, isAny) },
	}
	for _, cells := range []int{1, 2, 5, 11} {
		for window := 1; window <= cells; window += 1 + window/3 {
			statistics[fmt.Sprintf(`"window": "%d"`, window)] = func(s []float64) float64 { return mostOnes(s, window) }
		}
		for fields, statistic := range statistics {
			for _, chain := range testChains {
				masses := make([]float64, cells+1)
				chain.eachSeries(cells, func(int) ones { return chain }, func(s []float64, chance float64) { masses[int(statistic(s))] += chance })
				expectLaw(t, fmt.Sprintf(`"model": "%v", "region": "%d", %s`, chain, cells, fields), masses)
			}
		}
	}
}

func TestEqualRunsHaveTheLawsOfEnumeration(t *testing.T) {
	for model, chances := range map[string][]float64{
		"bernoulli:0.5": {0.5, 0.5}, "bernoulli:1e-9": {1 - 1e-9, 1e-9}, "bernoulli:1": {1}, "discrete-uniform:3": {1.0 / 3, 1.0 / 3, 1.0 / 3},
		"binomial:2,0.5": {0.25, 0.5, 0.25}, "pmf:0.7,0,0.2,0.1": {0.7, 0.2, 0.1},
	} {
		for _, cells := range []int{1, 2, 9} {
			masses := make([]float64, cells+1)
			eachField(chances, cells, func(s []float64, chance float64) { masses[int(longestRunOf(s, isAny))] += chance })
			expectLaw(t, fmt.Sprintf(`"model": %q, "region": "%d", "statistic": "longest-equal"`, model, cells), masses)
		}
	}
}

func TestEqualRunsTakeTheObservedValuesByDefault(t *testing.T) {
	// By hand: of four cells, the first three or the last three are equal, with chances 3/4 and 1/4 for the two values.
	const want = 2*(27.0+1)/64 - (81.0+1)/256
	got := seriesTest(t, []float64{2.5, 6, 6, 6}, `"statistic": "longest-equal"`)
	if math.Abs(got.PValue-want) > 1e-12 || got.Null != "empirical" || got.NullSource != "chosen" || got.Clusters[0].Origin[0] != 1 {
		t.Errorf("got %s, want a p-value of %v", jsonOf(t, got), want)
	}
}

// The independent trials that a chain with no memory gives have methods of their own.
func TestAChainWithNoMemoryIsBernoulli(t *testing.T) {
	for _, fields := range []string{
		`"region": "1000000", "window": "100", "at": [48, 52, 70, 95]`, `"region": "1000000", "window": "1000", "at": [360, 420, 600]`,
		`"region": "450", "window": "300", "at": [90, 110, 200]`, `"region": "1000", "window": "200", "at": [65, 75]`,
		`"region": "1e12", "statistic": "longest-success", "at": [18, 22, 100]`, `"statistic": "waiting-time:45", "window": "100", "at": [90, 1e4]`,
	} {
		want := rowsOf(t, requestOf(t, `"model": "bernoulli:0.3", `+fields))
		for i, row := range rowsOf(t, requestOf(t, `"model": "markov:0.3,0.3", `+fields)) {
			expectNear(t, fields, row.SF, row.Accuracy, want[i].SF, *want[i].Error)
			if !row.Converged {
				t.Errorf("%s: %v did not converge", fields, row.T)
			}
		}
	}
}

func TestSimulatedChainsAgreeWithFormulas(t *testing.T) {
	for _, fields := range []string{
		`"model": "markov:0.3,0.6", "region": "500", "window": "12", "at": [10]`,
		`"model": "markov:0.8,0.3", "region": "4000", "window": "100", "at": [61]`,
		`"model": "markov:0.002,0.9", "region": "10000", "window": "150", "at": [55]`,
		`"model": "markov:0.01,0.98", "region": "300", "statistic": "longest-success", "at": [70]`,
		`"model": "markov:0.3,0.6", "region": "100", "statistic": "longest-equal", "at": [11]`,
		`"model": "poisson:1", "region": "100", "statistic": "longest-equal", "at": [4]`,
	} {
		want := rowsOf(t, requestOf(t, fields))[0]
		got := rowsOf(t, requestOf(t, fields+`, "method": "montecarlo", "rel_error": 0.02`))[0]
		if want.Iterations > 0 || got.Iterations == 0 {
			t.Errorf("%s: the methods are %s and %s", fields, want.Method, got.Method)
		}
		expectNear(t, fields, got.SF, got.Accuracy, want.SF, *want.Error)
	}
}

func TestAChainsBoundsKeepATinyTail(t *testing.T) {
	chain, want := ones{0.0001, 1e-9}, 0.0
	chain.eachSeries(9, func(int) ones { return chain }, func(s []float64, chance float64) {
		if mostOnes(s, 5) > 3 {
			want += chance
		}
	})
	row := rowsOf(t, requestOf(t, `"model": "markov:0.0001,1e-9", "region": "9", "window": "5", "at": [3], "method": "montecarlo", "iterations": 1000`))[0]
	if !(row.Lower <= want && want <= row.Upper && row.Upper < 10*want) {
		t.Errorf("got %s, want %g", jsonOf(t, row), want)
	}
}

func TestPowerOnAChainIsThatOfEnumeration(t *testing.T) {
	const cells, window, cluster = 12, 5, 4
	null, inside := ones{0.1, 0.3}, ones{0.5, 0.8}
	result := resultOf(t, requestOf(t, fmt.Sprintf(`"command": "power", "model": "%v", "region": "12", "window": "5", "cluster": "4", "cluster_models": ["%v"]`, null, inside))).(*engine.PowerResult)
	want := 0.0
	for start := range cells - cluster + 1 {
		chainAt := func(i int) ones { return map[bool]ones{false: null, true: inside}[start <= i && i < start+cluster] }
		null.eachSeries(cells, chainAt, func(s []float64, chance float64) {
			if mostOnes(s, window) > result.Critical {
				want += chance / (cells - cluster + 1)
			}
		})
	}
	expectNear(t, "power", result.Rows[0].Power, result.Rows[0].Accuracy, want, 0)
}

func TestPowerNearTheClusterIsThatOfTheWholeChain(t *testing.T) {
	fields := `"command": "power", "model": "markov:0.05,0.5", "region": "2000", "window": "30", "cluster": "30", "cluster_models": ["bernoulli:0.7"], "rel_error": 0.03`
	near := resultOf(t, requestOf(t, fields)).(*engine.PowerResult)
	whole := resultOf(t, requestOf(t, fields+`, "method": "montecarlo"`)).(*engine.PowerResult)
	if near.Rows[0].Method != "local" || near.Critical != whole.Critical {
		t.Fatalf("got %s and %s", jsonOf(t, near), jsonOf(t, whole))
	}
	expectNear(t, "power", near.Rows[0].Power, near.Rows[0].Accuracy, whole.Rows[0].Power, *whole.Rows[0].Error)
}

func (c ones) draw(random *rand.Rand, cells int) []float64 {
	series, last := make([]float64, cells), 0
	for i := range series {
		last = map[bool]int{true: 1}[random.Float64() < c[last]]
		series[i] = float64(last)
	}
	return series
}

func seriesTest(t *testing.T, series []float64, fields string) *engine.TestResult {
	t.Helper()
	r := requestOf(t, `"command": "test", `+fields)
	r.Data = engine.Array{Shape: []int{len(series)}, Values: series}
	return resultOf(t, r).(*engine.TestResult)
}

func TestAClusterDoesNotThrowTheFitOfAChain(t *testing.T) {
	series := ones{0.02, 0.4}.draw(rand.New(rand.NewPCG(1, 2)), 3000)
	for _, scan := range []string{`"window": "20"`, `"statistic": "longest-success"`} {
		var a, b, clusteredA, clusteredB float64
		_, _ = fmt.Sscanf(seriesTest(t, series, `"model": "markov", `+scan).Null, "markov:%g,%g", &a, &b)
		clustered := slices.Concat(series[:1000], slices.Repeat([]float64{1}, 50), series[1050:])
		result := seriesTest(t, clustered, `"model": "markov", `+scan)
		_, _ = fmt.Sscanf(result.Null, "markov:%g,%g", &clusteredA, &clusteredB)
		// With the cluster's steps, B would rise by 0.2.
		if math.Abs(b-0.4) > 0.1 || math.Abs(clusteredB-b) > 0.04 || math.Abs(clusteredA-a) > 0.002 || result.PValue > 1e-4 || result.NullSource != "fitted" {
			t.Errorf("%s: the fit went from %v, %v to %s, with a p-value of %g", scan, a, b, result.Null, result.PValue)
		}
	}
}

func TestObservedChainsHaveThePValuesOfEnumeration(t *testing.T) {
	series, chain := []float64{0, 0, 0, 0, 1, 0, 1, 1, 1, 0}, ones{0.3, 0.6}
	flipped := func(s []float64) (other []float64) {
		for _, cell := range s {
			other = append(other, 1-cell)
		}
		return other
	}
	for _, c := range []struct {
		fields            string
		origin, statistic float64
		of                func([]float64) float64
	}{
		{`"window": "5"`, 4, 4, func(s []float64) float64 { return mostOnes(s, 5) }},
		{`"window": "5", "alternative": "less"`, 0, 1, func(s []float64) float64 { return mostOnes(flipped(s), 5) }},
		{`"statistic": "longest-success"`, 6, 3, func(s []float64) float64 { return longestRunOf(s, isOne) }},
		{`"statistic": "longest-equal"`, 0, 4, func(s []float64) float64 { return longestRunOf(s, isAny) }},
	} {
		want, observed := 0.0, c.of(series)
		chain.eachSeries(len(series), func(int) ones { return chain }, func(s []float64, chance float64) {
			if c.of(s) >= observed {
				want += chance
			}
		})
		got := seriesTest(t, series, `"model": "markov:0.3,0.6", `+c.fields)
		if math.Abs(got.PValue-want) > 1e-12 || got.Statistic != c.statistic || got.Clusters[0].Origin[0] != c.origin {
			t.Errorf("%s: got %s, want a p-value of %v", c.fields, jsonOf(t, got), want)
		}
	}
}

func TestChainsShardAndResume(t *testing.T) {
	r := requestOf(t, `"command": "dist", "model": "markov:0.3,0.6", "region": "300", "window": "60", "at": [38], "method": "montecarlo", "iterations": 200000`)
	want := resultOf(t, r)
	sameNumbers(t, merged(t, shardsOf(t, r, 2)), want)
	half := r
	half.Checkpoint, half.Iterations = filepath.Join(t.TempDir(), "run.json"), new(int64(1<<16))
	resultOf(t, half)
	r.Checkpoint = half.Checkpoint
	sameNumbers(t, resultOf(t, r), want)
	r.Model = "markov:0.3,0.61"
	if _, err := engine.Run(t.Context(), r); !errors.As(err, new(*engine.InputError)) {
		t.Errorf("another chain's checkpoint gave %v", err)
	}
}

func TestChainsRefuseSlips(t *testing.T) {
	const line, data = `"command": "dist", "region": "30", "window": "7", `, `"command": "test", "window": "2", `
	for fields, want := range map[string]string{
		line + `"model": "markov:1.2,0.5"`:                                                           "0 ≤ A ≤ 1",
		line + `"model": "markov:0.2"`:                                                               "want markov:A,B",
		line + `"model": "markov"`:                                                                   "want markov:A,B",
		line + `"model": "markov:0,1"`:                                                               "no single stationary law",
		line + `"model": "markov:0.3,0.6", "boundary": "torus"`:                                      "open line",
		line + `"model": "markov:0.3,0.6", "filter": "ma:1,1"`:                                       "Markov chain",
		line + `"model": "markov:0.3,0.6", "method": "haiman"`:                                       "want one of",
		data + `"model": "markov", "data": [0, 2, 1]`:                                                "needs 0s and 1s",
		data + `"model": "markov:0.5,0", "data": [0, 1, 1]`:                                          "cannot give",
		data + `"model": "markov", "data": [[0, 1], [1, 0]]`:                                         "needs a series",
		data + `"model": "markov", "data": [0, null, 1]`:                                             "missing cells",
		data + `"model": "markov", "data": [0, 0, 1], "conditional": true`:                           "fixed total",
		`"command": "dist", "model": "markov:0.3,0.6", "region": "9x9", "window": "3x3"`:             "one length",
		`"command": "dist", "model": "markov:0.3,0.6", "region": "9", "window": [1, 2]`:              "plain length",
		`"command": "dist", "model": "markov:0.3,0.6", "region": "9", "window": "2:4"`:               "Markov chain",
		`"command": "dist", "model": "normal:0,1", "region": "9", "statistic": "longest-equal"`:      "discrete law",
		`"command": "dist", "model": "markov:1,0", "region": "9", "statistic": "longest-increasing"`: "longest-equal",
	} {
		if _, err := engine.Run(t.Context(), requestOf(t, fields)); !errors.As(err, new(*engine.InputError)) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", fields, err, want)
		}
	}
}

func TestCorrelatedOnesPointToTheChain(t *testing.T) {
	series := ones{0.1, 0.8}.draw(rand.New(rand.NewPCG(1, 2)), 2000)
	if warnings := seriesTest(t, series, `"window": "10"`).Warnings; len(warnings) != 1 || !strings.Contains(warnings[0], "markov") {
		t.Errorf("independent trials warn of %q", warnings)
	}
	if warnings := seriesTest(t, series, `"window": "10", "model": "markov"`).Warnings; len(warnings) > 0 {
		t.Errorf("a chain warns of %q", warnings)
	}
}
