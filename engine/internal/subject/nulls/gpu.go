package nulls

import (
	"context"

	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// gridScan returns the way onto a GPU of a simulation of whole fields. The GPU scans them, and draws those of counts too.
func (u *union) gridScan(seed uint64, weighted bool, src source) *kernels.GridScan {
	scan := &kernels.GridScan{Field: u.layout.Field, Wraps: u.layout.Wraps, Windows: u.layout.Windows, Limits: u.limits}
	l := src.ladders
	if l != nil {
		scan.Ladders = l.runs
	}
	if l != nil && u.conditional {
		scan.Picks, scan.Active = l.bySize, u.active
		if l.kind == binomialKind {
			scan.People = u.sizes
		}
	}
	scan.NewWorker = func(backend string, gpu kernels.GridScanner) kernels.Worker {
		w := &gpuWorker{worker: worker{union: u, seed: seed, weighted: weighted}, gpu: gpu}
		if l != nil {
			w.counts = newCountsOnGPU(w, l)
		} else {
			w.batch = cpu.NewBatch(backend, &u.layout)
			w.sampler = src.newSampler(w.batch)
		}
		return w
	}
	return scan
}

// gpuWorker is a worker that takes many batches at a time.
type gpuWorker struct {
	worker
	gpu          kernels.GridScanner
	counts       *countsOnGPU // nil if the CPU draws the fields
	allProposals []int64      // of each replicate
}

// Tally implements kernels.Worker.
func (w *gpuWorker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	at, skipped := kernels.Address{Seed: w.seed, Purpose: kernels.ForField, Batch: uint64(first / lanes)}, first%lanes
	batches := int(skipped+count+lanes-1) / lanes
	w.allProposals = make([]int64, batches*lanes)
	if err := w.drawBatches(ctx, at, batches); err != nil {
		return err
	}
	events, err := w.gpu.Exceeding(ctx)
	if err != nil {
		return err
	}
	for i := skipped; i < skipped+count; i++ {
		w.tally(uint64(events[i]), w.allProposals[i], into)
	}
	return nil
}

func (w *gpuWorker) drawBatches(ctx context.Context, at kernels.Address, batches int) error {
	if w.counts != nil {
		return w.counts.draw(ctx, at, batches)
	}
	return w.gpu.Fill(batches, func(batch int) ([]int32, error) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		err := w.drawBatch(ctx, later(at, batch))
		copy(w.allProposals[batch*lanes:], w.proposals[:])
		return w.batch.Cells(), err
	})
}

// later returns the address so many batches on.
func later(at kernels.Address, batches int) kernels.Address {
	at.Batch += uint64(batches)
	return at
}
