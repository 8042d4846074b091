package nulls

import (
	"context"
	"errors"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// mostProposals is how many one replicate may take before kernels.ErrStalled.
const mostProposals = 1 << 16

// plan returns the plain simulation of the union or, if weighted, its importance sampling.
func (u *union) plan(seed uint64, weighted bool) *kernels.Plan {
	var given []event
	custom := &kernels.Custom{Cost: 20 + 0.1*float64(len(u.sizes))}
	if weighted {
		given, custom.Sums = u.events, sample.UnionSums
	}
	src := u.family.source(given)
	custom.Cost, custom.WorkerBytes = custom.Cost+src.cost, u.workerBytes
	cells := 0
	for i, window := range u.layout.Windows {
		custom.Cost += 0.03 * float64(len(u.limits[i])*(1+len(window.Taps)))
		cells += len(u.offsets[i])
	}
	if weighted {
		custom.Cost += 200 + src.cellCost*float64(cells)/float64(len(u.windows))
	}
	custom.NewWorker = func(backend string) kernels.Worker {
		batch := cpu.NewBatch(backend, &u.layout)
		return &worker{union: u, seed: seed, weighted: weighted, batch: batch, painter: src.newPainter(batch)}
	}
	return &kernels.Plan{Seed: seed, LaneBytes: kernels.LineBytes / lanes, Levels: []int64{u.level}, Custom: custom}
}

type worker struct {
	*union
	seed      uint64
	weighted  bool
	batch     *cpu.Batch
	painter   painter
	window    []int32
	proposals [lanes]int64
	stream    stream
}

// Maxima implements kernels.Worker.
func (*worker) Maxima(context.Context, int64, []int64) error {
	return errors.New("a scan against limits finds no maxima")
}

// Tally implements kernels.Worker.
func (w *worker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	for replicate, end := first, first+count; replicate < end; {
		number := replicate / lanes
		if err := w.paint(ctx, kernels.Address{Seed: w.seed, Purpose: kernels.ForField, Batch: uint64(number)}); err != nil {
			return err
		}
		events, err := w.batch.Exceeding(ctx, w.limits)
		if err != nil {
			return err
		}
		for ; replicate < min(end, (number+1)*lanes); replicate++ {
			n := uint64(events[replicate%lanes])
			if into.Replicates++; !w.weighted {
				into.Sums[min(n, 1)].Add(1)
				continue
			}
			weight := (kernels.WeightUnit + n/2) / n
			into.Candidates += w.proposals[replicate%lanes]
			into.Sums[sample.SumOfWeights].Add(weight)
			into.Sums[sample.SumOfSquares].AddSquare(weight)
		}
	}
	return nil
}

// paint draws the fields of a batch.
func (w *worker) paint(ctx context.Context, at kernels.Address) error {
	w.painter.begin(at)
	if !w.weighted && !w.conditional {
		return nil
	}
	for lane := range lanes {
		if err := ctx.Err(); err != nil {
			return err
		}
		if w.stream = streamOf(at, kernels.ForPatch, lane); w.weighted {
			if err := w.choose(ctx, lane); err != nil {
				return err
			}
		}
		w.painter.finish(&w.stream, lane, w.window)
	}
	w.painter.end()
	return nil
}

// choose picks the window whose event a lane is given, in proportion to that event's chance.
func (w *worker) choose(ctx context.Context, lane int) error {
	for w.proposals[lane] = 1; w.proposals[lane] <= mostProposals; w.proposals[lane]++ {
		if class := w.pickClass(&w.stream); w.painter.propose(&w.stream, &w.events[class]) {
			members := w.members[w.starts[class]:w.starts[class+1]]
			w.window = w.cellsAt(w.window[:0], members[w.stream.below(uint32(len(members)))])
			w.window = slices.DeleteFunc(w.window, func(cell int32) bool { return w.sizes[cell] == 0 })
			return nil
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return kernels.ErrStalled
}
