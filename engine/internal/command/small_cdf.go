package command

import (
	"cmp"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/linear"
)

// boundUnresolvedCDFs puts an upper bound in the place of each cdf that could be positive, but is
// not known to within a factor of ten. It reports which those are.
func boundUnresolvedCDFs(at []float64, estimates []estimate.Estimate) (isBound []bool) {
	const vague, small = 10, 0.1
	ascending := make([]int, len(at))
	for i := range ascending {
		ascending[i] = i
	}
	slices.SortStableFunc(ascending, func(a, b int) int { return cmp.Compare(at[a], at[b]) })

	// A cdf is at most any that comes after it.
	isBound = make([]bool, len(at))
	bounds, least := make([]float64, len(at)), 1.0
	for _, i := range slices.Backward(ascending) {
		e := &estimates[i]
		cdf := e.Complement()
		least = max(linear.Smallest, min(least, cdf.Upper))
		bounds[i] = least
		isMidpoint := e.Iterations == 0 && cdf.Upper > vague*cdf.Lower && cdf.Upper < small
		isVague := !e.NoBound && (cdf.Upper > vague*cdf.SF || isMidpoint)
		isBound[i] = cdf.Underflows() || e.Lower < 1 && (cdf.SF == 0 || isVague)
	}
	// An estimate below a bound before it rises to that, which is within its interval, so that the cdf never falls.
	highest := 0.0
	for _, i := range ascending {
		if isBound[i] {
			highest = max(highest, bounds[i])
		}
		if isBound[i] || estimates[i].CDF < highest && !estimates[i].NoBound {
			estimates[i].StandInForCDF(highest)
		}
	}
	return isBound
}

func (r *run) warnOfBoundedCDFs(names []string) {
	if len(names) == 0 {
		return
	}
	warning := input.SomeOf(names) + ": the cdf is too small to resolve, so an upper bound stands in for it"
	if !r.LowerTail {
		warning += "; asking for the lower tail may resolve it"
	}
	r.Warn("%s", warning)
}
