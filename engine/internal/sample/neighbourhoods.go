package sample

import (
	"math"

	"github.com/scanstat/scanstat/kernels"
)

// Neighbourhoods reads importance sampling of a correlated field, in which a replicate draws a box round one
// window, given that its sum is high. Each event has the sums of a Union, and its Bound times the mean
// weight is the mean number of clumps of high sums. If the box is the whole region, that is the event's chance.
// docs/correlated.md has the rest.
type Neighbourhoods struct {
	Bounds []float64 `json:"bounds"`
	// Distant bounds, for each event, what the correlation of windows that share no box does to the hazard −ln P(no event).
	Distant []float64 `json:"distant"`
	// Shares are the least and the most of the region's other clumps that a box is taken to hold. They are 0 for the whole region.
	Shares [2]float64 `json:"shares"`
}

// Read implements Reader.
func (b *Neighbourhoods) Read(tally *kernels.Tally, i int) Reading {
	n, sums := float64(tally.Replicates), tally.Sums[i*UnionSums:]
	weights, squares := sums[SumOfWeights].Float(), sums[SumOfSquares].Float()
	r := Reading{Replicates: tally.Replicates, Weighted: true}
	if weights == 0 {
		return r
	}
	r.Effective = weights * weights / squares
	clumps, variance := b.Bounds[i]*(weights/(n*kernels.WeightUnit)), max(0, 1/r.Effective-1/n)
	r.Chances, r.Variance = []float64{clumps}, func([]float64) float64 { return variance }
	if b.Shares[1] > 0 {
		low := chanceOfAny(clumps-b.Distant[i], b.Shares[0])
		high := chanceOfAny(clumps+b.Distant[i], b.Shares[1])
		r.Local, r.Chances[0], r.Bias = true, (low+high)/2, (high-low)/2
		// The chance is concave in the clumps, so its noise is measured on the way down.
		r.Damped = func(spread float64) (damped float64) {
			for _, share := range b.Shares {
				damped = max(damped, math.Log(chanceOfAny(clumps, share)/chanceOfAny(clumps*math.Exp(-spread), share)))
			}
			return damped
		}
	}
	return r
}

// chanceOfAny returns that of any clump in a region of 1 / share independent boxes, in
// each of which all the clumps have counted as one.
func chanceOfAny(clumps, share float64) float64 {
	hazard := max(0, clumps)
	if share > 0 {
		hazard = -math.Log1p(-min(1, hazard*share)) / share
	}
	return -math.Expm1(-hazard)
}
