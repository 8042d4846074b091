package points

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/kernels"
)

// design is the field that importance sampling draws, and the axes along which
// Haiman's approximation then extends it. On those it has two blocks of positions,
// each one window long.
type design struct {
	field
	sample.Design
	// parts are the blocks. Bit i of an index picks the second on the i-th extended axis.
	parts []block
}

// newDesign returns the whole region or, if extend, the least of it that will do.
// Only a Poisson process has the independent blocks that extending needs.
func (p *Problem) newDesign(extend bool) *design {
	const fewestBlocks = 3 // as for grids
	d := &design{field: p.field}
	axes := []int{0, 1, 2}[:p.axes]
	slices.SortStableFunc(axes, func(a, b int) int { return cmp.Compare(p.sides[a], p.sides[b]) })
	axes = slices.DeleteFunc(axes, func(axis int) bool { return !extend || !p.total.isPoisson() || p.sides[axis]-1 <= fewestBlocks })
	for _, axis := range axes {
		d.Axes = append(d.Axes, haiman.Axis{Blocks: p.sides[axis] - 1})
		d.PartBits = append(d.PartBits, len(d.PartBits))
		d.sides[axis], d.total = 3, d.total.within(3/p.sides[axis])
	}
	for index := range 1 << len(axes) {
		part := block{high: d.lastPosition()}
		for i, axis := range axes {
			part.low[axis] = float64(index >> i & 1)
			part.high[axis] = part.low[axis] + 1
		}
		d.parts = append(d.parts, part)
	}
	return d
}

// importanceJob returns the simulation of one row.
func (p *Problem) importanceJob(s *estimate.Session, d *design, row *estimate.Row) *estimate.Job {
	plan, reader := p.importance(s.Seed, d, row.Level)
	return &estimate.Job{Rows: []*estimate.Row{row}, Plan: plan, Reader: reader, Failure: p.tooMany(d.total.mean)}
}

// Importance returns the sampling of one level by its witnesses, on the whole region or, if extend, the least of it that will do.
func (p *Problem) Importance(seed uint64, extend bool, level int64) (*kernels.Plan, *sample.Witnesses) {
	return p.importance(seed, p.newDesign(extend), level)
}

func (p *Problem) importance(seed uint64, d *design, level int64) (*kernels.Plan, *sample.Witnesses) {
	witnesses, points := p.witnessesIn(&d.field, level), d.total.mean+float64(level)
	plan := newPlan(seed, &d.field, points, kernels.Custom{
		Cost: p.importanceCost(d, level), Sums: 2 << len(d.parts),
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
		found, set := uint64(max(1, w.scanner.countWitnesses(ctx, w.points, level))), 0
		for i := range parts {
			if onlyOneLeft := i == len(parts)-1 && set == 0; onlyOneLeft || w.scanner.exceedsIn(ctx, &parts[i], w.points, level) {
				set |= 1 << i
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		into.Replicates++
		addWeight(into, set, (kernels.WeightUnit+found/2)/found)
	}
	return nil
}

// Maxima implements kernels.Worker.
func (w *importanceWorker) Maxima(context.Context, int64, []int64) error {
	return errors.New("internal error: importance sampling gives no draws of S")
}
