package cuda

import (
	"errors"
	"time"

	"github.com/scanstat/scanstat/kernels"
)

// A GPU that drives a display ends any launch of over 2 s, and CUDA in its process with it. So
// launches are sized by an estimate, which errs long, of their time on a modest GPU, a T4.
const (
	longestLaunch = 100 * time.Millisecond
	// Instructions a second: half the peak of its 2,560 cores, and what one thread does when each waits for the last.
	deviceRate, threadRate = 2e12, 1e8
)

// effort is the instructions of a launch: those of all its threads, and those of the longest.
type effort struct{ total, longest float64 }

func (e effort) seconds() float64 { return max(e.total/deviceRate, e.longest/threadRate) }

func (e effort) fits() bool { return e.seconds() <= longestLaunch.Seconds() }

// The instructions, at most, of some steps.
const (
	drawInstructions     = 150 // for one cell of one replicate
	tableInstructions    = 200 // for a word of a table of prefix sums, however many tiles hold it
	tapInstructions      = 13
	realTapInstructions  = 80  // a T4 has one unit of double precision for 32 cores
	groupInstructions    = 50  // for a tap at all the positions that one thread sums together
	columnInstructions   = 30  // the wait for a word of global memory
	binInstructions      = 40  // for a bin, as it is tallied
	countingInstructions = 800 // the wait for an atomic addition to a bin
)

var errLongLaunch = errors.New("the problem is so large that one launch would hold a GPU for too long")

// fitted returns the limits, halved until the longest launch that they give is short enough.
// If it never is, they come back as they were, with an error.
func (l limits) fitted(longest func(limits) effort) (limits, error) {
	const mostHalvings = 10 // after which launches are too small to repay a GPU
	cut := l
	for range mostHalvings {
		if longest(cut).fits() {
			return cut, nil
		}
		cut.workspaceBytes, cut.launchReads = cut.workspaceBytes/2, cut.launchReads/2
	}
	return l, errLongLaunch
}

// fittedTo is fitted for the steps of a plan.
func (l limits) fittedTo(plan *kernels.Plan) (limits, error) {
	return l.fitted(func(l limits) effort { return l.stepEffort(plan) })
}

// stepEffort bounds that of any launch in a full step of a plan, by adding them all up.
func (l limits) stepEffort(plan *kernels.Plan) effort {
	dry := &session{limits: l, err: errors.ErrUnsupported} // which, having an error, never calls a driver
	w := newWorkerIn(dry, plan, 0)
	var e effort
	switch simulator := w.simulator.(type) {
	case *sparseFields:
		e = simulator.effort(w.stepBatches)
	case *denseFields:
		e = denseEffort(plan, simulator.boxSize, w.stepBatches)
	}
	bins := binInstructions * float64(w.scoreBytes()/wordBytes)
	return effort{e.total + float64(w.Step())*bins, max(e.longest, bins)}
}

func denseEffort(plan *kernels.Plan, box kernels.Shape, batches int) effort {
	replicates, sheets := float64(batches*plan.Lanes()), batches*kernels.LineBytes/lanesOf(plan.LaneBytes).bytes
	e := scanEffort(plan.Window, box, sheets, tapInstructions)

	drawn := covered(box, plan.Window.Shape)
	drawn[2] = min(plan.Field[2], drawn[2]+2*kernels.SegmentCells) // a segment that a box cuts is drawn whole
	cells := float64(drawn.Cells())
	if plan.Patch != nil {
		const candidates = 4 // for a replicate, in one launch
		cells += candidates * float64(plan.Patch.Shape.Cells())
	}
	e.total += replicates * cells * drawInstructions
	if plan.Importance != nil { // every position may exceed a level
		e.total += replicates * float64(box.Cells()) * countingInstructions
	}
	return e
}

// scanEffort is that of the window sums at a box of positions, in some sheets.
func scanEffort(window *kernels.Window, box kernels.Shape, sheets int, perTap float64) effort {
	table := tableShape(window, box)
	e := effort{
		total:   readsOf(window, box, sheets)*perTap + float64(sheets)*float64(table.Cells())*tableInstructions,
		longest: float64(len(window.Taps)) * groupInstructions,
	}
	if window.Prefix[2] { // a block takes a row
		e.longest = max(e.longest, float64(table[2])*tableInstructions/maxBlockThreads)
	}
	for axis, summed := range window.Prefix[:2] { // a thread takes a column
		if summed {
			e.longest = max(e.longest, float64(table[axis])*columnInstructions)
		}
	}
	return e
}
