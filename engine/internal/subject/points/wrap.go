package points

import (
	"math"

	"github.com/scanstat/scanstat/engine/internal/estimate"
)

// A wrapped axis of L windows has the positions from 0 to L, as an open one of L + 1 windows does. So a pattern
// is scanned as an open one, in which the points of the first window are repeated after the last. The seam
// then acts as a wall: it locks positions and puts them in order, though no window is stopped by it.

// lastOn returns the highest position on an axis.
func (f *field) lastOn(axis int) float64 {
	if f.wraps[axis] {
		return f.sides[axis]
	}
	return f.sides[axis] - 1
}

func (f *field) isWrapped() bool { return f.wraps != [3]bool{} }

// isRing reports whether the field is a line whose ends join.
func (f *field) isRing() bool { return f.axes == 1 && f.wraps[0] }

// hasWalls reports whether the field has all of some walls, given as in a witnessKind.
func (f *field) hasWalls(walls uint) bool {
	for axis, wraps := range f.wraps {
		if wraps && f.seamless && walls>>axis&1 == 1 {
			return false
		}
	}
	return true
}

// clearance returns how far a window can grow on both sides of an axis before it meets itself.
func (f *field) clearance(axis int) float64 {
	if f.wraps[axis] {
		return (f.sides[axis] - 1) / 2
	}
	return math.Inf(1)
}

// roll brings points into the field from the turn before it, or the two after.
func (f *field) roll(points []Point) {
	for axis, period := range f.sides {
		for i := 0; f.wraps[axis] && i < len(points); i++ {
			x := &points[i][axis]
			for *x >= period {
				*x -= period
			}
			if *x < 0 {
				*x += period
			}
		}
	}
}

// unrolled rolls the points, and appends the repeats that make them an open pattern.
func (f *field) unrolled(points []Point) []Point {
	f.roll(points)
	for axis, period := range f.sides {
		if !f.wraps[axis] {
			continue
		}
		for _, point := range points {
			if point[axis] < 1 {
				point[axis] += period
				points = append(points, point)
			}
		}
	}
	return points
}

// unroll makes the pattern an open one, once all its points are drawn, and returns them.
func (p *pattern) unroll() []Point {
	p.points = p.unrolled(p.points)
	return p.points
}

// turnedTo returns a point of the field on the turn that starts at an origin.
func (f *field) turnedTo(origin *Point, point Point) Point {
	for axis, period := range f.sides {
		switch ahead := point[axis] - origin[axis]; {
		case !f.wraps[axis]:
		case ahead < 0:
			point[axis] += period
		case ahead >= period:
			point[axis] -= period
		}
	}
	return point
}

// repetition returns the factor by which unrolling raises the number of points.
func (f *field) repetition() float64 {
	factor := 1.0
	for axis, period := range f.sides {
		if f.wraps[axis] {
			factor *= 1 + 1/period
		}
	}
	return factor
}

// ringForm returns P(S > level) on a ring, where a formula gives it.
func (p *Problem) ringForm(level int64) (estimate.Estimate, bool) {
	n, k, length := p.total.trials, float64(level+1), p.sides[0]
	var sf float64
	switch {
	case k == 2:
		return p.pairTail()
	case !p.total.isFixed() || 2*k <= n:
		return estimate.Estimate{}, false
	case length == 2: // the Hodges–Ajne test
		for count := int(k); count < p.first+len(p.weights); count += int(2*k - n) {
			sf += 2 * (2*k - n) * p.chanceOf(count)
		}
	case length > 2 && math.Ceil(length)*k > 2*n:
		// The windows that hold k all overlap, and too few points are left for them to go right round. So
		// exactly one is the last, and the chance is the mean number of those: the length times package line's flux.
		sf = p.chanceOf(int(k)) * length * (k*length - n) / (length - 1)
	default:
		return estimate.Estimate{}, false
	}
	sf = min(1, sf)
	return exactly(sf, 1-sf, 2*p.Rounding()), true
}
