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
		if u.isBand(class) {
			u.place(s, class, p)
			if u.thin(ctx, s, class, p) && sampler.propose(s, &p.own[0]) {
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
	p.cells = slices.DeleteFunc(u.cellsAt(p.cells[:0], p.position), func(cell int32) bool { return u.sizes[cell] == 0 })
}

// thin sets the event of a band's member, and keeps it with the chance of its own bound over the band's.
func (u *union) thin(ctx context.Context, s *variate.Stream, class int, p *planted) bool {
	limit := u.limits[p.window][p.index]
	if limit == unreachable {
		return false
	}
	size := u.sizeOf(p.cells)
	p.own[0] = event{size: max(u.smallest[class], min(size, u.largest[class])), limit: u.sign * float64(limit+1)}
	return u.family.bound(ctx, p.own[:]) == nil && s.Exponential() >= u.events[class].logBound-p.own[0].logBound
}
