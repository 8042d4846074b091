package main

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/combin"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scanstat/scanstat/engine"
)

// wrappedPoints takes a ring, or a torus on which one window must hold all the points.
func wrappedPoints(d dice) problem {
	switch d.IntN(3) {
	case 0:
		return halfRing(d)
	case 1:
		length := 1 + pick(d, d.scale(1.1, 4), d.scale(4, 200))
		n := drawNumber(d, length, math.Sqrt(length)*d.scale(0.01, 1.5))
		p := n.mixed(length, 1, func(n float64) float64 { return -math.Expm1((n - 1) * math.Log1p(-min(1, n/length))) })
		p.request.Boundary, p.methods = "torus", p.methods[1:] // as auto has this formula
		return p
	}
	n, sides := float64(d.between(3, 30)), make([]float64, d.between(2, 3))
	boundary, fits := pick(d, "torus", "cylinder"), 1.0
	for axis := range sides {
		sides[axis] = 2 + d.scale(0.05, 3)
		ways := n*sides[axis] - n + 1 // by the law of the range of uniforms
		if boundary == "torus" || axis == len(sides)-1 {
			ways = n * sides[axis] // as any one point may be the first
		}
		fits *= ways * math.Pow(sides[axis], -n)
	}
	r := spelled(fmt.Sprint("uniform-points:", n), spell(sides), spell(slices.Repeat([]int{1}, len(sides))), n-1)
	r.Boundary = boundary
	return ofDist(r, wholeMethods, func(float64) float64 { return fits })
}

// halfRing has the tail of the Hodges–Ajne test. The ring is a hair longer than two windows, so that auto simulates it.
func halfRing(d dice) problem {
	const hair = 1e-12
	n := math.Round(d.scale(20, 1e6))
	k := math.Floor(n/2 + math.Sqrt(n)/2*d.scale(1.5, 9) + 1)
	r := spelled(fmt.Sprint("uniform-points:", n), fmt.Sprint(2+hair), "1", k-1)
	r.Boundary = "torus"
	return ofDist(r, []string{"auto"}, func(float64) (sf float64) {
		for count := k; count <= n; count += 2*k - n {
			sf += 2 * (2*k - n) * distuv.Binomial{N: n, P: 0.5}.Prob(count)
		}
		return sf
	}).knownOnlyTo(1e-7)
}

// variedPoints takes a threshold that only all the points in one window reach, or only an empty window.
func variedPoints(d dice) problem {
	n, wraps := float64(d.between(4, 60)), d.oneIn(2)
	r := engine.Request{Model: fmt.Sprint("uniform-points:", n), Region: "1", Boundary: "open"}
	if wraps {
		r.Boundary = "torus"
	}
	// The ratio of a window of length w with all the points is −n ln w.
	length := d.scale(0.02, 0.45)
	if d.oneIn(2) {
		r.Window.Spec, r.At = fmt.Sprint(length*math.Exp(-0.5/n), ":", 0.5), []float64{-n * math.Log(length)}
		// A shortest window with one point fewer has a ratio that is lower by over 1 − 0.5.
		return ofDist(r, wholeMethods, func(float64) float64 {
			return n*math.Pow(length, n-1) - when(!wraps, (n-1)*math.Pow(length, n))
		}).knownOnlyTo(1e-7)
	}
	// That of an empty one is −n ln(1 − w), and a longest window with one point has less.
	r.Window.Spec, r.At = fmt.Sprint(length/3, ":", length*(1+0.2/n)), []float64{-n * math.Log1p(-length)}
	r.Alternative = "less"
	gaps := n + when(!wraps, 1)
	if n*length < 2 {
		return problem{}
	}
	return ofDist(r, wholeMethods, func(float64) (sf float64) {
		for j := 1.0; j*length < 1 && j <= gaps; j++ { // by inclusion and exclusion over the spacings
			sf -= math.Pow(-1, j) * combin.GeneralizedBinomial(gaps, j) * math.Pow(1-j*length, gaps-1)
		}
		return sf
	}).knownOnlyTo(1e-7)
}
