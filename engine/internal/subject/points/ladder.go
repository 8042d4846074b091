package points

import (
	"math"
	"slices"
	"sort"

	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/sample"
)

// ladder is the estimate.Scale of a score. Its levels number the values that windows of fixed sizes can give. With a
// continuum of lengths those still have chances of their own, and S also lies between them: it then has rungs
// at even steps, which critical values are among, and at the values that are asked about.
type ladder struct {
	values          []float64 // ascending
	step            float64
	lowest, highest float64
	isEven          bool
}

// rungsPerUnit keeps the size of a critical value within about 5% of alpha.
const rungsPerUnit = 20

// tie returns how near two scores must be to count as equal.
func tie(score float64) float64 { return 1e-9 * max(1, math.Abs(score)) }

func newLadder(s *scoring, asked []float64) *ladder {
	l := &ladder{values: []float64{0}, step: 1.0 / rungsPerUnit}
	if s.bySum {
		l.step, l.lowest = 1, -s.region.total.most()
	}
	for _, window := range s.sizes {
		if s.high {
			l.addScores(s, window.withLength(window.extent[0]), false)
		}
		if s.low {
			l.addScores(s, window.withLength(window.longest), true)
		}
	}
	if slices.ContainsFunc(s.sizes, func(window size) bool { return window.longest > window.extent[0] }) {
		for rung := range rungsPerUnit * farthestScore {
			l.values = append(l.values, float64(rung)/rungsPerUnit)
		}
		for _, t := range asked {
			if 0 < t && t < farthestScore {
				l.values = append(l.values, t, max(0, t-3*tie(t)))
			}
		}
	}
	slices.Sort(l.values)
	l.values = slices.CompactFunc(l.values, func(a, b float64) bool { return math.Abs(a-b) <= tie(a) })
	return l
}

// evened returns a ladder of fine and equal steps, over which moments can be summed.
func (l *ladder) evened() *ladder {
	const perUnit = 256 // so that the steps move a mean by far less than its error
	even := &ladder{values: make([]float64, perUnit*farthestScore), step: 1.0 / perUnit, highest: l.highest, isEven: true}
	for i := range even.values {
		even.values[i] = float64(i) / perUnit
	}
	return even
}

// addScores goes out from the mean, as far as the first score whose tail is too small to hold.
func (l *ladder) addScores(s *scoring, window size, isLow bool) {
	law := s.countIn(window)
	first, step, last := int(law.mean), 1, law.most()
	if isLow {
		step = -1
	}
	if s.bySum {
		first = s.mostPoints(window, farthestScore)
	}
	for points := first; 0 <= points && float64(points) <= last; points += step {
		score := s.score(points, window, isLow)
		l.values, l.highest = append(l.values, min(score, 2*farthestScore)), max(l.highest, score)
		if score > farthestScore {
			l.highest = math.Inf(1)
			return
		}
	}
}

// threshold returns the score that S must be above, to be above a level of at least 0.
func (l *ladder) threshold(level int64) float64 { return l.values[level] + tie(l.values[level]) }

func (l *ladder) lastUpTo(t float64) linear.Threshold {
	return linear.Threshold{Level: int64(sort.Search(len(l.values), func(i int) bool { return l.values[i] > t })) - 1}
}

// Above implements estimate.Scale.
func (l *ladder) Above(t float64) linear.Threshold { return l.lastUpTo(t + tie(t)) }

// AtLeast implements estimate.Scale.
func (l *ladder) AtLeast(t float64) linear.Threshold { return l.lastUpTo(t - tie(t)) }

// AtLevel implements estimate.Scale.
func (l *ladder) AtLevel(level int64) linear.Threshold {
	return linear.Threshold{Level: max(-1, min(level, int64(len(l.values)-1)))}
}

// Value implements estimate.Scale. Beyond the ends, the levels go on by steps.
func (l *ladder) Value(level int64) float64 {
	rung := max(0, l.AtLevel(level).Level)
	return l.values[rung] + float64(level-rung)*l.step
}

// Step implements estimate.Scale.
func (l *ladder) Step() float64 { return l.step }

// Support implements estimate.Scale.
func (l *ladder) Support() (low, high float64) { return l.lowest, l.highest }

// Continuous implements estimate.Scale.
func (l *ladder) Continuous() bool { return l.isEven }

// EventOf implements estimate.Simulator.
func (l *ladder) EventOf(t linear.Threshold) sample.Event {
	return sample.Event{Of: sample.Above, At: l.Value(t.Level)}
}
