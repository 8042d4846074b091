package sample

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/kernels"
)

// Witnesses reads importance sampling of points, for one event. A replicate has a weight,
// such as kernels.WeightUnit over its number of witnesses, and each pattern has two
// sums: of the weights and of their squares.
type Witnesses struct {
	Design
	Mean float64 `json:"mean"` // what kernels.WeightUnit stands for, such as the mean number of witnesses
}

// WitnessSums returns how many a tally has, for a field of so many parts.
func WitnessSums(parts int) int { return 2 << parts }

// RoundWeight puts a weight below 2^24 in units of kernels.WeightUnit. It keeps so few digits that a
// machine's last one stays out of the tally, and a uniform number makes the rounding unbiased.
func RoundWeight(weight, uniform float64) uint64 {
	const resolution = 1 << 20
	return uint64(float64(weight*resolution)+uniform) * (kernels.WeightUnit / resolution)
}

// AddWeight adds a replicate's weight to the sums of its pattern.
func AddWeight(into *kernels.Tally, pattern int, weight uint64) {
	high, low := bits.Mul64(weight, weight)
	into.Sums[2*pattern].Add(weight)
	into.Sums[2*pattern+1].Add(low)
	into.Sums[2*pattern+1].High += high
}

// Read implements Reader.
func (w *Witnesses) Read(tally *kernels.Tally, _ int) Reading {
	coverage, n := w.Coverage(), float64(tally.Replicates)
	sumsOf := func(pattern int) (weights, squares float64) {
		return tally.Sums[2*pattern].Float(), tally.Sums[2*pattern+1].Float()
	}
	r := Reading{Replicates: tally.Replicates, Chances: make([]float64, len(coverage[0])), Axes: w.Axes, Weighted: true}
	var allWeights, allSquares float64
	for pattern, shares := range coverage {
		weights, squares := sumsOf(pattern)
		allWeights, allSquares = allWeights+weights, allSquares+squares
		floats.AddScaled(r.Chances, w.Mean*(weights/(n*kernels.WeightUnit)), shares)
	}
	r.Effective, r.Heaviest = allWeights*allWeights/allSquares, kernels.WeightUnit/allWeights
	r.Variance = func(combination []float64) float64 {
		var x, xx float64
		for pattern, shares := range coverage {
			weights, squares := sumsOf(pattern)
			c := floats.Dot(combination, shares)
			x, xx = x+c*weights, xx+c*c*squares
		}
		if !(x > 0) {
			return math.Inf(1)
		}
		return xx/(x*x) - 1/n
	}
	return r
}
