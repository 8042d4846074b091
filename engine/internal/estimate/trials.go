package estimate

import (
	"context"

	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/kernels"
)

// PowerScale is what the tolerance of a power is a share of. A large power is
// read in points, and of a tiny one it is enough to know that it is.
func PowerScale(power float64) float64 { return max(0.01, min(power, 0.25)) }

// Trial is a plain simulation with one level, of the chance that it is exceeded.
type Trial struct {
	Plan  *kernels.Plan
	Event sample.Event
	// Room returns the error that an estimate may have.
	Room func(*Estimate) float64
}

// Chances returns an estimate for each trial, also when the context ends.
func (s *Session) Chances(ctx context.Context, trials []Trial) ([]Estimate, error) {
	return s.runTrials(ctx, trials, func(_ context.Context, jobs []*Job) ([]*Job, error) { return jobs, nil })
}

// Survey is Chances for what guides a choice. As with a Pilot, every shard runs it whole.
func (s *Session) Survey(ctx context.Context, trials []Trial) ([]Estimate, error) {
	return s.runTrials(ctx, trials, func(ctx context.Context, jobs []*Job) (_ []*Job, err error) {
		s.piloting = true
		defer func() { s.piloting = false }()
		for more := true; more; {
			more, err = s.round(ctx, jobs)
		}
		return nil, err
	})
}

// runTrials gives begin the jobs of those that earlier samples do not settle, and runs the ones that it returns.
func (s *Session) runTrials(ctx context.Context, trials []Trial, begin func(context.Context, []*Job) ([]*Job, error)) (chances []Estimate, err error) {
	s.tolerance = s.RelError
	rows := make([]*Row, len(trials))
	var jobs []*Job
	for i, trial := range trials {
		rows[i] = &Row{Estimate: Between(0, 1), QuickBounds: Between(0, 1), Event: trial.Event, room: trial.Room}
		if !s.answerFromEarlier(rows[i]) {
			jobs = append(jobs, s.PlainJob(rows[i:i+1], trial.Plan, nil))
		}
	}
	if len(jobs) > 0 {
		err = s.simulate(ctx, func(ctx context.Context) ([]*Job, error) { return begin(ctx, jobs) })
	}
	for _, r := range rows {
		chances = append(chances, r.Estimate)
	}
	return chances, err
}

// HasEarlier reports whether stored samples of an earlier generation are of an event.
func (s *Session) HasEarlier(event sample.Event) bool { return len(s.earlier[event.Key()]) > 0 }
