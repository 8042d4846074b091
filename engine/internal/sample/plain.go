package sample

import (
	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/kernels"
)

// Maxima reads plain simulation of the whole region. The events ascend, and the
// k-th sum counts the replicates in which exactly k of them happened.
type Maxima struct{}

// Read implements Reader.
func (*Maxima) Read(tally *kernels.Tally, i int) Reading {
	hits := 0.0
	for _, count := range tally.Sums[i+1:] {
		hits += count.Float()
	}
	return Hits(hits, tally.Replicates)
}

// Blocks reads plain simulation of a Design's field. Each event has a sum for each
// pattern, which counts the replicates that had it.
type Blocks struct{ Design }

// Read implements Reader.
func (b *Blocks) Read(tally *kernels.Tally, i int) Reading {
	coverage, n := b.Coverage(), float64(tally.Replicates)
	counts := tally.Sums[i*len(coverage):]
	chances := make([]float64, len(coverage[0]))
	for pattern, shares := range coverage {
		floats.AddScaled(chances, counts[pattern].Float()/n, shares)
	}
	return Reading{
		Replicates: tally.Replicates, Chances: chances, Axes: b.Axes, Effective: n - counts[0].Float(),
		Variance: func(combination []float64) float64 {
			var x, xx float64
			for pattern, shares := range coverage {
				c, count := floats.Dot(combination, shares), counts[pattern].Float()
				x, xx = x+c*count, xx+c*c*count
			}
			return xx/(x*x) - 1/n
		},
	}
}
