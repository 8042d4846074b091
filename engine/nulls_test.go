package engine_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scanstat/scanstat/engine"
)

// exampleJSON returns a grid of examples/ as nested lists.
func exampleJSON(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile("../examples/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return "[[" + strings.NewReplacer("\n", "],[", "NA", "null").Replace(strings.TrimSpace(string(text))) + "]]"
}

func clinicFields(t testing.TB) string {
	return fmt.Sprintf(`"command": "test", "data": %s, "baseline": %s, "model": "poisson", "windows": ["2x2", "3x3", "5x5"]`,
		exampleJSON(t, "clinic_cases.csv"), exampleJSON(t, "clinic_expected.csv"))
}

// The expected values, with their 95% half-widths, are from plain simulation by an independent program.
func TestNullsMatchReferenceValues(t *testing.T) {
	for _, c := range []struct {
		fields                  string
		statistic, p, halfWidth float64
	}{
		{`"command": "test", "model": "empirical", "conditional": true, "window": "3x3", "data": ` + exampleJSON(t, "hopkins.csv"), 21, 0.024533, 0.00055},
		{clinicFields(t), 8.827310562, 0.006495, 0.00025},
		{clinicFields(t) + `, "conditional": true`, 8.462156969, 0.0100975, 0.00031},
	} {
		got := resultOf(t, requestOf(t, c.fields)).(*engine.TestResult)
		if math.Abs(got.Statistic-c.statistic) > 1e-9 || !got.Converged || len(got.Warnings) > 0 {
			t.Errorf("got %+v, want the statistic %v, converged and with no warning", got, c.statistic)
		}
		expectNear(t, "p", got.PValue, got.Accuracy, c.p, c.halfWidth)
	}
}

// With one window and like cells the ratio rises with the sum, so the test of sums,
// which shares no simulation with this one, must give the same p-value.
func TestRatioAgreesWithTheTestOfSums(t *testing.T) {
	data := make([]float64, 6*7*8)
	for i := range data {
		data[i] = float64(i * i % 7 % 3)
	}
	copy(data[100:], []float64{9, 9, 8})
	for _, model := range []string{"poisson:0.6", "binomial:9,0.1", "negbin:0.6,2", "normal:0.5,1.2", "empirical"} {
		for _, scan := range []struct {
			shape  []int
			fields string
		}{{[]int{6, 7, 8}, `"window": "2x2x3", "boundary": "cylinder"`}, {[]int{14, 24}, `"window": "circle:2"`}} {
			fields := fmt.Sprintf(`"model": %q, "rel_error": 0.02, %s`, model, scan.fields)
			want, got := testOf(t, fields, scan.shape, data, nil), testOf(t, fields+`, "statistic": "likelihood-ratio"`, scan.shape, data, nil)
			expectNear(t, fields, got.PValue, got.Accuracy, want.PValue, *want.Error)
			if !slices.Equal(got.Clusters[0].Origin, want.Clusters[0].Origin) || !got.Converged {
				t.Errorf("%s: got %+v, want it converged and at %v", fields, got, want.Clusters[0].Origin)
			}
		}
	}
}

func TestNullDataGiveUniformPValues(t *testing.T) {
	const cells, grids = 64, 150
	random := rand.New(rand.NewPCG(1, 2))
	people := make([]float64, cells)
	for i := range people {
		people[i] = float64(1 + i%9)
	}
	poisson := func(i int) float64 { return distuv.Poisson{Lambda: people[i], Src: random}.Rand() }
	binomial := func(i int) float64 { return distuv.Binomial{N: people[i], P: 0.3, Src: random}.Rand() }
	normal := func(i int) float64 { return people[i] + 2*random.NormFloat64() }
	skewed := func(int) float64 { return random.ExpFloat64() }
	negative := func(i int) float64 {
		return distuv.Poisson{Lambda: distuv.Gamma{Alpha: people[i] / 4, Beta: 0.25, Src: random}.Rand(), Src: random}.Rand()
	}
	for _, c := range []struct {
		fields   string
		draw     func(cell int) float64
		baseline []float64
		fitted   bool // so that it need only be conservative
	}{
		{`"model": "poisson"`, poisson, people, false},
		{`"model": "poisson", "conditional": true, "alternative": "less"`, poisson, people, false},
		{`"model": "bernoulli:0.3"`, binomial, people, false},
		{`"model": "binomial"`, binomial, people, true},
		{`"model": "binomial", "conditional": true`, binomial, people, false},
		{`"model": "negbin"`, negative, people, true},
		{`"model": "normal:0,2", "conditional": true`, normal, people, false},
		{`"model": "normal"`, normal, people, true},
		{`"model": "empirical"`, skewed, nil, true},
		{`"model": "empirical", "conditional": true`, skewed, nil, false},
	} {
		var pValues []float64
		for seed := range grids {
			data := make([]float64, cells)
			for i := range data {
				data[i] = c.draw(i)
			}
			data[5], data[20] = math.NaN(), math.NaN()
			fields := fmt.Sprintf(`%s, "windows": ["2x2", "3x3"], "method": "montecarlo", "iterations": 256, "threads": 1, "seed": %d`, c.fields, seed)
			pValues = append(pValues, testOf(t, fields, []int{8, 8}, data, c.baseline).PValue)
		}
		slices.Sort(pValues)
		for _, alpha := range []float64{0.05, 0.2, 0.5} {
			rejected, _ := slices.BinarySearch(pValues, alpha)
			// 3.5 standard errors suit some 50 comparisons.
			if z := (float64(rejected) - grids*alpha) / math.Sqrt(grids*alpha*(1-alpha)); z > 3.5 || z < -3.5 && !c.fitted {
				t.Errorf("%s: %d of %d p-values are below %v", c.fields, rejected, grids, alpha)
			}
		}
	}
}

func TestNullsDoNotDependOnTheMachine(t *testing.T) {
	for _, fields := range []string{
		clinicFields(t), clinicFields(t) + `, "conditional": true`,
		`"command": "test", "model": "normal", "conditional": true, "windows": ["2", "3"], "data": [1, 5, 6, null, 0, 2, 1]`,
		`"command": "test", "model": "empirical", "conditional": true, "windows": ["2", "3"], "data": [1, 5, 6, null, 0, 2, 1]`,
		`"command": "test", "model": "empirical", "windows": ["2", "3"], "data": [1, 5, 6, null, 0, 2, 1]`,
	} {
		var want []engine.Cluster
		for i, backend := range engine.Info().Backends {
			if !backend.Available || backend.Name == "cuda" {
				continue
			}
			r := requestOf(t, fields+`, "iterations": 1000, "max_clusters": 2`)
			r.Backend, r.Threads = backend.Name, new(1+i%2)
			got := resultOf(t, r).(*engine.TestResult).Clusters
			if want == nil {
				want = got
			} else if !reflect.DeepEqual(got, want) {
				t.Errorf("%s gave %s, want %s", backend.Name, jsonOf(t, got), jsonOf(t, want))
			}
		}
	}
}

func TestShardsOfANullMergeToTheWhole(t *testing.T) {
	fields := clinicFields(t) + `, "conditional": true, "iterations": 6000, "max_clusters": 2`
	merge := engine.Request{Command: "merge"}
	for _, shard := range []string{"1/2", "2/2"} {
		merge.Parts = append(merge.Parts, engine.Part{Content: jsonOf(t, resultOf(t, requestOf(t, fields+`, "shard": "`+shard+`"`)))})
	}
	if got, want := jsonOf(t, resultOf(t, merge)), jsonOf(t, resultOf(t, requestOf(t, fields))); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// By hand: the best windows are 9 8, then 6 alone; 8 0 6 would beat that, but it overlaps. No other is above its mean.
func TestClustersOfSeveralWindowsShareNoCell(t *testing.T) {
	got := testOf(t, `"model": "poisson:1", "windows": ["1", "2", "3"], "max_clusters": 5`, []int{8}, []float64{0, 9, 8, 0, 6, 0, math.NaN(), 1}, nil)
	if len(got.Clusters) != 2 || got.Missing != 1 || got.Total != 24 || got.StatisticName != "likelihood-ratio" {
		t.Fatalf("got %+v", got)
	}
	for i, want := range []engine.Cluster{{Origin: []float64{1}, Window: "2", Sum: 17, Expected: 2}, {Origin: []float64{4}, Window: "1", Sum: 6, Expected: 1}} {
		c := got.Clusters[i]
		if c.Origin[0] != want.Origin[0] || c.Window != want.Window || c.Sum != want.Sum || c.Expected != want.Expected || !(*c.Error <= 0.01*c.PValue) {
			t.Errorf("cluster %d is %+v, want %+v", i, c, want)
		}
	}
}

func TestNullsAtTheEdges(t *testing.T) {
	for fields, want := range map[string]float64{
		`"data": [0, 0, null, 0], "model": "poisson"`:                           1,
		`"data": [0, 0, 0, 0], "baseline": [1, 2, 3, 4], "conditional": true`:   1,
		`"data": [1, 1, 1, 1], "model": "bernoulli", "conditional": true`:       1,
		`"data": [0.1, 0.1, 0.1], "model": "empirical", "conditional": true`:    1,
		`"data": [0.1, 0.1, null], "model": "empirical"`:                        1,
		`"data": [1, 0, 1, 0], "baseline": [2, 2, 2, 2]`:                        1,
		`"data": [1, 2, 1], "baseline": [0.3, 2.7, 0.3]`:                        1, // as decimals, each window holds what it should
		`"data": [1, 2, 1], "baseline": [0.7, 2.3, 0.7], "alternative": "less"`: 1,
		`"data": [9000, 0, 1, 0], "baseline": [2, 2, 2, 2]`:                     1e-300, // a bound
		`"data": [9000, 0, null], "model": "normal:0,1"`:                        1e-300,
	} {
		got := resultOf(t, requestOf(t, `"command": "test", "window": "2", `+fields)).(*engine.TestResult)
		if got.PValue != want || want < 1 && !strings.Contains(strings.Join(got.Warnings, ""), "too small for a 64-bit float") {
			t.Errorf("%s: got %s, want the p-value %v", fields, jsonOf(t, got), want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := engine.Test(ctx, requestOf(t, clinicFields(t))); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after cancelling", err)
	}
}

// A window that is the whole region holds just what a fitted rate expects, whichever way that rate was rounded.
func TestRoundingMakesNoCluster(t *testing.T) {
	for cells := 2; cells < 60; cells++ {
		data := make([]float64, cells)
		data[0], data[1] = 2, 1
		for _, model := range []string{"poisson", "binomial:7", "geometric", "normal", "empirical"} {
			for _, alternative := range []string{"greater", "less"} {
				fields := fmt.Sprintf(`"statistic": "likelihood-ratio", "window": "%d", "model": %q, "alternative": %q`, cells, model, alternative)
				if got := testOf(t, fields, []int{cells}, data, nil); got.Statistic != 0 || got.PValue != 1 {
					t.Errorf("%s: the ratio is %v and the p-value %v, want 0 and 1", fields, got.Statistic, got.PValue)
				}
			}
		}
	}
}

func TestTimeLimitCoversFindingTheLimits(t *testing.T) {
	// The limits alone would bound this p-value far below 1.
	got := resultOf(t, requestOf(t, clinicFields(t)+`, "time_limit": 1e-9`)).(*engine.TestResult)
	if got.Lower != 0 || got.PValue != 1 || got.Clusters[0].Sum != 26 || !strings.Contains(strings.Join(got.Warnings, ""), "time limit") {
		t.Errorf("got %s, want the cluster, no knowledge of its p-value, and a warning", jsonOf(t, got))
	}
}

func TestNullsRefuseWhatIsTooLarge(t *testing.T) {
	for _, c := range []struct {
		fields  string
		shape   []int
		windows []string
		want    string
	}{
		{`"conditional": true`, []int{6000, 6000}, []string{"3x3"}, "2 GiB"},
		{`"conditional": true`, []int{6e6}, []string{"3"}, "2 GiB"},
		{`"conditional": true, "model": "empirical"`, []int{4000, 4000}, []string{"3x3"}, "2 GiB"},
		{`"model": "poisson"`, []int{300, 300}, slices.Repeat([]string{"1x1"}, 1000), "positions"},
		{`"model": "poisson"`, []int{300, 300}, slices.Repeat([]string{"300x300"}, 200), "together"},
		{`"model": "poisson"`, []int{3}, slices.Repeat([]string{"1"}, 1001), "at most 1000"},
	} {
		r := requestOf(t, c.fields+`, "windows": `+jsonOf(t, c.windows))
		r.Data = engine.Array{Shape: c.shape, Strides: make([]int, len(c.shape)), Values: []uint8{1}}
		if _, err := engine.Test(t.Context(), r); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s on %v: got %v, want %q", c.fields, c.shape, err, c.want)
		}
	}
}

func TestNullsRefuseWhatRoundingWouldSpoil(t *testing.T) {
	for fields, argument := range map[string]string{
		`"data": [0, 5, 5], "baseline": [1e10, 1, 1], "alternative": "less"`: "baseline",
		`"data": [1e308, -1e308, 0], "model": "empirical"`:                   "data",
		`"data": [1e-320, 3e-320, 0], "model": "empirical"`:                  "data",
	} {
		got, err := engine.Test(t.Context(), requestOf(t, `"conditional": true, "window": "1", `+fields))
		if bad := new(engine.InputError); !errors.As(err, &bad) || bad.Argument != argument {
			t.Errorf("%s: got %+v, %v; want an error about %s", fields, got, err, argument)
		}
	}
}

func TestNullsWarnOfDataThatContradictThem(t *testing.T) {
	clumped, twos := slices.Repeat([]float64{0, 0, 0, 8}, 100), slices.Repeat([]float64{2}, 400)
	for _, c := range []struct {
		model          string
		data, baseline []float64
		want           string
	}{
		{"poisson", clumped, twos, "variance is 6 times that of the null, so the p-value may be too small; the model negbin"},
		{"negbin", clumped, twos, ""},
		{"poisson", twos, slices.Repeat([]float64{1000}, 400), "use conditional"},
		{"normal:0,1", clumped, twos, "fits the variance"},
		{"poisson", twos, append([]float64{math.NaN()}, twos[1:]...), "no baseline"},
	} {
		got := testOf(t, `"window": "3", "iterations": 64, "model": "`+c.model+`"`, []int{400}, c.data, c.baseline).Warnings
		if len(got) != min(1, len(c.want)) || !strings.Contains(strings.Join(got, ""), c.want) {
			t.Errorf("%s warned %q, want %q", c.model, got, c.want)
		}
	}
}

func TestNullsRefuse(t *testing.T) {
	for fields, want := range map[string]string{
		`"window": "2", "baseline": [1, 0, 1]`:                          "baseline: cell [1] (counted from 0) is 0, but the data have 2",
		`"window": "2", "baseline": [1, -1, 1]`:                         "cell [1] (counted from 0) is -1",
		`"window": "2", "baseline": [1, 1]`:                             "shape of the data",
		`"window": "2", "baseline": [null, null, null]`:                 "every cell is missing",
		`"window": "2", "baseline": [1, 1, 1], "model": "binomial"`:     "a population of 1, but 2 cases",
		`"window": "2", "baseline": [5, 5.5, 5], "model": "binomial"`:   "needs populations",
		`"window": "2", "baseline": [1, 1, 1], "model": "poisson:2"`:    "with a baseline",
		`"window": "2", "baseline": [1, 1, 1], "model": "empirical"`:    "with a baseline",
		`"window": "2", "baseline": [1e9, 1e9, 1e9]`:                    "use normal",
		`"window": "2", "alternative": "two-sided", "statistic": "sum"`: "by likelihood-ratio",
		`"window": "2", "conditional": true, "model": "negbin:1,1"`:     "not available",
		`"window": "2", "conditional": true, "filter": "ma:1,1"`:        "cannot be combined",
		`"window": "2", "conditional": true, "method": "haiman"`:        "importance, local, montecarlo",
		`"window": "3", "conditional": true`:                            "nothing to test",
		`"window": [1, 2], "conditional": true`:                         "0s and 1s",
		`"window": "2", "windows": ["1"]`:                               "not both",
		`"windows": ["1", "2x2"]`:                                       "as many axes",
		`"windows": ["1", "2"], "model": "discrete-uniform:3"`:          "no likelihood ratio",
	} {
		_, err := engine.Test(t.Context(), requestOf(t, `"data": [1, 2, 3], `+fields))
		if bad := new(engine.InputError); !errors.As(err, &bad) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", fields, err, want)
		}
	}
}
