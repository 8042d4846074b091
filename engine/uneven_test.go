package engine_test

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

// Whole fields and neighbourhoods are drawn by different samplers, and weighed by different formulas.
func TestBoxesAgreeWithWholeFields(t *testing.T) {
	people := swell(30, 30, 40)
	for i, mean := range people.Values.([]float64) {
		people.Values.([]float64)[i] = math.Round(mean)
	}
	holed := swell(0.6, 30, 40)
	for i := 0; i < 1200; i += 7 {
		holed.Values.([]float64)[i] = math.NaN()
	}
	for _, c := range []struct {
		fields   string
		baseline engine.Array
	}{
		{`"model": "poisson:2", "region": "900", "window": "2:20", "alternative": "two-sided"`, engine.Array{}},
		{`"model": "poisson:4000", "region": "300", "window": "1:3", "boundary": "torus"`, engine.Array{}},
		{`"model": "negbin:1,2", "region": "12x12x12", "window": "1:2x2x1:2"`, engine.Array{}},
		{`"model": "poisson", "window": "circle:1:2", "boundary": "torus", "total": 500`, holed},
		{`"model": "bernoulli", "window": "2:4x4", "boundary": "cylinder", "alternative": "two-sided"`, holed},
		{`"model": "binomial", "window": "1:3x2", "total": 4000, "alternative": "two-sided"`, people},
		{`"model": "normal:0,3", "window": "2:3x2:3", "total": 17, "alternative": "less"`, holed},
	} {
		r := requestOf(t, c.fields+`, "at": [9, 9.4, 14], "rel_error": 0.03, "method": "importance"`)
		r.Baseline = c.baseline
		whole := rowsOf(t, r)
		r.Method = "local"
		for i, row := range rowsOf(t, r) {
			expectNear(t, fmt.Sprint(c.fields, " at ", row.T), row.SF, row.Accuracy, whole[i].SF, *whole[i].Error)
		}
	}
}

// With cells that are alike, the scan of one window's sums is a second program.
func TestAnEvenBaselineAgreesWithWindowSums(t *testing.T) {
	for model, own := range map[string]string{"poisson:0.4": "poisson", "bernoulli:0.4": "bernoulli", "normal:0.4,2": "normal:0,2"} {
		for _, question := range []string{`"at": [19, 24]`, `"at": [1], "alternative": "less"`} {
			r := requestOf(t, question+`, "region": "40x50", "window": "5x5", "rel_error": 0.03`)
			r.Model = model
			want := rowsOf(t, r)
			r.Model, r.Baseline = own, engine.Array{Shape: []int{40, 50}, Values: make([]float64, 2000)}
			for i := range 2000 {
				r.Baseline.Values.([]float64)[i] = 0.4
			}
			for i, row := range rowsOf(t, r) {
				expectHonest(t, model+question, min(row.SF, row.CDF), row.Accuracy, min(want[i].SF, want[i].CDF), *want[i].Error)
			}
		}
	}
}

// A box round the cluster, whole fields, and the scan of window sums each find the power their own way.
func TestPowersOfARiskAndOfALawAgree(t *testing.T) {
	for _, boundary := range []string{"open", "torus"} {
		r := requestOf(t, `"command": "power", "model": "poisson:0.5", "region": "110x120", "window": "3x3", "cluster": "2x4", "cluster_models": ["poisson:2"], "rel_error": 0.08`)
		r.Boundary = boundary
		want := resultOf(t, r).(*engine.PowerResult)
		r.ClusterModels = []string{"risk:4", "poisson:2"}
		for method, wanted := range map[string]string{"auto": "local", "montecarlo": "montecarlo"} {
			r.Method = method
			got := resultOf(t, r).(*engine.PowerResult)
			for _, row := range got.Rows {
				expectNear(t, boundary+", "+row.ClusterModel, row.Power, row.Accuracy, want.Rows[0].Power, *want.Rows[0].Error)
				if got.Critical != want.Critical || row.Method != wanted {
					t.Errorf("%s: got %v by %s, want %v by %s", boundary, got.Critical, row.Method, want.Critical, wanted)
				}
			}
		}
	}
}

func TestARangeIsItsWindowsListed(t *testing.T) {
	const data = `"command": "test", "model": "poisson", "rel_error": 0.05, "data": [1, 0, 2, 1, 4, 5, 3, 0, 1, 1, 0, 2], `
	got := resultOf(t, requestOf(t, data+`"window": "2:4"`)).(*engine.TestResult)
	want := resultOf(t, requestOf(t, data+`"windows": ["2", "3", "4"]`)).(*engine.TestResult)
	if got.Window != "2:4" || got.Clusters[0].Window != "3" {
		t.Errorf("got the windows %q and a cluster of %q", got.Window, got.Clusters[0].Window)
	}
	got.Window = want.Window
	sameNumbers(t, got, want)
}

func TestTheSmallestSumHasQuantilesAndALowCriticalValue(t *testing.T) {
	// By hand: the smaller of two fair trials is 1 with chance 1/4, and with chances of 0.9 and 0.99 it is 0 with chance 0.109.
	const even, uneven = `"model": "bernoulli:0.5", "region": "2"`, `"model": "bernoulli", "baseline": [0.9, 0.99]`
	for fields, want := range map[string][2]float64{
		even + `, "alpha": 0.8`:                       {1, 0.75},
		even + `, "alpha": 0.7`:                       {0, 0},
		even + `, "alpha": 0.7, "lower_tail": true`:   {0, 0.25},
		uneven + `, "alpha": 0.2`:                     {1, 0.109},
		uneven + `, "alpha": 0.2, "lower_tail": true`: {1, 0},
	} {
		got := resultOf(t, requestOf(t, fields+`, "command": "critical", "window": "1", "alternative": "less"`)).(*engine.CriticalResult)
		row := got.Rows[0]
		if row.Critical != want[0] || math.Abs(row.Size-want[1]) > 1e-9 || got.StatisticName != "smallest-sum" || *got.Support.Min != 0 || *got.Support.Max != 1 {
			t.Errorf("%s: got %s, want the value and size %v", fields, jsonOf(t, got), want)
		}
	}
}

// Each takes another of the samplers, and is long enough for its shards to divide it.
var longUnevenRequests = []string{
	`"command": "dist", "model": "poisson", "window": "2:3x3", "at": [11, 11.3], "method": "local", "iterations": 60001`,
	`"command": "dist", "model": "bernoulli", "window": "2:3x3", "at": [8, 8.3], "alternative": "two-sided", "method": "importance", "iterations": 20001`,
	`"command": "dist", "model": "normal:0,1", "window": "3x3", "at": [12, 14], "total": 400, "method": "montecarlo", "iterations": 20001`,
	`"command": "power", "model": "poisson", "window": "3x3", "cluster": "3x3", "cluster_models": ["risk:3"], "rel_error": 0.01`,
}

func TestUnevenRunsDoNotDependOnHowTheyAreSplit(t *testing.T) {
	skipIfShort(t)
	for _, fields := range longUnevenRequests {
		r := requestOf(t, fields)
		r.Baseline = swell(0.4, 30, 40)
		want := resultOf(t, r)
		sameNumbers(t, merged(t, shardsOf(t, r, 3)), want)

		resumed := r
		resumed.Checkpoint, resumed.Threads = filepath.Join(t.TempDir(), "run.json"), new(1)
		if r.Iterations != nil {
			resumed.Iterations = new(int64(1003))
			portable := resumed
			portable.Checkpoint, portable.Backend = "", "go"
			sameNumbers(t, resultOf(t, portable), resultOf(t, resumed))
		}
		resumed.Iterations = r.Iterations
		sameNumbers(t, resultOf(t, resumed), want)

		resumed.Baseline = swell(0.5, 30, 40)
		if _, err := engine.Run(t.Context(), resumed); err == nil || !strings.Contains(err.Error(), "another request") {
			t.Errorf("%s: got %v, want the checkpoint of another baseline refused", fields, err)
		}
	}
}

func TestUnevenRequestsThatAreRefused(t *testing.T) {
	const dist, power = `"command": "dist", "window": "2", `, `"command": "power", "window": "2", "cluster": "2", `
	for fields, want := range map[string]string{
		dist + `"model": "bernoulli", "baseline": [0.1, 1.2, 0.3]`:                                            "cell [1] (counted from 0) is 1.2",
		dist + `"model": "bernoulli", "baseline": [0.1, 0.2, -0.3]`:                                           "chances from 0 to 1",
		dist + `"model": "bernoulli", "baseline": [0.1, 0.2, 0.3], "total": 1`:                                "baseline of chances",
		dist + `"model": "poisson", "baseline": [1, -2, 3]`:                                                   "is -2",
		dist + `"model": "poisson", "baseline": [null, null]`:                                                 "every cell is missing",
		dist + `"model": "poisson", "baseline": [1, 2, 3], "region": "4"`:                                     "shape of the region",
		dist + `"model": "poisson:2", "baseline": [1, 2, 3]`:                                                  "baseline of means want poisson",
		dist + `"model": "normal", "baseline": [1, 2, 3]`:                                                     "normal:0,SD",
		dist + `"baseline": [1, 2, 3]`:                                                                        "model: it is required",
		dist + `"model": "poisson", "baseline": [1, 2, 3], "conditional": true`:                               "total: it is required",
		dist + `"model": "poisson", "baseline": [1, 2, 3], "total": 2.5`:                                      "whole number",
		dist + `"model": "bernoulli", "region": "5", "total": 6`:                                              "at most 5",
		dist + `"model": "poisson", "baseline": [1, 2, 3], "total": 4, "method": "exact"`:                     "open series of independent counts",
		dist + `"model": "poisson", "baseline": [1, 2, 3], "filter": "ma:1,1"`:                                "cannot be combined",
		dist + `"model": "poisson:1", "region": "9", "alternative": "two-sided", "statistic": "sum"`:          "two-sided scan",
		dist + `"model": "poisson:2", "region": "9", "alternative": "less", "at": 3, "method": "product"`:     "at t = 3 ",
		dist + `"model": "uniform", "region": "9", "alternative": "two-sided"`:                                "no likelihood ratio",
		dist + `"model": "bernoulli:0.5", "statistic": "waiting-time:2", "alternative": "less"`:               "does not take it for waiting times",
		`"command": "dist", "model": "poisson", "region": "9", "window": "2:3"`:                               "no data to fit",
		`"command": "dist", "model": "poisson:1", "region": "9", "window": "2:10"`:                            "must fit in the region",
		`"command": "dist", "model": "poisson:1", "region": "1e9", "window": "2:3"`:                           "positions in all",
		`"command": "dist", "model": "poisson:1", "region": "1e4", "window": "2:5000"`:                        "4999 sizes",
		power + `"model": "poisson", "baseline": [1, 2, 3], "cluster_models": ["shift:1"]`:                    "relative risk",
		power + `"model": "poisson", "baseline": [1, 2, 3], "cluster_models": ["risk:0"]`:                     "risk:R",
		power + `"model": "poisson", "baseline": [1, 2, 3], "cluster_models": ["risk:1e9"]`:                   "must stay below",
		power + `"model": "poisson", "baseline": [1, 2, 3], "total": 4, "cluster_models": ["poisson:3"]`:      "given the total",
		power + `"model": "normal:0,1", "baseline": [1, 2, 3], "cluster_models": ["risk:2"]`:                  "shift",
		power + `"model": "bernoulli", "baseline": [0.1, 0.2, 0.3], "cluster_models": ["poisson:3"]`:          "more than a cell can hold",
		`"command": "test", "window": "2", "model": "bernoulli", "baseline": [0.1, 0.2], "data": [0, 2]`:      "needs 0s and 1s",
		`"command": "test", "window": "2", "model": "bernoulli", "baseline": [1, 0.2], "data": [0, 1]`:        "is 1, but the data have 0",
		`"command": "test", "window": "2", "model": "bernoulli", "baseline": [1.1, 0.2], "data": [0, 1]`:      "is 1.1",
		`"command": "test", "statistic": "longest-success", "alternative": "two-sided", "data": [0, 1, 1, 0]`: "alternative",
	} {
		_, err := engine.Run(t.Context(), requestOf(t, fields))
		if bad := new(engine.InputError); !errors.As(err, &bad) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error with %q", fields, err, want)
		}
	}
}

// Normal cells with a mean of 0 are as likely as their negatives.
func TestTheSmallestCorrelatedSumMirrorsTheLargest(t *testing.T) {
	const fields = `"model": "normal:0,1", "correlation": "ar:0.5", "region": "80", "window": "4", "rel_error": 0.03, `
	got, want := rowsOf(t, requestOf(t, fields+`"at": -11, "alternative": "less"`))[0], rowsOf(t, requestOf(t, fields+`"at": 11, "seed": 2`))[0]
	expectNear(t, "cdf", got.CDF, got.Accuracy, want.SF, *want.Error)
}
