package nulls

import (
	"context"

	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// visitCost is that of finding and scoring one exceedance, as by Plan.Cost.
const visitCost = 50

// inBatches goes through a range of replicates. It has each batch drawn, and then visits its lanes that are in the range.
func inBatches(seed uint64, first, count int64, draw func(kernels.Address) error, visit func(lane int)) error {
	for replicate, end := first, first+count; replicate < end; {
		number := replicate / lanes
		if err := draw(kernels.Address{Seed: seed, Purpose: kernels.ForField, Batch: uint64(number)}); err != nil {
			return err
		}
		for ; replicate < min(end, (number+1)*lanes); replicate++ {
			visit(int(replicate % lanes))
		}
	}
	return nil
}

// exceedances visits those of some limits in a batch of whole fields, with the index of each one's position.
func exceedances(ctx context.Context, batch *cpu.Batch, limits [][]int32, visit func(e cpu.Exceedance, index int)) error {
	var positions kernels.Shape
	return batch.Exceedances(ctx, func(window int, first kernels.Shape) (int, []int32) {
		positions = batch.Positions(window)
		return 0, limits[window][positions.Index(first):][:positions[2]]
	}, func(e cpu.Exceedance) { visit(e, positions.Index(e.Origin)) })
}

func weightOf(events uint64) uint64 { return (kernels.WeightUnit + events/2) / events }

// nestedPlan returns the importance sampling of whole fields for all the rows, for sample.Nested.
func (c *cohort) nestedPlan(seed uint64) *kernels.Plan {
	src := c.family.source(c.events)
	custom := &kernels.Custom{
		Cost:        scanCost(&c.layout) + src.cost + plantingCost + (src.cellCost+visitCost)*c.meanWindowCells() + visitCost*c.bound,
		WorkerBytes: c.workerBytes, Sums: sample.UnionSums * len(c.rows),
	}
	custom.NewWorker = func(backend string) kernels.Worker {
		batch := cpu.NewBatch(backend, &c.layout)
		return &nestedWorker{cohort: c, worker: worker{union: c.union, seed: seed, weighted: true, batch: batch, sampler: src.newSampler(batch)}}
	}
	return &kernels.Plan{Seed: seed, LaneBytes: kernels.LineBytes / lanes, Levels: c.levels(), Custom: custom}
}

// nestedWorker draws the fields as for the first row, and finds how many of the rows each one reaches.
type nestedWorker struct {
	worker
	cohort *cohort
}

// Tally implements kernels.Worker.
func (w *nestedWorker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	var events [lanes]uint64
	var reached [lanes]int
	draw := func(at kernels.Address) error {
		if err := w.drawBatch(ctx, at); err != nil {
			return err
		}
		events, reached = [lanes]uint64{}, [lanes]int{}
		return exceedances(ctx, w.batch, w.limits, func(e cpu.Exceedance, index int) {
			events[e.Lane]++
			if reached[e.Lane] < len(w.cohort.rows) {
				reached[e.Lane] = max(reached[e.Lane], w.cohort.reached(e.Window, index, e.Sum))
			}
		})
	}
	return inBatches(w.seed, first, count, draw, func(lane int) {
		into.Replicates++
		into.Candidates += w.proposals[lane]
		weight := weightOf(events[lane])
		for row := range reached[lane] {
			sums := into.Sums[row*sample.UnionSums:]
			sums[sample.SumOfWeights].Add(weight)
			sums[sample.SumOfSquares].AddSquare(weight)
		}
	})
}
