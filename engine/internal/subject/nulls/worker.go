package nulls

import (
	"context"
	"errors"

	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

var errNoMaxima = errors.New("a scan against limits finds no maxima")

// plan returns the plain simulation of the union or, if weighted, its importance sampling.
func (u *union) plan(seed uint64, weighted bool) *kernels.Plan {
	var given []event
	custom := &kernels.Custom{Cost: scanCost(&u.layout)}
	if weighted {
		given, custom.Sums = u.events, sample.UnionSums
	}
	src := u.family.source(given)
	custom.Cost, custom.WorkerBytes = custom.Cost+src.cost, u.workerBytes
	if weighted {
		custom.Cost += plantingCost + src.cellCost*u.meanWindowCells()
	}
	custom.NewWorker = func(backend string) kernels.Worker {
		batch := cpu.NewBatch(backend, &u.layout)
		return &worker{union: u, seed: seed, weighted: weighted, batch: batch, sampler: src.newSampler(batch)}
	}
	custom.GridScan = u.gridScan(seed, weighted, src)
	return &kernels.Plan{Seed: seed, LaneBytes: kernels.LineBytes / lanes, Levels: []int64{u.level}, Custom: custom}
}

// scanCost returns that of comparing a field's windows with their limits, as by Plan.Cost.
func scanCost(layout *cpu.Layout) float64 {
	cost := 20 + 0.1*float64(layout.Field.Cells())
	for i, window := range layout.Windows {
		cost += 0.03 * float64(layout.Positions(i).Cells()*(1+len(window.Taps)))
	}
	return cost
}

func (s *Scan) meanWindowCells() float64 {
	cells := 0
	for _, offsets := range s.places {
		cells += len(offsets)
	}
	return float64(cells) / float64(len(s.places))
}

type worker struct {
	*union
	seed      uint64
	weighted  bool
	batch     *cpu.Batch
	sampler   fieldSampler
	planted   planted
	proposals [lanes]int64
	stream    variate.Stream
}

// Maxima implements kernels.Worker.
func (*worker) Maxima(context.Context, int64, []int64) error { return errNoMaxima }

// Tally implements kernels.Worker.
func (w *worker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	for replicate, end := first, first+count; replicate < end; {
		number := replicate / lanes
		if err := w.drawBatch(ctx, kernels.Address{Seed: w.seed, Purpose: kernels.ForField, Batch: uint64(number)}); err != nil {
			return err
		}
		events, err := w.batch.Exceeding(ctx, w.limits)
		if err != nil {
			return err
		}
		for ; replicate < min(end, (number+1)*lanes); replicate++ {
			w.tally(uint64(events[replicate%lanes]), w.proposals[replicate%lanes], into)
		}
	}
	return nil
}

// tally adds a replicate in which so many events hold.
func (w *worker) tally(events uint64, proposals int64, into *kernels.Tally) {
	into.Replicates++
	if !w.weighted {
		into.Sums[min(events, 1)].Add(1)
		return
	}
	weight := weightOf(events)
	into.Candidates += proposals
	into.Sums[sample.SumOfWeights].Add(weight)
	into.Sums[sample.SumOfSquares].AddSquare(weight)
}

// drawBatch draws the fields at an address.
func (w *worker) drawBatch(ctx context.Context, at kernels.Address) error {
	w.sampler.begin(at)
	if !w.weighted && !w.conditional {
		return nil
	}
	for lane := range lanes {
		if err := ctx.Err(); err != nil {
			return err
		}
		w.stream = variate.StreamOf(at, kernels.ForPatch, lane)
		if w.weighted {
			if err := w.plant(ctx, &w.stream, w.sampler, &w.planted); err != nil {
				return err
			}
			w.proposals[lane] = w.planted.proposals
		}
		w.sampler.finish(&w.stream, lane, w.planted.cells)
	}
	w.sampler.end()
	return nil
}
