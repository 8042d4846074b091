package points

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/kernels"
)

// design is the field that importance sampling draws, and the axes along which
// Haiman's approximation then extends it. On those it has a few blocks of positions,
// each one window long.
type design struct {
	field
	sample.Design
	// parts are the blocks. Digit i of an index picks one on the i-th extended axis.
	parts []block
	// region is nil unless each replicate draws its own part of it, no larger than the field.
	region *field
}

// isExtensible reports whether far blocks are independent, as in a Poisson process, or each has so
// small a share of the points that haiman.Total can correct for their dependence.
func (p *Problem) isExtensible() bool {
	const fewestWindows = 100
	return p.total.isPoisson() || fewestWindows*p.share(p.window()) <= 1
}

// newDesign returns the whole region or, if extend, the least of it that will do.
func (p *Problem) newDesign(extend bool) *design {
	return p.designWith(extend, [3]int{2, 2, 2})
}

// deeperDesigns have ever more blocks than the least, and so a smaller approximation error where one is likely
// to exceed, but more variance. The axis that is extended last has the most, as its blocks span the others.
// A tally has sums for each set of parts, which allows a dozen.
func (p *Problem) deeperDesigns(least *design) (designs []*design) {
	for _, depths := range [...][][3]int{{}, {{3}, {4}}, {{2, 3}, {3, 4}}, {{2, 2, 3}}}[len(least.Axes)] {
		designs = append(designs, p.designWith(true, depths))
	}
	return designs
}

// designWith takes the most blocks for each extended axis in turn.
func (p *Problem) designWith(extend bool, depths [3]int) *design {
	const fewestBlocks = 3 // as for grids
	d := &design{field: p.field}
	axes := []int{0, 1, 2}[:p.axes]
	slices.SortStableFunc(axes, func(a, b int) int { return cmp.Compare(p.sides[a], p.sides[b]) })
	axes = slices.DeleteFunc(axes, func(axis int) bool {
		return !extend || !p.isExtensible() || p.sides[axis]-1 <= fewestBlocks || p.wraps[axis] && p.sides[axis] < haiman.FewestInRing
	})
	for i, axis := range axes {
		extended := haiman.Axis{Blocks: p.lastOn(axis), Wrapped: p.wraps[axis]}
		depths[i] = min(depths[i], int(math.Ceil(p.sides[axis]-1))-1)
		if depths[i] > 2 {
			extended.Depth, extended.Monotone = depths[i], p.total.isPoisson()
		}
		d.Axes, d.PartBits = append(d.Axes, extended), append(d.PartBits, i)
		d.resize(axis, float64(depths[i]+1))
	}
	for index := range d.Parts() {
		part := block{high: d.lastPosition()}
		for i, axis := range axes {
			part.low[axis], index = float64(index%depths[i]), index/depths[i]
			part.high[axis] = part.low[axis] + 1
		}
		d.parts = append(d.parts, part)
	}
	return d
}

// importanceJob returns the simulation of one row.
func (p *Problem) importanceJob(s *estimate.Session, d *design, row *estimate.Row) *estimate.Job {
	seed, sampler := s.Seed, p.importance
	if p.isCrowded() && p.resolvesRim(d) {
		seed, sampler = s.Stream("last position"), p.lastPlan
	}
	plan, reader := sampler(seed, d, row.Level)
	if len(d.Axes) > 0 && !p.total.isPoisson() {
		reader.Axes = slices.Clone(d.Axes)
		reader.Axes[len(d.Axes)-1].Total = p.totalAt(row.Level)
	}
	return &estimate.Job{Rows: []*estimate.Row{row}, Plan: plan, Reader: reader, Failure: p.tooMany(d.total.mean)}
}

// isCrowded reports whether sampling around the last position is quicker than counting witnesses.
func (p *Problem) isCrowded() bool {
	const fewest = 2 // points in a window
	return p.Expected() >= fewest
}

// resolvesRim reports whether beyondRim is well above the rounding of a field's coordinates, where it is needed.
func (p *Problem) resolvesRim(d *design) bool {
	const longest = 1e4
	return !p.round || max(d.sides[0], d.sides[1]) <= longest
}

// isOverrun reports whether a level is so low that the field holds a great many exceedances,
// and importance sampling would only spend long to find that out.
func (p *Problem) isOverrun(d *design, level int64) bool {
	const witnesses, lasts = 100, 5
	if !p.isCrowded() {
		return p.witnessesIn(&d.field, level).mean > witnesses
	}
	_, unit := p.newProposal(d, level, nil)
	return unit > lasts || float64(level) < p.Expected()
}

// totalAt returns the trials that blocks share. The hazard is about P(Y = k) (k − E Y)^(2d − 1) on d
// axes. The second factor's part in its growth is only roughly known, and half of that is the doubt.
func (p *Problem) totalAt(level int64) haiman.Total {
	excess := max(1, float64(level+1)-p.Expected())
	clumping := min(0.5, float64(2*p.axes-1)*p.Expected()/(excess*excess))
	return haiman.Total{Trials: p.total.trials, Growth: excess * (1 - clumping) / p.total.trials, Doubt: clumping / 2}
}

// Importance returns the sampling of one level by its witnesses, on the whole region or, if extend, the least of a Poisson process that will do.
func (p *Problem) Importance(seed uint64, extend bool, level int64) (*kernels.Plan, *sample.Witnesses) {
	return p.importance(seed, p.newDesign(extend && p.total.isPoisson()), level)
}

func (p *Problem) importance(seed uint64, d *design, level int64) (*kernels.Plan, *sample.Witnesses) {
	witnesses, points := p.witnessesIn(&d.field, level), d.total.mean+float64(level)
	plan := newPlan(seed, &d.field, points, kernels.Custom{
		Cost: p.importanceCost(d, level), Sums: sample.WitnessSums(len(d.parts)),
		NewWorker: func(string) kernels.Worker {
			return &importanceWorker{pattern{field: &d.field}, newScanner(&d.field, points), d.parts, witnesses, seed}
		},
	})
	plan.Levels = []int64{level}
	return plan, &sample.Witnesses{Design: d.Design, Mean: witnesses.mean}
}

// importanceWorker tallies the sums of 1/C and of its square, for each set of parts that exceed the level.
type importanceWorker struct {
	pattern
	scanner   *scanner
	parts     []block
	witnesses *witnesses
	seed      uint64
}

// Tally implements kernels.Worker.
func (w *importanceWorker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	parts, level := w.parts, w.witnesses.k-1
	for replicate := first; replicate < first+count; replicate++ {
		w.start(w.seed, replicate)
		w.aroundWitness(w.witnesses)
		// Rounding can hide the planted position, when it is within an ulp of a block's edge.
		found, set := uint64(max(1, w.scanner.countWitnesses(ctx, w.unroll(), level))), 0
		for i := range parts {
			if onlyOneLeft := i == len(parts)-1 && set == 0; onlyOneLeft || w.scanner.exceedsIn(ctx, &parts[i], w.points, level) {
				set |= 1 << i
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		into.Replicates++
		sample.AddWeight(into, set, (kernels.WeightUnit+found/2)/found)
	}
	return nil
}

// Maxima implements kernels.Worker.
func (w *importanceWorker) Maxima(context.Context, int64, []int64) error {
	return errors.New("internal error: importance sampling gives no draws of S")
}
