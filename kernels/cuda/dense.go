package cuda

import (
	"context"
	"slices"

	"github.com/scanstat/scanstat/kernels"
)

// denseFields is the simulator of plans that draw every cell.
type denseFields struct {
	*session
	plan    *kernels.Plan
	layout  pointer
	words   words
	boxSize kernels.Shape
	scanner *scanner
	patcher *patcher // nil without a patch

	sheets, box, segments buffer
	current               boxLayout // what box and segments hold
	segmentCount          int
}

func newDenseFields(s *session, plan *kernels.Plan, layout pointer) *denseFields {
	f := &denseFields{session: s, plan: plan, layout: layout, words: lanesOf(plan.LaneBytes)}
	overlap := plan.Window.Shape
	overlap[2] += kernels.SegmentCells // a segment that a box cuts is drawn whole
	f.boxSize = s.limits.boxSize(plan.Window, plan.Positions(), overlap, kernels.LineBytes, f.sheetsPerBatch())
	f.scanner = newScanner(s, plan.Window, f.boxSize, f.words)
	if plan.Patch != nil {
		f.patcher = newPatcher(s, plan, layout)
	}
	return f
}

func (f *denseFields) sheetsPerBatch() int { return kernels.LineBytes / f.words.bytes }

func (f *denseFields) batch() int { return f.plan.Lanes() }

func (f *denseFields) mostBatches(scoreBytes int) int {
	if f.boxSize != f.plan.Positions() {
		return 1
	}
	bytes := tableShape(f.plan.Window, f.boxSize).Cells()*kernels.LineBytes + f.batch()*scoreBytes
	reads := readsOf(f.plan.Window, f.boxSize, f.sheetsPerBatch())
	return max(1, min(f.limits.workspaceBytes/bytes, int(f.limits.launchReads/reads)))
}

func (f *denseFields) simulate(ctx context.Context, first int64, batches int, into *scores) error {
	if f.patcher != nil {
		if err := f.patcher.choose(ctx, first, batches); err != nil {
			return err
		}
		into.accepted = f.patcher.accepted.at
	}
	for box := range boxes(f.plan.Positions(), f.boxSize) {
		if box.Origin != (kernels.Shape{}) { // before the first, little is queued
			if err := f.pause(ctx); err != nil {
				return err
			}
		}
		f.moveTo(box.layout(f.plan.Field, f.plan.Window.Shape))
		sheets := f.draw(first, batches)
		if f.patcher != nil {
			f.patcher.plant(f.box.at, first, batches, sheets)
		}
		f.scanner.scan(f.box.at, box.Positions, sheets, batches*f.sheetsPerBatch(),
			"score", f.layout, batches*f.batch(), into.maxima, into.bins)
	}
	return nil
}

func (f *denseFields) moveTo(box boxLayout) {
	if box == f.current {
		return
	}
	segments := box.segments(f.plan.Field)
	// A warp draws two segments, and takes as long as the longer.
	slices.SortStableFunc(segments, func(x, y fieldSegmentLayout) int { return y.count - x.count })
	upload(f.session, &f.box, box)
	upload(f.session, &f.segments, segments...)
	f.current, f.segmentCount = box, len(segments)
}

// generators is how many a stream has. Each takes a thread.
const generators = 16

// blocksOf returns a grid of at least n threads, in blocks of whole warps up to a size.
func blocksOf(n, most int) grid {
	threads := min(most, ceilDiv(n, warpSize)*warpSize)
	return grid{blocks: ceilDiv(n, threads), threads: threads}
}

func (f *denseFields) draw(first int64, batches int) pointer {
	size := blocksOf(batches*f.segmentCount*generators, maxBlockThreads)
	size.sharedBytes = size.threads * (kernels.LineBytes + f.words.bytes) // a padded line a thread
	if f.plan.Cells.Ladder != nil {
		size.sharedBytes += 1 << mostGuideBits
	}
	sheets := f.reserve(&f.sheets, batches*f.current.cells.Cells()*kernels.LineBytes)
	f.launch("draw_field_"+f.words.suffix, size, f.layout, f.box.at, f.segments.at, f.segmentCount, first, batches, sheets)
	return sheets
}
