package law

import (
	"math"
	"math/bits"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

// widestSum is the most values over which the sum of some cells is tabulated. A wider table takes longer to make than it saves.
const widestSum = 1 << 16

// Summable reports whether Sum can tabulate up to n cells under a tilt.
func (l *Law) Summable(theta float64, n int) bool {
	const countsWidth = 22 // standard deviations, at which a Table ends
	if l.Continuous {
		return false
	}
	if c, ok := l.Lattice.(counts); ok {
		a, b := c.a*math.Exp(theta), c.b*math.Exp(theta)
		return b < 1 && countsWidth*math.Sqrt(a*float64(n))/(1-b) < widestSum
	}
	values, chances, err := l.Lattice.Table(theta)
	if err != nil {
		return false
	}
	low, high := sumRange(values, chances, n)
	return high-low < widestSum && max(-low, high) < math.MaxInt32
}

// Sum is Lattice.Table for the sum of n cells, which is Summable. The values are consecutive.
func (l *Law) Sum(theta float64, n int) (values []int32, chances []float64, err error) {
	if c, ok := l.Lattice.(counts); ok {
		cells := float64(n)
		return counts{c.a * cells, c.b, c.most * cells, c.origin * cells}.Table(theta)
	}
	values, chances, err = l.Lattice.Table(theta)
	if err != nil {
		return nil, nil, err
	}
	low, high := sumRange(values, chances, n)
	size := 2 << bits.Len(uint(high-low)>>1)
	transform, circle := fourier.NewFFT(size), make([]float64, size)
	for i, k := range values {
		circle[int(k)&(size-1)] += chances[i]
	}
	coefficients := transform.Coefficients(nil, circle)
	for i, c := range coefficients {
		coefficients[i] = cmplx.Pow(c, complex(float64(n), 0))
	}
	circle = transform.Sequence(circle, coefficients)

	noise := 1e-16 * float64(n+16) * floats.Max(circle) // that the transform leaves
	first, last := int(low), int(high)
	for circle[first&(size-1)] < noise {
		first++
	}
	for circle[last&(size-1)] < noise {
		last--
	}
	weights := make([]float64, last-first+1)
	for i := range weights {
		weights[i] = max(0, circle[(first+i)&(size-1)])
	}
	return consecutive(int32(first), 1, len(weights)), normalize(weights), nil
}

// sumRange returns the range that the sum of n cells leaves with a chance below e^−45, by Bernstein's inequality.
func sumRange(values []int32, chances []float64, n int) (low, high float64) {
	const rarity = 45
	var mean, variance float64
	for i, k := range values {
		mean += chances[i] * float64(k)
	}
	for i, k := range values {
		variance += chances[i] * (float64(k) - mean) * (float64(k) - mean)
	}
	cells, least, most := float64(n), float64(values[0]), float64(values[len(values)-1])
	reach := func(farthest float64) float64 {
		jump := rarity * farthest / 3
		return jump + math.Sqrt(jump*jump+2*rarity*cells*variance)
	}
	return max(cells*least, math.Floor(cells*mean-reach(mean-least))), min(cells*most, math.Ceil(cells*mean+reach(most-mean)))
}
