package points

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/scanstat/scanstat/engine/internal/variate"
)

// scoring compares the counts of windows of several sizes, and of high and low ones.
// Lengths are in those of the largest window on each axis.
type scoring struct {
	region    *field
	sizes     []size
	high, low bool // the sides that are sought
	// bySum makes the score of a low window its count, negated, and not the log likelihood ratio.
	bySum bool
}

// size is one window or, on a line, all the lengths from its own to the longest.
type size struct {
	extent  Point
	round   bool
	longest float64
}

func (s size) withLength(length float64) size {
	s.extent[0], s.longest = length, length
	return s
}

// countIn returns the law of a window's count.
func (s *scoring) countIn(window size) count {
	shape := s.region.window()
	shape.Size, shape.Round = window.extent, window.round
	return s.region.total.within(s.region.share(shape))
}

// score returns the log likelihood ratio of a window with so many points, or 0 on the side that is not sought.
// For a fixed number of points it is that of Nagarwalla's variable window.
func (s *scoring) score(points int, window size, isLow bool) float64 {
	y, law := float64(points), s.countIn(window)
	switch {
	case s.bySum:
		return -y
	case y == law.mean || isLow != (y < law.mean):
		return 0
	case law.isPoisson():
		return variate.Deviance(y, law.mean)
	}
	return variate.Deviance(y, law.mean) + variate.Deviance(max(0, law.trials-y), law.trials-law.mean)
}

// farthestScore has a tail that no float64 can hold, in any region.
const farthestScore = 900

// mostPoints returns a count beyond which a window's chance is below e^−score, by Bernstein's inequality.
func (s *scoring) mostPoints(window size, score float64) int {
	law := s.countIn(window)
	return int(min(law.trials, law.mean+math.Sqrt(2*score*law.mean)+score+1))
}

// limit returns the least count with which a high window scores above a threshold, or the
// greatest with which a low one does. It is false if there is none.
func (s *scoring) limit(window size, isLow bool, threshold float64) (int, bool) {
	counts := s.mostPoints(window, max(threshold, farthestScore)) + 1
	change := sort.Search(counts, func(y int) bool { return s.score(y, window, isLow) > threshold != isLow })
	if isLow {
		return change - 1, change > 0
	}
	return change, change < counts
}

// trigger is an event that puts S above a threshold: that some window of a size holds at
// least so many points or, if low, at most so many. A trigger is said to fire when it happens.
type trigger struct {
	size
	points int
	isLow  bool
}

// implies reports whether another trigger fires whenever this one does.
func (t *trigger) implies(other *trigger) bool {
	if t.isLow != other.isLow {
		return false
	}
	inner, outer := t, other
	if t.isLow {
		inner, outer = other, t
	}
	// A larger box can be placed round any window. A larger disc cannot, in a corner.
	for axis, length := range inner.extent {
		if outer.round || length > outer.extent[axis] {
			return false
		}
	}
	return inner.points >= outer.points
}

// triggers returns those of which one fires exactly when S is above a threshold, with none that another makes needless.
// The high ones come first. On a line each side's counts ascend, and its lengths with them.
func (s *scoring) triggers(threshold float64) (all []trigger) {
	for _, isLow := range s.sides() {
		var side []trigger
		for _, window := range s.sizes {
			side = s.appendTriggers(side, window, isLow, threshold)
		}
		// In this order a trigger can imply only those before it.
		slices.SortStableFunc(side, func(a, b trigger) int {
			return cmp.Or(a.points-b.points, slices.Compare(b.extent[:], a.extent[:]))
		})
		if isLow {
			slices.Reverse(side)
		}
		var kept []trigger
		for _, t := range side {
			rivals := kept
			if s.region.axes == 1 { // where the last is the likeliest to do
				rivals = kept[max(0, len(kept)-1):]
			}
			if !slices.ContainsFunc(rivals, func(other trigger) bool { return t.implies(&other) }) {
				kept = append(kept, t)
			}
		}
		if isLow {
			slices.Reverse(kept)
		}
		all = append(all, kept...)
	}
	return all
}

// sides lists whether each that is sought is the low one.
func (s *scoring) sides() (isLow []bool) {
	if s.high {
		isLow = append(isLow, false)
	}
	if s.low {
		isLow = append(isLow, true)
	}
	return isLow
}

// appendTriggers turns a continuum of lengths into a trigger for each count: the longest
// window in which that many points are high enough, or the shortest in which they are low enough.
func (s *scoring) appendTriggers(list []trigger, window size, isLow bool, threshold float64) []trigger {
	// A count scores most at one end of the lengths, and least at the other.
	best, worst := window.extent[0], window.longest
	if isLow {
		best, worst = worst, best
	}
	points, ok := s.limit(window.withLength(best), isLow, threshold)
	for ok {
		scores := func(length float64) bool { return s.score(points, window.withLength(length), isLow) > threshold }
		if scores(worst) {
			return append(list, trigger{window.withLength(worst), points, isLow})
		}
		for beyond, middle := worst, (best+worst)/2; middle != best && middle != beyond; middle = (best + beyond) / 2 {
			if scores(middle) {
				best = middle
			} else {
				beyond = middle
			}
		}
		list = append(list, trigger{window.withLength(best), points, isLow})
		if isLow {
			points--
		} else {
			points++
		}
		ok = 0 <= points && float64(points) <= s.region.total.trials
	}
	return list
}
