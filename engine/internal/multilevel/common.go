package multilevel

import (
	"math"

	"github.com/scanstat/scanstat/kernels"
)

// common is a term K that all the window sums of a mesh share, and that is
// independent of their differences. It is not drawn, but integrated out.
//
// It tabulates ψ(u) = E[e^(−θ (K − u)); K > u] under the tilt θ.
type common struct {
	theta       float64
	first, last int64 // the range of K
	spacing     int64
	// For a lattice, table[i] is the limit of ψ as u rises to first + i × spacing.
	// For normal cells it is ψ there, and is interpolated.
	table  []float64
	normal bool
	steps  []float64 // ψ at last − 1, last − 2 and so on, if the spacing is 1
	// perTotal times the sum of the drawn cells is the part of K that they hold.
	perTotal float64
}

// latticeCommon returns that for a weight times a sum with consecutive values.
func latticeCommon(theta float64, weight int64, values []int32, chances []float64) *common {
	c := &common{theta: theta, first: weight * int64(values[0]), last: weight * int64(values[len(values)-1]), spacing: weight}
	c.table = make([]float64, len(values))
	decay, above := math.Exp(-theta*float64(weight)), 0.0
	for i := len(values) - 1; i >= 0; i-- {
		above = chances[i] + decay*above
		c.table[i] = above
	}
	if weight == 1 {
		c.tabulateSteps()
	}
	return c
}

// normalCommon returns that for a normal K.
func normalCommon(theta, mean, sd float64) *common {
	const (
		reach      = 8   // standard deviations, beyond which K has no mass to speak of
		stepsPerSD = 256 // which leaves an error below 3e-5 within four standard deviations
	)
	spacing := int64(sd / stepsPerSD)
	if spacing == 0 {
		spacing = 1
	}
	steps := int64(reach*sd)/spacing + 1
	c := &common{theta: theta, first: int64(mean) - steps*spacing, spacing: spacing, normal: true}
	c.last = c.first + 2*steps*spacing
	for u := c.first; u <= c.last; u += spacing {
		above, s := float64(u)-mean, max(sd, 1e-9)
		logTail := logNormalTail(above/s + theta*s)
		c.table = append(c.table, math.Exp(theta*above+theta*theta*s*s/2+logTail))
	}
	return c
}

// logNormalTail returns ln P(Z > z).
func logNormalTail(z float64) float64 {
	const underflows = 35
	if z < underflows {
		return math.Log(math.Erfc(z/math.Sqrt2) / 2)
	}
	return -z*z/2 - math.Log(z*math.Sqrt(2*math.Pi)) + math.Log1p(-1/(z*z)+3/(z*z*z*z))
}

// at returns ψ(u).
func (c *common) at(u int64) float64 {
	switch {
	case u >= c.last:
		return 0
	case uint64(c.last-1-u) < uint64(len(c.steps)):
		return c.steps[c.last-1-u]
	case u < c.first:
		return c.table[0] * kernels.Exp(c.theta*float64(u-c.first))
	}
	i, beyond := (u-c.first)/c.spacing, (u-c.first)%c.spacing
	if c.normal {
		return c.table[i] + float64((c.table[i+1]-c.table[i])*(float64(beyond)/float64(c.spacing)))
	}
	return c.table[i+1] * kernels.Exp(c.theta*float64(beyond-c.spacing))
}

// tabulateSteps lists ψ at each integer that most replicates ask for.
func (c *common) tabulateSteps() {
	const belowFirst = 256
	steps := make([]float64, c.last-c.first+belowFirst)
	for i := range steps {
		steps[i] = c.at(c.last - 1 - int64(i))
	}
	c.steps = steps
}
