package haiman

import "math"

// MostDepth is the largest Axis.Depth.
const MostDepth = 4

// deepAxis extends an axis from the hazards of one block, of two, and so on up to its depth.
func deepAxis(small []Hazard, axis Axis, interpolation bool) Hazard {
	blocks := axis.Blocks
	if axis.Wrapped {
		blocks--
	}
	arc := newRecursion(small, axis.Monotone).extend(blocks, interpolation)
	// Where a block is likely to exceed, the recursion magnifies its intervals, and a shorter one may say more.
	const likely = 0.15
	if Chance(small[0].High) > likely {
		others := []Hazard{openAxis(small[0], small[1], blocks, interpolation)}
		for depth := 3; depth < len(small); depth++ {
			others = append(others, newRecursion(small[:depth], axis.Monotone).extend(blocks, interpolation))
		}
		others = append(others, Hazard{Low: separated(small, blocks), High: math.Inf(1)})
		for _, other := range others {
			arc.Low, arc.High = max(arc.Low, other.Low), min(arc.High, other.High)
		}
		arc.Low, arc.High = min(arc.Low, arc.High), max(arc.Low, arc.High) // which noise can cross
		arc.Value = max(arc.Low, min(arc.Value, arc.High))
	}
	if axis.Wrapped {
		return CloseRing(arc, small[0], small[1])
	}
	return arc
}

// separated bounds a hazard from below by that of the largest small regions that fit with a block between them, which are independent.
func separated(small []Hazard, blocks float64) float64 {
	period := float64(len(small) + 1)
	whole := math.Floor(blocks) + 1 // the last needs no block after it
	low, rest := math.Floor(whole/period)*small[len(small)-1].Low, int(math.Mod(whole, period))
	if rest > 1 {
		low += small[rest-2].Low
	}
	return low
}

// enclosed is a chance, and the interval that is sure to hold the true one.
type enclosed struct{ value, low, high float64 }

func (e enclosed) less(other enclosed) enclosed {
	return enclosed{max(0, e.value-other.value), max(0, e.low-other.high), max(0, e.high-other.low)}
}

// recursion encloses h_k, the chance that block k exceeds when none before it does.
//
// Let d_j = p_j − p_(j−1). Suppose that no block before k − 3 exceeds. Then
// g = p₁ − h_(k−2) (1 − h_(k−3)) is the chance that k − 3 and k − 2 both do, and as blocks that do not touch are independent,
//
//	h_k (1 − h_(k−1)) (1 − h_(k−2)) (1 − h_(k−3))  =  d₃ − d₂ h_(k−3) + r.
//
// r is the chance that those two and k exceed, and k − 1 does not. It is from 0 to g p₁, and near g d₂.
// With four blocks, g is the same for k − 4 and k − 3, and
//
//	h_k (1 − h_(k−1)) … (1 − h_(k−4))  =  d₄ − d₃ h_(k−4) + g d₂ − r,
//
// where r is from 0 to p₁ times the chance that k − 4, k − 3 and k − 2 all exceed.
type recursion struct {
	d        []enclosed // from d₁ = p₁ on
	last     []enclosed // the h of the last blocks, oldest first
	monotone bool
	total    Hazard // of the blocks so far
}

func newRecursion(small []Hazard, monotone bool) *recursion {
	r := &recursion{monotone: monotone, total: small[len(small)-1]}
	var before enclosed
	for _, hazard := range small {
		p := enclosed{Chance(hazard.Value), Chance(hazard.Low), Chance(hazard.High)}
		d := p.less(before)
		h := enclosed{ratio(d.value, 1-before.value), ratio(d.low, 1-before.low), ratio(d.high, 1-before.high)}
		r.d, r.last, before = append(r.d, d), append(r.last, h), p
	}
	return r
}

// next moves one block on, and returns its h.
func (r *recursion) next() enclosed {
	oldest := r.last[0]
	h := enclosed{ratio(r.rightSide(oldest.value).value, 1-oldest.value), 1, 0}
	// The oldest h stands on both sides, so either of its ends may give the extreme.
	for _, end := range [2]float64{oldest.low, oldest.high} {
		right := r.rightSide(end)
		h.low, h.high = min(h.low, ratio(right.low, 1-end)), max(h.high, ratio(right.high, 1-end))
	}
	if oldest.high == 1 {
		h.low = 0
	}
	for _, later := range r.last[1:] {
		h = enclosed{ratio(h.value, 1-later.value), ratio(h.low, 1-later.low), ratio(h.high, 1-later.high)}
	}
	if r.monotone { // by Harris's inequality, clear blocks make the next no likelier to exceed
		p1 := r.d[0]
		h = enclosed{min(h.value, p1.value), min(h.low, p1.high), min(h.high, p1.high)}
	}
	copy(r.last, r.last[1:])
	r.last[len(r.last)-1] = h
	return h
}

// rightSide returns that of the recursion, for one value of the oldest h. Its ends are linear in that.
func (r *recursion) rightSide(oldest float64) enclosed {
	d, second, stays := r.d, r.last[1], 1-oldest
	p1, top, below := d[0], d[len(d)-1], d[len(d)-2]
	side := enclosed{top.value - below.value*oldest, top.low - below.high*oldest, top.high - below.low*oldest}
	g := enclosed{p1.value - second.value*stays, p1.low - second.high*stays, p1.high - second.low*stays}
	if len(d) == 3 {
		return enclosed{max(0, side.value+g.value*d[1].value), max(0, side.low), max(0, side.high+max(0, g.high)*p1.high)}
	}
	third := r.last[2]
	threeValue := p1.value - d[1].value - stays*(p1.value-third.value*(1-second.value))
	threeHigh := p1.high*oldest - d[1].low + stays*third.high*(1-second.low)
	return enclosed{
		max(0, side.value+(g.value-threeValue)*d[1].value),
		max(0, side.low+min(g.low*d[1].low, g.low*d[1].high)-max(0, threeHigh)*p1.high),
		max(0, side.high+max(0, g.high)*d[1].high),
	}
}

// extend returns the hazard of so many blocks, which are at least those of the largest small region.
func (r *recursion) extend(blocks float64, interpolation bool) Hazard {
	const mostSteps = 200
	whole, part := math.Modf(blocks)
	h, left := r.last[len(r.last)-1], whole-float64(len(r.last))
	for step := 0; left > 0 && step < mostSteps && (step == 0 || !r.settled()); step++ {
		h = r.next()
		r.add(h, 1)
		left--
	}
	if left > 0 {
		if !r.settled() {
			h = enclosed{h.value, 0, 1}
			for i := range r.last {
				r.last[i] = h
			}
		}
		r.add(h, left)
	}
	switch {
	case part == 0:
	case interpolation:
		before := h.high / (1 - h.high) // as in bound
		h = r.next()
		r.total.Value += part * hazardOf(h.value)
		r.total.Low += hazardOf(part * h.low)
		r.total.High += hazardOf(min(part*before, h.high))
	default:
		r.add(r.next(), part)
	}
	low, high := r.total.Low, max(r.total.Low, r.total.High)
	return Hazard{max(low, min(r.total.Value, high)), low, high}
}

func (r *recursion) add(h enclosed, blocks float64) {
	r.total.Value += blocks * hazardOf(h.value)
	r.total.Low += blocks * hazardOf(h.low)
	r.total.High += blocks * hazardOf(h.high)
}

func (r *recursion) settled() bool {
	newest := r.last[len(r.last)-1]
	for _, h := range r.last {
		if math.Abs(h.low-newest.low) > 1e-13*newest.low || math.Abs(h.high-newest.high) > 1e-13*newest.high {
			return false
		}
	}
	return true
}

// upToTwoBlocks returns a copy of the values for the small regions that have at most two blocks on every axis.
func upToTwoBlocks(values []float64, axes []Axis) (kept []float64) {
	for region, value := range values {
		shallow := true
		for _, axis := range axes {
			if !axis.Independent {
				depth := max(2, axis.Depth)
				shallow, region = shallow && region%depth < 2, region/depth
			}
		}
		if shallow {
			kept = append(kept, value)
		}
	}
	return kept
}
