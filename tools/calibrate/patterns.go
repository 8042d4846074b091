package main

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// pattern is uniform points in a region, scanned by a window of size 1 on each axis.
// Their number is fixed, or Poisson with this mean.
type pattern struct {
	region  []float64
	number  float64
	poisson bool
}

type point [3]float64

func (p pattern) draw(rng *rand.Rand, less int, points []point) []point {
	n := int(p.number) - less
	if p.poisson {
		n = int(distuv.Poisson{Lambda: p.number, Src: rng}.Rand())
	}
	for range n {
		var x point
		for axis, length := range p.region {
			x[axis] = length * rng.Float64()
		}
		points = append(points, x)
	}
	return points
}

// averagingError is two standard errors of averaged. The runs that it is used to judge have several times that.
const averagingError = 0.003

// averaged returns the mean of draws. If they vary so much that this would take long, it returns 0.
func averaged(draw func(*rand.Rand) float64) float64 {
	const fewest, relError = 100_000, averagingError / 2
	const trial, mostVariance = 5000, 4
	rng := rand.New(rand.NewPCG(1, 2))
	var n, sum, squares float64
	for n < fewest || !(squares/(sum*sum)-1/n < relError*relError) {
		x := draw(rng)
		n, sum, squares = n+1, sum+x, squares+x*x
		if n == trial && !(n*squares/(sum*sum)-1 < mostVariance) {
			return 0
		}
	}
	return sum / n
}

// boxTail returns P(S > t). It is the expected number of sets of t + 1 points that
// fit in a box, times the mean of 1 / (that number) in patterns with one such set planted.
func (p pattern) boxTail(t float64) float64 {
	k, sets := int(t)+1, 1.0
	for i := range k {
		if p.poisson {
			sets *= p.number / float64(i+1)
		} else {
			sets *= (p.number - float64(i)) / float64(i+1)
		}
	}
	for _, length := range p.region { // the law of the range of k uniforms
		sets *= math.Pow(length, -float64(k)) * (float64(k)*length - float64(k-1))
	}
	var points []point
	if sets > 1 { // planting would gain nothing
		return averaged(func(rng *rand.Rand) float64 { return min(1, setsThatFit(p.draw(rng, 0, nil), k)) })
	}
	return sets * averaged(func(rng *rand.Rand) float64 {
		points = p.draw(rng, k, p.plant(rng, k, points[:0]))
		return 1 / setsThatFit(points, k)
	})
}

// plant adds k uniform points given that they fit in a box.
func (p pattern) plant(rng *rand.Rand, k int, points []point) []point {
	points = append(points, make([]point, k)...)
	for axis, length := range p.region {
		// The least is uniform, but for the last unit of the axis, where the others have less room.
		least, room := (length-1)*rng.Float64(), 1.0
		if rng.Float64()*(length-1+1/float64(k)) > length-1 {
			room = math.Pow(rng.Float64(), 1/float64(k))
			least = length - room
		}
		for i := range points {
			points[i][axis] = least + room*rng.Float64()
		}
		points[rng.IntN(k)][axis] = least
	}
	return points
}

// setsThatFit counts the sets of k points that are at most 1 apart on every axis.
func setsThatFit(points []point, k int) float64 {
	var near [64]uint64 // the later points that each one fits with
	for i, x := range points {
		for j, y := range points[:i] {
			if math.Abs(x[0]-y[0]) <= 1 && math.Abs(x[1]-y[1]) <= 1 && math.Abs(x[2]-y[2]) <= 1 {
				near[j] |= 1 << i
			}
		}
	}
	return float64(cliques(near[:len(points)], 1<<len(points)-1, k))
}

func cliques(near []uint64, among uint64, k int) (count int) {
	if k == 1 {
		return bits.OnesCount64(among)
	}
	for ; bits.OnesCount64(among) >= k; among &= among - 1 {
		count += cliques(near, among&near[bits.TrailingZeros64(among)], k-1)
	}
	return count
}

// discTail returns P(S > t) for a disc of radius 1, by plain simulation.
func (p pattern) discTail(t float64) float64 {
	var points []point
	return averaged(func(rng *rand.Rand) float64 {
		if points = p.draw(rng, 0, points[:0]); p.mostInDisc(points) > int(t) {
			return 1
		}
		return 0
	})
}

// mostInDisc tries each centre at which two points' circles meet, or one meets the
// edge of where a centre may be, and each that is nearest to a point.
func (p pattern) mostInDisc(points []point) (most int) {
	try := func(centre point) {
		for axis, length := range p.region {
			centre[axis] = max(1, min(centre[axis], length-1))
		}
		held := 0
		for _, x := range points {
			if dx, dy := x[0]-centre[0], x[1]-centre[1]; dx*dx+dy*dy <= 1+1e-9 {
				held++
			}
		}
		most = max(most, held)
	}
	for i, x := range points {
		try(x)
		for _, sign := range []float64{-1, 1} {
			for _, y := range points[:i] {
				dx, dy := y[0]-x[0], y[1]-x[1]
				if squared := dx*dx + dy*dy; squared <= 4 {
					across := sign * math.Sqrt(1/squared-0.25)
					try(point{x[0] + dx/2 - across*dy, x[1] + dy/2 + across*dx})
				}
			}
			for axis, length := range p.region {
				for _, edge := range []float64{1, length - 1} {
					if gap := x[axis] - edge; gap*gap <= 1 {
						centre := x
						centre[axis], centre[1-axis] = edge, x[1-axis]+sign*math.Sqrt(1-gap*gap)
						try(centre)
					}
				}
			}
		}
	}
	return most
}
