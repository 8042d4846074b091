package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/combin"
	"gonum.org/v1/gonum/stat/distuv"
)

// largeWindows are beyond the chain, so that auto bounds the line, folds it, draws its jumps, or plants a last position.
func largeWindows(d dice) problem {
	auto := allMethods[:1]
	if d.oneIn(3) { // any two jumps exceed 3, and no one does
		window := float64(d.between(300, 3000))
		cells := math.Round(window * d.scale(2.5, 12))
		half := d.scale(0.03, 0.4) / window
		r := spelled(fmt.Sprint("pmf:", 1-2*half, ",0,", half, ",", half), fmt.Sprint(cells), fmt.Sprint(window), 3)
		return ofDist(r, auto, func(float64) float64 { return 1 - allApart(cells, window, 2*half) }).knownOnlyTo(1e-7)
	}
	// A box as wide as a strip is an interval on its length.
	mean, length, z := d.scale(20, 5000), 3.0, d.scale(0.3, 3.5)
	region, window, knownTo := "3", "1", 1e-7
	switch d.between(1, 3) {
	case 1:
		mean, region, window = d.scale(3, 40), "3x1", "1x1"
	case 2: // in a tail, where Naus's product is all but exact
		mean, length, z, knownTo = d.scale(3, 40), float64(d.between(100, 2000)), d.scale(4.5, 6), 1e-5
		region, window = fmt.Sprint("1x", length), "1x1"
	}
	r := spelled(fmt.Sprint("poisson-process:", mean), region, window, math.Round(mean+z*math.Sqrt(mean)+z*z/6))
	return ofDist(r, auto, func(t float64) float64 { return nausProduct(mean, length, t+1) }).knownOnlyTo(knownTo)
}

// allApart is the chance that no window holds two successes. j of them can be so placed in C(cells − (j − 1)(window − 1), j) ways.
func allApart(cells, window, p float64) (chance float64) {
	for j := 0.0; cells-(j-1)*(window-1) >= j; j++ {
		chance += math.Exp(combin.LogGeneralizedBinomial(cells-(j-1)*(window-1), j) + j*math.Log(p) + (cells-j)*math.Log1p(-p))
	}
	return chance
}

// nausProduct is 1 − Q₂ (Q₃/Q₂)^(length − 2), with Naus's (1982) exact chances that a Poisson process
// has fewer than k in every window of a line of 2 and of 3.
func nausProduct(mean, length, k float64) float64 {
	law := distuv.Poisson{Lambda: mean}
	p, f := law.Prob, law.CDF
	short := func(r float64) float64 { return (r-1)*f(r-2) - mean*f(r-3) }
	two := f(k-1)*f(k-1) - p(k)*short(k)
	three := math.Pow(f(k-1), 3) - 2*p(k)*f(k-1)*short(k) + p(k)*p(k)/2*((k-1)*(k-2)*f(k-3)-2*(k-2)*mean*f(k-4)+mean*mean*f(k-5))
	for r := 1.0; r < k; r++ {
		three += p(2*k-r) * (f(r-1)*f(r-1) - p(r)*short(r))
	}
	return 1 - two*math.Pow(three/two, length-2)
}
