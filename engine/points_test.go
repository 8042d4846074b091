package engine_test

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/scanstat/scanstat/engine"
)

func pointTestOf(t *testing.T, fields string) *engine.TestResult {
	t.Helper()
	return resultOf(t, requestOf(t, `"command": "test", "rel_error": 0.1, `+fields)).(*engine.TestResult)
}

func expectPointWarning(t *testing.T, result engine.Result, text string) {
	t.Helper()
	if warnings := strings.Join(result.Common().Warnings, "\n"); !strings.Contains(warnings, text) {
		t.Errorf("the warnings %q lack %q", warnings, text)
	}
}

// The first value is exact, and the others are plain simulation, with 95%
// half-widths. All come from programs that share nothing with this one.
func TestPointsMatchIndependentValues(t *testing.T) {
	for _, c := range []struct {
		model, region, window string
		at, sf, halfWidth     float64
	}{
		{"uniform-points:19", "5", "1", 7, 0.375534654196, 1e-12},
		{"poisson-process:0.05", "10x10", "1x1", 2, 0.0144758, 0.00012},
		{"poisson-process:0.1", "50x50", "1x1", 3, 0.124712, 0.00065},
		{"poisson-process:1", "10x10", "1x1", 7, 0.030927, 0.00034},
		{"poisson-process:5", "20x20", "1x1", 15, 0.738733, 0.005},
		{"binomial-process:0.5,0.1", "10x10", "1x1", 2, 0.0137462, 0.00011},
		{"binomial-process:10,0.1", "10x10", "1x1", 6, 0.16265, 0.00072},
	} {
		fields := fmt.Sprintf(`"model": %q, "region": %q, "window": %q, "at": %v, "rel_error": 0.015`, c.model, c.region, c.window, c.at)
		row := rowsOf(t, requestOf(t, fields))[0]
		expectNear(t, fields, row.SF, row.Accuracy, c.sf, c.halfWidth)
		if !row.Converged {
			t.Errorf("%s: the error is %v", fields, *row.Error)
		}
	}
}

func TestWholeDaysThatOverfillTheWindowAreReported(t *testing.T) {
	// Three consecutive days fit in any window of 2 or more, but take up 3.
	for window, want := range map[string]int{"2": 1, "2.01": 1, "2.999": 0} {
		result := pointTestOf(t, `"points": [10, 50, 51, 52, 90], "region": "100", "window": "`+window+`"`)
		if len(result.Warnings) != want {
			t.Errorf("a window of %s gave the warnings %q, want %d", window, result.Warnings, want)
		}
	}
}

func TestPointsExampleOfDates(t *testing.T) {
	file, err := os.ReadFile("../examples/case_dates.csv")
	if err != nil {
		t.Fatal(err)
	}
	var days []int64
	for _, line := range strings.Fields(string(file))[1:] {
		date, err := time.Parse(time.DateOnly, line)
		if err != nil {
			t.Fatal(err)
		}
		days = append(days, date.Unix()/86400)
	}
	// A fifth of the region's 1826 days, for which the p-value is the published example's.
	result := pointTestOf(t, `"dates": true, "region": "1991-01-01:1996-01-01", "window": "365.2d", "points": `+jsonOf(t, days))
	expectNear(t, "p-value", result.PValue, result.Accuracy, 0.375534654196, 1e-12)
	if best := result.Clusters[0]; !slices.Equal(best.Events, []int{5, 6, 7, 8, 9, 10, 11, 12}) || best.Origin[0] != float64(days[5]) || len(result.Warnings) > 0 {
		t.Errorf("got %s", jsonOf(t, result))
	}
}

func TestPointsReachFarTails(t *testing.T) {
	// By hand: three points fit on an axis with chance 3w² − 2w³, and the axes are independent.
	row := rowsOf(t, requestOf(t, `"model": "uniform-points:3", "region": "1x1", "window": "0.001x0.0005", "at": 2`))[0]
	expectNear(t, "three points", row.SF, row.Accuracy, (3e-6-2e-9)*(3*25e-8-2*125e-12), 0)
	for _, model := range []string{"poisson-process:1.3865", "uniform-points:497"} {
		row := rowsOf(t, requestOf(t, `"region": "18.93x18.93", "window": "1x1", "at": 20, "model": "`+model+`"`))[0]
		if row.SF > 1e-12 || !(*row.Error <= 0.01*row.SF) {
			t.Errorf("%s: got %v ± %v, want a tail below 1e-12 to 1%%", model, row.SF, *row.Error)
		}
	}
}

func TestPointsOneWindowApartAreInside(t *testing.T) {
	for _, values := range []any{[]float64{0.9, 0.36, 0.46}, []float32{0.9, 0.36, 0.46}, []float32{0.1, 0.7, 0.8}} {
		r := requestOf(t, `"command": "test", "region": "1", "window": "0.1"`)
		r.Points = engine.Array{Shape: []int{3}, Values: values}
		result := resultOf(t, r).(*engine.TestResult)
		// By hand: three points have both gaps above 0.1 with chance 0.8³.
		expectNear(t, "p-value", result.PValue, result.Accuracy, 1-0.512, 0)
		expectPointWarning(t, result, "opposite edges")
		if !slices.Equal(result.Clusters[0].Events, []int{1, 2}) {
			t.Errorf("%v: got %s", values, jsonOf(t, result))
		}
	}
}

func TestPointsOutsideAndRepeatedAreReported(t *testing.T) {
	const events = `"points": [[1, 1], [7, 1], [1.5, 1.25], [1, 1], [3, 3], [3.5, 3.5]], "window": "1x1", `
	result := pointTestOf(t, events+`"region": "4x4", "max_clusters": 5`)
	expectPointWarning(t, result, "left out: 1 of 6 (rows, counted from 0: 1)")
	expectPointWarning(t, result, "of their own: 1 (rows, counted from 0: 3)")
	var found []string
	for _, c := range result.Clusters {
		found = append(found, fmt.Sprint(c.Origin, c.Events, c.Expected))
	}
	if want := []string{"[1 1] [0 2 3] 0.3125", "[3 3] [4 5] 0.3125"}; !slices.Equal(found, want) || result.Null != "uniform-points:5" {
		t.Errorf("got %q under %s, want %q", found, result.Null, want)
	}

	result = pointTestOf(t, events+`"model": "poisson-process"`)
	expectPointWarning(t, result, "bounding box, 1:7x1:3.5")
	if result.Null != "poisson-process:0.4" || result.NullSource != "fitted" {
		t.Errorf("the null is %s, %s", result.Null, result.NullSource)
	}
}

func TestPointsInCellsAreTestedAsTheirGrid(t *testing.T) {
	const scan = `"model": "poisson", "window": "1x2", `
	// 0.3 / 0.1 is below 3 in binary, and 0.4 is the region's high side.
	got := pointTestOf(t, scan+`"region": "2x0.4", "cell_size": "1x0.1", "points": [[0, 0], [1, 0.3], [2, 0.4], [1.5, 0.29], [0.5, 0.1]]`)
	if axes := []engine.PointAxis{{High: 2, Cells: 2, CellSize: 1}, {High: 0.4, Cells: 4, CellSize: 0.1}}; !slices.Equal(got.Axes, axes) {
		t.Errorf("the axes are %+v, want %+v", got.Axes, axes)
	}
	got.Axes = nil
	if want := pointTestOf(t, scan+`"data": [[1, 1, 0, 0], [0, 0, 1, 2]]`); jsonOf(t, got) != jsonOf(t, want) {
		t.Errorf("got\n%s, want\n%s", jsonOf(t, got), jsonOf(t, want))
	}
}

func TestLastDayOfARegionIsNotSilentlyMerged(t *testing.T) {
	const days = `"model": "poisson", "window": "1", "cell_size": "1", "points": [0, 1, 2, 3, 4], `
	expectPointWarning(t, pointTestOf(t, days+`"region": "4"`), "extend the region by a cell")
	if got := pointTestOf(t, days+`"region": "5"`); got.Statistic != 1 || len(got.Warnings) > 0 {
		t.Errorf("got %s, want one event in each cell and no warning", jsonOf(t, got))
	}
}

func TestTimeLimitLeavesExactPointsTheirBounds(t *testing.T) {
	row := rowsOf(t, requestOf(t, `"model": "uniform-points:19", "region": "5", "window": "1", "at": 7, "method": "exact", "time_limit": 1e-9`))[0]
	if want := 0.375534654196; row.Method != "bounds" || want < row.Lower || want > row.Upper { // an independent program's value
		t.Errorf("got %s, want bounds around %v", jsonOf(t, row), want)
	}
}

func TestPointsPowerIsTheSizeWithNoExcess(t *testing.T) {
	result := resultOf(t, requestOf(t, `"command": "power", "model": "poisson-process:1", "region": "4x3", "window": "1x0.5", "alpha": 0.3,
		"cluster": "circle:1", "cluster_models": ["poisson-process:1", "uniform-points:200"], "iterations": 6000`)).(*engine.PowerResult)
	expectNear(t, "power", result.Rows[0].Power, result.Rows[0].Accuracy, result.Size, *result.Error)
	if result.Rows[1].Power != 1 { // 8 windows cover the cluster, so one holds 25
		t.Errorf("the power for 200 points is %v", result.Rows[1].Power)
	}
}

func TestPointsSampledFieldHasTheFirstDraw(t *testing.T) {
	const scan = `"region": "10:14x-1:0", "window": "0.5x0.2", `
	const planted = scan + `"command": "sample", "model": "uniform-points:60", "cluster": "1x0.25", "cluster_models": ["uniform-points:20"]`
	field := resultOf(t, requestOf(t, planted+`, "field": true`)).(*engine.SampleResult)
	inside, corner := 0, field.ClusterOrigin
	for p := range slices.Chunk(field.Points.Values.([]float64), 2) {
		if corner[0] <= p[0] && p[0] <= corner[0]+1 && corner[1] <= p[1] && p[1] <= corner[1]+0.25 {
			inside++
		}
	}
	draw := resultOf(t, requestOf(t, planted)).(*engine.SampleResult).Draws[0]
	if found := pointTestOf(t, scan+`"points": `+jsonOf(t, field.Points)); inside != 20 || found.Total != 60 || found.Statistic != draw {
		t.Errorf("%d of %v points are in the cluster, and S is %v; want 20 of 60, and %v", inside, found.Total, found.Statistic, draw)
	}
}

func TestPointsDoNotDependOnThreadsOrShards(t *testing.T) {
	r := requestOf(t, `"command": "dist", "model": "poisson-process:1", "region": "10x10", "window": "1x1", "at": [4, 6, 9], "iterations": 9000, "threads": 1`)
	want := resultOf(t, r)
	r.Threads = new(2)
	var parts []engine.Part
	for _, r.Shard = range []string{"2/2", "1/2"} {
		parts = append(parts, engine.Part{Name: r.Shard, Content: jsonOf(t, resultOf(t, r))})
	}
	got := resultOf(t, engine.Request{Command: "merge", Parts: parts})
	if got, want := jsonOf(t, got.(*engine.DistResult).Rows), jsonOf(t, want.(*engine.DistResult).Rows); got != want {
		t.Errorf("got\n%s, want\n%s", got, want)
	}
}

func TestPointsRefuseSlips(t *testing.T) {
	const (
		dist  = `"command": "dist", "model": "poisson-process:1", `
		line  = `"command": "dist", "region": "20", "window": "1", "at": 12, `
		test  = `"command": "test", "points": [1, 2, 4], "window": "1", `
		power = `"command": "power", "model": "uniform-points:9", "region": "5", "window": "1", `
	)
	for fields, argument := range map[string]string{
		dist + `"window": "1"`:                                                                  "region",
		dist + `"region": "3:1", "window": "1"`:                                                 "region",
		dist + `"region": "2020-01-01:2021-01-01", "window": "1"`:                               "region",
		dist + `"region": "5x5", "window": "1"`:                                                 "window",
		dist + `"region": "5x5", "window": "circle:2.6"`:                                        "window",
		dist + `"region": "5x5", "window": "circle:1", "dates": true`:                           "window",
		dist + `"region": "5x5", "window": [[1]]`:                                               "window",
		dist + `"region": "90", "window": "30d"`:                                                "window",
		dist + `"region": "5", "window": "0"`:                                                   "window",
		dist + `"region": "1e12", "window": "1"`:                                                "window",
		dist + `"region": "1e9", "window": "1e8"`:                                               "model",
		dist + `"region": "5x5", "window": "1x1", "method": "product"`:                          "method",
		dist + `"region": "5", "window": "1", "boundary": "helix"`:                              "boundary",
		line + `"model": "poisson-process:-1"`:                                                  "model",
		line + `"model": "uniform-points:2.5"`:                                                  "model",
		line + `"model": "binomial-process:1,2"`:                                                "model",
		line + `"model": "uniform-points:100", "method": "haiman"`:                              "method",
		line + `"model": "uniform-points:100", "method": "exact"`:                               "method",
		`"command": "sample", "model": "poisson-process:1", "region": "1e5x1e5", "field": true`: "model",
		test + `"region": "10:20"`:                                                              "region",
		test + `"region": "5x5"`:                                                                "region",
		test + `"model": "uniform-points:4"`:                                                    "model",
		test + `"model": "poisson:1"`:                                                           "model",
		test + `"alternative": "both"`:                                                          "alternative",
		test + `"data": [1, 2]`:                                                                 "data",
		test + `"region": "5", "cell_size": "2"`:                                                "cell_size",
		test + `"cell_size": "1e-9"`:                                                            "cell_size",
		`"command": "test", "points": [[1, 2], [1, 3]], "window": "1x1"`:                        "region",
		`"command": "test", "points": [[1, 2, 3, 4]], "window": "1"`:                            "points",
		power + `"cluster": "6", "cluster_models": ["uniform-points:3"]`:                        "cluster",
		power + `"cluster": "5", "cluster_models": ["uniform-points:3"]`:                        "cluster",
		power + `"cluster": "1", "cluster_models": ["poisson-process:3"]`:                       "cluster_models",
	} {
		_, err := engine.Run(t.Context(), requestOf(t, fields))
		if bad := new(engine.InputError); !errors.As(err, &bad) || bad.Argument != argument {
			t.Errorf("%s: got %v, want an error about %s", fields, err, argument)
		}
	}
}
