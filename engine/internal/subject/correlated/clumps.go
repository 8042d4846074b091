package correlated

import (
	"math"

	"github.com/scanstat/scanstat/kernels"
)

// High scores come in clumps. The guesses here at their size only steer a simulation, or enter as a ratio of two.

// lag is the correlation of a window's sums some distance apart, and how many distances it stands for.
type lag struct{ correlation, count float64 }

// profile returns the lags along an axis, as if the window filled its bounding box.
func (s *scan) profile(w *scanWindow, axis int) []lag {
	if w.profiles[axis] != nil {
		return w.profiles[axis]
	}
	const slight, farthest, perDoubling = 0.01, 1 << 20, 16
	a, width := s.model.Axes[axis], w.shape[axis]
	last := min(w.positions[axis]-1, width+a.Reach(slight, farthest))
	runs, lags := a.RunVariances(width+last), []lag{}
	for distance := 1; distance <= last; {
		covariance := (runs[distance+width] + runs[max(distance-width, width-distance)] - 2*runs[distance]) / 2
		step := 1 + distance/perDoubling
		lags = append(lags, lag{covariance / runs[width], float64(step)})
		distance += step
	}
	w.profiles[axis] = lags
	return lags
}

// clumpLength guesses how many positions a clump above a level spans along an axis.
func (s *scan) clumpLength(w *scanWindow, axis int, level float64) float64 {
	// This rate gives 0.9 of the limiting length for smooth scores, and 1.6 of that for rough ones.
	const rate = 2.5
	steepness := rate * math.Pow(max(1, level), 2)
	length, ofIndependent := 1.0, kernels.Exp(-steepness)
	for _, l := range s.profile(w, axis) {
		if l.correlation > 0 {
			length += 2 * l.count * (kernels.Exp(-steepness*max(0, 1-l.correlation)/(1+l.correlation)) - ofIndependent)
		}
	}
	return length
}

// clumpSize guesses how many of a window's positions a clump holds, in this region.
func (s *scan) clumpSize(w *scanWindow, level float64) float64 {
	size := 1.0
	for axis, positions := range w.positions {
		size *= float64(positions) / (1 + float64(positions-1)/s.clumpLength(w, axis, level))
	}
	return size
}

// hazard guesses −ln P(no score is beyond a level). The windows share most of their clumps.
func (s *scan) hazard(level float64) float64 {
	most := 1.0
	for i := range s.windows {
		most = max(most, s.windows[i].tested/s.clumpSize(&s.windows[i], level))
	}
	return -math.Log1p(-s.tail(level)) * most * (1 + math.Log(float64(len(s.windows)))/2)
}

// scoreWith returns about the level that has some hazard.
func (s *scan) scoreWith(hazard float64) float64 {
	const lowest, highest, close = -8.0, 38.0, 1e-3
	low, high := lowest, highest
	for high-low > close {
		if middle := (low + high) / 2; s.hazard(middle) > hazard {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// givenLevel returns the level v that the picked score is drawn above, for a level u that is sought. Where
// clumps are large, one that barely passes u would have a large weight. It has many more scores above v.
func (s *scan) givenLevel(level float64) float64 {
	const mostDrop, perLogSize = 0.7, 0.25 // of level × (u − v); the variance is flat near these
	const grain = 64                       // so that processors agree on it
	if level < 1 {
		return level
	}
	scores := s.tested * s.tail(level) / s.hazard(level) // in a clump
	drop := max(0, min(mostDrop, perLogSize*math.Log(scores/2)))
	return level - math.Floor(grain*drop/level)/grain
}

// worths returns what each window's scores count for in a weight, and so how often they are picked. Those
// with the largest clumps count 1, and others as much more as their clumps are smaller.
func (s *scan) worths(level float64) []float64 {
	worths, largest := make([]float64, len(s.windows)), 0.0
	for i := range worths {
		worths[i] = s.clumpSize(&s.windows[i], level)
		largest = max(largest, worths[i])
	}
	for i, size := range worths {
		worths[i] = math.Round(largest / size)
	}
	return worths
}
