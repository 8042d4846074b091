package line

import (
	"math"

	"github.com/scanstat/scanstat/engine/internal/haiman"
)

// Start is what the first two windows of a line tell of one level.
type Start struct {
	one, two          haiman.Hazard // Λ(1) and Λ(2)
	fluxLow, fluxHigh float64
	cells             float64 // in a window; +Inf for a continuous line
}

// Between returns the hazard whose chance of an exceedance is halfway between those of two bounds.
func Between(low, high float64) haiman.Hazard {
	high = max(low, high)
	if math.IsInf(low, 1) {
		return haiman.Hazard{Value: low, Low: low, High: high}
	}
	return haiman.Hazard{Value: low - math.Log1p(math.Expm1(low-high)/2), Low: low, High: high}
}

// hazardOf returns −ln(1 − sf) from whichever is the smaller of sf and its complement, cdf.
func hazardOf(sf, cdf float64) float64 {
	if sf < 0.5 {
		return -math.Log1p(-max(0, sf))
	}
	return -math.Log(max(0, cdf))
}

// rounded is hazardOf for chances that may be out by a relative amount, and by an absolute one.
func rounded(sf, cdf, relative, absolute float64) haiman.Hazard {
	absolute += 1e-305 // for the terms that have underflowed
	return Between(
		hazardOf(sf*(1-relative)-absolute, cdf*(1+relative)+absolute),
		hazardOf(sf*(1+relative)+absolute, cdf*(1-relative)-absolute))
}

// Open bounds the hazard of a line of at least 2 windows.
//
// The first exceedance comes at x when the last two windows' cells give the event of the
// flux, and nothing exceeds up to x − 1. Given the last window's cells, both events become less
// likely as any other cell grows, so by Harris's inequality they are positively correlated. And the
// first is independent of all before x − 2. As Glaz and Naus (1991) found,
//
//	F Q(x − 1)  ≤  −Q′(x)  ≤  F Q(x − 2).
func (s Start) Open(length float64) haiman.Hazard {
	// Q is convex, so Q(x − 1) ≥ Q(x) − Q′(x).
	rate := s.fluxLow / (1 - s.fluxLow)
	if !math.IsInf(s.cells, 1) {
		rate = s.cells * math.Log1p(rate/s.cells)
	}
	low, high := s.two.Low+(length-2)*rate, s.two.High+s.mostAfterTwo(length-2)
	// These say more when F is large: stretches that share no cell are independent, and those
	// that cover the line are positively correlated.
	pairs := math.Floor(length / 2)
	low = max(low, pairs*s.two.Low, math.Floor(length)*s.one.Low)
	high = min(high, math.Ceil(length-1)*s.two.High)
	const rounding = 1e-13
	return Between(low*(1-rounding), high*(1+rounding))
}

// mostAfterTwo bounds the hazard that a further length adds. It sums F Q(x − 2) over one
// window at a time, with the convex Q replaced by its chord.
func (s Start) mostAfterTwo(further float64) float64 {
	if further == 0 {
		return 0
	}
	loss := func(chance float64) float64 { return hazardOf(chance, 1-chance) }
	// earlier and last bound what the two windows before a part of one have added.
	next := func(earlier, last, part float64) float64 {
		return loss(s.fluxHigh * part * math.Exp(last) * ((1-part/2)*math.Exp(earlier) + part/2))
	}
	earlier, last := s.two.High-s.one.Low, loss(s.fluxHigh*min(1, further)*math.Exp(s.two.High))
	sum := last
	const settled = 200 // windows, after which the additions are as good as equal
	for step := 0; further > 1 && sum < math.Inf(1); step++ {
		further--
		if step == settled {
			steady := max(earlier, last) * (1 + 1e-12)
			if next(steady, steady, 1) > steady {
				return math.Inf(1)
			}
			return sum + math.Floor(further)*steady + next(steady, steady, further-math.Floor(further))
		}
		earlier, last = last, next(earlier, last, min(1, further))
		sum += last
	}
	if math.IsNaN(sum) { // of ∞ − ∞, when one window is as good as sure to exceed
		return math.Inf(1)
	}
	return sum
}

// Ring bounds the hazard of a ring of at least haiman.FewestInRing windows. It closes an arc
// with a block of as many positions as the window has cells.
func (s Start) Ring(length float64) haiman.Hazard {
	cell := 1 / s.cells
	// One block is a cell short of two windows, and that cell has its share of the flux.
	lessCell := func(hazard, flux float64) float64 {
		return hazardOf(haiman.Chance(hazard)-flux*cell, math.Exp(-hazard)+flux*cell)
	}
	block := Between(lessCell(s.two.Low, s.fluxHigh), lessCell(s.two.High, s.fluxLow))
	ring := haiman.CloseRing(s.Open(length-cell), block, s.Open(3-cell))
	return Between(ring.Low, ring.High)
}
