package command

import (
	"context"
	"math"
	"sort"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/moments"
)

// cellWait is a waiting time on cells, whose quick bounds may be too loose to place a table.
type cellWait interface {
	Sharpened(ctx context.Context) estimate.Distribution
	IsSharpened() bool
	IsSolvedAt(ctx context.Context, t linear.Threshold) bool
}

// simulatedWaitRows is the most default thresholds of a waiting time that may need simulation, as each is a problem of its own.
const simulatedWaitRows = 8

// endOfSimulatedWait returns where the default table of a waiting time ends, if bounds do not settle its sf at the usual end.
// Only plain draws reach a small sf, at a cost in proportion to 1/sf, and the tail there is as good as exponential.
// The end is forecast from the chances at one window and at two, if quick bounds know those.
// For cells of large counts they do not, and the end is where the sf may first be that small.
func endOfSimulatedWait(ctx context.Context, p estimate.Distribution, usualEnd float64) (end float64, ok bool) {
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
	cells, isOnCells := p.(cellWait)
	if window == 0 || last.Within(settled) || isOnCells && cells.IsSolvedAt(ctx, p.Above(usualEnd)) {
		return 0, false
	}
	ended := two.Complement()
	switch shrinking := one.SF / two.SF; { // in each further window
	case two.Within(known) && ended.Within(known) && shrinking > 1:
		end = window * (2 + math.Log(two.SF/lastSF)/math.Log(shrinking))
	case isOnCells && cells.IsSharpened():
		further := sort.Search(int(usualEnd/window), func(windows int) bool { return at(window*float64(2+windows)).Lower <= lastSF })
		end = window * float64(2+further)
	default:
		return 0, false
	}
	return max(2*window, end), max(2*window, end) < usualEnd
}
