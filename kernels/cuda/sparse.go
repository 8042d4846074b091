package cuda

import (
	"context"
	"errors"
	"math"

	"github.com/scanstat/scanstat/kernels"
)

// sparseFields is the simulator of sparse plans. See device/sparse.h.
type sparseFields struct {
	*session
	plan      *kernels.Plan
	layout    pointer
	stretches int // in a field
	lead      int // how many stretches back a window can reach
	capacity  int // of a stretch's list
	slice     int // the most cells of a window that one warp tries an event at

	events, counts, needed buffer
}

const eventBytes = 2 * wordBytes

func newSparseFields(s *session, plan *kernels.Plan, layout pointer) *sparseFields {
	stretch := min(plan.Sparse.Stretch, plan.Field.Cells())
	mean := -float64(stretch) * math.Expm1(-1/plan.Sparse.GapScale)
	f := &sparseFields{
		session: s, plan: plan, layout: layout,
		stretches: ceilDiv(plan.Field.Cells(), stretch), lead: ceilDiv(plan.Reach(), stretch),
		capacity: min(stretch, 1+int(mean+s.limits.spareEvents*math.Sqrt(mean+1))),
	}
	f.slice = 4096 // beyond which longer slices save nothing
	for f.slice > warpSize && !(effort{longest: f.listEffort().longest}).fits() {
		f.slice /= 2
	}
	return f
}

// listEffort is that of scanning a full list, were every event to be tried at every cell.
func (f *sparseFields) listEffort() effort {
	const seekInstructions = 400 // to find an event in the lists, and its place in the field
	window, cellsApart := f.plan.Window.Shape, f.plan.Sparse.GapScale
	// A try seeks the event and its neighbours. It leaps once into each plane, at most twice in
	// each of its rows, and never more often than there are events within reach.
	planes, rows := float64(window[0]), float64(2*window[1]-1)
	neighbours := planes * rows * float64(2*window[2]) / cellsApart
	leaps := planes * (1 + rows*min(2, float64(f.plan.Field[2])/cellsApart))
	seeks := 1 + neighbours + min(leaps, float64(f.plan.Reach())/cellsApart)
	try := float64(f.capacity) * seeks * seekInstructions
	// Each thread bounds its share of the events too, which adds less than one round of tries.
	rounds := float64(1 + ceilDiv(min(f.slice, window.Cells()), warpSize))
	return effort{total: try * rounds * warpSize * float64(f.slices()), longest: try * rounds}
}

func (f *sparseFields) slices() int { return ceilDiv(f.plan.Window.Shape.Cells(), f.slice) }

// effort is that of drawing and scanning the lists of one launch, in a step of some replicates.
func (f *sparseFields) effort(replicates int) effort {
	const eventInstructions = 2000 // to draw one, mostly in double precision
	e, own := f.listEffort(), min(f.stretches, f.mostLists(0))
	drawn := float64(min(f.stretches, own+f.lead)) * float64(f.capacity) * eventInstructions
	e.total = float64(replicates) * (float64(own)*e.total + drawn)
	return e
}

func (f *sparseFields) batch() int { return 1 }

// mostLists returns how many stretches one launch takes.
func (f *sparseFields) mostLists(extraBytes int) int {
	reads := f.listEffort().total / tapInstructions
	return max(1, min(f.limits.workspaceBytes/(f.capacity*eventBytes+wordBytes+extraBytes), int(f.limits.launchReads/reads)))
}

func (f *sparseFields) mostBatches(scoreBytes int) int {
	return max(1, f.mostLists(scoreBytes)/f.stretches)
}

func (f *sparseFields) simulate(ctx context.Context, first int64, replicates int, into *scores) error {
	span, slices := f.mostLists(0), f.slices()
	for start := 0; start < f.stretches; start += span {
		if err := ctx.Err(); err != nil {
			return err
		}
		lead, own := min(f.lead, start), min(span, f.stretches-start)
		if err := f.draw(first, replicates, start-lead, lead+own); err != nil {
			return err
		}
		f.launch("scan_events", threadsFor(replicates*own*slices*warpSize), f.layout, replicates, start-lead, lead+own, lead,
			f.capacity, f.slice, max(into.least, 0), f.events.at, f.counts.at, into.maxima)
	}
	return nil
}

// draw lists the events, and does so again with longer lists if one overflows.
func (f *sparseFields) draw(first int64, replicates, firstStretch, stretches int) error {
	lists := replicates * stretches
	for range 2 {
		f.launch("draw_events", threadsFor(lists), f.layout, first, replicates, firstStretch, stretches, f.capacity,
			f.reserve(&f.events, lists*f.capacity*eventBytes), f.reserve(&f.counts, lists*wordBytes), f.zeroed(&f.needed, wordBytes))
		needed, err := f.readWord(f.needed.at)
		if err != nil || needed == 0 {
			return err
		}
		f.capacity = needed
	}
	return errors.New("it counted the same events differently twice")
}
