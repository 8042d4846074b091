package nulls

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
		law           count
		x, step, want float64
	}{
		"hypergeometric": {hypergeometric(60, 3e8, 7e8), 45, 1, hypergeometricTail},
		"poisson, low":   {poisson(200), 100, -1, distuv.Poisson{Lambda: 200}.CDF(100)},
		"binomial":       {binomial(40, 0.75, 0.25), 39, 1, 40*0.25*math.Pow(0.75, 39) + math.Pow(0.75, 40)},
		"geometric":      {negativeBinomial(3, 4), 90, 1, math.Pow(0.75, 90)},
	} {
		// Only rounding separates them.
		if got := math.Exp(c.law.logChance(c.x)) * c.law.tail(c.x, c.step); math.Abs(got/c.want-1) > 1e-11 {
			t.Errorf("%s: the tail is %v, want %v", name, got, c.want)
		}
	}
}

var someCounts = map[string]count{
	"poisson": poisson(2.5), "rare": poisson(1e-30), "wide poisson": poisson(4000), "coin": binomial(1, 0.5, 0.5),
	"binomial": binomial(30, 0.9, 0.1), "wide binomial": binomial(1e4, 0.3, 0.7),
	"negative": negativeBinomial(0.5, 4), "wide negative": negativeBinomial(30, 40),
	"hypergeometric": hypergeometric(12, 9, 8), "wide hypergeometric": hypergeometric(1e4, 2e4, 3e4),
}

// Kolmogorov's distance passes 2/√n with a chance below 1e-3.
func TestDrawsFollowTheirLaw(t *testing.T) {
	const n = 40_000
	for name, law := range someCounts {
		s, seen := streamOf(kernels.Address{Seed: 1}, kernels.ForPatch, 0), map[float64]float64{}
		for range n {
			seen[law.draw(&s)]++
		}
		for x, distance := 0.0, 0.0; x < law.mean+20*law.sd+2; x++ {
			if distance += seen[x]/n - math.Exp(law.logChance(x)); math.Abs(distance) > 2/math.Sqrt(n) {
				t.Fatalf("%s: the draws' cdf is off by %v at %v", name, distance, x)
			}
		}
	}
}

// Evenly spaced uniforms measure what rest gives each value, to within one of them.
func TestALadderAndItsRestAddUpToTheLaw(t *testing.T) {
	const n = 1000
	for name, law := range someCounts {
		base, owned := law.ladder(nil)
		chances, escaping := map[float64]float64{}, 1.0
		for i, own := range owned {
			chances[base+float64(i)] = float64(own) / codes
			escaping -= float64(own) / codes
		}
		for i := range n {
			chances[law.rest((float64(i)+0.5)/n)] += escaping / n
		}
		for x := 0.0; x < law.mean+20*law.sd+2; x++ {
			if want := math.Exp(law.logChance(x)); !(escaping > 0 && math.Abs(chances[x]-want) <= escaping/n+1e-13) {
				t.Fatalf("%s: %v has the chance %v, want %v", name, x, chances[x], want)
			}
		}
	}
}
