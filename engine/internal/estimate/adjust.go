package estimate

import "math"

// allowForRounding adds what working in integers may have done to a simulated estimate.
// That moves the threshold a little, which scales the hazard −ln P(S ≤ t).
func (e *Estimate) allowForRounding(relative float64) {
	if relative == 0 {
		return
	}
	e.onSmallerSide(func(side *Estimate, isCDF bool) {
		lower, upper := side.Lower/(1+relative), min(1, side.Upper*(1+relative))
		if isCDF {
			lower, upper = math.Pow(side.Lower, 1+relative), math.Pow(side.Upper, 1/(1+relative))
		}
		side.Approximation += max(side.Lower-lower, upper-side.Upper)
		side.Lower, side.Upper = lower, upper
	})
}

// moveTo moves the estimate, and its interval with it.
func (e *Estimate) moveTo(sf float64) {
	e.Lower, e.SF, e.Upper = max(0, sf-(e.SF-e.Lower)), sf, min(1, sf+(e.Upper-e.SF))
}

// holdWithin holds a simulated estimate within the bounds that need no simulation. One that lies
// beyond a bound moves to it with all of its interval. Merely to cut the interval off there
// would leave the narrowest errors to the samples that are furthest out.
func (e *Estimate) holdWithin(quick Estimate) {
	e.onSmallerSide(func(side *Estimate, isCDF bool) {
		if isCDF {
			quick = quick.Complement()
		}
		if held := max(quick.Lower, min(side.SF, quick.Upper)); held != side.SF {
			side.moveTo(held)
		}
		side.Lower, side.Upper = max(side.Lower, quick.Lower), min(side.Upper, quick.Upper)
		side.Simulation = max(min(side.Simulation, side.Error()), side.Error()-side.fixedError())
	})
}

// isAbove compares two sfs by whichever side has their digits.
func (e *Estimate) isAbove(other *Estimate) bool {
	if e.CDF < e.SF && other.CDF < other.SF {
		return e.CDF < other.CDF
	}
	return e.SF > other.SF
}

// MakeMonotone makes the sfs at ascending thresholds fall. Where two disagree,
// the one with the larger error gives way, so that no answer is the worse for a rough one beside it.
func MakeMonotone(ascending []Estimate) {
	var settled []int // the rows so far, whose sfs fall
	errors := make([]float64, len(ascending))
	for i := range ascending {
		e := &ascending[i]
		if e.NoBound {
			continue
		}
		errors[i] = e.smallerError()
		first := len(settled)
		for first > 0 && e.isAbove(&ascending[settled[first-1]]) && errors[settled[first-1]] > errors[i] {
			first--
		}
		if first > 0 && e.isAbove(&ascending[settled[first-1]]) {
			e.giveWayTo(&ascending[settled[first-1]])
		}
		for _, rougher := range settled[first:] {
			ascending[rougher].giveWayTo(e)
		}
		settled = append(settled, i)
	}
}

// smallerError is the error of whichever side has the digits.
func (e *Estimate) smallerError() float64 {
	if e.CDF < e.SF {
		cdf := e.Complement()
		return cdf.Error()
	}
	return e.Error()
}

// giveWayTo takes the value at another threshold. A simulated interval moves with it.
func (e *Estimate) giveWayTo(other *Estimate) {
	moved := *other
	moved.onSmallerSide(func(side *Estimate, isCDF bool) {
		own := *e
		if isCDF {
			own = e.Complement()
		}
		if own.Iterations == 0 {
			own.SF, own.Lower, own.Upper = side.SF, min(own.Lower, side.SF), max(own.Upper, side.SF)
			own.Approximation = max(own.Approximation, own.Error()-own.Interpolation)
		} else {
			own.moveTo(side.SF)
			own.Lower, own.Upper = min(own.Lower, side.Lower), max(own.Upper, side.Upper)
			own.Simulation = max(own.Simulation, own.Error()-own.fixedError())
		}
		*side = own
	})
	moved.SF, moved.CDF = other.SF, other.CDF
	*e = moved
}
