package correlated

import (
	"math"
	"sort"

	"github.com/scanstat/scanstat/kernels"
)

// A box is centred on the window that was picked, and then moved to lie inside the region. With the
// gap g on an axis, it holds every window whose nearest cell is within g of the picked one's.

// boxFor returns the smallest box that leaves the windows outside it with at most some effect on the hazard.
func (s *scan) boxFor(given, effect float64) (box kernels.Shape) {
	const nearlyAll = 0.7 // of an axis, which is then better taken whole
	axes := 0.0
	for _, length := range s.region {
		axes += float64(min(1, length-1))
	}
	for axis, length := range s.region {
		gap := sort.Search(length, func(gap int) bool { return s.beyondGap(axis, gap, given) <= effect/axes })
		box[axis] = 3*s.widest[axis] - 2 + 2*gap
		if float64(box[axis]) > nearlyAll*float64(length) {
			box[axis] = length
		}
	}
	return box
}

// distant bounds what the correlation of windows that share no box does to the hazard.
func (s *scan) distant(box kernels.Shape, given float64) (effect float64) {
	for axis, length := range box {
		if length < s.region[axis] {
			effect += s.beyondGap(axis, (length-3*s.widest[axis]+2)/2, given)
		}
	}
	return effect
}

// beyondGap bounds the sum of the covariances of two scores' being above a level, over the pairs of windows that
// lie more than a gap apart on an axis. At the correlation ρ, one is at most asin|ρ| exp(−level² / (1 + |ρ|)) / 2π.
func (s *scan) beyondGap(axis, gap int, level float64) float64 {
	largest := min(1, s.cancelling*math.Abs(s.model.Axes[axis].At(gap+1)))
	if largest == 0 {
		return 0
	}
	// The sum of the correlations with one score.
	correlations := s.cancelling * float64(len(s.windows)) * 2 * s.model.Axes[axis].Beyond(gap+1)
	for other, a := range s.model.Axes {
		if other != axis {
			correlations *= min(float64(s.region[other]), float64(2*s.widest[other]-1)+2*a.Beyond(1))
		}
	}
	perCorrelation := math.Asin(largest) / largest * math.Exp(-level*level/(1+largest)) / (2 * math.Pi)
	return s.tested * s.sides() * s.sides() * correlations * perCorrelation / 2
}

// shares returns the least and the most of the region's other clumps that a box is taken to hold.
// They allow a quarter of the share of its positions either way, for the clumps that its edge cuts.
func (s *scan) shares(box kernels.Shape) [2]float64 {
	if box == s.region {
		return [2]float64{}
	}
	least, most := 1.0, 0.0
	for _, w := range s.windows {
		if w.tested > 0 {
			share := float64(box.Positions(w.shape).Cells()) / w.tested
			least, most = min(least, share), max(most, share)
		}
	}
	if s.present != nil { // most of the box may be missing
		least = 0
	}
	return [2]float64{0.75 * least, min(1, 1.25*most)}
}

// boxAround returns the origin of the box of a shape that has an origin.
func (s *scan) boxAround(box, origin, shape kernels.Shape) kernels.Shape {
	for axis := range origin {
		origin[axis] = max(0, min(origin[axis]-(box[axis]-shape[axis])/2, s.region[axis]-box[axis]))
	}
	return origin
}
