package estimate

import (
	"context"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/engine/internal/store"
	"github.com/scanstat/scanstat/kernels"
)

// Row is a threshold, and the best estimate for it so far.
type Row struct {
	linear.Threshold
	Estimate
	QuickBounds Estimate // what holds without simulating
	// RoundingError is the relative error that working in integers can leave in a simulated chance.
	RoundingError float64

	// Event names the chance in stored files. Session.Tails sets it.
	Event sample.Event
	room  func(*Estimate) float64 // as in Trial; nil for the relative tolerance
}

// Thresholds returns those of some rows.
func Thresholds(rows []*Row) []linear.Threshold {
	thresholds := make([]linear.Threshold, len(rows))
	for i, r := range rows {
		thresholds[i] = r.Threshold
	}
	return thresholds
}

// Job is one simulation, which serves some ascending rows.
type Job struct {
	Rows   []*Row
	Plan   *kernels.Plan
	Reader sample.Reader // of the plan's tally, with an event for each row
	// Failure is why the job cannot be run, or run further.
	Failure error

	// These are optional. Run replaces the runner, and Most bounds the replicates of one call of it.
	Run  func(ctx context.Context, first, count int64, into *kernels.Tally) error
	Most int64
	// Fewest is the length of the first run, if the usual one is too short to go by.
	Fewest int64
	// MostGrowth bounds the factor from one step to the next, for an error that falls faster than 1/√n at first.
	MostGrowth float64

	// Estimates are those from this job alone; nil before it has run.
	Estimates []Estimate
	pooled    []Estimate // with any earlier samples
	tally     *kernels.Tally
	reached   int64 // replicates asked for, of which the tally lacks those of other shards
	stored    *store.Sample
	slice     int64
	givenUp   bool
}

func (j *Job) replicates() int64 {
	if j.tally == nil {
		return 0
	}
	return j.tally.Replicates
}

const usualCandidates = 10

// Candidates returns how many a replicate takes.
func (j *Job) Candidates() float64 {
	switch {
	case j.Plan.Patch == nil || j.Plan.Patch.Rejection == nil:
		return 1
	case j.replicates() == 0:
		return usualCandidates
	}
	return float64(j.tally.Candidates) / float64(j.tally.Replicates)
}

// Cost returns that of a replicate.
func (j *Job) Cost() float64 { return j.Plan.Cost(j.Candidates()) }

// update turns the tally into estimates, and gives them to the rows that they improve.
func (s *Session) update(j *Job) {
	if j.replicates() == 0 {
		return
	}
	j.Estimates, j.pooled = make([]Estimate, len(j.Rows)), make([]Estimate, len(j.Rows))
	for i, r := range j.Rows {
		own := &evidence{Reading: j.Reader.Read(j.tally, i), roundingError: r.RoundingError}
		j.Estimates[i] = s.pool(r, own)
		j.pooled[i] = j.Estimates[i]
		earlier := s.earlier[r.Event.Key()]
		if len(earlier) > 0 {
			j.pooled[i] = s.pool(r, append(slices.Clip(earlier), own)...)
		}
		e := &j.pooled[i]
		if e.Iterations == 0 {
			continue
		}
		replaces := r.Method == e.Method || r.Iterations == 0 || s.Iterations > 0 || len(earlier) > 0 && !s.piloting
		if judged := s.Judged(e); replaces || judged.Error() <= s.Judged(&r.Estimate).Error() || judged.Within(s.tolerance) {
			r.Estimate = *e
		}
	}
}

// fixedError is the part that more replicates do not reduce.
func (e *Estimate) fixedError() float64 { return e.Approximation + e.Interpolation }

// growth returns by what factor the replicates behind an estimate must grow. It
// is 0 when the estimate is good enough, or as good as it can usefully be.
func (e *Estimate) growth(tolerance float64) float64 {
	const hopeless = 0.1 // of the fixed error, below which simulating on gains little
	if e.Within(tolerance) {
		return 0
	}
	if e.Iterations == 0 {
		return math.Inf(1)
	}
	if e.SF == 0 { // a cdf of which nothing has been seen counts as half a replicate, as an sf does
		e = &Estimate{SF: 0.5 / float64(e.Iterations), Simulation: e.Simulation, Approximation: e.Approximation, Interpolation: e.Interpolation}
	}
	room := tolerance*e.SF - e.fixedError()
	if room < 0 {
		room = tolerance * e.SF
	}
	room = max(room, hopeless*e.fixedError())
	if e.Simulation <= room {
		return 0
	}
	return math.Pow(e.Simulation/room, 2)
}

// needed returns how many replicates the job is expected to take in all.
func (s *Session) needed(j *Job) float64 {
	const (
		firstWork         = 3e5
		fewest, mostFirst = 256, 1024
	)
	switch {
	case j.Failure != nil:
		return 0
	case s.Iterations > 0 && !s.piloting:
		return float64(s.fixedReplicates(j))
	case j.Estimates == nil:
		return max(fewest, float64(j.Fewest), min(firstWork/j.Cost(), mostFirst))
	}
	needed, own := 0.0, float64(j.replicates())
	for i := range j.pooled {
		e := s.Judged(&j.pooled[i])
		growth := e.growth(s.toleranceFor(j.Rows[i], e))
		if s.Incomplete() {
			growth *= 1 + s.Ledger.Spare
		}
		earlier := max(0, float64(e.Iterations)-own)
		needed = max(needed, growth*(own+earlier)-earlier*float64(s.sharers()))
	}
	return min(MaxIterations, needed)
}

// toleranceFor returns the relative error that the call under way wants of an estimate.
func (s *Session) toleranceFor(r *Row, e *Estimate) float64 {
	if r.room != nil {
		return r.room(e) / e.SF
	}
	return s.tolerance
}

// fixedReplicates returns how many a job must run for each of its rows to have Iterations.
func (s *Session) fixedReplicates(j *Job) (replicates int64) {
	for _, r := range j.Rows {
		replicates = max(replicates, s.Iterations-s.earlierReplicates(r))
	}
	return replicates
}
