package command

import (
	"math"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/moments"
)

// simulatedWaitRows is the most default thresholds of a waiting time that may need simulation, as each is a problem of its own.
const simulatedWaitRows = 8

// endOfSimulatedWait returns where the default table of a waiting time ends, if bounds do not settle its sf at the usual end.
// Only plain draws reach a small sf, at a cost in proportion to 1/sf, and the tail there is as good as exponential.
// The end is forecast from the chances at one window and at two, and so only for a law whose quick bounds know those.
func endOfSimulatedWait(p estimate.Distribution, usualEnd float64) (end float64, ok bool) {
	const (
		lastSF         = 0.1
		settled, known = 0.01, 1e-6 // relative errors: the default, and that of a formula
	)
	waiting, ok := p.(moments.Waiting)
	if !ok {
		return 0, false
	}
	window, _ := waiting.WaitsFor()
	at := func(t float64) estimate.Estimate { return p.QuickBounds(p.Above(t)) }
	last, one, two := at(usualEnd), at(window), at(2*window)
	ended := two.Complement()
	if window == 0 || last.Within(settled) || !two.Within(known) || !ended.Within(known) {
		return 0, false
	}
	shrinking := one.SF / two.SF // in each further window
	end = window * (2 + math.Log(two.SF/lastSF)/math.Log(shrinking))
	return max(2*window, end), shrinking > 1 && max(2*window, end) < usualEnd
}
