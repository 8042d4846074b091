// Package haiman carries the chance of an exceedance from regions of one or two
// blocks on each axis to a region of many, with a bound.
//
// A block is as many positions as the window is long, less one, so that blocks
// which do not touch are independent. Results are hazards, Λ = −ln P(no
// exceedance), which keep their precision in both tails.
package haiman

import "math"

// Axis is one axis to extend.
type Axis struct {
	// Blocks is the number of positions over that in a block, and at least 2.
	Blocks float64 `json:"blocks"`
	// Independent reports that the window is one cell long. A block is then one position.
	Independent bool `json:"independent,omitempty"`
	// Wrapped reports that the axis is a ring. The small regions are still open.
	Wrapped bool `json:"wrapped,omitempty"`
	// Local marks the only axis, which is also Independent, when the one chance is as local takes it.
	Local bool `json:"local,omitempty"`
	// Total is, on the last axis, what all the region's blocks share.
	Total Total `json:"total,omitzero"`
	// Depth is the most blocks that a small region has on the axis, if more than 2. The axis has more still.
	Depth int `json:"depth,omitempty"`
	// Monotone reports that raising a cell lowers no window sum, or raises none.
	Monotone bool `json:"monotone,omitempty"`
}

// Hazard is a value of Λ and the interval that is sure to hold the true one.
type Hazard struct{ Value, Low, High float64 }

func hazardOf(chance float64) float64 { return -math.Log1p(-min(chance, 1)) }

// Chance returns the chance of an exceedance at a hazard.
func Chance(hazard float64) float64 { return -math.Expm1(-hazard) }

// Extend returns the hazard of the whole region. The chances are those of an
// exceedance in the small regions: the i-th dependent axis has one block more than
// the i-th digit of the index, whose base is 2, or the axis's Depth. Axes are best ordered by rising Blocks, the
// independent ones last. With interpolation false, the bound treats a part of a
// block as having its share of the hazard, which leaves the approximation's error alone.
func Extend(chances []float64, axes []Axis, interpolation bool) Hazard {
	if len(axes) > 0 && axes[0].Local {
		return axes[0].Total.Correct(local(chances[0], axes[0].Blocks))
	}
	hazards := make([]Hazard, len(chances))
	for i, chance := range chances {
		h := hazardOf(chance)
		hazards[i] = Hazard{h, h, h}
	}
	for _, axis := range axes {
		if axis.Independent {
			for i, h := range hazards {
				hazards[i] = Hazard{h.Value * axis.Blocks, h.Low * axis.Blocks, h.High * axis.Blocks}
			}
			continue
		}
		if axis.Depth > 2 {
			for i := range len(hazards) / axis.Depth {
				hazards[i] = deepAxis(hazards[axis.Depth*i:][:axis.Depth], axis, interpolation)
			}
			hazards = hazards[:len(hazards)/axis.Depth]
			continue
		}
		for i := range len(hazards) / 2 {
			one, two := hazards[2*i], hazards[2*i+1]
			if axis.Wrapped {
				hazards[i] = CloseRing(openAxis(one, two, axis.Blocks-1, interpolation), one, two)
			} else {
				hazards[i] = openAxis(one, two, axis.Blocks, interpolation)
			}
		}
		hazards = hazards[:len(hazards)/2]
	}
	if len(axes) == 0 {
		return hazards[0]
	}
	return axes[len(axes)-1].Total.Correct(hazards[0])
}

func openAxis(one, two Hazard, blocks float64, interpolation bool) Hazard {
	low, high := bound(one, two, blocks, interpolation)
	return Hazard{max(low, min(formula(Chance(one.Value), Chance(two.Value), blocks), high)), low, high}
}

// formula is Haiman's (1999) q_m ≈ (2q₁ − q₂) / (1 + q₁ − q₂ + 2(q₁ − q₂)²)^m,
// as a hazard, from p = 1 − q.
func formula(p1, p2, blocks float64) float64 {
	d := max(0, p2-p1)
	return hazardOf(p1-d) + blocks*math.Log1p(d+2*d*d)
}

// bound encloses the hazard of many blocks, from those of one and of two.
//
// Let h_k be the chance that block k exceeds when none before it does, and
// d = p₂ − p₁. Block k is independent of those up to k − 2. Ignoring block k − 2
// gives the upper end below, and taking off the case that it is the first to exceed gives the lower:
//
//	d − p₁ h_(k−2)  ≤  h_k (1 − h_(k−1)) (1 − h_(k−2))  ≤  d.
//
// This is never wider than the theorem's bound (see Papers), shrinks with q_m,
// and needs no condition on p₁.
func bound(one, two Hazard, blocks float64, interpolation bool) (low, high float64) {
	p1Low, p1High := Chance(one.Low), Chance(one.High)
	dLow, dHigh := max(0, Chance(two.Low)-p1High), max(0, min(Chance(two.High)-p1Low, p1High))
	// The ends of h_(k−2), h_(k−1) and h_k.
	lows := [3]float64{0, p1Low, ratio(dLow, 1-p1Low)}
	highs := [3]float64{0, p1High, ratio(dHigh, 1-p1High)}
	next := func() {
		lows = [3]float64{lows[1], lows[2], ratio(max(0, dLow-p1High*highs[1]), (1-lows[1])*(1-lows[2]))}
		highs = [3]float64{highs[1], highs[2], ratio(dHigh, (1-highs[1])*(1-highs[2]))}
	}

	const settled = 200 // steps, after which the ends are held where they are
	whole, part := math.Modf(blocks)
	low, high = two.Low, two.High
	left := whole - 2
	for step := 0; left > 0 && step < settled; left, step = left-1, step+1 {
		next()
		low, high = low+hazardOf(lows[2]), high+hazardOf(highs[2])
	}
	if left > 0 {
		if math.Abs(highs[2]-highs[0]) > 1e-14*highs[2] { // only near d = 4/27, where they cease to settle
			lows, highs = [3]float64{}, [3]float64{1, 1, 1}
		}
		low, high = low+left*hazardOf(lows[2]), high+left*hazardOf(highs[2])
	}

	if part > 0 {
		// The chance that the first exceedance comes at a position falls along the
		// axis. So a part of a block has at least its share of that block's chance,
		// and at most the same share of the block's before it.
		before := highs[2] / (1 - highs[2])
		next()
		if interpolation {
			low, high = low+hazardOf(part*lows[2]), high+hazardOf(min(part*before, highs[2]))
		} else {
			low, high = low+part*hazardOf(lows[2]), high+part*hazardOf(highs[2])
		}
	}
	// Every other block is independent, which says more when p₁ is large.
	low = max(low, math.Ceil(whole/2)*one.Low)
	return low, max(low, high)
}

// ratio returns a / b as a chance, and 1 where that says nothing.
func ratio(a, b float64) float64 {
	if a == 0 && b > 0 {
		return 0
	}
	if a >= b {
		return 1
	}
	return a / b
}
