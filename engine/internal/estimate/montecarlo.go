package estimate

import (
	"context"
	"math"

	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/kernels"
)

// PlainJob returns the job of a plan that tallies maxima, with a level for each row.
func (s *Session) PlainJob(rows []*Row, plan *kernels.Plan, failure error) *Job {
	return &Job{Rows: rows, Plan: plan, Reader: &sample.Maxima{}, Failure: failure}
}

// PowerScale is what the tolerance of a power is a share of. A large power is
// read in points, and of a tiny one it is enough to know that it is.
func PowerScale(power float64) float64 { return max(0.01, min(power, 0.25)) }

// Powers returns, for each plan of plain simulation, the chance that its one level is exceeded, which is its event.
func (s *Session) Powers(ctx context.Context, plans []*kernels.Plan, events []sample.Event) (powers []Estimate, err error) {
	s.tolerance = s.RelError
	rows := make([]*Row, len(plans))
	var jobs []*Job
	for i, plan := range plans {
		rows[i] = &Row{Estimate: Between(0, 1), QuickBounds: Between(0, 1), Event: events[i]}
		if !s.answerFromEarlier(rows[i], true) {
			j := s.PlainJob(rows[i:i+1], plan, nil)
			j.Power = true
			jobs = append(jobs, j)
		}
	}
	if len(jobs) > 0 {
		err = s.simulate(ctx, func(context.Context) ([]*Job, error) { return jobs, nil })
	}
	for _, r := range rows {
		powers = append(powers, r.Estimate)
	}
	return powers, err
}

// Plain returns the estimate from so many hits in n replicates, with an interval of z standard errors.
func Plain(hits, n, z float64) Estimate {
	e := Estimate{Method: MonteCarlo, Iterations: int64(n), SF: hits / n, CDF: (n - hits) / n}
	if hits == 0 { // which does not show that there can be none
		e.SF, e.CDF = 0.5/n, 1-0.5/n
	}
	e.Lower, e.Upper = wilsonLower(hits, n, z), 1-wilsonLower(n-hits, n, z)
	e.Simulation = e.Error()
	return e
}

// wilsonLower is the lower end of Wilson's interval with the continuity
// correction, which keeps its level when hits are few.
func wilsonLower(hits, n, z float64) float64 {
	if hits == 0 {
		return 0
	}
	hits -= 0.5
	return (hits + z*z/2 - z*math.Sqrt(hits*(n-hits)/n+z*z/4)) / (n + z*z)
}
