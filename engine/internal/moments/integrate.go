package moments

import "math"

// waiting is the tail of a waiting time, as a hazard that is linear between nodes.
type waiting struct {
	nodes []node
	rate  [sides]float64 // beyond the last
	step  float64
}

// setDoubt is for the stretch that ends at a node. A tail cannot leave the range of its ends.
func (w *waiting) setDoubt(end int, doubt float64, isSmooth bool) {
	before, n := w.nodes[end-1], &w.nodes[end]
	n.doubt, n.isSmooth = min(doubt, math.Abs(before.tail(middle)-n.tail(middle))), isSmooth
	if n.t-before.t <= w.step {
		n.doubt = 0
	}
}

// integrate returns the mean and the mean square, with each hazard at the side that a function gives for its time.
func (w *waiting) integrate(sideAt func(t float64) int) (mean, square float64) {
	for i, n := range w.nodes {
		length, rate := math.Inf(1), w.rate[sideAt(math.Inf(1))]
		if i+1 < len(w.nodes) {
			next := w.nodes[i+1]
			length = next.t - n.t
			rate = (next.hazard[sideAt(next.t)] - n.hazard[sideAt(n.t)]) / length
		}
		area := n.tail(sideAt(n.t)) * decayed(rate, length)
		if w.step > 0 {
			area *= w.step / decayed(rate, w.step)
		}
		centre := n.t + centreOf(rate, length) - centreOf(rate, w.step)
		mean, square = mean+area, square+area*(2*centre+w.step)
	}
	return mean, square
}

// decayed returns the integral of e^(−rate × t) over a length.
func decayed(rate, length float64) float64 {
	if rate == 0 {
		return length
	}
	return -math.Expm1(-rate*length) / rate
}

// centreOf returns the mean of t under that curve.
func centreOf(rate, length float64) float64 {
	const seriesLimit = 1e-2 // where the series and the closed form both have 13 digits
	switch x := rate * length; {
	case math.IsInf(length, 1):
		return 1 / rate
	case math.Abs(x) < seriesLimit:
		return length * (0.5 - x/12 + x*x*x/720)
	default:
		return 1/rate - length/math.Expm1(x)
	}
}

// moments takes the errors from the curves that move them furthest: all low, all high, and changing sides at the mean.
func (w *waiting) moments() *Moments {
	mean, square := w.integrate(func(float64) int { return middle })
	rounding := 1e3 * epsilon // of centreOf
	m := &Moments{Mean: Moment{Value: mean}, Variance: Moment{Value: max(0, square-mean*mean)}, Median: w.median()}
	for _, early := range []int{lowSide, highSide} {
		for _, late := range []int{lowSide, highSide} {
			otherMean, otherSquare := w.integrate(func(t float64) int {
				if t < mean {
					return early
				}
				return late
			})
			m.Mean.Error = max(m.Mean.Error, math.Abs(otherMean-mean))
			m.Variance.Error = max(m.Variance.Error, math.Abs(otherSquare-otherMean*otherMean-m.Variance.Value))
		}
	}
	for i, n := range w.nodes[1:] {
		before := w.nodes[i].t
		area := n.doubt * (n.t - before)
		m.Mean.Error += area
		m.Variance.Error += area * 2 * max(math.Abs(before-mean), math.Abs(n.t-mean))
	}
	m.Mean.Error, m.Variance.Error = m.Mean.Error+rounding*mean, m.Variance.Error+rounding*square
	return m
}

// median takes an exact tail within rounding of 1/2 to be that.
func (w *waiting) median() Moment {
	value := w.halfway(middle, 0)
	return Moment{value, max(w.halfway(lowSide, 1)-value, value-w.halfway(highSide, -1), 0)}
}

// halfway returns the first time at which the tail is at most 1/2, with hazards at one side, and its doubt added so many times.
func (w *waiting) halfway(side int, doubts float64) float64 {
	const tie = 1e-12
	onStep := func(t float64) float64 {
		if w.step > 0 {
			return math.Ceil(t/w.step) * w.step
		}
		return t
	}
	for i, n := range w.nodes[1:] {
		before, wanted := w.nodes[i], -math.Log(max(0, 0.5+tie-doubts*n.doubt))
		if n.hazard[side] >= min(wanted, math.Ln2-2*tie) {
			part := (wanted - before.hazard[side]) / (n.hazard[side] - before.hazard[side])
			return max(before.t+w.step, onStep(before.t+max(0, min(part, 1))*(n.t-before.t)))
		}
	}
	last := w.nodes[len(w.nodes)-1]
	return onStep(last.t + (math.Ln2-last.hazard[side])/w.rate[side])
}
