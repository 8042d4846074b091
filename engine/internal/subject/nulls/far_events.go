package nulls

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/kernels"
)

// A given total ties together windows that lie far apart, which the local method would take to be independent.

// largestShare returns the most that one window expects of a given total.
func (c *cohort) largestShare() float64 { return slices.Max(c.scan.largest) / c.size }

// isDominated reports that one window holds so much of a given total that the local method's allowances do not hold.
func (c *cohort) isDominated() bool {
	const mostShare = 0.25
	return c.conditional && c.largestShare() > mostShare
}

// attraction returns sample.Boxes's, as for the normal sums of two windows with the largest share. docs/local.md has the formula.
func (c *cohort) attraction() float64 {
	if !c.conditional || len(c.signs) == 1 {
		return 0
	}
	share, squaredZ := c.largestShare(), max(1, 2*slices.Max(c.reaches))
	const steepest = 40 // an exponent, beyond which events are too rare for two to matter
	likelier := 1 / (kernels.Exp(-min(steepest, squaredZ*share)) * math.Sqrt(1-2*share))
	return (likelier - 1) / (squaredZ * share * (1 - share))
}
