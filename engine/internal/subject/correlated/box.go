package correlated

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/variate"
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
func (s *scan) shares(box kernels.Shape) [2]float64 {
	if box == s.region {
		return [2]float64{}
	}
	allowance := 0.25 // either way, for the clumps that the box's edge cuts
	if s.present != nil {
		allowance = 0.4 // as clumps lie thicker beside missing cells
	}
	least, most := 1.0, 0.0
	for i := range s.windows {
		if w := &s.windows[i]; w.tested > 0 {
			share := s.testedIn(box, w) / w.tested
			least, most = min(least, share), max(most, share)
		}
	}
	return [2]float64{(1 - allowance) * least, min(1, (1+allowance)*most)}
}

// testedIn returns how many scores of a window the box round one of them holds. With missing cells it is the mean of a fixed sample.
func (s *scan) testedIn(box kernels.Shape, w *scanWindow) float64 {
	const boxes = 128
	positions := box.Positions(w.shape)
	if w.scales == nil {
		return float64(positions.Cells())
	}
	stream, tested := variate.StreamOf(kernels.Address{}, kernels.ForPlace, 0), 0
	for range boxes {
		eachRow(w.positions, s.boxAround(box, w.uniformPosition(&stream), w.shape), positions, func(inField, _ int) {
			tested += floats.Count(func(scale float64) bool { return scale > 0 }, w.scales[inField:][:positions[2]])
		})
	}
	return float64(tested) / boxes
}

// boxAround returns the origin of the box of a shape that has an origin.
func (s *scan) boxAround(box, origin, shape kernels.Shape) kernels.Shape {
	for axis := range origin {
		origin[axis] = max(0, min(origin[axis]-(box[axis]-shape[axis])/2, s.region[axis]-box[axis]))
	}
	return origin
}
