package engine_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine"
)

func TestReferenceValues(t *testing.T) {
	table, err := os.ReadFile("testdata/reference.tsv")
	if err != nil {
		t.Fatal(err)
	}
	for i, line := range strings.Split(strings.TrimSpace(string(table)), "\n")[3:] {
		if testing.Short() && i%6 != 0 {
			continue
		}
		cells, fields := strings.Split(line, "\t"), `"rel_error": 0.02`
		for flag := range slices.Chunk(strings.Fields(cells[0]), 2) {
			fields += fmt.Sprintf(", %q: %q", flag[0][2:], flag[1])
		}
		want, _ := strconv.ParseFloat(cells[2], 64)
		halfWidth, _ := strconv.ParseFloat(cells[3], 64)
		r := requestOf(t, fields+`, "at": `+cells[1])
		if testing.Short() {
			*r.RelError = 0.1
		}
		row := rowsOf(t, r)[0]
		expectNear(t, line, row.SF, row.Accuracy, want, halfWidth)
		if !row.Converged {
			t.Errorf("%s: the error is %v", line, *row.Error)
		}
	}
}

func TestSmallFieldsMatchEnumeration(t *testing.T) {
	for _, c := range []struct {
		chances       []float64
		rows, columns int
		weights       [][]float64
		boundary      string
		at            []float64
	}{
		{[]float64{0.9, 0.1}, 2, 8, [][]float64{{1, 1}, {0, 1}}, "open", []float64{0, 1, 2}},
		{[]float64{0.999, 0.001}, 1, 16, [][]float64{{1, 1, 1}}, "open", []float64{0, 1, 2}},
		{[]float64{0.9, 0.1}, 3, 5, [][]float64{{1, 1}}, "open", []float64{1}},
		{[]float64{0.7, 0.2, 0.1}, 1, 10, [][]float64{{0.3, 0.1, 0.5}}, "open", []float64{0.9, 1.3, 1.35, 1.7}},
		{[]float64{0.7, 0.2, 0.1}, 2, 5, [][]float64{{2, -1}, {-1, 1}}, "open", []float64{0, 3, 5}},
		{[]float64{0.8, 0.2}, 3, 5, [][]float64{{1, math.Sqrt2}, {math.Pi, 1}}, "open", []float64{1, math.Pi, 1 + math.Pi, 6}},
		{[]float64{0.8, 0.2}, 3, 5, [][]float64{{1, 1, 0}, {1, 0, 1}}, "cylinder", []float64{2, 3}},
		{[]float64{0.8, 0.2}, 3, 5, [][]float64{{1, 1, 0}, {1, 0, 1}}, "torus", []float64{2, 3}},
		{[]float64{0.8, 0.2}, 5, 3, [][]float64{{1, 1}, {1, 0}}, "helix", []float64{1, 2}},
	} {
		terms := make([][]float64, len(c.at))
		eachField(c.chances, c.rows*c.columns, func(field []float64, chance float64) {
			sums, _ := slide(field, c.columns, c.weights, c.boundary)
			for i, at := range c.at {
				if slices.Max(sums) > at+1e-12 {
					terms[i] = append(terms[i], chance)
				}
			}
		})
		for _, method := range []string{"auto", "haiman", "importance", "montecarlo"} {
			fields := fmt.Sprintf(`"model": "pmf:%s", "region": [%d, %d], "window": %s, "boundary": %q, "at": %s, "method": %q, "iterations": 20000`,
				strings.Trim(jsonOf(t, c.chances), "[]"), c.rows, c.columns, jsonOf(t, c.weights), c.boundary, jsonOf(t, c.at), method)
			for i, row := range rowsOf(t, requestOf(t, fields)) {
				expectByRange(t, fmt.Sprint(fields, " at ", row.T), row.SF, row.Accuracy, floats.SumCompensated(terms[i]), 0)
			}
		}
	}
}

func TestFilteredFieldsMatchEnumeration(t *testing.T) {
	filter, window := [][]float64{{1, 0}, {2, -1}}, [][]float64{{1, 1}}
	for boundary, beneath := range map[string][2]int{"open": {3, 5}, "cylinder": {3, 4}, "torus": {2, 4}} {
		want := 0.0
		eachField([]float64{0.8, 0.2}, beneath[0]*beneath[1], func(cells []float64, chance float64) {
			field, columns := slide(cells, beneath[1], filter, boundary)
			if sums, _ := slide(field, columns, window, boundary); slices.Max(sums) > 3 {
				want += chance
			}
		})
		row := rowsOf(t, requestOf(t, fmt.Sprintf(`"model": "bernoulli:0.2", "region": "2x4", "window": "1x2", "filter": %s, "boundary": %q, "at": 3`,
			jsonOf(t, filter), boundary)))[0]
		expectNear(t, boundary, row.SF, row.Accuracy, want, 0)
	}
}

// Importance sampling and plain simulation share no sampler beyond the null's.
func TestEveryLawAgreesWithPlainSimulation(t *testing.T) {
	for model, at := range map[string]float64{
		"bernoulli:0.3": 4, "binomial:1000,0.5": 3090, "poisson:1e6": 6006000, "normal:3,2": 29, "negbin:2,0.5": 38,
		"geometric:0.02": 640, "discrete-uniform:1000": 4500, "uniform": 4.5, "pmf:0.9,0,0,0.1": 6,
	} {
		for _, window := range []string{`"2x3"`, `[[1.1, 0.7, 1.23456789], [1, 0.9654321234567, 1]]`} {
			problem := fmt.Sprintf(`"model": %q, "region": "7x9", "window": %s, "at": %v, "iterations": 6000, "method": `, model, window, at)
			plain := rowsOf(t, requestOf(t, problem+`"montecarlo"`))[0]
			if plain.SF < 0.01 || plain.SF > 0.9 {
				t.Fatalf("%s: an sf of %v tests little", problem, plain.SF)
			}
			for _, method := range []string{`"importance"`, `"haiman"`} {
				row := rowsOf(t, requestOf(t, problem+method+`, "seed": 2`))[0]
				expectByRange(t, problem, row.SF, row.Accuracy, plain.SF, *plain.Error)
			}
		}
	}
}

// binomialTail returns P(Binomial(n, 1/d) > t) in exact arithmetic.
func binomialTail(n, d, t int64) float64 {
	sum := new(big.Int)
	for k := t + 1; k <= n; k++ {
		term := new(big.Int).Exp(big.NewInt(d-1), big.NewInt(n-k), nil)
		sum.Add(sum, term.Mul(term, new(big.Int).Binomial(n, k)))
	}
	tail, _ := new(big.Rat).SetFrac(sum, new(big.Int).Exp(big.NewInt(d), big.NewInt(n), nil)).Float64()
	return tail
}

func TestExactCases(t *testing.T) {
	for problem, want := range map[string]float64{
		`"model": "binomial:5,0.05", "region": "11x12", "window": "11x12", "at": 30`:  binomialTail(660, 20, 30),
		`"model": "binomial:5,0.05", "region": "11x12", "window": "11x12", "at": 200`: binomialTail(660, 20, 200),
		`"model": "bernoulli:1e-8", "region": 20, "window": "20", "at": 12`:           binomialTail(20, 1e8, 12),
		// Closed forms: the normal tail, the corner of a cube, and independent cells.
		`"model": "normal:1,2", "region": "3x3", "window": "3x3", "at": 129`:       math.Erfc(20/math.Sqrt2) / 2,
		`"model": "uniform", "region": 4, "window": "4", "at": 3.5`:                0.0625 / 24,
		`"model": "geometric:0.5", "region": "1e5x1e5", "window": "1x1", "at": 40`: -math.Expm1(1e10 * math.Log1p(-0x1p-41)),
		// Outside the support, and laws with one value.
		`"model": "binomial:5,0.05", "region": "50x50", "window": "2x2", "at": 20`: 0,
		`"model": "poisson:1", "region": "50x50", "window": "2x2", "at": -0.5`:     1,
		`"model": "uniform", "region": "50x50", "window": "2x2", "at": 4`:          0,
		`"model": "bernoulli:0", "region": "50x50", "window": "2x2", "at": 0`:      0,
		`"model": "bernoulli:1", "region": "50x50", "window": "2x2", "at": 3.9`:    1,
	} {
		row := rowsOf(t, requestOf(t, problem))[0]
		if row.Method != "exact" || math.Abs(row.SF-want) > 1e-10*want || *row.Error > 1e-9*want || math.Abs(row.CDF+row.SF-1) > 1e-12 {
			t.Errorf("%s: got %v ± %v by %s, want %v", problem, row.SF, *row.Error, row.Method, want)
		}
	}
}

func TestFarTailsOfLargeRegions(t *testing.T) {
	// With p this small, S > 1 is a pair of cells that some window holds, to a
	// relative 1e-7. Pairs i rows and j columns apart have (n − i)(n − j) places.
	const n, p = 1e5, 1e-8
	pairs := 0.0
	for i := -4.0; i <= 4; i++ {
		for j := -5.0; j <= 5; j++ {
			if i != 0 || j != 0 {
				pairs += (n - math.Abs(i)) * (n - math.Abs(j)) / 2
			}
		}
	}
	row := rowsOf(t, requestOf(t, `"model": "bernoulli:1e-8", "region": "1e5x1e5", "window": "5x6", "at": 1`))[0]
	expectNear(t, "pairs", row.SF, row.Accuracy, -math.Expm1(-pairs*p*p), 0)

	// A full window is so rare that two overlap only a share of about p^5 of the time.
	row = rowsOf(t, requestOf(t, `"model": "bernoulli:1e-4", "region": "1e5x1e5", "window": "5x6", "at": 29, "method": "haiman"`))[0]
	expectNear(t, "full", row.SF, row.Accuracy, (n-4)*(n-5)*1e-120, 0)

	row = rowsOf(t, requestOf(t, `"model": "poisson:0.25", "region": "1e5x1e5", "window": "circle:6", "at": 68`))[0]
	if row.SF != 1 || *row.Error == 0 {
		t.Errorf("an sf that rounds to 1 is %v ± %v, want an error above 0", row.SF, *row.Error)
	}

	result, err := engine.Dist(t.Context(), requestOf(t, `"model": "normal:0,1", "region": "50x50", "window": "3x3", "at": 500`))
	if err != nil || !(0 < result.Rows[0].SF && result.Rows[0].SF < 1e-290) || len(result.Warnings) != 1 {
		t.Errorf("beyond a float64, got %+v, %v; want a bound and a warning", result, err)
	}
}

func TestOneSeedGivesOneResultEverywhere(t *testing.T) {
	for _, problem := range []string{
		`"command": "dist", "model": "binomial:5,0.05", "region": "40x300", "window": "3x4", "at": "9:14", "rel_error": 0.2`,
		`"command": "dist", "model": "normal:0,1", "region": "9x9x9", "window": "2x2x3", "at": [9, 14], "rel_error": 0.2`,
		`"command": "dist", "model": "uniform", "region": 200, "window": [1, 0.123456789123, 2], "at": 2.9, "rel_error": 0.2`,
		`"command": "dist", "model": "bernoulli:0.001", "region": "90x90", "window": "circle:2", "at": 1, "method": "montecarlo", "iterations": 999`,
		`"command": "critical", "model": "negbin:3,2", "region": "20x20", "window": "3x3", "rel_error": 0.2`,
		`"command": "sample", "model": "poisson:500", "region": "20x20", "window": "3x3", "draws": 100`,
	} {
		want := ""
		for _, backend := range engine.Info().Backends {
			for threads := 1; backend.Available && threads <= 2; threads++ {
				result := resultOf(t, requestOf(t, fmt.Sprintf(`%s, "backend": %q, "threads": %d`, problem, backend.Name, threads)))
				result.Common().Backend = ""
				got := jsonOf(t, result)
				if want == "" {
					want = got
				} else if got != want {
					t.Errorf("%s on %d threads gave\n%s, want\n%s", backend.Name, threads, got, want)
				}
			}
		}
	}
}

func TestSimulationNeverClaimsCertainty(t *testing.T) {
	for _, method := range []string{"montecarlo", "importance", "haiman"} {
		for _, iterations := range []int{1, 3, 50} {
			row := rowsOf(t, requestOf(t, fmt.Sprintf(
				`"model": "bernoulli:0.001", "region": "30x30", "window": "2x2", "at": 3, "method": %q, "iterations": %d`, method, iterations)))[0]
			if !(row.SF > 0 && *row.Error > 0) {
				t.Errorf("%s from %d replicates gave %v ± %v", method, iterations, row.SF, *row.Error)
			}
		}
	}
}

func TestInterruptedRunsReturnWhatTheyHave(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	r := requestOf(t, `"model": "poisson:0.25", "region": "250x250", "window": "11x12", "at": 67, "iterations": 1e13`)
	r.Progress = func(p engine.Progress) {
		if p.Iterations > 2000 && p.Remaining > 0 && p.Fraction < 1 {
			cancel()
		}
	}
	result, err := engine.Dist(ctx, r)
	if !errors.Is(err, context.Canceled) || result == nil || result.Rows[0].Iterations == 0 || len(result.Warnings) == 0 {
		t.Fatalf("got %+v, %v", result, err)
	}
	expectNear(t, "so far", result.Rows[0].SF, result.Rows[0].Accuracy, 0.00172209, 5.9e-06) // from testdata/reference.tsv

	r.Progress, r.TimeLimit = nil, new(0.05)
	if result, err = engine.Dist(t.Context(), r); err != nil || !strings.Contains(fmt.Sprint(result.Warnings), "time limit") {
		t.Errorf("with a time limit, got %+v, %v", result, err)
	}
}

func TestBadRequestsNameTheArgument(t *testing.T) {
	const good = `"command": "dist", "model": "poisson:1", "region": "9x9", `
	for fields, argument := range map[string]string{
		good + `"window": "3"`: "window", good + `"window": "10x3"`: "window", good + `"window": [[0, 0]]`: "window",
		good + `"window": "3x3", "rel_error": 0`: "rel_error", good + `"window": "3x3", "iterations": 0`: "iterations",
		good + `"window": "3x3", "confidence": 95`: "confidence", good + `"window": "3x3", "seed": -1`: "seed",
		good + `"window": "3x3", "threads": 0`: "threads", good + `"window": "3x3", "backend": "abacus"`: "backend",
		good + `"window": "3x3", "method": "guess"`: "method", good + `"window": "3x3", "time_limit": -1`: "time_limit",
		good + `"window": "3x3", "alpha": 0.05`: "alpha", good + `"window": "3x3", "boundary": "sphere"`: "boundary",
		good + `"window": "3x3", "filter": "blur"`: "filter", good + `"window": "3x3", "statistic": "median"`: "statistic",
		good + `"window": "3x3", "shard": "3/2"`:                                                        "shard",
		`"command": "dist", "model": "poisson:1", "region": "1e9x1e9", "window": "3x3"`:                 "region",
		`"command": "dist", "model": "poisson:1", "region": "1e4x1e4", "window": "4000x4000"`:           "window",
		`"command": "dist", "model": "normal:0,1", "region": 9, "window": "3", "pmf": true`:             "pmf",
		`"command": "critical", "model": "poisson:1", "region": 9, "window": "3", "alpha": 1`:           "alpha",
		`"command": "test", "model": "poisson", "data": [1, 2.5, 3], "window": "2"`:                     "model",
		`"command": "sample", "model": "poisson:1", "region": "1e5x1e5", "field": true`:                 "region",
		`"command": "power", "model": "poisson:1", "region": 9, "window": "3", "cluster": "3"`:          "cluster_models",
		`"command": "power", "model": "poisson:1", "region": 9, "window": "3", "cluster_models": ["x"]`: "cluster",
	} {
		_, err := engine.Run(t.Context(), requestOf(t, fields))
		if bad, ok := errors.AsType[*engine.InputError](err); !ok || bad.Argument != argument {
			t.Errorf("%s gave %v, want an error about %s", fields, err, argument)
		}
	}
}

func TestInputErrorsHaveThreeParts(t *testing.T) {
	_, err := engine.Dist(t.Context(), engine.Request{Model: "pmf:1" + strings.Repeat(",0", 1<<20)})
	want := engine.InputError{Argument: "model", Value: "", Rule: "a spelling may have at most 1048576 bytes"}
	if got, ok := errors.AsType[*engine.InputError](err); !ok || *got != want {
		t.Errorf("got %v", err)
	}
}

func TestDecimalWeightsThatCancelStillTie(t *testing.T) {
	// Ten times the weights are whole numbers, which need no care.
	const problem = `"model": "poisson:2", "region": 3, "at": 0, "window": `
	got, want := rowsOf(t, requestOf(t, problem+`[0.1, 0.2, -0.3]`))[0], rowsOf(t, requestOf(t, problem+`[1, 2, -3]`))[0]
	expectNear(t, "tenths", got.SF, got.Accuracy, want.SF, 0)
}

func TestWeightsTooSmallToCountAreReported(t *testing.T) {
	for window, want := range map[string]int{"[1, 1e-14]": 1, "[1, 1e-11]": 0, "[1, 0, 3.14159265358979]": 0} {
		result := resultOf(t, requestOf(t, `"command": "dist", "model": "bernoulli:0.1", "region": 5, "at": 0, "window": `+window))
		if warnings := result.Common().Warnings; len(warnings) != want {
			t.Errorf("%s: got the warnings %q, want %d", window, warnings, want)
		}
	}
}

func TestEveryUnderflowSaysSo(t *testing.T) {
	// The tails halve from row to row, through the least that is computed.
	for at := 958; at < 968; at++ {
		r := requestOf(t, fmt.Sprint(`"command": "dist", "model": "bernoulli:0.5", "region": 1e6, "statistic": "longest-success", "at": `, at))
		result := resultOf(t, r).(*engine.DistResult)
		if result.Rows[0].Converged == strings.Contains(fmt.Sprint(result.Warnings), "64-bit float") {
			t.Errorf("got %s", jsonOf(t, result))
		}
	}
}

func TestBoundsHoldFinerThanTheLattice(t *testing.T) {
	// The corner of the square where x + 2y > 3 − ε is a triangle of area ε²/4.
	row := rowsOf(t, requestOf(t, `"model": "uniform", "region": 2, "window": [1, 2], "at": 2.9999999999`))[0]
	if row.Lower > 2.5e-21 || row.Upper < 2.5e-21 {
		t.Errorf("got %v to %v, want 2.5e-21 within", row.Lower, row.Upper)
	}
}
