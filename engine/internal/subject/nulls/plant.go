package nulls

import (
	"context"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

const (
	// mostProposals is how many one replicate may take before kernels.ErrStalled.
	mostProposals = 1 << 16
	plantingCost  = 200 // as by Plan.Cost, less that of the window's cells
)

// planted is the window whose event a replicate is drawn given.
type planted struct {
	position
	cells     []int32 // but for those of size 0
	proposals int64   // that it took
	own       [1]event
}

// plant picks a window in proportion to the chance of its event, and leaves that as a sampler's last proposal.
func (u *union) plant(ctx context.Context, s *variate.Stream, sampler proposer, p *planted) error {
	for p.proposals = 1; p.proposals <= mostProposals; p.proposals++ {
		class := u.pickClass(s)
		if u.isBand(class) || u.trials != nil {
			u.place(s, class, p)
			if u.proposeAt(ctx, s, class, p, sampler) {
				return nil
			}
		} else if sampler.propose(s, &u.events[class]) {
			u.place(s, class, p)
			return nil
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return kernels.ErrStalled
}

func (u *union) place(s *variate.Stream, class int, p *planted) {
	p.position = u.pickMember(s, class)
	p.cells = u.counted(u.cellsAt(p.cells[:0], p.position))
}

// counted drops the cells of size 0.
func (n *Null) counted(cells []int32) []int32 {
	return slices.DeleteFunc(cells, func(cell int32) bool { return n.sizes[cell] == 0 })
}

// proposeAt succeeds with the chance of the event at a position of a class, over the class's bound.
func (u *union) proposeAt(ctx context.Context, s *variate.Stream, class int, p *planted, sampler proposer) bool {
	limit := u.limits[p.window][p.index]
	p.own[0] = u.events[class]
	own := &p.own[0]
	switch {
	case limit == unreachable:
		return false
	case u.trials != nil: // the chance depends on each cell, so the sampler finds it
		own.limit, own.window = own.sign*float64(limit+1), p
	case u.isBand(class) && !u.thin(ctx, s, class, p):
		return false
	}
	return sampler.propose(s, own)
}

// thin sets the event of a band's member, and keeps it with the chance of its own bound over the band's.
func (u *union) thin(ctx context.Context, s *variate.Stream, class int, p *planted) bool {
	limit, sign, size := u.limits[p.window][p.index], u.classSign(class), u.sizeOf(p.cells)
	p.own[0] = event{size: max(u.smallest[class], min(size, u.largest[class])), limit: sign * float64(limit+1), sign: sign}
	return u.family.bound(ctx, p.own[:]) == nil && s.Exponential() >= u.events[class].logBound-p.own[0].logBound
}
