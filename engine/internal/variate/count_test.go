package variate

import (
	"math"
	"math/big"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scanstat/scanstat/kernels"
)

func choose(n, k int64) *big.Int { return new(big.Int).Binomial(n, k) }

// The expected values are ratios of binomial coefficients in exact arithmetic, and gonum's own formulas.
func TestChancesOfCounts(t *testing.T) {
	ways := func(x int64) *big.Int { return new(big.Int).Mul(choose(3e8, x), choose(7e8, 60-x)) }
	tail := new(big.Int)
	for x := int64(45); x <= 60; x++ {
		tail.Add(tail, ways(x))
	}
	hypergeometricTail, _ := new(big.Rat).SetFrac(tail, choose(1e9, 60)).Float64()
	for name, c := range map[string]struct {
		law           Count
		x, step, want float64
	}{
		"hypergeometric": {Hypergeometric(60, 3e8, 7e8), 45, 1, hypergeometricTail},
		"poisson, low":   {Poisson(200), 100, -1, distuv.Poisson{Lambda: 200}.CDF(100)},
		"binomial":       {Binomial(40, 0.75, 0.25), 39, 1, 40*0.25*math.Pow(0.75, 39) + math.Pow(0.75, 40)},
		"geometric":      {NegativeBinomial(3, 4), 90, 1, math.Pow(0.75, 90)},
	} {
		// Only rounding separates them.
		if got := math.Exp(c.law.LogChance(c.x)) * c.law.Tail(c.x, c.step); math.Abs(got/c.want-1) > 1e-11 {
			t.Errorf("%s: the tail is %v, want %v", name, got, c.want)
		}
	}
}

var someCounts = map[string]Count{
	"poisson": Poisson(2.5), "rare": Poisson(1e-30), "wide poisson": Poisson(4000), "coin": Binomial(1, 0.5, 0.5),
	"binomial": Binomial(30, 0.9, 0.1), "wide binomial": Binomial(1e4, 0.3, 0.7),
	"negative": NegativeBinomial(0.5, 4), "wide negative": NegativeBinomial(30, 40),
	"hypergeometric": Hypergeometric(12, 9, 8), "wide hypergeometric": Hypergeometric(1e4, 2e4, 3e4),
}

// Kolmogorov's distance passes 2/√n with a chance below 1e-3.
func TestDrawsFollowTheirLaw(t *testing.T) {
	const n = 40_000
	for name, law := range someCounts {
		s, seen := StreamOf(kernels.Address{Seed: 1}, kernels.ForPatch, 0), map[float64]float64{}
		for range n {
			seen[law.Draw(&s)]++
		}
		for x, distance := 0.0, 0.0; x < law.Mean+20*law.SD+2; x++ {
			if distance += seen[x]/n - math.Exp(law.LogChance(x)); math.Abs(distance) > 2/math.Sqrt(n) {
				t.Fatalf("%s: the draws' cdf is off by %v at %v", name, distance, x)
			}
		}
	}
}
