package nulls

import (
	"context"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/sample"
)

// levels says what those of a simulator's rows stand for.
type levels interface {
	// reachOf returns the least score that is above a level; −Inf if every field's is.
	reachOf(level int64) float64
	EventOf(t linear.Threshold) sample.Event
}

// simulator is the estimate.Simulator of a scan. It leaves to Jobs all that can be long work, as only there does the time limit hold.
type simulator struct {
	levels
	scan    *Scan
	session *estimate.Session
	chain   *chain // nil to simulate
}

func (s *simulator) Open(t linear.Threshold) (estimate.Row, bool) {
	switch reach := s.reachOf(t.Level); {
	case math.IsInf(reach, -1):
		return estimate.Row{Threshold: t, Estimate: estimate.Certain(1), QuickBounds: estimate.Certain(1)}, false
	case math.IsInf(reach, 1):
		return estimate.Row{Threshold: t, Estimate: estimate.Certain(0), QuickBounds: estimate.Certain(0)}, false
	}
	return estimate.Row{Threshold: t, Estimate: estimate.AtMost(1), QuickBounds: estimate.AtMost(1)}, true
}

// Jobs gives each cohort of rows a simulation of its own, from the rarest down to one for which plain
// simulation is best. That one serves the likelier rows too.
func (s *simulator) Jobs(ctx context.Context, rows []*estimate.Row) (jobs []*estimate.Job, _ error) {
	cohorts, err := s.cohortsOf(ctx, rows)
	if err != nil {
		return nil, err
	}
	for i, c := range slices.Backward(cohorts) {
		job, err := c.choose(ctx)
		if err != nil {
			return nil, err
		}
		if job == nil {
			continue
		}
		if _, isPlain := job.Reader.(*sample.Maxima); isPlain && i > 0 {
			job, err = joined(cohorts[:i+1]).plainJob(ctx)
			if err != nil {
				return nil, err
			}
			return append(jobs, job), nil
		}
		jobs = append(jobs, job)
	}
	return jobs, nil
}

// cohortsOf gives ascending rows their bounds, solves those that it can, and puts the rest in cohorts.
func (s *simulator) cohortsOf(ctx context.Context, rows []*estimate.Row) (cohorts []*cohort, _ error) {
	// A row that is this many times rarer than its cohort's first takes about as many times the replicates.
	const rarest = 2.5
	for _, row := range rows {
		u, err := s.scan.boundedUnion(ctx, s.reachOf(row.Level), row.Level)
		if err != nil {
			return nil, err
		}
		if !u.describe(row) {
			continue
		}
		solved, err := s.chain.solve(ctx, row, u.reach)
		switch last := len(cohorts) - 1; {
		case err != nil:
			return nil, err
		case solved:
		case last >= 0 && rarest*u.bound >= cohorts[last].bound:
			cohorts[last].add(row, u)
		default:
			cohorts = append(cohorts, &cohort{union: u, scan: s.scan, session: s.session, rows: []*estimate.Row{row}, reaches: []float64{u.reach}})
		}
	}
	return cohorts, nil
}

// describe gives a row the union's quick bounds, and reports whether there is more to find out.
func (u *union) describe(row *estimate.Row) bool {
	quick := u.quickBounds()
	row.Estimate, row.QuickBounds, row.RoundingError = quick, quick, u.blur
	return !u.certain && !quick.Underflows()
}

// Simulation returns the plain simulation of whole fields for a score or, if weighted,
// their importance sampling, as files of format 1 have them: with no bands. It is nil if there is nothing to simulate.
func (s *Scan) Simulation(ctx context.Context, seed uint64, score float64, weighted bool) (*estimate.Job, error) {
	if err := s.classify(ctx, false); err != nil {
		return nil, err
	}
	u, err := s.boundedUnion(ctx, s.tying(score), levelOf(score))
	if err != nil || u.certain || u.bound == 0 {
		return nil, err
	}
	if err := u.layOut(ctx); err != nil {
		return nil, err
	}
	row := &estimate.Row{Event: eventOf(u.level), RoundingError: u.blur}
	job := &estimate.Job{Rows: []*estimate.Row{row}, Plan: u.plan(seed, weighted), Reader: &sample.Maxima{}}
	if weighted {
		job.Reader = &sample.Union{Bound: u.bound}
	}
	return job, nil
}
