package sample

import "github.com/scanstat/scanstat/kernels"

// Union reads importance sampling of a union of events, one of which each replicate is
// drawn given. Its weight is kernels.WeightUnit over the number that then hold.
type Union struct {
	// Bound is the sum of a bound on each event's chance. The share of candidates
	// that are accepted takes it down to the sum of the chances.
	Bound float64 `json:"bound"`
}

// The sums that Union reads, and their number.
const (
	SumOfWeights = iota
	SumOfSquares
	UnionSums
)

// Read implements Reader.
func (u *Union) Read(tally *kernels.Tally, _ int) Reading {
	n, acceptance := float64(tally.Replicates), acceptanceOf(tally)
	weights, squares := tally.Sums[SumOfWeights].Float(), tally.Sums[SumOfSquares].Float()
	effective := weights * weights / squares
	return Reading{
		Replicates: tally.Replicates, Weighted: true, Effective: effective, Heaviest: kernels.WeightUnit / weights,
		Chances:  []float64{u.Bound * acceptance * (weights / (n * kernels.WeightUnit))},
		Variance: func([]float64) float64 { return max(0, 1/effective-1/n) + (1-acceptance)/n },
	}
}
