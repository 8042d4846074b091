package sample

import (
	"math"

	"github.com/scanstat/scanstat/kernels"
)

// Clumps reads importance sampling of a union of events in which a replicate draws only the
// neighbourhood of the event that it is given. Its weight is kernels.WeightUnit over the number C
// of events there. That estimates the mean number of clumps of events, which is nearly the
// hazard −ln P(no event). docs/local.md says how nearly.
type Clumps struct {
	Union
	// Crowding is the largest share of Bound from the events that touch one neighbourhood.
	Crowding float64 `json:"crowding"`
}

// The first sums that Clumps reads, in kernels.WeightUnit. The sums of a Union follow, for the
// replicates with no leader and then for each leader: something that at most one clump can have.
const (
	SumOfCrowded = iota // of 1 / (C (C + 1))
	SumOfRivalry        // of the share by which two events, far apart, are rarer together than if independent
	firstOfWeights
)

// ClumpSums returns how many sums a tally has with so many leaders.
func ClumpSums(leaders int) int { return firstOfWeights + UnionSums*(leaders+1) }

// Read implements Reader.
func (c *Clumps) Read(tally *kernels.Tally, _ int) Reading {
	const surest = 1 - 1e-12 // keeps a hazard finite
	n, acceptance := float64(tally.Replicates), acceptanceOf(tally)
	events := c.Bound * acceptance // their mean number
	scale := events / (n * kernels.WeightUnit)

	// slope is that of the hazard in a replicate's weight.
	var clumps, hazard, weights, squares, sloped, slopedSquares float64
	for at := firstOfWeights; at < len(tally.Sums); at += UnionSums {
		w, ww := tally.Sums[at+SumOfWeights].Float(), tally.Sums[at+SumOfSquares].Float()
		own, slope := scale*w, 1.0
		clumps += own
		if at > firstOfWeights {
			chance := min(own, surest)
			own, slope = -math.Log1p(-chance), 1/(1-chance)
		}
		hazard += own
		weights, squares = weights+w, squares+ww
		sloped, slopedSquares = sloped+slope*w, slopedSquares+slope*slope*ww
	}

	crowding := c.Crowding * events
	rivalry := tally.Sums[SumOfRivalry].Float() / (n * kernels.WeightUnit)
	mostHazard := math.Inf(1)
	if crowding < 1 && clumps*rivalry < 1 {
		mostHazard = (hazard + scale*tally.Sums[SumOfCrowded].Float()*crowding/(1-crowding)) / (1 - clumps*rivalry)
	}
	low := -math.Expm1(-hazard)
	high := max(low, min(clumps, -math.Expm1(-mostHazard)))
	chance := (low + high) / 2
	// The noise must cover that of either end, at which the truth may lie.
	elasticity := math.Exp(-hazard) * scale * sloped / chance
	if high == clumps {
		elasticity = max(elasticity, clumps/chance)
	}
	return Reading{
		Replicates: tally.Replicates, Weighted: true, Effective: weights * weights / squares, Heaviest: kernels.WeightUnit / weights,
		Chances: []float64{chance}, Local: true, Bias: high - chance,
		Variance: func([]float64) float64 {
			return elasticity * elasticity * (max(0, slopedSquares/(sloped*sloped)-1/n) + (1-acceptance)/n)
		},
	}
}
