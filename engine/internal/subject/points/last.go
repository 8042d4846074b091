package points

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

// Of the positions that hold k points, one is the last: the highest on the first axis, then on the
// second, then on the third. It is locked and, unless it is a corner, holds exactly k. So P(S ≥ k) is
// the mean number of such locked positions, times the chance that a typical one is the last.
//
// In a crowded window that chance is small, and is settled almost wholly by the points near the
// window's edges. A proposal weighs those first, and draws only patterns that pass there. Most of its
// patterns then pass everywhere, so the weights vary far less than 1/C does, and no witness need be counted.

// proposal draws the field around a locked position that may be the last.
type proposal interface {
	// draw returns that position and the pattern's weight. With a weight of 0 there is no pattern.
	draw(p *pattern, s *scanner) (origin Point, weight float64)
}

// stayChance is about the chance that a window which has just lost its k-th point holds no more than
// the other k − 1 while it moves on by a length. By the ballot theorem that is the mean of
// (1 + lost − gained)⁺ / (1 + lost), taken here as if the difference were normal.
func stayChance(k, expected, length float64) float64 {
	mean, sd := 1+(k-1-expected)*length, math.Sqrt((k-1+expected)*length)
	if sd == 0 {
		return 1
	}
	z := mean / sd
	positive := mean*math.Erfc(-z/math.Sqrt2)/2 + sd*math.Exp(-z*z/2)/math.Sqrt(2*math.Pi)
	return max(1/(k+expected), min(1, positive/(1+(k-1)*length)))
}

// lastWorker tallies, for each set of parts that exceed the level, the sums of the weights
// of the patterns whose planted position is the last, and of their squares.
type lastWorker struct {
	pattern
	scanner  *scanner
	proposal proposal
	parts    []block
	level    int
	seed     uint64

	later []block // the positions after the planted one
	set   int     // of the parts that are known to exceed, or not to matter

	suspects []block
	fringes  [][]Point // for each depth
}

// Tally implements kernels.Worker.
func (w *lastWorker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	w.scanner.ctx = ctx
	for replicate := first; replicate < first+count; replicate++ {
		w.random = variate.XoroshiroAt(kernels.Address{Seed: w.seed, Purpose: kernels.ForPatch, Batch: uint64(replicate)})
		origin, weight := w.proposal.draw(&w.pattern, w.scanner)
		isLast := weight > 0 && w.isLast(&origin)
		if err := ctx.Err(); err != nil {
			return err
		}
		into.Replicates++
		if isLast {
			sample.AddWeight(into, w.set, sample.RoundWeight(weight, w.uniform()))
		}
	}
	return nil
}

// Maxima implements kernels.Worker.
func (w *lastWorker) Maxima(context.Context, int64, []int64) error {
	return errors.New("internal error: importance sampling gives no draws of S")
}

// beyondRim is how far a disc must move for rounding not to keep a point on its rim.
const beyondRim = 1e-10

// after appends the blocks of positions that come after one.
func (f *field) after(origin *Point, into []block) []block {
	b := block{high: f.lastPosition()}
	for axis := range f.axes {
		b.low[axis] = math.Nextafter(origin[axis], math.Inf(1))
		if f.round {
			b.low[axis] += beyondRim
		}
		if b.low[axis] < b.high[axis] {
			into = append(into, b)
			if f.round { // which holds k nowhere else on the line through a last position
				break
			}
		}
		b.low[axis], b.high[axis] = origin[axis], origin[axis]
	}
	return into
}

// within returns the positions that two blocks share, or false if there are none.
func (b block) within(other *block) (block, bool) {
	for axis := range b.low {
		if other.low[axis] > b.low[axis] {
			b.low[axis] = other.low[axis]
		}
		if other.high[axis] < b.high[axis] {
			b.high[axis] = other.high[axis]
		}
		if b.low[axis] > b.high[axis] {
			return b, false
		}
	}
	return b, true
}

// isLast reports whether no later position exceeds the level, and finds the set of parts that do.
func (w *lastWorker) isLast(origin *Point) bool {
	w.later, w.set = w.after(origin, w.later[:0]), 1 // for a design with no parts
	for i := range w.parts {
		if _, holds := (block{*origin, *origin}).within(&w.parts[i]); holds {
			w.set = 1 << i
		}
	}
	w.suspects = w.suspects[:0]
	sieve, need := &w.scanner.sieve, int32(w.level+1)
	for cell, bound := range sieve.bounds(w.unroll()) {
		if bound < need {
			continue
		}
		if b, ok := sieve.open(cell); ok && w.matters(&b) {
			w.suspects = append(w.suspects, b)
		}
	}
	return len(w.suspects) == 0 || !w.searchSuspects(w.suspects, w.points, 0, 0)
}

// searchSuspects is exceedsLater for the sieve's cells that could exceed the level. Most are
// around the planted position, so they are halved in groups that share one fringe.
func (w *lastWorker) searchSuspects(suspects []block, points []Point, core, depth int) bool {
	const widestGroup = 0.3 // of a window, which the scanner can narrow
	all := suspects[0]
	for i := range suspects {
		for axis := range w.axes {
			if suspects[i].low[axis] < all.low[axis] {
				all.low[axis] = suspects[i].low[axis]
			} else if suspects[i].high[axis] > all.high[axis] {
				all.high[axis] = suspects[i].high[axis]
			}
		}
	}
	if !w.matters(&all) || w.scanner.ctx.Err() != nil {
		return false
	}
	axis := all.widest()
	if len(suspects) == 1 || all.width(axis) <= widestGroup {
		return w.exceedsLater(&all, points, core)
	}
	if depth == len(w.fringes) {
		w.fringes = append(w.fringes, nil)
	}
	w.fringes[depth] = slices.Grow(w.fringes[depth][:0], len(points))
	fringe, inAll := w.split(all, points, w.fringes[depth][:len(points)])
	lower, middle := 0, (all.low[axis]+all.high[axis])/2
	for i := range suspects {
		if suspects[i].high[axis] <= middle || suspects[i].low[axis] == all.low[axis] {
			suspects[lower], suspects[i] = suspects[i], suspects[lower]
			lower++
		}
	}
	if lower == len(suspects) {
		return w.exceedsLater(&all, fringe, core+inAll)
	}
	return w.searchSuspects(suspects[:lower], fringe, core+inAll, depth+1) || w.searchSuspects(suspects[lower:], fringe, core+inAll, depth+1)
}

// matters reports whether a block has later positions, or some in a part that is not in the set yet.
func (w *lastWorker) matters(b *block) bool {
	for i := range w.later {
		if _, meets := b.within(&w.later[i]); meets {
			return true
		}
	}
	for i := range w.parts {
		if _, meets := w.unknownIn(i, b); meets {
			return true
		}
	}
	return false
}

// unknownIn returns a block's positions in a part that may yet join the set.
func (w *lastWorker) unknownIn(part int, b *block) (block, bool) {
	if w.set>>part&1 == 1 {
		return *b, false
	}
	shared, meets := b.within(&w.parts[part])
	for axis := range w.axes {
		meets = meets && (shared.low[axis] < shared.high[axis] || b.low[axis] == b.high[axis])
	}
	if len(w.later) > 0 {
		later, _ := shared.within(&w.later[0])
		meets = meets && later != shared
	}
	return shared, meets
}

// exceedsLater reports whether a later position in a block exceeds the level. If none does, it adds
// to the set the parts in which another does.
func (w *lastWorker) exceedsLater(b *block, fringe []Point, core int) bool {
	for i := range w.later {
		if shared, meets := b.within(&w.later[i]); meets && w.scanner.exceeds(&shared, fringe, core, w.level) {
			return true
		}
	}
	for i := range w.parts {
		if shared, meets := w.unknownIn(i, b); meets && w.scanner.exceeds(&shared, fringe, core, w.level) {
			w.set |= 1 << i
		}
	}
	return false
}

// newProposal also returns what a weight of 1 stands for. A proposal draws from the stream that it is given.
func (p *Problem) newProposal(d *design, level int64, random *variate.Xoroshiro) (proposal, float64) {
	if d.round {
		return p.newDiscProposal(d, level)
	}
	return p.newBoxProposal(d.positioned(), level, random)
}

// positioned returns the field in which positions are planted.
func (d *design) positioned() *field { return cmp.Or(d.region, &d.field) }

// newPattern returns one with a field of its own, as a local design changes that.
func (d *design) newPattern() pattern { return pattern{field: new(d.field), region: d.region} }

// lastPlan returns the simulation of a level by its last position.
func (p *Problem) lastPlan(seed uint64, d *design, level int64) (*kernels.Plan, *sample.Witnesses) {
	points := d.total.mean + float64(level)
	plan := newPlan(seed, &d.field, points, kernels.Custom{
		Cost: p.lastCost(d, level), Sums: sample.WitnessSums(d.Parts()),
		NewWorker: func(string) kernels.Worker {
			w := &lastWorker{pattern: d.newPattern(), scanner: newScanner(&d.field, points), parts: d.parts, level: int(level), seed: seed}
			w.proposal, _ = p.newProposal(d, level, &w.random)
			return w
		},
	})
	plan.Levels = []int64{level}
	_, unit := p.newProposal(d, level, nil)
	if d.region != nil {
		unit /= d.Axes[0].Blocks
	}
	return plan, &sample.Witnesses{Design: d.Design, Mean: unit}
}
