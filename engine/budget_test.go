package engine_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

func TestRunBeyondTheBudgetSaysHowLongItNeeds(t *testing.T) {
	skipIfShort(t)
	// At an sf of 0.2, plain simulation needs 4 × (1.96 / 1e-5)² = 1.5e11 replicates.
	result := resultOf(t, requestOf(t, `"command": "dist", "model": "poisson:1", "region": "20x20", "window": "3x3", "at": 19,
		"method": "montecarlo", "rel_error": 1e-5`)).(*engine.DistResult)
	const inBudget = 5e8 // replicates, at the least
	if row := result.Rows[0]; row.Converged || row.Iterations > inBudget/10 || !strings.Contains(fmt.Sprint(result.Warnings), "more hours of one core") {
		t.Errorf("got %s", jsonOf(t, result))
	}
}

// The expected values are those of the default error, which other tests check.
func TestErrorBeyondTheBudgetLeavesAnswersNoWorse(t *testing.T) {
	skipIfShort(t)
	for _, fields := range []string{
		`"command": "power", "model": "poisson:0.25", "region": "20x20", "window": "5x5", "cluster": "5x5", "cluster_models": ["poisson:0.8"]`,
		`"command": "critical", "model": "normal:0,1", "region": "100x100", "window": "5x5"`,
	} {
		usual, greedy := chancesOf(resultOf(t, requestOf(t, fields))), chancesOf(resultOf(t, requestOf(t, fields+`, "rel_error": 1e-5`)))
		for i, want := range usual {
			if got := greedy[i]; got.Error > want.Error || math.Abs(got.Chance-want.Chance) > 3*want.Error {
				t.Errorf("%s: got %g ± %g, and by default %g ± %g", fields, got.Chance, got.Error, want.Chance, want.Error)
			}
		}
	}
}
