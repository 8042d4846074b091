package cuda

import (
	"context"

	"github.com/scanstat/scanstat/kernels"
)

// patcher settles which candidate each replicate gets, and plants it. See device/patch.h.
type patcher struct {
	*session
	*kernels.Patch
	layout          pointer
	lanes, segments int

	filled, totals, accepted, wanted buffer
}

func newPatcher(s *session, plan *kernels.Plan, layout pointer) *patcher {
	p := &patcher{session: s, Patch: plan.Patch, layout: layout, lanes: plan.Lanes()}
	for _, group := range p.Groups {
		p.segments += ceilDiv(len(group.Cells), kernels.SegmentCells)
	}
	return p
}

func (p *patcher) choose(ctx context.Context, first int64, batches int) error {
	p.zeroed(&p.filled, batches*wordBytes)
	switch {
	case p.Rejection != nil:
		return p.reject(ctx, first, batches)
	case p.Projection != nil:
		totals := p.total(first, batches, 0, 1)
		p.launch("project_totals", threadsFor(batches*p.lanes), p.layout, first, batches, totals)
	}
	return nil
}

// eachSegment returns a grid that has so many threads for each segment, in blocks of its own.
func (p *patcher) eachSegment(threads int) grid {
	size := blocksOf(threads, blockThreads)
	size.blocks *= p.segments
	size.sharedBytes = 1 << patchGuideBits(p.Patch)
	return size
}

// total returns the totals of some rounds of each batch's candidates.
func (p *patcher) total(first int64, batches, firstRound, rounds int) pointer {
	totals := p.zeroed(&p.totals, batches*rounds*p.lanes*wordBytes)
	p.launch("total_candidates", p.eachSegment(batches*rounds*generators), p.layout, first, batches, firstRound, rounds, p.filled.at, totals)
	return totals
}

// reject judges a few rounds a launch, since there is no telling how many it will take.
// A launch passes over the batches that are full, so several are queued before asking whether all are.
func (p *patcher) reject(ctx context.Context, first int64, batches int) error {
	const queued = 4 // enough for most steps when a third of the candidates are accepted
	rounds := max(2, warpSize/p.lanes)
	accepted, wanted := p.reserve(&p.accepted, batches*p.lanes*wordBytes), p.zeroed(&p.wanted, wordBytes)
	for round := 0; round < kernels.MaxRounds; {
		if err := ctx.Err(); err != nil {
			return err
		}
		for range queued {
			totals := p.total(first, batches, round, rounds)
			p.launch("accept_candidates", threadsFor(batches*warpSize),
				p.layout, first, batches, round*p.lanes, rounds*p.lanes, p.filled.at, totals, accepted, wanted)
			round += rounds
		}
		if next, err := p.readWord(wanted); err != nil || next < round*p.lanes {
			return err
		}
	}
	return kernels.ErrStalled
}

func (p *patcher) plant(box pointer, first int64, batches int, sheets pointer) {
	var changes pointer
	if p.Projection != nil {
		changes = p.totals.at
	}
	p.launch("plant_patches", p.eachSegment(batches*p.lanes), p.layout, box, first, batches, p.accepted.at, changes, sheets)
}
