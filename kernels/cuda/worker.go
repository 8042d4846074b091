package cuda

import (
	"context"
	"math"

	"github.com/scanstat/scanstat/kernels"
)

// simulator launches the kernels that take replicates to their scores.
type simulator interface {
	// batch is how many replicates can only be run together.
	batch() int
	// mostBatches is how many fit one step, when a replicate's scores take so many bytes.
	mostBatches(scoreBytes int) int
	simulate(ctx context.Context, firstBatch int64, batches int, into *scores) error
}

// scores are what a step keeps of each replicate. See device/score.h.
type scores struct {
	maxima, bins pointer // one is null, and the other starts at 0
	least        int64   // a maximum below it may be given as it
	accepted     pointer // set by the simulator under a Rejection: each replicate's candidate
}

// Worker is the [kernels.Worker] of a device. An error other than the context's
// and [kernels.ErrStalled] is the device's, and ends the worker's use.
type Worker struct {
	session     *session
	plan        *kernels.Plan
	layout      pointer
	simulator   simulator
	stepBatches int

	scores, tallies buffer
}

// NewWorker copies a plan that passes [CheckPlan], and is not custom, to the device. The worker must be closed.
func (d *Device) NewWorker(plan *kernels.Plan) (*Worker, error) {
	s := d.newSession()
	var w *Worker
	err := s.do(func() error {
		s.fitWorkspace()
		s.limits, _ = s.limits.fittedTo(plan) // refusing is for CheckPlan
		w = newWorkerIn(s, plan, uploadImage(s, func(im *image) pointer { return im.plan(plan) }))
		return nil
	})
	if err != nil {
		s.close()
		return nil, err
	}
	return w, nil
}

func newWorkerIn(s *session, plan *kernels.Plan, layout pointer) *Worker {
	w := &Worker{session: s, plan: plan, layout: layout}
	if plan.Sparse != nil {
		w.simulator = newSparseFields(s, plan, layout)
	} else {
		w.simulator = newDenseFields(s, plan, layout)
	}
	const patchBytes = 5 * wordBytes // of a replicate: up to four totals, and its candidate
	w.stepBatches = w.simulator.mostBatches(w.scoreBytes() + patchBytes)
	return w
}

// Close frees the worker's memory on the device.
func (w *Worker) Close() { w.session.close() }

// Step returns how many replicates, in whole batches, the device runs at a time.
// A step is tallied whole or not at all.
func (w *Worker) Step() int64 { return int64(w.stepBatches * w.simulator.batch()) }

func (w *Worker) scoreBytes() int {
	if importance := w.plan.Importance; importance != nil {
		return importance.Parts() * len(w.plan.Levels) * wordBytes
	}
	return wordBytes
}

// step is some whole batches, and those of their replicates that were asked for.
type step struct {
	firstBatch          int64
	batches, replicates int
	skipped, wanted     int
}

func (w *Worker) eachStep(ctx context.Context, first, count int64, run func(step) error) error {
	return w.session.do(func() error {
		batch := w.simulator.batch()
		for end := first + count; first < end; {
			if err := ctx.Err(); err != nil {
				return err
			}
			s := step{firstBatch: first / int64(batch), skipped: int(first % int64(batch))}
			s.wanted = int(min(end-first, w.Step()-int64(s.skipped)))
			s.batches = ceilDiv(s.skipped+s.wanted, batch)
			s.replicates = s.batches * batch
			if err := run(s); err != nil {
				return err
			}
			first += int64(s.wanted)
		}
		return nil
	})
}

// Maxima implements [kernels.Worker].
func (w *Worker) Maxima(ctx context.Context, first int64, into []int64) error {
	return w.eachStep(ctx, first, int64(len(into)), func(s step) error {
		scores := scores{maxima: w.session.zeroed(&w.scores, s.replicates*wordBytes)}
		if err := w.simulator.simulate(ctx, s.firstBatch, s.batches, &scores); err != nil {
			return err
		}
		if err := download(w.session, into[:s.wanted], scores.maxima+pointer(s.skipped*wordBytes)); err != nil {
			return err
		}
		for i, stored := range into[:s.wanted] {
			into[i] = (stored ^ math.MinInt64) + centerOf(w.plan)
		}
		into = into[s.wanted:]
		return nil
	})
}

// Tally implements [kernels.Worker].
func (w *Worker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	sums := make([]kernels.Uint128, len(into.Sums)+1) // the last is of the candidates
	return w.eachStep(ctx, first, count, func(s step) error {
		var scores scores
		memory := w.session.zeroed(&w.scores, s.replicates*w.scoreBytes())
		if w.plan.Importance != nil {
			scores.bins = memory
		} else {
			scores.maxima = memory
			if len(w.plan.Levels) > 0 {
				scores.least = w.plan.Levels[0]
			}
		}
		if err := w.simulator.simulate(ctx, s.firstBatch, s.batches, &scores); err != nil {
			return err
		}
		if err := download(w.session, sums, w.reduce(s, scores, len(sums))); err != nil {
			return err
		}
		last := len(sums) - 1
		into.Merge(&kernels.Tally{Replicates: int64(s.wanted), Candidates: int64(sums[last].Low), Sums: sums[:last]})
		return nil
	})
}

// reduce turns a step's scores into its tally. See device/tally.h.
func (w *Worker) reduce(s step, scores scores, sumCount int) pointer {
	const mostCopies, mostSums, sumBytes = 256, 1 << 18, 2 * wordBytes
	copies := max(1, min(mostCopies, mostSums/sumCount, s.wanted/warpSize))
	tallies := w.session.zeroed(&w.tallies, copies*sumCount*sumBytes)
	if scores.bins != 0 {
		w.session.launch("tally_weights", threadsFor(s.wanted),
			w.layout, s.skipped, s.wanted, s.replicates, scores.bins, scores.accepted, copies, sumCount, tallies)
	} else {
		w.session.launch("tally_maxima", threadsFor(s.wanted), w.layout, s.skipped, s.wanted, scores.maxima, copies, sumCount, tallies)
	}
	w.session.launch("fold_tallies", threadsFor(sumCount), copies, sumCount, tallies)
	return tallies
}
