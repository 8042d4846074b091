package engine_test

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

// The values are plain simulation, with 95% half-widths, by C programs that try every window and share nothing with this one.
func TestWrappedAndVariedPointsMatchBruteForce(t *testing.T) {
	for fields, want := range map[string][2]float64{
		`"model": "uniform-points:23", "region": "365", "window": "7", "boundary": "torus", "at": 2`:                                {0.763997, 0.00083},
		`"model": "uniform-points:60", "region": "24", "window": "3", "boundary": "cylinder", "at": 17`:                             {0.017809, 0.00026},
		`"model": "uniform-points:60", "region": "7.5x6", "window": "1x1", "boundary": "torus", "at": 6`:                            {0.31832, 0.0029},
		`"model": "poisson-process:2.42424", "region": "3x5.5", "window": "1x1", "boundary": "cylinder", "at": 8`:                   {0.22005, 0.0026},
		`"model": "poisson-process:2", "region": "3x3x3", "window": "1x1x1", "boundary": "torus", "at": 9`:                          {0.21374, 0.0036},
		`"model": "uniform-points:30", "region": "100", "window": "2:30", "at": 5`:                                                  {0.27706, 0.0020},
		`"model": "poisson-process:0.3", "region": "100", "windows": ["2:10", "10:30"], "boundary": "torus", "at": 5`:               {0.24066, 0.0019},
		`"model": "uniform-points:30", "region": "100", "window": "2:30", "boundary": "torus", "alternative": "two-sided", "at": 6`: {0.22564, 0.0019},
		`"model": "poisson-process:0.25", "region": "100", "window": "4:40", "alternative": "less", "at": 5`:                        {0.14159, 0.0016},
	} {
		row := rowsOf(t, requestOf(t, `"rel_error": 0.03, `+fields))[0]
		expectNear(t, fields, row.SF, row.Accuracy, want[0], want[1])
	}
}

func TestAClusterMayCrossTheSeam(t *testing.T) {
	const hours = `"points": [12, 23.5, 24.5, -1, 6, 24], "region": "24", "boundary": "torus", "max_clusters": 3, `
	for window, extent := range map[string]float64{"2": 2, "1:5": 1.5} {
		result := pointTestOf(t, hours+fmt.Sprintf(`"window": %q`, window))
		best := result.Clusters[0]
		if best.Origin[0] != 23 || best.Extent[0] != extent || !slices.Equal(best.Events, []int{1, 2, 3, 5}) {
			t.Errorf("%s: got %+v, want 4 events from 23 on", window, best)
		}
		if len(result.Clusters) != 3 || result.Clusters[1].Sum+result.Clusters[2].Sum != 2 {
			t.Errorf("%s: got %+v, want the other two events apart", window, result.Clusters)
		}
		if !slices.Equal(result.Axes, []engine.PointAxis{{High: 24, Wraps: true}}) {
			t.Errorf("%s: the axes are %+v", window, result.Axes)
		}
		expectPointWarning(t, result, "whole turns: 2 of 6")
	}
}

func TestTimesOfDayOneWindowApartAreInside(t *testing.T) {
	// 23:00 and, years later, 01:00. Each is rounded at the size of its date.
	first, second := 18262+23.0/24, 20000+1.0/24
	for _, shift := range []float64{0, 5.0 / 24, 7.0 / 24} {
		result := pointTestOf(t, fmt.Sprintf(`"points": [%v, %v], "dates": true, "region": "1d", "window": "2h", "boundary": "torus"`, first+shift, second+shift))
		// By hand: the second point is within 2 hours of the first, either way, with chance 4/24.
		if result.Statistic != 2 || math.Abs(result.PValue-1.0/6) > 1e-12 {
			t.Errorf("shifted by %v: S is %v with p-value %v", shift, result.Statistic, result.PValue)
		}
	}
}

func TestTheBestSizeIsFoundOnATorus(t *testing.T) {
	result := pointTestOf(t, `"points": [[9.8, 9.9], [0.1, 0.2], [9.9, 0.1], [0.2, 9.7], [5, 5], [5.5, 6.5], [4.2, 6]], "region": "10x10",
		"boundary": "torus", "window": "0.5:4x0.5:4", "max_clusters": 2`)
	// By hand: 4 of 7 points in a share of 0.0025.
	want := 4*math.Log(4/0.0175) + 3*math.Log(3/(7-0.0175))
	if best := result.Clusters[0]; best.Window != "0.5x0.5" || !slices.Equal(best.Origin, []float64{9.8, 9.7}) || math.Abs(best.Statistic-want) > 1e-12 {
		t.Errorf("got %+v, want a ratio of %v", best, want)
	}
	if second := result.Clusters[1]; !slices.Equal(second.Events, []int{4, 5, 6}) {
		t.Errorf("the second cluster is %+v", second)
	}
	expectPointWarning(t, result, "{0.5, 0.707, 1, 1.41, 2, 2.83, 4}x{")
}

func TestAGapHasTheChanceOfTheLargestSpacing(t *testing.T) {
	const points = `"points": [0.5, 1, 1.5, 2, 2.5, 9, 9.5], "region": "10", "alternative": "less", `
	// By hand: at most one of the 8 spacings is over 6, each with chance 0.4^7.
	result := pointTestOf(t, points+`"window": "6"`)
	expectNear(t, "one length", result.PValue, result.Accuracy, 8*math.Pow(0.4, 7), 0)
	if best := result.Clusters[0]; result.Statistic != 0 || best.Origin[0] != 2.75 || len(best.Events) != 0 {
		t.Errorf("got %+v, want an empty window from 2.75", best)
	}
	if best := pointTestOf(t, points+`"window": "1:8"`).Clusters[0]; best.Origin[0] != 2.5 || best.Extent[0] != 6.5 || best.Sum != 0 {
		t.Errorf("got %+v, want the whole gap", best)
	}
	// A closed window as long as the gap meets one of its ends.
	if got := pointTestOf(t, points+`"window": "6.5"`).Statistic; got != 1 {
		t.Errorf("a window of 6.5 holds %v at the least, want 1", got)
	}
}

func TestTheLeastCountHasALawAndAPower(t *testing.T) {
	const scan = `"model": "uniform-points:7", "region": "10", "window": "5", "alternative": "less", `
	// By hand: at most one of the 8 spacings is over 5, each with chance 0.5^7.
	const empty = 8.0 / 128
	rows := rowsOf(t, requestOf(t, scan+`"at": [-1, 0, 7]`))
	expectNear(t, "cdf", rows[1].CDF, rows[1].Accuracy, empty, 0)
	if rows[0].CDF != 0 || rows[2].CDF != 1 {
		t.Errorf("the cdf runs from %v to %v", rows[0].CDF, rows[2].CDF)
	}
	power := resultOf(t, requestOf(t, scan+`"command": "power", "alpha": [0.1], "cluster": "6", "cluster_models": ["uniform-points:0"]`)).(*engine.PowerResult)
	expectNear(t, "size", power.Size, power.Accuracy, empty, 0)
	if power.Critical != 1 || power.Rows[0].Power != 1 {
		t.Errorf("it rejects below %v, with power %v; want 1 and 1", power.Critical, power.Rows[0].Power)
	}
	draws := resultOf(t, requestOf(t, scan+`"command": "sample", "draws": 100`)).(*engine.SampleResult).Draws
	if slices.Min(draws) != 0 || slices.Max(draws) != 3 { // one half holds at most 3
		t.Errorf("the draws run from %v to %v, want 0 to 3", slices.Min(draws), slices.Max(draws))
	}
}

func TestWaitingTimesOfAPoissonProcess(t *testing.T) {
	const process = `"model": "poisson-process:0.5", "window": "2", `
	rows := rowsOf(t, requestOf(t, process+`"statistic": "waiting-time:2", "at": [-1, 1, 3]`))
	// By hand: up to time 3, no two events may be within 2, which two are with chance 1 − (1/3)².
	for i, want := range []float64{1, 1.5 * math.Exp(-0.5), (1 + 1.5 + 1.5*1.5/2/9) * math.Exp(-1.5)} {
		expectNear(t, fmt.Sprint("K = 2 at ", rows[i].T), rows[i].SF, rows[i].Accuracy, want, 0)
	}
	first := rowsOf(t, requestOf(t, process+`"statistic": "waiting-time:1", "at": 100`))[0]
	expectNear(t, "K = 1", first.SF, first.Accuracy, math.Exp(-50), 0)

	wait := rowsOf(t, requestOf(t, process+`"statistic": "waiting-time:5", "at": 60`))[0]
	scan := rowsOf(t, requestOf(t, process+`"region": "60", "at": 4, "method": "montecarlo", "iterations": 20000`))[0]
	expectNear(t, "K = 5", wait.CDF, wait.Accuracy, scan.SF, *scan.Error)

	median := resultOf(t, requestOf(t, process+`"command": "critical", "statistic": "waiting-time:1", "alpha": [0.5]`)).(*engine.CriticalResult).Rows[0]
	if want := 2 * math.Ln2; math.Abs(median.Critical/want-1) > 0.01 {
		t.Errorf("the median wait for one event is %v, want %v", median.Critical, want)
	}
}

func TestMeanWaitForAPairHasItsClosedForm(t *testing.T) {
	// By hand: after the first event, each gap is within the window with chance 1 − e^(−rate), and Wald's identity applies.
	for _, rate := range []float64{0.001, 1, 4} {
		r := requestOf(t, fmt.Sprintf(`"command": "dist", "model": "poisson-process:%v", "window": "1", "statistic": "waiting-time:2", "moments": true`, rate))
		got, want := resultOf(t, r).(*engine.DistResult).Moments, (1-1/math.Expm1(-rate))/rate
		if math.Abs(*got.Mean-want) > *got.MeanError || *got.MeanError > 0.001*want {
			t.Errorf("rate %v: got %v ± %v, want %v", rate, *got.Mean, *got.MeanError, want)
		}
	}
}

func TestVariedPowerIsTheSizeWithNoExcess(t *testing.T) {
	for _, fields := range []string{
		`"region": "200", "window": "1:4", "cluster": "3"`,
		`"region": "30", "window": "1:4", "cluster": "3", "boundary": "torus", "alternative": "two-sided"`,
		`"region": "6x6", "windows": ["1x2", "circle:1"], "cluster": "2x2", "boundary": "cylinder"`,
		`"region": "6x12", "window": "1x1", "cluster": "2x2", "boundary": "torus"`,
	} {
		r := requestOf(t, `"command": "power", "model": "poisson-process:1", "alpha": [0.3], "rel_error": 0.05, `+fields)
		r.ClusterModels = []string{"poisson-process:1", "poisson-process:50"}
		result := resultOf(t, r).(*engine.PowerResult)
		expectNear(t, fields, result.Rows[0].Power, result.Rows[0].Accuracy, result.Size, *result.Error)
		expectNear(t, fields, result.Rows[1].Power, result.Rows[1].Accuracy, 1, 0)
	}
}

func TestNewPointSamplersShardAndResume(t *testing.T) {
	for _, fields := range []string{
		`"model": "uniform-points:10000", "region": "4", "window": "1", "boundary": "torus", "at": 2700`,
		`"model": "uniform-points:40", "region": "20", "window": "1:5", "at": [4, 12]`,
		`"model": "poisson-process:1", "region": "5x5", "windows": ["1x1", "circle:1"], "boundary": "torus", "at": 12`,
		`"model": "poisson-process:1", "window": "1", "statistic": "waiting-time:4", "at": [5, 9], "method": "montecarlo"`,
	} {
		r := requestOf(t, `"command": "dist", "iterations": 5000, "threads": 1, `+fields)
		want := resultOf(t, r)
		sharded := r
		sharded.Threads = new(2)
		var parts []engine.Part
		for _, sharded.Shard = range []string{"2/2", "1/2"} {
			parts = append(parts, engine.Part{Name: sharded.Shard, Content: jsonOf(t, resultOf(t, sharded))})
		}
		sameNumbers(t, merged(t, parts), want)

		r.Checkpoint = filepath.Join(t.TempDir(), "run.json")
		sameNumbers(t, resultOf(t, r), want)
		sameNumbers(t, resultOf(t, r), want)
		r.Model = "poisson-process:2"
		if _, err := engine.Run(t.Context(), r); !errors.As(err, new(*engine.InputError)) {
			t.Errorf("%s: another model's checkpoint gave %v", fields, err)
		}
	}
}

func TestWrappedAndVariedPointsRefuseSlips(t *testing.T) {
	const (
		dist    = `"command": "dist", "model": "uniform-points:9", `
		test    = `"command": "test", "points": [1, 2, 4], `
		waiting = `"command": "dist", "statistic": "waiting-time:3", `
	)
	for fields, argument := range map[string]string{
		dist + `"region": "2x5", "window": "circle:1", "boundary": "torus"`:                     "window",
		dist + `"region": "5", "window": "1", "boundary": "torus", "method": "exact"`:           "method",
		dist + `"region": "5", "window": "3:2"`:                                                 "window",
		dist + `"region": "5", "window": "0:2"`:                                                 "window",
		dist + `"region": "5", "window": "1:6"`:                                                 "window",
		dist + `"region": "5", "window": "1d:2d"`:                                               "window",
		dist + `"region": "5", "window": "1:2:1e-9"`:                                            "window",
		dist + `"region": "5x5", "window": "1:2"`:                                               "window",
		dist + `"region": "5", "window": "circle:1:2"`:                                          "window",
		dist + `"region": "5", "window": "1:2", "statistic": "sum"`:                             "statistic",
		dist + `"region": "5", "window": "1:2", "method": "exact"`:                              "method",
		test + `"window": "1", "boundary": "torus"`:                                             "region",
		test + `"region": "5", "window": "1:5", "boundary": "torus", "alternative": "less"`:     "window",
		`"command": "test", "points": [[1, 2], [2, 3]], "window": "1x1", "alternative": "less"`: "alternative",
		waiting + `"model": "uniform-points:9", "window": "1"`:                                  "model",
		waiting + `"model": "poisson-process:1", "window": "1:2"`:                               "window",
		waiting + `"model": "poisson-process:1", "window": "1", "region": "5"`:                  "region",
		waiting + `"model": "poisson-process:1", "window": "1", "boundary": "torus"`:            "boundary",
	} {
		_, err := engine.Run(t.Context(), requestOf(t, fields))
		if bad := new(engine.InputError); !errors.As(err, &bad) || bad.Argument != argument {
			t.Errorf("%s: got %v, want an error about %s", fields, err, argument)
		}
	}
}
