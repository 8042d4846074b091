package main

import (
	"math"
	"slices"
)

// quadratureError bounds the relative error of pairTail.
const quadratureError = 2e-5

// pairTail returns the chance that some two neighbours among n cells add up to more than t, by
// the midpoint rule on t/2 ± reach. A cell below that range, of which there is the given chance, exceeds with none.
func pairTail(density func(float64) float64, n int, t, reach, lower float64) (tail float64) {
	const points = 1 << 14
	step := 2 * reach / points
	fresh := make([]float64, points)
	for i := range fresh {
		fresh[i] = step * density(t/2-reach+(float64(i)+0.5)*step)
	}
	mass, next, massLower := slices.Clone(fresh), make([]float64, points), lower
	for range n - 1 {
		// Points i and points − 1 − i add up to t, and so count half.
		below, above := massLower, 0.0
		for i, m := range mass {
			next[points-1-i] = fresh[points-1-i] * (below + m/2)
			below += m
		}
		for i := range mass {
			m := mass[points-1-i]
			tail += fresh[i] * (above + m/2)
			above += m
		}
		mass, next, massLower = next, mass, lower*below
	}
	return tail
}

func normalDensity(x float64) float64 { return math.Exp(-x*x/2) / math.Sqrt(2*math.Pi) }

func uniformDensity(x float64) float64 {
	if 0 < x && x < 1 {
		return 1
	}
	return 0
}

// interpolated evaluates a smooth tail at steps of 1/32 alone, with its logarithm straight between them.
func interpolated(f tailAt) tailAt {
	const steps = 32
	f = f.remembered()
	return func(t float64) float64 {
		whole, part := math.Modf(t * steps)
		return math.Pow(f(whole/steps), 1-part) * math.Pow(f((whole+1)/steps), part)
	}
}
