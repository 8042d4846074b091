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
	Local      = "local"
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
	// CDFLower and CDFUpper keep the digits of a small cdf, which 1 − Upper and 1 − Lower lose. They may be left at 0.
	CDFLower, CDFUpper float64
	Method             string
	Iterations         int64
	// NoBound marks an approximation whose error is not known. Lower and Upper are then only the quick bounds.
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

// Complement returns the estimate of the opposite event, whose SF is the CDF.
func (e *Estimate) Complement() Estimate {
	c := *e
	c.SF, c.CDF, c.CDFLower, c.CDFUpper = e.CDF, e.SF, e.Lower, e.Upper
	c.Lower, c.Upper = e.CDFLower, e.CDFUpper
	if e.CDFUpper == 0 {
		c.Lower, c.Upper = 1-e.Upper, 1-e.Lower
	}
	c.Lower, c.Upper = min(c.Lower, c.SF), max(c.Upper, c.SF)
	if c.SF < e.SF { // the parts were those of an error that rounding near 1 may have widened
		c.Approximation, c.Interpolation = min(c.Approximation, c.Error()), min(c.Interpolation, c.Error())
		c.Simulation = min(c.Simulation, c.Error())
	}
	return c
}

// WithCDFBetween returns an estimate that also knows bounds on its cdf, to their own precision.
func (e Estimate) WithCDFBetween(lower, upper float64) Estimate {
	if e.CDF >= 0.5 { // the sf has the digits
		return e
	}
	e.CDFLower, e.CDFUpper = lower, max(upper, linear.Smallest)
	if e.Method == Bounds {
		e.CDF = (e.CDFLower + e.CDFUpper) / 2
	}
	return e
}

// onSmallerSide changes an estimate through the smaller of its sf and its cdf, which has
// all the digits. change is given that as the SF, and told whether it is the cdf.
func (e *Estimate) onSmallerSide(change func(side *Estimate, isCDF bool)) {
	isCDF := e.CDF < e.SF
	side := *e
	if isCDF {
		side = e.Complement()
	}
	change(&side, isCDF)
	side.CDF, side.CDFLower, side.CDFUpper = 1-side.SF, 0, 0
	*e = side
	if isCDF {
		*e = side.Complement()
	}
	e.Lower = min(e.Lower, almostCertain)
}

// StandInForCDF makes a value that is within the cdf's interval, or above it, its estimate.
func (e *Estimate) StandInForCDF(cdf float64) {
	e.onSmallerSide(func(side *Estimate, isCDF bool) {
		before := side.Error()
		side.SF = cdf
		if !isCDF {
			side.SF = 1 - cdf
		}
		side.Lower, side.Upper = min(side.Lower, side.SF), max(side.Upper, side.SF)
		side.Approximation += max(0, side.Error()-before)
	})
}
