package areas

import (
	"math"
	"sort"

	"github.com/scanstat/scanstat/engine/internal/problem/areal"
)

// A cylinder is above a threshold only if its sum is at or beyond a limit: at least the
// high one, or at most the low one.

// limitsOf returns, for each class, a limit that is no further out than that of any of its
// cylinders, for a log likelihood ratio above the one given.
func (s *Scan) limitsOf(ratio float64, toward side) []float64 {
	const rounding = 1e-9
	ratio *= 1 - rounding
	limits := make([]float64, s.classes.count)
	if s.Model == areal.Normal {
		for class := range limits {
			// size × (N − size) is concave, so its least in a class is at an end.
			small, large := s.sizeAt(class, low), s.sizeAt(class, high)
			spread := min(max(1, small)*(s.size-max(1, small)), large*(s.size-large))
			excess := math.Sqrt(s.null.gap(ratio) * max(spread, s.size-1))
			limits[class] = float64(toward) * math.Floor(excess-math.Abs(s.total))
		}
		return limits
	}
	// Limits on counts rise with the size, so each one bounds those on either side of it.
	var fill func(first, end int, least, most float64)
	fill = func(first, end int, least, most float64) {
		if first == end {
			return
		}
		middle := (first + end) / 2
		limits[middle] = least
		if least < most {
			size := s.sizeAt(middle, -toward)
			limits[middle] = s.limit(size, toward, least, most, func(sum float64) bool { return s.ratio(sum, size) > ratio })
		}
		fill(first, middle, least, limits[middle])
		fill(middle+1, end, limits[middle], most)
	}
	fill(0, len(limits), -1, s.total+1)
	return limits
}

// limit returns the count nearest to what is expected, on one side, at which a cylinder is
// above a threshold. It lies from least to most, and is −1 or the total plus 1 if there is none.
func (s *Scan) limit(size float64, toward side, least, most float64, isAbove func(sum float64) bool) float64 {
	sign, expected := float64(toward), float64(s.rate()*size)
	nearest := least
	if toward == low {
		nearest = most
	}
	steps := sort.Search(int(most-least), func(step int) bool {
		sum := nearest + sign*float64(step)
		return sign*(sum-expected) > 0 && (sum < 0 || sum > s.total || isAbove(sum))
	})
	return nearest + sign*float64(steps)
}
