package nulls

import (
	"context"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// forLocalSampler returns the union with the bounds that a localSampler's proposals succeed by.
func (u *union) forLocalSampler() *union {
	logShare := u.family.(localFamily).localSource().logShare
	if logShare == nil {
		return u
	}
	local := *u
	local.events = slices.Clone(u.events)
	for i := range local.events {
		local.events[i].logBound -= logShare(&local.events[i])
	}
	local.addUp()
	return &local
}

// clumpCost returns that of a replicate of clumpPlan.
func (u *union) clumpCost(near *neighbourhood) float64 {
	const movingCost, comparingCost = 4, 1.5 // for each cell, and for each position
	src := u.family.(localFamily).localSource()
	cost := plantingCost + src.windowCost*u.meanWindowCells() + (src.cellCost+movingCost)*float64(near.Field.Cells()) + scanCost(&near.Layout)
	for window := range near.Windows {
		cost += comparingCost * float64(near.Positions(window).Cells())
	}
	return cost
}

// clumpPlan returns the importance sampling of a neighbourhood, for sample.Clumps.
func (u *union) clumpPlan(seed uint64, near *neighbourhood) *kernels.Plan {
	const cellBytes = 40 // of a worker's lists and its sampler's
	src := u.family.(localFamily).localSource()
	custom := &kernels.Custom{
		Cost: u.clumpCost(near), Sums: sample.ClumpSums(src.leaders),
		WorkerBytes: near.BatchBytes() + cellBytes*near.Field.Cells() + len(u.sizes)/4,
	}
	custom.NewWorker = func(backend string) kernels.Worker {
		cells := near.Field.Cells()
		return &clumpWorker{
			union: u, seed: seed, near: near, batch: cpu.NewBatch(backend, &near.Layout), sampler: src.newSampler(),
			inWindow: newMarks(len(u.sizes)), cells: make([]int32, cells), slots: make([]int32, cells), values: make([]int32, cells),
		}
	}
	return &kernels.Plan{Seed: seed, LaneBytes: kernels.LineBytes / lanes, Levels: []int64{u.level}, Custom: custom}
}

// clumpWorker gives each lane the neighbourhood of a window of its own.
type clumpWorker struct {
	*union
	seed     uint64
	near     *neighbourhood
	batch    *cpu.Batch
	sampler  localSampler
	stream   variate.Stream
	planted  planted
	inWindow marks
	// The cells of one neighbourhood whose size is not 0, the window's first: their
	// numbers in the field and in the neighbourhood, and their values.
	cells, slots, values []int32

	lanes [lanes]struct {
		corner    kernels.Shape
		proposals int64
		footprint footprint
		events    uint64
	}
}

// Maxima implements kernels.Worker.
func (*clumpWorker) Maxima(context.Context, int64, []int64) error { return errNoMaxima }

// Tally implements kernels.Worker.
func (w *clumpWorker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	for replicate, end := first, first+count; replicate < end; {
		number := replicate / lanes
		if err := w.drawBatch(ctx, kernels.Address{Seed: w.seed, Batch: uint64(number)}); err != nil {
			return err
		}
		if err := w.batch.Sums(ctx, w.countEvents); err != nil {
			return err
		}
		for ; replicate < min(end, (number+1)*lanes); replicate++ {
			w.tally(int(replicate%lanes), into)
		}
	}
	return nil
}

func (w *clumpWorker) tally(lane int, into *kernels.Tally) {
	const mostRivalry = 1000 // already far beyond where the approximation is of use
	own := &w.lanes[lane]
	weight := weightOf(own.events)
	into.Replicates++
	into.Candidates += own.proposals
	rivalry := min(own.footprint.rivalry(&w.lanes[(lane+1)%lanes].footprint), mostRivalry)
	into.Sums[sample.SumOfRivalry].Add(uint64(rivalry * kernels.WeightUnit))
	into.Sums[sample.SumOfCrowded].Add(weight / (own.events + 1))
	led := into.Sums[sample.ClumpSums(own.footprint.leader)-sample.UnionSums:]
	led[sample.SumOfWeights].Add(weight)
	led[sample.SumOfSquares].AddSquare(weight)
}

func (w *clumpWorker) drawBatch(ctx context.Context, at kernels.Address) error {
	cells := w.batch.Cells()
	clear(cells)
	for lane := range lanes {
		w.stream = variate.StreamOf(at, kernels.ForPatch, lane)
		if err := w.plant(ctx, &w.stream, w.sampler, &w.planted); err != nil {
			return err
		}
		own := &w.lanes[lane]
		own.corner = w.near.corner(&w.layout, w.origin(w.planted.position))
		own.proposals, own.events = w.planted.proposals, 0
		if w.conditional {
			w.sampler.note(&own.footprint)
		}
		w.listCells(own.corner)
		values := w.values[:len(w.cells)]
		w.sampler.fill(&w.stream, w.cells, len(w.planted.cells), values)
		for i, x := range values {
			cells[int(w.slots[i])*lanes+lane] = x
		}
	}
	return nil
}

// listCells sets cells and slots for the planted window's neighbourhood.
func (w *clumpWorker) listCells(corner kernels.Shape) {
	field, box := w.layout.Field, w.near.Field
	w.inWindow.set(w.planted.cells)
	cells, inside, around := w.cells[:box.Cells()], 0, len(w.planted.cells)
	slot := int32(0)
	for a := range box[0] {
		for b := range box[1] {
			row := field.Index(kernels.Shape{wrapped(corner[0]+a, field[0]), wrapped(corner[1]+b, field[1]), 0})
			for c := range box[2] {
				cell := int32(row + wrapped(corner[2]+c, field[2]))
				if w.inWindow.has(cell) {
					cells[inside], w.slots[inside] = cell, slot
					inside++
				} else if w.sizes[cell] > 0 {
					cells[around], w.slots[around] = cell, slot
					around++
				}
				slot++
			}
		}
	}
	w.cells = cells[:around]
}

// countEvents compares a row of the neighbourhoods' sums with the limits where each lane lies.
func (w *clumpWorker) countEvents(window int, first kernels.Shape, sums []int32) {
	positions := w.layout.Positions(window)
	for lane := range lanes {
		own := &w.lanes[lane]
		row := kernels.Shape{wrapped(own.corner[0]+first[0], positions[0]), wrapped(own.corner[1]+first[1], positions[1]), 0}
		limits := w.limits[window][positions.Index(row):][:positions[2]]
		column, events := own.corner[2], uint64(0)
		for i := lane; i < len(sums); i += lanes {
			column = wrapped(column, len(limits))
			events += uint64(int64(limits[column])-int64(sums[i])) >> 63
			column++
		}
		own.events += events
	}
}
