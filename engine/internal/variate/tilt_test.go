package variate

import (
	"math"
	"testing"

	"github.com/scanstat/scanstat/kernels"
)

// The expected values are sums over the whole support. Kolmogorov's distance passes 2/√n with a chance below 1e-3.
func TestTiltsAndTailsAgreeWithDirectSums(t *testing.T) {
	const n = 20_000
	s := StreamOf(kernels.Address{Seed: 1}, kernels.ForPatch, 0)
	for _, law := range []Count{Hypergeometric(12, 9, 8), Binomial(30, 0.1, 0.9), Hypergeometric(3, 3, 0)} {
		for _, odds := range []float64{0.01, 1, 3, 1e6} {
			total, seen := 0.0, map[float64]float64{}
			for x := 0.0; x <= 30; x++ {
				total += math.Exp(law.LogChance(x)) * math.Pow(odds, x)
			}
			for range n {
				x, logSum := law.DrawTilted(&s, odds)
				seen[x]++
				if math.Abs(logSum-math.Log(total)) > 1e-11 {
					t.Fatalf("%+v at odds %v: the log sum is %v, want %v", law, odds, logSum, math.Log(total))
				}
			}
			for x, distance := 0.0, 0.0; x <= 30; x++ {
				distance += seen[x]/n - math.Exp(law.LogChance(x))*math.Pow(odds, x)/total
				if math.Abs(distance) > 2/math.Sqrt(n) {
					t.Fatalf("%+v at odds %v: the draws' cdf is off by %v at %v", law, odds, distance, x)
				}
			}
		}
		for x, cdf := -1.0, 0.0; x <= 31; x++ {
			cdf += math.Exp(law.LogChance(x))
			if got := math.Exp(law.LogTail(x, -1)); !(math.Abs(got-cdf) < 1e-12) {
				t.Fatalf("%+v: P(X ≤ %v) is %v, want %v", law, x, got, cdf)
			}
		}
	}
}
