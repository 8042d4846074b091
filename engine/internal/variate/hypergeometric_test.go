package variate

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/scanstat/scanstat/kernels"
)

// The chances are ratios of binomial coefficients. The limit is Kolmogorov's, as for the other counts.
func TestHypergeometricFollowsItsLaw(t *testing.T) {
	const draws, limit = 100_000, 2.23
	choose := combin.LogGeneralizedBinomial
	for _, c := range [][3]float64{{0, 3, 5}, {1, 1, 2}, {2, 1, 5}, {3, 6, 7}, {5, 2, 5}, {9, 4, 11}, {50, 30, 100}, {700, 500, 1000}, {1000, 4e5, 1e6}} {
		events, part, trials := c[0], c[1], c[2]
		stream, counts := XoroshiroAt(kernels.Address{Seed: 1}), map[float64]float64{}
		for range draws {
			counts[DrawHypergeometric(&stream, events, part, trials)]++
		}
		gap, worst := 0.0, 0.0
		for x := max(0, events-trials+part); x <= min(events, part); x++ {
			gap += counts[x]/draws - math.Exp(choose(part, x)+choose(trials-part, events-x)-choose(trials, events))
			worst = max(worst, math.Abs(gap))
		}
		if !(worst*math.Sqrt(draws) <= limit) || math.Abs(gap) > 1e-6 {
			t.Errorf("%v: the cdf is out by %.2g", c, worst)
		}
	}
}
