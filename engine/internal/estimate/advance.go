package estimate

import (
	"context"
	"errors"
	"math/bits"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/runner"
	"github.com/scanstat/scanstat/engine/internal/store"
	"github.com/scanstat/scanstat/kernels"
)

// stopAfter returns the first count above n at which a run may stop. These are
// whole batches, 3 to 6% apart. Shards cut their ranges at them.
func stopAfter(n int64) int64 {
	const batch, digits = kernels.LineBytes, 5
	batches := n / batch
	shift := max(0, bits.Len64(uint64(batches))-digits)
	return (batches>>shift + 1) << shift * batch
}

// advance runs a job up to a number of replicates. A failure that is the job's
// own ends only that job.
func (s *Session) advance(ctx context.Context, j *Job, target int64) (err error) {
	if j.tally == nil {
		j.tally = kernels.NewTally(j.Plan)
	}
	before := *j.tally
	before.Sums = slices.Clone(before.Sums)
	step := store.Span{First: j.reached, End: target}
	if s.Ledger == nil {
		err = s.run(ctx, j, step, j.tally)
	} else {
		err = s.replay(ctx, j, step)
	}
	if errors.Is(err, kernels.ErrStalled) || errors.Is(err, runner.ErrTooLarge) {
		j.Failure, *j.tally = err, before // what other threads had finished is not reproducible
		return nil
	}
	s.spent += float64(step.Count()) * j.Cost()
	j.reached = target
	s.update(j)
	return err
}

func (s *Session) run(ctx context.Context, j *Job, span store.Span, into *kernels.Tally) error {
	if j.Run != nil {
		return j.Run(ctx, span.First, span.Count(), into)
	}
	return s.Runner.Tally(ctx, runner.Range{Plan: j.Plan, First: span.First, Count: span.Count(), Cost: j.Cost(), Meter: s.Meter}, into)
}
