package engine_test

import (
	"strings"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

// Python and R know this warning by its words, and drop it when they only ask for the support.
func TestACDFThatUnderflowsHasOneWarning(t *testing.T) {
	for _, fields := range []string{
		`"model": "normal:0,1", "region": "3", "window": "1", "alternative": "less", "at": [-100]`,
		`"model": "normal:0,1", "region": "50", "window": "5", "correlation": "ar:0.5", "alternative": "less", "at": [-1e308]`,
		`"model": "bernoulli:1e-9", "window": "50", "statistic": "waiting-time:50", "lower_tail": true, "at": [100]`,
		`"model": "markov:0.1,1e-9", "window": "50", "statistic": "waiting-time:50", "at": [100]`,
	} {
		result := resultOf(t, requestOf(t, `"command": "dist", `+fields)).(*engine.DistResult)
		if len(result.Warnings) != 1 || !strings.Contains(result.Warnings[0], "the cdf is too small to resolve") {
			t.Errorf("%s: got the warnings %q", fields, result.Warnings)
		}
		if cdf := result.Rows[0].CDF; cdf <= 0 || cdf > 1e-280 {
			t.Errorf("%s: got the cdf %g, want a tiny bound", fields, cdf)
		}
	}
}
