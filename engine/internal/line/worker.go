package line

import (
	"context"
	"errors"

	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

func streamOf(seed uint64, replicate int64) variate.Xoroshiro {
	return variate.XoroshiroAt(kernels.Address{Seed: seed, Purpose: kernels.ForSparse, Batch: uint64(replicate)})
}

// weigher draws a replicate, and returns its weight.
type weigher func(*variate.Xoroshiro) float64

// weighingPlan returns a plan whose tally is for sample.Witnesses.
func weighingPlan(seed uint64, level int, cost float64, newWeigher func() weigher) *kernels.Plan {
	return &kernels.Plan{Seed: seed, LaneBytes: 8, Levels: []int64{int64(level)}, Custom: &kernels.Custom{
		Cost: cost, Sums: sample.WitnessSums(1),
		NewWorker: func(string) kernels.Worker { return &weighingWorker{seed: seed, weigh: newWeigher()} },
	}}
}

type weighingWorker struct {
	seed   uint64
	weigh  weigher
	stream variate.Xoroshiro
}

// Tally implements kernels.Worker.
func (w *weighingWorker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	for replicate := first; replicate < first+count; replicate++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		w.stream = streamOf(w.seed, replicate)
		weight := w.weigh(&w.stream)
		into.Replicates++
		sample.AddWeight(into, 1, sample.RoundWeight(weight, w.stream.Uniform()))
	}
	return nil
}

// Maxima implements kernels.Worker.
func (w *weighingWorker) Maxima(context.Context, int64, []int64) error {
	return errors.New("internal error: a folded line gives no draws of S")
}
