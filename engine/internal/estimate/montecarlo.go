package estimate

import (
	"math"

	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/kernels"
)

// PlainJob returns the job of a plan that tallies maxima, with a level for each row.
func (s *Session) PlainJob(rows []*Row, plan *kernels.Plan, failure error) *Job {
	return &Job{Rows: rows, Plan: plan, Reader: &sample.Maxima{}, Failure: failure}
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
