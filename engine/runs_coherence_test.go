package engine_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRunLawsAreCoherent(t *testing.T) {
	r := rand.New(rand.NewPCG(13, 14))
	models := []string{"uniform", "poisson:3", "geometric:0.3", "discrete-uniform:6", "binomial:3,0.1", "bernoulli:0.02"}
	for trial := range 45 {
		statistic, model := []string{"success", "increasing", "nondecreasing"}[trial%3], models[r.IntN(len(models))]
		if statistic == "success" {
			model = fmt.Sprint("bernoulli:", r.Float64())
		}
		cells := 1 + r.Int64N([]int64{10, 1000, 1e12}[r.IntN(3)])
		scan := runRequest(statistic, model, fmt.Sprint(cells))
		middle := expectCoherentLaw(t, scan, []float64{0.9, 0.05, 1e-3, 1e-30}[r.IntN(4)])
		scan.At, scan.Region = []float64{middle.T}, fmt.Sprint(cells+1+cells/100)
		if longer := rowsOf(t, scan)[0]; longer.Upper < middle.Lower {
			t.Errorf("%s: sf falls from %v to %v in a longer series", jsonOf(t, scan), middle.SF, longer.SF)
		}
	}
}

// A series read backwards, with its values turned upside down, has the same runs.
func TestMirroredSeriesHaveTheSamePValue(t *testing.T) {
	r := rand.New(rand.NewPCG(15, 16))
	for trial := range 10 {
		var series, mirrored []int
		for range 5 + r.IntN(100) {
			x := r.IntN(3) * r.IntN(5)
			series, mirrored = append(series, x), append(mirrored, -x)
		}
		slices.Reverse(mirrored)
		fields := fmt.Sprintf(`"model": "empirical", "statistic": "longest-%s", "data": `, []string{"increasing", "nondecreasing"}[trial%2])
		want, got := pointTestOf(t, fields+jsonOf(t, series)), pointTestOf(t, fields+jsonOf(t, mirrored))
		expectNear(t, fields, got.PValue, got.Accuracy, want.PValue, *want.Error)
		if got.Statistic != want.Statistic {
			t.Errorf("%v has a run of %v, and of %v once mirrored", series, want.Statistic, got.Statistic)
		}
	}
}

func TestRunsAtTheEdgesAreExact(t *testing.T) {
	const success, rising, level = `"statistic": "longest-success", `, `"statistic": "longest-increasing", `, `"statistic": "longest-nondecreasing", `
	for fields, tails := range map[string]map[float64]float64{
		success + `"model": "bernoulli:0"`:       {-1: 1, 0: 0},
		success + `"model": "bernoulli:1"`:       {4.5: 1, 5: 0},
		success + `"model": "bernoulli:0.5"`:     {-1e300: 1, 5: 0, 1e300: 0},
		rising + `"model": "bernoulli:1"`:        {0: 1, 1: 0},
		rising + `"model": "discrete-uniform:3"`: {0.5: 1, 3: 0},
		level + `"model": "poisson:0"`:           {4: 1, 5: 0},
	} {
		expectExactTails(t, fields+`, "region": "5"`, tails, "auto", "exact", "haiman", "limit", "montecarlo")
	}
	// The run is the whole series.
	expectExactTails(t, success+`"model": "bernoulli:0.5", "region": "5"`, map[float64]float64{4: 1.0 / 32}, "auto", "haiman")
	expectExactTails(t, rising+`"model": "normal:0,1", "region": "5"`, map[float64]float64{4: 1.0 / 120}, "auto", "haiman")
}
