package engine_test

import (
	"testing"

	"github.com/scanstat/scanstat/engine"
)

// A default table shows the bulk of a wait, and goes into the tail only where that needs no simulation.
func TestTheDefaultTableOfAWaitSpansItsBulk(t *testing.T) {
	for fields, lastSF := range map[string][2]float64{
		`"model": "markov:0.3,0.6", "window": "60", "statistic": "waiting-time:30"`:     {0.03, 0.12},
		`"model": "markov:0.3,0.6", "window": "60", "statistic": "waiting-time:50"`:     {1e-5, 1e-4},
		`"model": "poisson-process:1", "window": "10", "statistic": "waiting-time:12"`:  {0.03, 0.12},
		`"model": "poisson-process:0.1", "window": "7", "statistic": "waiting-time:5"`:  {0.03, 0.12},
		`"model": "poisson-process:0.1", "window": "7", "statistic": "waiting-time:10"`: {1e-5, 1e-4},
	} {
		result := resultOf(t, requestOf(t, `"command": "dist", "rel_error": 0.05, `+fields)).(*engine.DistResult)
		inBulk := 0
		for _, row := range result.Rows {
			if 0.05 < row.SF && row.SF < 0.95 {
				inBulk++
			}
		}
		last := result.Rows[len(result.Rows)-1].SF
		if inBulk < 4 || last < lastSF[0] || last > lastSF[1] || len(result.Warnings) > 0 {
			t.Errorf("%s: got %d rows in the bulk, a last sf of %g and the warnings %q, want it in %g", fields, inBulk, last, result.Warnings, lastSF)
		}
	}
}
