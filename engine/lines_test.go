package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

// The expected values are the Markov chain's. The cells have two values, count events, or jump by several sizes.
func TestPassageBoundsHoldTheChain(t *testing.T) {
	for _, problem := range []string{
		`"model": "bernoulli:0.05", "window": "12", "at": "1:6"`,
		`"model": "pmf:0,0,0.97,0,0,0.03", "window": "9", "at": "18:33"`,
		`"model": "bernoulli:0.96", "window": [-1, -1, -1, -1, -1, -1, -1], "at": "-7:-2"`,
		`"model": "poisson:0.04", "window": "8", "at": "1:6"`,
		`"model": "poisson:1.5", "window": "3", "at": "8:20"`,
		`"model": "binomial:3,0.02", "window": "8", "at": "1:6"`,
		`"model": "pmf:0.98,0,0.015,0,0,0,0.005", "window": "7", "at": "2:15"`,
	} {
		for _, region := range []int{13, 24, 61, 3000} {
			r := requestOf(t, fmt.Sprintf(`%s, "region": "%d", "method": "exact"`, problem, region))
			exact := rowsOf(t, r)
			r.Method = "bounds:passage"
			for i, row := range rowsOf(t, r) {
				want, slack := exact[i].SF, *exact[i].Error
				// The bounds are about the chance in two windows apart, which is below twice sf.
				if row.Lower > want+slack || row.Upper < want-slack || want < 0.1 && *row.Error > want*(want+1e-6) {
					t.Errorf("%s, region %d, t = %v: from %v to %v, want %v", problem, region, row.T, row.Lower, row.Upper, want)
				}
			}
		}
	}
}

// Each line is beyond the chain. The expected values are from plain simulation by the grid's kernels.
func TestAutoOnLinesAgreesWithPlainSimulation(t *testing.T) {
	for _, c := range []struct{ problem, method string }{
		{`"model": "poisson:0.0001", "region": "3000", "window": "1000", "at": 0`, "bounds:passage"},
		{`"model": "binomial:2,0.3", "region": "30000", "window": "200", "at": 152`, "bounds:passage"},
		{`"model": "bernoulli:0.2", "region": "9000", "window": "100", "boundary": "torus", "at": 35`, "bounds:passage"},
		{`"model": "poisson:0.02", "region": "1700", "window": "1000", "at": 26`, "bounds:passage"},
		{`"model": "bernoulli:0.6", "region": "10500", "window": "2000", "at": 1238`, "importance"},
		{`"model": "poisson:0.005", "region": "26000", "window": "6000", "at": 39`, "importance"},
		{`"model": "pmf:0.998,0.001,0,0.001", "region": "15000", "window": "3000", "at": 19`, "montecarlo"},
		{`"model": "bernoulli:0.002", "region": "12000", "window": "3000", "boundary": "torus", "at": 9`, "montecarlo"},
	} {
		got := rowsOf(t, requestOf(t, c.problem))[0]
		want := rowsOf(t, requestOf(t, c.problem+`, "method": "montecarlo", "iterations": 20000`))[0]
		expectNear(t, c.problem, got.SF, got.Accuracy, want.SF, *want.Error)
		if !got.Converged || got.Method != c.method && got.Method != "exact" {
			t.Errorf("%s: %+v, want it to converge by %s", c.problem, got.Accuracy, c.method)
		}
	}
}

// The expected values are Naus's product, which is within 1e-4 of the truth on lines as long as these.
func TestLargeWindowsOnALineDrawNothing(t *testing.T) {
	for _, problem := range []string{
		`"model": "poisson-process:6000", "region": "60", "window": "1", "at": [6335, 6600, 8000]`,
		`"model": "bernoulli:0.001", "region": "3e9", "window": "100000", "at": [150, 160, 400]`,
	} {
		want := rowsOf(t, requestOf(t, problem+`, "method": "product"`))
		for i, row := range rowsOf(t, requestOf(t, problem)) {
			if math.Abs(row.SF/want[i].SF-1) > 2e-4 || *row.Error > 1e-4*row.SF || row.Iterations > 0 {
				t.Errorf("%s, t = %v: %v with %+v, want %v", problem, row.T, row.SF, row.Accuracy, want[i].SF)
			}
		}
	}
}

func TestSearchCutShortGivesOnlyAnUpperBound(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	r := requestOf(t, `"region": "1x1", "window": "circle:0.05", "time_limit": 1e-9`)
	coordinates := make([]float64, 2*3000)
	for i := range coordinates {
		coordinates[i] = random.Float64()
	}
	r.Points = engine.Array{Shape: []int{3000, 2}, Values: coordinates}
	result, err := engine.Test(t.Context(), r)
	if err != nil {
		t.Fatal(err)
	}
	warned := slices.ContainsFunc(result.Warnings, func(w string) bool { return strings.Contains(w, "only an upper bound") })
	if !warned || result.Converged || result.Lower != 0 || result.Statistic != float64(len(result.Clusters[0].Events)) || result.Statistic == 0 {
		t.Errorf("got %+v", result)
	}
}

// Near 1 a formula's row may be only a lower bound, beside a simulated one that is more precise.
func TestEveryRowOfALineTableConverges(t *testing.T) {
	for _, row := range rowsOf(t, requestOf(t, `"model": "uniform-points:1000000", "region": "10.5", "window": "1", "at": "95400:95700:50"`)) {
		if !row.Converged {
			t.Errorf("t = %v: %v with %+v", row.T, row.SF, row.Accuracy)
		}
	}
}
