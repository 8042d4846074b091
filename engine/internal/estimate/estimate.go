// Package estimate is what all kinds of scan statistic share: estimates of
// P(S > t) with their errors, the running of simulations until those are small
// enough, and the search for critical values.
package estimate

import (
	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/linear"
)

// The names of methods.
const (
	Auto       = "auto"
	Haiman     = "haiman"
	Importance = "importance"
	MonteCarlo = "montecarlo"
	Exact      = "exact"
	Bounds     = "bounds"
	Product    = "product"
	Limit      = "limit"
)

// Estimate is P(S > t), and an interval for it at the session's confidence.
type Estimate struct {
	SF, CDF      float64
	Lower, Upper float64
	Method       string
	Iterations   int64
	// NoBound marks an approximation whose error is not known. Lower and Upper are then only the sure bounds.
	NoBound bool
	// The parts of the error.
	Approximation, Interpolation, Simulation float64
	Papers                                   *haiman.PaperErrors
}

// Error returns the half-width around SF that covers the interval.
func (e *Estimate) Error() float64 { return max(e.SF-e.Lower, e.Upper-e.SF) }

// Within reports whether the error is at most a share of SF.
func (e *Estimate) Within(relError float64) bool { return !e.NoBound && e.Error() <= relError*e.SF }

// underflow is the chance below which the terms that a float64 drops would begin to count.
const underflow = 1e16 * linear.Smallest

// Underflows reports that SF is only a bound, the truth being too small for a float64.
func (e *Estimate) Underflows() bool {
	return e.Method == Bounds && e.Lower == 0 && e.Upper < underflow
}

// Certain returns a chance that is known exactly.
func Certain(sf float64) Estimate {
	return Estimate{SF: sf, CDF: 1 - sf, Lower: sf, Upper: sf, Method: Exact}
}

// almostCertain is the highest that a lower bound gets, so that rounding never makes an error 0.
const almostCertain = 1 - 0x1p-53

// Between returns a chance of which only bounds are known.
func Between(lower, upper float64) Estimate {
	lower = min(lower, almostCertain)
	sf := (lower + upper) / 2
	e := Estimate{SF: sf, CDF: 1 - sf, Lower: lower, Upper: upper, Method: Bounds}
	e.Approximation = e.Error()
	return e
}

// AtMost returns a chance of which only an upper bound is known, and which that stands in for.
func AtMost(upper float64) Estimate {
	return Estimate{SF: upper, CDF: 1 - upper, Upper: upper, Approximation: upper, Method: Bounds}
}

// allowForRounding adds what working in integers may have done to a simulated estimate.
func (e *Estimate) allowForRounding(relative float64) {
	e.Lower, e.Upper = e.Lower/(1+relative), e.Upper*(1+relative)
	e.Approximation += e.Upper * relative
}

// holdWithin holds a simulated estimate within the bounds that need no simulation.
func (e *Estimate) holdWithin(quick Estimate) {
	clamp := func(x float64) float64 { return max(quick.Lower, min(x, quick.Upper)) }
	if e.Upper < quick.Lower || e.Lower > quick.Upper { // the interval has missed
		e.Lower, e.Upper = quick.Lower, quick.Upper
	}
	if sf := clamp(e.SF); sf != e.SF {
		e.SF, e.CDF = sf, 1-sf
	}
	e.Lower, e.Upper = min(clamp(e.Lower), almostCertain), clamp(e.Upper)
	e.Simulation = max(min(e.Simulation, e.Error()), e.Error()-e.Approximation-e.Interpolation)
}

// MakeMonotone lowers any sf that is above the one at a lower threshold. The
// truth is no higher than it is there, so the interval's top comes down too.
func MakeMonotone(ascending []Estimate) {
	for i := 1; i < len(ascending); i++ {
		e, before := &ascending[i], &ascending[i-1]
		if e.SF <= before.SF || e.NoBound || before.NoBound {
			continue
		}
		if e.Method == Bounds || before.Method != Bounds {
			e.Lower = max(0, before.SF-(e.SF-e.Lower))
			e.SF, e.CDF, e.Upper = before.SF, before.CDF, min(e.Upper, before.Upper)
			e.Simulation = max(e.Simulation, e.Error()-e.Approximation-e.Interpolation)
			continue
		}
		// Mere bounds must not drag an estimate down, so they rise to it instead.
		for j := i - 1; j >= 0 && ascending[j].SF < e.SF; j-- {
			loose := &ascending[j]
			loose.SF, loose.CDF, loose.Upper = e.SF, e.CDF, max(loose.Upper, e.SF)
			loose.Approximation = max(loose.Approximation, loose.Error()-loose.Simulation-loose.Interpolation)
		}
	}
}
