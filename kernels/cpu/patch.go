package cpu

import (
	"context"
	"math/bits"
	"slices"

	"github.com/scanstat/scanstat/kernels"
)

// patcher draws a patch for each lane of a batch, and plants them in its rows.
type patcher[T lane] struct {
	*kernels.Patch
	plan   *kernels.Plan
	drawer *drawer[T]
	*laneRoutines
	samplers []*sampler

	// The patch's cells in array order: where each is among the candidates' lines,
	// and the runs of adjacent ones. Row r has runs[rowRuns[r]:rowRuns[r+1]].
	source  []int32
	runs    []run
	rowRuns []int32

	candidates []line // group after group
	subtotal   []line // of one group
	totals     []T    // of the candidates
	edges      []line
	words      []line // that accept them
	cuts       []uint64

	cells  []T // of the accepted patches, lane after lane
	places []kernels.Shape
	tried  []int64 // candidates, for each lane

	plane  int    // that active is for, or −1
	active uint64 // the lanes whose patch meets it

	middle *middle // nil unless most lanes have one place

	// For plantRows, where it applies: each cell's distance from the patch's
	// corner in the lanes of the field, and how many cells come before each row.
	distances []int32
	before    []int32
}

type run struct{ column, length, first int32 }

// tabulatedCuts is how many totals above the lowest level have their Cut kept.
const tabulatedCuts = 1024

func newPatcher[T lane](d *drawer[T], plan *kernels.Plan) *patcher[T] {
	lanes := lanesOf[T]()
	p := &patcher[T]{
		Patch: plan.Patch, plan: plan, drawer: d, laneRoutines: d.forLanes(plan.LaneBytes),
		subtotal: newLines(1), words: newLines(blockLines),
		edges: newLines(2), totals: make([]T, lanes), places: make([]kernels.Shape, lanes), tried: make([]int64, lanes),
	}
	var order []int32
	for _, group := range p.Groups {
		p.samplers = append(p.samplers, newSampler(group.Sampler, plan.LaneBytes))
		order = append(order, group.Cells...)
	}
	p.findRuns(order)
	p.middle = newMiddle(plan)
	if p.middle == nil {
		p.layOut()
	}
	p.candidates, p.cells = newLines(len(order)+drawSlack), make([]T, lanes*len(order))
	if p.Rejection != nil {
		p.cuts = make([]uint64, tabulatedCuts)
		for i := range p.cuts {
			p.cuts[i] = p.Rejection.Cut(plan.Levels, plan.Levels[0]+int64(i))
		}
	}
	return p
}

// begin draws the patches of a batch and their places.
func (p *patcher[T]) begin(ctx context.Context, batch int64) error {
	at := kernels.Address{Seed: p.plan.Seed, Purpose: kernels.ForPlace, Batch: uint64(batch)}
	p.drawPlaces(at)
	at.Purpose = kernels.ForPatch
	if p.Rejection != nil {
		return p.reject(ctx, at)
	}
	p.drawCandidates(&at)
	if p.Projection != nil {
		p.project(at)
	} else {
		p.addOffsets()
	}
	together := p.middle.gather(p.places)
	for i := range p.places {
		if together>>i&1 == 0 {
			p.keep(i, i)
		}
	}
	return nil
}

// laneIndices are seedConstants for each 16 lanes: seeding is Philox on them all at once.
var laneIndices = [][]line{seedConstants, seedConstantsFrom(16), seedConstantsFrom(32), seedConstantsFrom(48)}

func (p *patcher[T]) drawPlaces(at kernels.Address) {
	placing, words := p.plan.Placing(), view[uint32](p.words)
	p.drawer.input = at.Input()
	for i := range p.places {
		k := i % wordsPerLine
		if k == 0 {
			p.drawer.seed(p.words, laneIndices[i/wordsPerLine], p.drawer.input[:])
		}
		// Scaling by one size after another gives the Place of scaling by their product.
		rest := uint64(words[k]) | uint64(words[wordsPerLine+k])<<32
		for axis, size := range placing.Choices {
			var place uint64
			place, rest = bits.Mul64(rest, uint64(size))
			p.places[i][axis] = max(min(int(place), placing.Middle[axis]), int(place)-placing.Skipped[axis])
		}
	}
	p.plane = -1
}

// drawCandidates draws one round and its totals, and advances the segment.
func (p *patcher[T]) drawCandidates(at *kernels.Address) {
	totals, dst := p.totals, p.candidates
	clear(totals)
	for g := range p.Groups {
		cells, weight := len(p.Groups[g].Cells), T(p.Groups[g].Weight)
		for done := 0; done < cells; done += kernels.SegmentCells {
			p.drawer.draw(dst[done:], min(cells-done, kernels.SegmentCells), p.samplers[g], *at)
			at.Segment++
		}
		p.total(p.subtotal, dst[:cells])
		for i, sum := range view[T](p.subtotal)[:len(totals)] {
			totals[i] += weight * sum
		}
		dst = dst[cells:]
	}
}

// unwrapped returns the total that a lane's wrapped one stands for.
func unwrapped[T lane](total T, center int64) int64 { return int64(total-T(center)) + center }

func (p *patcher[T]) reject(ctx context.Context, at kernels.Address) error {
	d, lanes := p.drawer, len(p.totals)
	judge := kernels.Address{Seed: at.Seed, Purpose: kernels.ForAcceptance, Batch: at.Batch}
	accepted, previous := 0, int64(-1)
	for ; judge.Segment < kernels.MaxRounds; judge.Segment++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		p.drawCandidates(&at)
		d.input = judge.Input()
		d.seed(d.states[0], seedConstants, d.input[:])
		d.bits(p.words, d.states[0])
		for passed := p.judge(); passed != 0; passed &= passed - 1 {
			i := bits.TrailingZeros64(passed)
			p.keep(i, accepted)
			candidate := int64(judge.Segment)*int64(lanes) + int64(i)
			p.tried[accepted], previous = candidate-previous, candidate
			if accepted++; accepted == lanes {
				return nil
			}
		}
	}
	return kernels.ErrStalled
}

// judge returns a bit for each candidate of the round that is accepted.
func (p *patcher[T]) judge() (passed uint64) {
	totals, cuts, center, lowest := p.totals, p.cuts, p.plan.Center, p.plan.Levels[0]
	words := view[uint32](p.words)[:len(totals)]
	for i := len(totals) - 1; i >= 0; i-- {
		above := unwrapped(totals[i], center) - lowest
		above &^= above >> 63 // without a branch, which would be unpredictable
		var cut uint64
		if uint64(above) < uint64(len(cuts)) {
			cut = cuts[above]
		} else {
			cut = p.Rejection.Cut(p.plan.Levels, lowest+above)
		}
		passed = 2*passed + (uint64(words[i])-cut)>>63
	}
	return passed
}

// project adds each group's step to whole lines, and the few extra 1s lane by lane.
func (p *patcher[T]) project(at kernels.Address) {
	at.Purpose, at.Segment = kernels.ForAcceptance, 0
	var changes [kernels.LineBytes]int64
	for i, total := range p.totals {
		changes[i] = p.Projection.Total(p.plan.Levels, at, i) - unwrapped(total, p.plan.Center)
	}
	lines, lanes := p.candidates, len(p.totals)
	for g := range p.Groups {
		n, cells := len(p.Groups[g].Cells), view[T](lines)
		for i, change := range changes[:lanes] {
			step, extra := p.Projection.Shift(&p.Groups[g], change)
			view[T](p.edges)[i] = T(step)
			for k := i; k < extra*lanes; k += lanes {
				cells[k]++
			}
		}
		p.addStep(lines[:n])
		lines = lines[n:]
	}
}

// addStep adds edges[0] to each line.
func (p *patcher[T]) addStep(lines []line) {
	for part := range slices.Chunk(lines, chunkLines) {
		p.plainTaps(p.drawer.codes[:len(part)], part, p.edges, itself, nil)
		copy(part, p.drawer.codes)
	}
}

var itself = []int32{0}

func (p *patcher[T]) addOffsets() {
	lines := p.candidates
	for _, group := range p.Groups {
		for i := range p.totals {
			view[T](p.edges)[i] = T(group.Offset)
		}
		p.addStep(lines[:len(group.Cells)])
		lines = lines[len(group.Cells):]
	}
}

// keep makes a candidate the patch of a lane.
func (p *patcher[T]) keep(candidate, lane int) {
	src, dst := view[T](p.candidates)[candidate:], p.cells[lane*len(p.source):][:len(p.source)]
	if len(p.Groups) == 1 { // the lines are in array order already
		fromLane(dst, src)
		return
	}
	for k, i := range p.source {
		dst[k] = src[int(i)*lanesOf[T]()]
	}
}
