package nulls

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/sample"
)

// scale maps the values of S to levels.
type scale interface {
	estimate.Scale
	levels
}

func (s *Scan) newScale() scale {
	low, high := s.support()
	ends := ends{low, high}
	_, isNormal := s.family.(*normal)
	switch {
	case s.bySum && isNormal:
		const stepsPerUnit = 16
		origin, _ := s.lowScore()
		return &fineScale{ends: ends, origin: origin, step: s.unit / stepsPerUnit, continuous: true}
	case s.bySum:
		return &countScale{estimate.Counts{Low: max(low, -farthestSum), High: min(high, farthestSum)}, ends}
	case !isNormal && !s.hasBands():
		if ratios := s.listRatios(); ratios != nil {
			return &listedScale{ends, ratios}
		}
	}
	return &fineScale{ends: ends, step: ratioStep, continuous: isNormal}
}

// ends are those of the range of S.
type ends struct{ low, high float64 }

// Support implements estimate.Scale.
func (e ends) Support() (low, high float64) { return e.low, e.high }

// within returns a score, or an infinite one if S always reaches it or never does.
func (e ends) within(score float64) float64 {
	switch {
	case score <= e.low:
		return math.Inf(-1)
	case score > e.high:
		return math.Inf(1)
	}
	return score
}

// countScale is that of a sum of counts.
type countScale struct {
	estimate.Counts
	ends ends
}

// Support implements estimate.Scale.
func (c *countScale) Support() (low, high float64) { return c.ends.Support() }

func (c *countScale) reachOf(level int64) float64 { return c.ends.within(float64(level) + 0.5) }

// listedScale is that of a ratio with few values. A level is an index into their list.
type listedScale struct {
	ends
	ratios []float64 // ascending from 0, each the largest of those that tie with it
}

// farthestRatio is beyond any whose tail a float64 can hold.
const farthestRatio = 760

// listRatios returns nil if there are too many.
func (s *Scan) listRatios() []float64 {
	const mostListed = 1 << 18
	ratios := []float64{0}
	s.eachEnd(func(m measure, sign float64) {
		low, high := s.orientedSpan(m, sign)
		for x := max(low, math.Floor(sign*s.family.expected(m.size))); x <= high && len(ratios) <= mostListed; x++ {
			ratio := s.score(sign*x, m, sign)
			if ratio > 0 && !math.IsInf(ratio, 1) {
				ratios = append(ratios, ratio)
			}
			if ratio > farthestRatio {
				break
			}
		}
	})
	if len(ratios) > mostListed {
		return nil
	}
	slices.Sort(ratios)
	distinct := ratios[:1]
	for _, ratio := range ratios[1:] {
		if ratio-ratioTie(ratio) <= distinct[len(distinct)-1] {
			distinct = distinct[:len(distinct)-1]
		}
		distinct = append(distinct, ratio)
	}
	distinct[0] = 0
	return distinct
}

// Above implements estimate.Scale.
func (l *listedScale) Above(t float64) linear.Threshold {
	return linear.Threshold{Level: int64(countUpTo(l.ratios, t+ratioTie(t)) - 1)}
}

// AtLeast implements estimate.Scale.
func (l *listedScale) AtLeast(t float64) linear.Threshold {
	return linear.Threshold{Level: int64(countUpTo(l.ratios, t-ratioTie(t)) - 1)}
}

// AtLevel implements estimate.Scale.
func (l *listedScale) AtLevel(level int64) linear.Threshold {
	return linear.Threshold{Level: max(-1, min(level, int64(len(l.ratios)-1)))}
}

// Value implements estimate.Scale.
func (l *listedScale) Value(level int64) float64 {
	if level < 0 {
		return -1
	}
	return l.ratios[l.AtLevel(level).Level]
}

// Step implements estimate.Scale. The values lie on no lattice.
func (*listedScale) Step() float64 { return ratioStep }

// Continuous implements estimate.Scale.
func (*listedScale) Continuous() bool { return false }

func (l *listedScale) EventOf(t linear.Threshold) sample.Event {
	return sample.Event{Of: sample.Above, At: l.Value(t.Level)}
}

func (l *listedScale) reachOf(level int64) float64 {
	return l.within(l.Value(level) + ratioTie(l.Value(level)))
}

// ratioStep is finer than the tie of any ratio that can matter.
const ratioStep = 0x1p-32

// fineScale has levels a small step apart. It is that of normal cells, and of a ratio of counts with many values.
// The last is not taken to be continuous, since one of its values may still be likely.
type fineScale struct {
	ends
	origin, step float64
	continuous   bool
}

func (f *fineScale) level(t float64) linear.Threshold {
	const farthest = 1 << 58 // leaves a search room for differences
	return linear.Threshold{Level: int64(max(-farthest, min(math.Floor((t-f.origin)/f.step), farthest)))}
}

// Above implements estimate.Scale.
func (f *fineScale) Above(t float64) linear.Threshold {
	if f.continuous || t <= 0 {
		return f.level(t)
	}
	return f.level(t + ratioTie(t) + f.step)
}

// AtLeast implements estimate.Scale.
func (f *fineScale) AtLeast(t float64) linear.Threshold {
	if f.continuous && t != f.low {
		return f.level(t)
	}
	return f.level(t - ratioTie(t))
}

// AtLevel implements estimate.Scale.
func (*fineScale) AtLevel(level int64) linear.Threshold { return linear.Threshold{Level: level} }

// Value implements estimate.Scale.
func (f *fineScale) Value(level int64) float64 { return f.origin + float64(f.step*float64(level)) }

// Step implements estimate.Scale.
func (f *fineScale) Step() float64 { return f.step }

// Continuous implements estimate.Scale.
func (f *fineScale) Continuous() bool { return f.continuous }

// EventOf has the level too, which Above does not give back from its value.
func (f *fineScale) EventOf(t linear.Threshold) sample.Event {
	return sample.Event{Of: sample.Above, At: f.Value(t.Level), Level: t.Level}
}

func (f *fineScale) reachOf(level int64) float64 {
	if f.Value(level) == f.low { // a ratio of 0, which has a chance of its own
		return f.within(noRatio)
	}
	return f.within(f.Value(level))
}
