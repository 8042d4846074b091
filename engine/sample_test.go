package engine_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/scanstat/scanstat/engine"
)

func sampleOf(t *testing.T, fields string) *engine.SampleResult {
	t.Helper()
	return resultOf(t, requestOf(t, `"command": "sample", `+fields)).(*engine.SampleResult)
}

func TestFieldsHaveTheirLawsMoments(t *testing.T) {
	// The textbook means and variances.
	for model, want := range map[string][2]float64{
		`"bernoulli:0.001"`: {0.001, 0.000999}, `"binomial:30,0.9"`: {27, 2.7}, `"poisson:1e8"`: {1e8, 1e8}, `"normal:-5,3"`: {-5, 9},
		`"negbin:4,2"`: {4, 12}, `"geometric:0.25"`: {3, 12}, `"discrete-uniform:6"`: {3.5, 35.0 / 12}, `"uniform"`: {0.5, 1.0 / 12},
		`"pmf:0.5,0,0.5"`: {1, 1}, `"normal:1,1", "filter": "ma:3,-4"`: {-1, 25},
	} {
		cells := sampleOf(t, `"field": true, "region": "300x400", "model": `+model).Field.Values.([]float64)
		mean, variance := stat.MeanVariance(cells, nil)
		n := float64(len(cells))
		varianceError := math.Sqrt(max(stat.Moment(4, cells, nil)-variance*variance, 2*want[1]*want[1]) / n)
		if n != 120000 || math.Abs(mean-want[0]) > 5*math.Sqrt(want[1]/n) || math.Abs(variance-want[1]) > 5*varianceError {
			t.Errorf("%s: mean %v and variance %v, want %v", model, mean, variance, want)
		}
	}
}

func TestClustersLieWhereTheySay(t *testing.T) {
	seen := map[string]bool{}
	for seed := range 200 {
		got := sampleOf(t, fmt.Sprint(`"field": true, "region": "3x4", "model": "bernoulli:0", "cluster": [[1, 0], [1, 1]], "cluster_models": ["binomial:700,1"], "seed": `, seed))
		want, at := make([]float64, 12), int(4*got.ClusterOrigin[0]+got.ClusterOrigin[1])
		want[at], want[at+4], want[at+5] = 700, 700, 700
		seen[fmt.Sprint(got.ClusterOrigin)] = true
		if !slices.Equal(got.Field.Values.([]float64), want) {
			t.Fatalf("at %v: %v", got.ClusterOrigin, got.Field.Values)
		}
	}
	if len(seen) != 6 {
		t.Errorf("the cluster took the places %v, want all 6", seen)
	}
}

func TestDrawsAndPowerMatchEnumeration(t *testing.T) {
	const problem = `"model": "bernoulli:0.1", "region": "3x4", "window": "2x2", "cluster": "1x3", "cluster_models": ["bernoulli:0.8"]`
	var size, power float64
	eachField([]float64{0.9, 0.1}, 12, func(field []float64, chance float64) {
		if sums, _ := slide(field, 4, [][]float64{{1, 1}, {1, 1}}, "open"); slices.Max(sums) <= 2 {
			return
		}
		size += chance
		for _, at := range []int{0, 1, 4, 5, 8, 9} {
			ones := field[at] + field[at+1] + field[at+2]
			power += chance * math.Pow(0.8/0.1, ones) * math.Pow(0.2/0.9, 3-ones) / 6
		}
	})
	got := resultOf(t, requestOf(t, `"command": "power", `+problem)).(*engine.PowerResult)
	if got.Critical != 2 {
		t.Fatalf("the critical value is %v, want 2", got.Critical)
	}
	expectNear(t, "size", got.Size, got.Accuracy, size, 0)
	expectNear(t, "power", got.Rows[0].Power, got.Rows[0].Accuracy, power, 0)

	const n = 20000
	draws := sampleOf(t, fmt.Sprint(problem, `, "draws": `, n)).Draws
	above := float64(len(slices.DeleteFunc(draws, func(s float64) bool { return s <= 2 }))) / n
	if math.Abs(above-power) > 4*math.Sqrt(power*(1-power)/n) {
		t.Errorf("%v of the draws exceed 2, want %v", above, power)
	}
}

func TestPowerStudy(t *testing.T) {
	skipIfShort(t)
	got := resultOf(t, requestOf(t, `"command": "power", "model": "binomial:5,0.05", "region": "60x60", "window": "5x5", "cluster": "5x5",
		"cluster_models": ["binomial:5,0.1", "binomial:5,0.15", "binomial:5,0.2"]`)).(*engine.PowerResult)
	// From an independent simulation, good to 0.005.
	for i, want := range []float64{0.097, 0.577, 0.944} {
		if got.Critical != 18 || math.Abs(got.Rows[i].Power-want) > 0.005 {
			t.Errorf("rejecting above %v has power %v, want 18 and %v", got.Critical, got.Rows[i].Power, want)
		}
	}
}

func TestLengthsMatchEnumeration(t *testing.T) {
	const n = 12
	var waiting, smallest [n + 1]float64 // the chances of being longer than each length
	eachField([]float64{0.7, 0.3}, n, func(field []float64, chance float64) {
		wait, least := n+1, n+1
		for first := range field {
			for last, sum := first, 0.0; last < n; last++ {
				if sum += field[last]; sum >= 3 {
					least = min(least, last-first+1)
					if last-first < 5 {
						wait = min(wait, last+1)
					}
				}
			}
		}
		for length := range waiting {
			waiting[length] += chance * float64(min(1, max(0, wait-length)))
			smallest[length] += chance * float64(min(1, max(0, least-length)))
		}
	})
	for statistic, want := range map[string][n + 1]float64{`"waiting-time:3", "window": "5"`: waiting, `"smallest-window:3", "region": 12`: smallest} {
		for _, method := range []string{"auto", "montecarlo"} {
			for i, row := range rowsOf(t, requestOf(t, fmt.Sprintf(`"model": "bernoulli:0.3", "at": "0:12", "method": %q, "statistic": %s`, method, statistic))) {
				expectNear(t, fmt.Sprint(statistic, " at ", i), row.SF, row.Accuracy, want[i], 0)
			}
		}
	}
}

func TestPowerOfATestThatCannotReject(t *testing.T) {
	// A full window is likelier than alpha, and no sum is higher.
	got := resultOf(t, requestOf(t, `"command": "power", "model": "bernoulli:0.5", "region": "20x20", "window": "2x2",
		"cluster": "2x2", "cluster_models": ["bernoulli:0.9"]`)).(*engine.PowerResult)
	if row := got.Rows[0]; got.Critical != 4 || row.Lower != 0 || row.Upper > 2e-4 || row.Iterations > 1e6 || len(got.Warnings) != 1 { // the budget would be 1e9
		t.Errorf("got %s", jsonOf(t, got))
	}
}
