package engine_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

// The sfs are 1 − Σ over n of e^(−λL) (λ (L − n + 1))^n / n!, which spaces n points more than a window apart.
// They lie just below the union bound, at which an error once collapsed.
func TestErrorKeepsItsWidthAtABound(t *testing.T) {
	const seeds = 1500
	for fields, want := range map[string]float64{
		`"model": "poisson-process:0.01", "region": 4.5`: 3.945914334e-4,
		`"model": "poisson-process:0.02", "region": 10`:  3.68746185e-3,
	} {
		r, covered := requestOf(t, fields+`, "window": "1", "at": 1, "method": "haiman", "rel_error": 0.02, "threads": 1`), 0
		for seed := range int64(seeds) {
			r.Seed = &seed
			row := rowsOf(t, r)[0]
			if row.Iterations == 0 || math.Abs(row.SF-want) > 3**row.Error {
				t.Fatalf("%s, seed %d: got %s", fields, seed, jsonOf(t, row))
			}
			if row.Lower <= want && want <= row.Upper {
				covered++
			}
		}
		if covered < 0.94*seeds {
			t.Errorf("%s: the interval holds the truth for %d of %d seeds", fields, covered, seeds)
		}
	}
}

// The sf is by enumeration of the 1,024 fields. A few runs have no replicate of the middle threshold's own.
func TestShortRunAllowsForAThresholdThatItMissed(t *testing.T) {
	const want = 1.16572865e-05
	r := requestOf(t, `"model": "bernoulli:0.0048", "region": 10, "at": [3.25, 2.25, 4.25], "method": "importance", "iterations": 100, "threads": 1,
		"window": [1.5707963267948966, 1.5707963267948966, 1.4142135623730951, 0.9060939428196817, 1,
			0.9060939428196817, 0.9060939428196817, 1.4142135623730951, 1.5707963267948966]`)
	for seed := range int64(1500) {
		r.Seed = &seed
		if row := rowsOf(t, r)[0]; math.Abs(row.SF-want) > 3**row.Error {
			t.Errorf("seed %d: got %s", seed, jsonOf(t, row))
		}
	}
}

// smallCDFs are from transfer matrices in exact arithmetic, but for the last two. For normal cells it is
// the zigzag number of 20 over 20!, and with no rise the series is one of 100! orders.
var smallCDFs = map[string]float64{
	`"model": "bernoulli:0.5", "region": 1000, "window": "3", "at": 2`:              4.735662413e-37,
	`"model": "bernoulli:0.5", "region": "10x10", "window": "2x2", "at": 1`:         7.471127291e-17,
	`"model": "bernoulli:0.5", "region": "12x12", "window": "2x2", "at": 1`:         3.123017629e-24,
	`"model": "normal:0,1", "region": 20, "window": "2", "at": 0`:                   370371188237525 / math.Gamma(21),
	`"model": "uniform", "region": 100, "statistic": "longest-increasing", "at": 1`: 1 / math.Gamma(101),
}

func TestLowerTailHasItsOwnDigits(t *testing.T) {
	for fields, want := range smallCDFs {
		row := rowsOf(t, requestOf(t, fields+`, "lower_tail": true, "rel_error": 0.1`))[0]
		expectNear(t, fields, row.CDF, row.Accuracy, want, 1e-9*want)
		if !row.Converged {
			t.Errorf("%s: got %s", fields, jsonOf(t, row))
		}
	}
}

func TestSmallCDFIsRightOrABound(t *testing.T) {
	cases := map[string]float64{
		// All the cells must be 0.
		`"model": "poisson:0.01", "region": "100x100", "window": "circle:6", "at": 0, "boundary": "torus"`: math.Exp(-100),
		`"model": "poisson:1", "region": "100x100", "window": "5x5", "at": 0`:                              0, // in a float
		// The points are over a window apart, by the sum that heads this file.
		`"model": "poisson-process:5", "region": 20, "window": "1", "at": 1`: 2.01e-32,
		`"model": "normal:0,1", "region": 1, "window": "1", "at": -10`:       7.619853024e-24,
		`"model": "bernoulli:0.5", "region": 1e6, "window": "3", "at": 2`:    0,
	}
	for fields, want := range smallCDFs {
		cases[fields] = want
	}
	for fields, want := range cases {
		result := resultOf(t, requestOf(t, fields+`, "command": "dist"`)).(*engine.DistResult)
		row := result.Rows[0]
		isBound := strings.Contains(fmt.Sprint(result.Warnings), "an upper bound stands in")
		isRight := math.Abs(row.CDF-want) <= 1e-8*want || row.Iterations > 0 && math.Abs(row.CDF-want) <= *row.Error
		if row.CDF == 0 || isBound && row.CDF < want || !isBound && !isRight {
			t.Errorf("%s: got %s, want a cdf of %g", fields, jsonOf(t, result), want)
		}
	}
	if row := rowsOf(t, requestOf(t, `"model": "poisson:1", "region": 9, "window": "3", "at": -1`))[0]; row.CDF != 0 {
		t.Errorf("what cannot be has a cdf of %g", row.CDF)
	}
}

func TestLowerTailQuantileInvertsTheCDF(t *testing.T) {
	const fields = `"model": "bernoulli:0.5", "region": 1000, "window": "3", "lower_tail": true`
	// Either side of the cdf at 2 in smallCDFs.
	result := resultOf(t, requestOf(t, fields+`, "command": "critical", "alpha": [4.7e-37, 4.8e-37]`)).(*engine.CriticalResult)
	if result.Rows[0].Critical != 2 || result.Rows[1].Critical != 3 {
		t.Errorf("got %s", jsonOf(t, result))
	}
	// The largest of 5 independent uniforms has the cdf t^5.
	uniforms := `"command": "critical", "model": "uniform", "region": 5, "window": "1", "lower_tail": true, "alpha": 1e-20`
	if got := resultOf(t, requestOf(t, uniforms)).(*engine.CriticalResult).Rows[0].Critical; math.Abs(got/1e-4-1) > 1e-3 {
		t.Errorf("got %v, want 1e-4", got)
	}
}

func TestMoreThresholdsLeaveExactRowsExact(t *testing.T) {
	for _, problem := range []string{
		`"model": "bernoulli:0.5", "region": "10x10", "window": "2x2", "at": "0:3"`,
		`"model": "bernoulli:0.3", "region": 300, "window": "22", "at": "1:21"`,
		`"model": "bernoulli:0.2", "region": "30x7", "window": "3x3", "at": "1:8"`,
	} {
		r, exact := requestOf(t, problem+`, "rel_error": 0.1`), 0
		for _, together := range rowsOf(t, r) {
			r.At = []float64{together.T}
			if alone := rowsOf(t, r)[0]; alone.Method == "exact" {
				exact++
				if together.Method != "exact" || together.SF != alone.SF {
					t.Errorf("%s: at %v got %s, and alone %s", problem, together.T, jsonOf(t, together), jsonOf(t, alone))
				}
			}
		}
		if exact == 0 {
			t.Errorf("%s has no exact row", problem)
		}
	}
}
