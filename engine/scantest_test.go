package engine_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

func TestPValuesMatchEnumeration(t *testing.T) {
	data, weights := []float64{2, 0, 0, 1, 2, 1, 0, 0, 0, 2}, [][]float64{{1, 1}, {0, 1}}
	for model, chances := range map[string][]float64{"pmf:0.7,0.2,0.1": {0.7, 0.2, 0.1}, "empirical": {0.5, 0.2, 0.3}} {
		for _, boundary := range []string{"open", "cylinder", "torus", "helix"} {
			for alternative, extreme := range map[string]func([]float64) float64{"greater": slices.Max[[]float64], "less": slices.Min[[]float64]} {
				sums, width := slide(data, 5, weights, boundary)
				observed, want := extreme(sums), 0.0
				eachField(chances, len(data), func(field []float64, chance float64) {
					if sums, _ := slide(field, 5, weights, boundary); extreme(append(sums, observed)) == extreme(sums) {
						want += chance
					}
				})
				fields := fmt.Sprintf(`"command": "test", "model": %q, "data": [%s, %s], "window": %s, "boundary": %q, "alternative": %q`,
					model, jsonOf(t, data[:5]), jsonOf(t, data[5:]), jsonOf(t, weights), boundary, alternative)
				got := resultOf(t, requestOf(t, fields)).(*engine.TestResult)
				expectNear(t, fields, got.PValue, got.Accuracy, want, 0)
				at := slices.Index(sums, observed)
				if origin := []float64{float64(at / width), float64(at % width)}; got.Statistic != observed || !slices.Equal(got.Clusters[0].Origin, origin) {
					t.Errorf("%s: got %v at %v, want %v at %v", fields, got.Statistic, got.Clusters[0].Origin, observed, origin)
				}
			}
		}
	}
}

func TestDecimalsTieAsWritten(t *testing.T) {
	// By hand: 0.3 + 0 comes first, although 0.1 + 0.2 is larger in binary.
	got := resultOf(t, requestOf(t, `"command": "test", "model": "empirical", "data": [[0.3], [0], [0.1], [0.2]], "window": "2"`)).(*engine.TestResult)
	want := 0.0
	eachField([]float64{0.25, 0.25, 0.25, 0.25}, 4, func(tenths []float64, chance float64) {
		if sums, _ := slide(tenths, 4, [][]float64{{1, 1}}, "open"); slices.Max(sums) >= 3 {
			want += chance
		}
	})
	expectNear(t, "p", got.PValue, got.Accuracy, want, 0)
	if got.Statistic != 0.3 || got.Clusters[0].Origin[0] != 0 {
		t.Errorf("got %v at %v", got.Statistic, got.Clusters[0].Origin)
	}
}

func TestSecondaryClustersShareNoCell(t *testing.T) {
	// By hand: the comb's teeth take cells 1 and 3, then 2 and 4, then 5 and 7. No other is free.
	got := resultOf(t, requestOf(t, `"command": "test", "model": "poisson:2", "data": [0, 9, 5, 9, 5, 1, 0, 1], "window": [1, 0, 1], "max_clusters": 5`)).(*engine.TestResult)
	var found []string
	for _, c := range got.Clusters {
		found = append(found, fmt.Sprint(c.Origin, c.Sum, c.Expected))
	}
	if want := "[1] 18 4,[2] 10 4,[5] 2 4"; strings.Join(found, ",") != want || !(got.Clusters[0].PValue < got.Clusters[1].PValue) {
		t.Errorf("got %s, want %s", jsonOf(t, got.Clusters), want)
	}
}

func spikedGrid(value func(count float64) float64) engine.Array {
	cells := make([]float64, 400)
	for i := range cells {
		cells[i] = value(float64(i * i % 7 / 4 * (1 + i%2)))
		if i/20 >= 10 && i/20 < 13 && i%20 >= 2 && i%20 < 5 {
			cells[i] = value(2)
		}
	}
	return engine.Array{Shape: []int{20, 20}, Values: cells}
}

// Under the empirical null, a rising linear change of the data changes no p-value.
func TestEmpiricalNullIgnoresScale(t *testing.T) {
	r := requestOf(t, `"command": "test", "model": "empirical", "window": "3x3"`)
	r.Data = spikedGrid(func(count float64) float64 { return count })
	want := resultOf(t, r).(*engine.TestResult)
	for _, change := range [][2]float64{{math.Sqrt2, math.Log(3)}, {0.1, -0.3}, {1e-9, 0}, {3, 1e12}} {
		r.Data = spikedGrid(func(count float64) float64 { return change[0]*count + change[1] })
		got := resultOf(t, r).(*engine.TestResult)
		expectNear(t, fmt.Sprint(change), got.PValue, got.Accuracy, want.PValue, *want.Error)
		if !got.Converged || want.PValue > 1e-3 {
			t.Errorf("%v: got %s", change, jsonOf(t, got))
		}
	}
}

func TestEmpiricalNullRefusesScalesThatFloatsLose(t *testing.T) {
	for _, data := range []string{"[1e-320, 3e-320, 0, 7e-320]", "[1e305, 3e305, 0, 7e305]"} {
		_, err := engine.Test(t.Context(), requestOf(t, `"model": "empirical", "window": "2", "data": `+data))
		if err == nil || !strings.Contains(err.Error(), "rescale") {
			t.Errorf("%s gave %v", data, err)
		}
	}
}

func TestSpreadWarningsJudgeTheNullThatIsUsed(t *testing.T) {
	warnings := func(fields string, value func(count float64) float64) string {
		r := requestOf(t, `"command": "test", "window": "3x3", "iterations": 100`+fields)
		r.Data = spikedGrid(value)
		return fmt.Sprint(resultOf(t, r).Common().Warnings)
	}
	measured, clumped := func(count float64) float64 { return 120 + count }, func(count float64) float64 { return 3 * count }
	if got := warnings(``, measured); !strings.Contains(got, "too large") {
		t.Errorf("whole measurements taken for Poisson counts gave %s", got)
	}
	if got := warnings(`, "model": "normal"`, measured); got != "[]" {
		t.Errorf("the same as normal cells gave %s", got)
	}
	got, want := warnings(`, "conditional": true, "model": "poisson:0.1"`, clumped), warnings(`, "conditional": true, "model": "poisson"`, clumped)
	if got != want || !strings.Contains(got, "too small") {
		t.Errorf("a rate that the total replaces gave %s, want %s", got, want)
	}
}

func TestFillValuesMisleadNothing(t *testing.T) {
	r := requestOf(t, `"command": "test", "model": "normal:0,0.05", "window": "3x3"`)
	r.Data = spikedGrid(func(count float64) float64 { return count / 100 })
	r.Data.Values.([]float64)[399] = -1e20
	if got := resultOf(t, r).(*engine.TestResult); !slices.Equal(got.Clusters[0].Origin, []float64{10, 2}) {
		t.Errorf("the cluster is at %v, want the spike at 10, 2", got.Clusters[0].Origin)
	}
	for _, r.Conditional = range []bool{false, true} {
		r.Model = "empirical"
		if _, err := engine.Run(t.Context(), r); err == nil || !strings.Contains(err.Error(), "fill value") {
			t.Errorf("the empirical null gave %v", err)
		}
	}
}
