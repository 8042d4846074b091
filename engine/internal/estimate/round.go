package estimate

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// Work is as by Plan.Cost. It is counted, and not timed, so that a seed fixes the result.
const (
	// budget is the work of a run without Iterations or a TimeLimit.
	budget = 80e9
	// trialWork is what a run does before it accepts that it needs far more than the budget.
	// Each later call gets laterTrialWork.
	trialWork, laterTrialWork = 3e9, 3e8
	// farMore is that factor. A forecast below it may be only noise.
	farMore = 1.5
)

// room returns the work that is left to spend.
func (s *Session) room() float64 {
	if s.Iterations > 0 || s.TimeLimit > 0 {
		return math.Inf(1)
	}
	return max(0, budget-s.spent)
}

// beginTrial gives a call its own, so that one that is out of reach does not leave the next with nothing.
func (s *Session) beginTrial() { s.trialEnd = max(trialWork, s.spent+laterTrialWork) }

// remaining returns the work that a job is expected still to take.
func (s *Session) remaining(j *Job) float64 {
	needed := s.needed(j)
	if needed <= float64(j.reached) {
		return 0
	}
	if j.Estimates == nil && s.Iterations == 0 && !s.piloting {
		needed = max(needed, UsualVariance*math.Pow(s.Z()/s.tolerance, 2))
	}
	return (needed - float64(j.reached)) * j.Cost()
}

func (s *Session) lacking(jobs []*Job) (work float64) {
	for _, j := range jobs {
		work += s.remaining(j)
	}
	return work
}

// withinReach returns the jobs to go on with, and the work that they may take in this round. Those
// that need far more than the budget get a short trial, and are then given up, the costliest first.
func (s *Session) withinReach(jobs []*Job) (_ []*Job, limit float64) {
	jobs = slices.DeleteFunc(slices.Clone(jobs), func(j *Job) bool { return j.givenUp })
	lacking := s.lacking(jobs)
	switch {
	case lacking <= farMore*s.room():
		return jobs, s.room()
	case s.spent < s.trialEnd:
		return jobs, min(s.trialEnd-s.spent, s.room())
	}
	s.Exhausted, s.Lacking = true, lacking
	slices.SortStableFunc(jobs, func(a, b *Job) int { return cmp.Compare(s.remaining(b), s.remaining(a)) })
	for ; len(jobs) > 0 && lacking > s.room(); jobs = jobs[1:] {
		lacking -= s.remaining(jobs[0])
		jobs[0].givenUp = !s.piloting
	}
	return jobs, s.room()
}

// round takes every job one step on, so that an interrupted run has something
// for each row, and reports whether to go on. The steps depend on the tallies
// alone, never on threads or the clock.
func (s *Session) round(ctx context.Context, jobs []*Job) (more bool, _ error) {
	const usualGrowth = 16 // so that a step is short enough for the estimate that it rests on
	jobs, limit := s.withinReach(jobs)
	targets, work := make([]int64, len(jobs)), 0.0
	for i, j := range jobs {
		if done, needed := float64(j.reached), s.needed(j); needed > done {
			targets[i] = stopAfter(int64(math.Ceil(min(needed, max(cmp.Or(j.MostGrowth, usualGrowth)*done, 1024, float64(j.Fewest))))) - 1)
			work += float64(targets[i]-j.reached) * j.Cost()
		}
	}
	share, isLast := min(1, limit/work), work > limit && limit == s.room()
	s.Meter.Expect(min(s.lacking(jobs), limit))
	for i, j := range jobs {
		done, target := j.reached, targets[i]
		if target <= done {
			continue
		}
		if share < 1 {
			batch := float64(j.Plan.Lanes())
			batches := share * float64(target-done) / batch
			if !isLast && batch*j.Cost() < s.room() { // a trial must get somewhere
				batches = math.Ceil(batches)
			}
			target = done + int64(batches)*int64(batch)
		}
		if s.Iterations > 0 {
			target = min(target, s.fixedReplicates(j))
		}
		if target <= done {
			continue
		}
		if err := s.advance(ctx, j, target); err != nil {
			return false, err
		}
		more = !isLast
	}
	if share < 1 && !more {
		s.Exhausted, s.Lacking = true, max(s.Lacking, s.lacking(jobs))
	}
	return more, nil
}
