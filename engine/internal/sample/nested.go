package sample

import (
	"math"

	"github.com/scanstat/scanstat/kernels"
)

// Nested reads importance sampling of a union, as Union does, for it and for rarer ones that lie within it.
// Each event has the sums of a Union, of the weights of the replicates in which it happened.
type Nested struct{ Union }

// Read implements Reader.
func (n *Nested) Read(tally *kernels.Tally, i int) Reading {
	own := *tally
	own.Sums = tally.Sums[i*UnionSums:]
	if own.Sums[SumOfWeights].Float() == 0 {
		return noWeight(tally)
	}
	return n.Union.Read(&own, 0)
}

func noWeight(tally *kernels.Tally) Reading {
	return Reading{Replicates: tally.Replicates, Weighted: true, Chances: []float64{0}, Variance: func([]float64) float64 { return 0 }}
}

// Boxes is like Clumps, for nested unions, where each batch of replicates picks its windows at one place.
// A replicate's weight is kernels.WeightUnit over the sum of an emphasis, at least 1, for each event
// whose window overlaps its own, or 0 if its own is no event. docs/local.md has the formulas.
type Boxes struct {
	// Bound is the sum of a bound on the chance of each event in the widest union, times its emphasis.
	Bound float64 `json:"bound"`
	// Crowding is the largest share of Bound from the windows that start in one neighbourhood.
	Crowding float64 `json:"crowding"`
	// Attraction times the rivalry of two events bounds the share by which a given total makes
	// a high and a low one likelier together. It is 0 for one side.
	Attraction float64 `json:"attraction,omitempty"`
	// Batch is how many replicates share a place.
	Batch int64 `json:"batch"`
}

// The sums that Boxes reads for each event follow those of a Union. They are in kernels.WeightUnit.
const (
	// SumOfPairs is of the products of two replicates' weights, over the pairs in each batch.
	SumOfPairs = UnionSums + iota
	// SumOfDrains is of each weight times what its window takes from a given total, in standard deviations of a free one.
	SumOfDrains
	BoxSums
)

// Read implements Reader.
func (b *Boxes) Read(tally *kernels.Tally, i int) Reading {
	sums := tally.Sums[i*BoxSums:]
	weights, pairs := sums[SumOfWeights].Float()/kernels.WeightUnit, sums[SumOfPairs].Float()/kernels.WeightUnit
	if weights == 0 {
		return noWeight(tally)
	}
	squares := sums[SumOfSquares].Float() / kernels.WeightUnit / kernels.WeightUnit
	n, batch, rest := float64(tally.Replicates), float64(b.Batch), float64(tally.Replicates%b.Batch)
	pairCount := ((n-rest)*(batch-1) + rest*(rest-1)) / 2
	mean := weights / n
	// The mean weight differs from place to place, and this is the mean of its square.
	placeSquare := max(mean*mean, pairs/max(1, pairCount))

	clumps, crowded := b.Bound*mean, b.Crowding*b.Bound*placeSquare/mean
	rivalry := math.Pow(sums[SumOfDrains].Float()/kernels.WeightUnit/weights, 2)
	mostHazard := math.Inf(1)
	if crowded < 1 && clumps*rivalry < 1 {
		mostHazard = clumps * -math.Log1p(-crowded) / crowded / (1 - clumps*rivalry)
	}
	// A high and a low clump that come together are counted twice, but one side has at least half of all.
	twice := min(1, clumps*rivalry*b.Attraction) / 2
	low := -math.Expm1(-clumps * (1 - twice))
	high := max(low, min(clumps, -math.Expm1(-mostHazard)))
	chance := (low + high) / 2
	// The noise must cover that of either end, at which the truth may lie.
	elasticity := math.Exp(-clumps) * clumps / chance
	if high == clumps {
		elasticity = max(elasticity, clumps/chance)
	}
	within, between := max(0, squares/(weights*weights)-1/n), 2*pairCount*(placeSquare-mean*mean)/(weights*weights)
	// A few places say little of how much all differ, and may miss those that differ most. tools/calibrate checks these allowances.
	const fewPlaces, unseenPlaces = 10, 20
	places := n / batch
	variance := within + between*(1+fewPlaces/places) + (1+unseenPlaces*n*within)/(places*places*places)
	return Reading{
		Replicates: tally.Replicates, Weighted: true, Effective: weights * weights / squares, Heaviest: 1 / weights,
		Chances: []float64{chance}, Local: true, Bias: high - chance,
		Variance: func([]float64) float64 { return elasticity * elasticity * variance },
	}
}
