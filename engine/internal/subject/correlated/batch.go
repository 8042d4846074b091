package correlated

import (
	"context"
	"slices"

	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

const lanes = cpu.BatchLanes

// batch holds a box for each lane. Each lies somewhere of its own in the region.
type batch struct {
	*design
	*cpu.RealUnit
	cells, spare cpu.Reals
	table        *cpu.Batch
	direct       []*cpu.RealWindow // nil for a window that is tabled

	// Where cells are missing: 1 for each cell that is not, the windows' scales, and the origins that they were read at.
	mask    cpu.Reals
	scales  []cpu.Reals
	origins [lanes]*kernels.Shape
}

func (d *design) newBatch(backend string) *batch {
	b := &batch{design: d, RealUnit: cpu.NewRealUnit(backend), cells: cpu.NewReals(d.box.Cells()), direct: make([]*cpu.RealWindow, len(d.windows))}
	if d.tabled != nil {
		b.table = cpu.NewBatch(backend, &d.layout)
	}
	for i, w := range d.windows {
		if !slices.Contains(d.tabled, i) {
			b.direct[i] = cpu.NewRealWindow(d.box, w.shape, w.weights, float64(d.unit)/w.sd)
		}
	}
	if d.present != nil {
		b.mask, b.scales = cpu.NewReals(d.box.Cells()), d.newScores()
	}
	return b
}

// newScores returns room for each window's scores.
func (d *design) newScores() (scores []cpu.Reals) {
	for _, w := range d.windows {
		scores = append(scores, cpu.NewReals(d.box.Positions(w.shape).Cells()))
	}
	return scores
}

// moveTo puts a lane's box at an origin.
func (b *batch) moveTo(lane int, origin kernels.Shape) {
	if b.present == nil || b.origins[lane] != nil && *b.origins[lane] == origin {
		return
	}
	b.origins[lane] = new(origin)
	eachRow(b.region, origin, b.box, func(inField, inBox int) {
		mask := b.mask.Values()[inBox*lanes+lane:]
		for column, isPresent := range b.present[inField:][:b.box[2]] {
			mask[column*lanes] = 0
			if isPresent {
				mask[column*lanes] = 1
			}
		}
	})
	for i, w := range b.windows {
		positions := b.box.Positions(w.shape)
		eachRow(w.positions, origin, positions, func(inField, inBox int) {
			scales := b.scales[i].Values()[inBox*lanes+lane:]
			for column, scale := range w.scales[inField:][:positions[2]] {
				scales[column*lanes] = float32(scale)
			}
		})
	}
}

// eachRow visits where each row of a box starts, in a field and in the box itself.
func eachRow(field, origin, box kernels.Shape, visit func(inField, inBox int)) {
	for a := range box[0] {
		for b := range box[1] {
			visit(((origin[0]+a)*field[1]+origin[1]+b)*field[2]+origin[2], (a*box[1]+b)*box[2])
		}
	}
}

// draw sets the cells to the plain fields of a batch.
func (b *batch) draw(at kernels.Address) {
	b.DrawNormal(b.cells[:b.noise.Cells()], at)
	b.correlate()
}

// correlate turns noise into cells. The last axis is the slowest, so it goes while the others are short.
func (b *batch) correlate() {
	shape, factors := b.noise, b.factors()
	for axis := range slices.Backward(shape[:]) {
		shape = b.apply(&factors[axis], shape, axis)
	}
}

// covary turns weights on the cells into the covariance of each cell with their sum.
func (b *batch) covary() {
	shape, transposed := b.box, b.transposed()
	for axis := range shape {
		shape = b.apply(&transposed[axis], shape, axis)
	}
	b.correlate()
}

func (b *batch) apply(sweep *kernels.Sweep, shape kernels.Shape, axis int) kernels.Shape {
	switch {
	case sweep.Taps == 0:
		return shape
	case sweep.InPlace:
		return b.Sweep(b.cells, b.cells, shape, axis, sweep)
	case b.spare == nil:
		b.spare = cpu.NewReals(len(b.cells))
	}
	b.cells, b.spare = b.spare, b.cells
	return b.Sweep(b.cells, b.spare, shape, axis, sweep)
}

// score sets each window's scores from the cells, in the design's unit. A position with no cell gets 0.
func (b *batch) score(ctx context.Context, scores []cpu.Reals) error {
	if b.mask != nil {
		b.Multiply(b.cells, b.mask)
	}
	for i, w := range b.direct {
		if err := ctx.Err(); err != nil {
			return err
		}
		if w != nil {
			b.WeightedSums(scores[i], b.cells, w)
		}
	}
	if b.table != nil {
		b.ToWhole(b.table.Cells(), b.cells, b.cellUnit)
		err := b.table.Sums(ctx, func(window int, first kernels.Shape, sums []int32) {
			i := b.tabled[window]
			w := &b.windows[i]
			b.FromWhole(scores[i][b.box.Positions(w.shape).Index(first):], sums, b.unit/(b.cellUnit*float32(w.sd)))
		})
		if err != nil {
			return err
		}
	}
	for i, scales := range b.scales {
		b.Multiply(scores[i], scales)
	}
	return nil
}

// eachReplicate prepares the batches that hold a range of replicates, and visits their lanes in order.
func eachReplicate(seed uint64, first, count int64, prepare func(kernels.Address) error, visit func(lane int)) error {
	for replicate, end := first, first+count; replicate < end; {
		batch := replicate / lanes
		if err := prepare(kernels.Address{Seed: seed, Batch: uint64(batch)}); err != nil {
			return err
		}
		for ; replicate < min(end, (batch+1)*lanes); replicate++ {
			visit(int(replicate % lanes))
		}
	}
	return nil
}
