package nulls

import (
	"context"
	"math"
)

// measure is all that a window's score depends on, beside its sum.
type measure struct {
	size float64
	// trials counts the Bernoulli cells that have chances of their own, and is 0 in other families.
	trials float64
	// offset is the sum, in the user's units, that is 0 in the family's. It is 0 in a scan by ratios.
	offset float64
}

// measures are those of a window's positions. A list that would hold only 0s is nil.
type measures struct{ sizes, trials, offsets []float64 }

func (m *measures) at(index int) measure {
	own := measure{size: m.sizes[index]}
	if m.trials != nil {
		own.trials = m.trials[index]
	}
	if m.offsets != nil {
		own.offset = m.offsets[index]
	}
	return own
}

func (s *Scan) measuresOf(ctx context.Context, window int) (m measures, err error) {
	if s.kept != nil {
		return s.kept[window], nil
	}
	sumsOf := func(cells []float64) (sums []float64) {
		if cells != nil && err == nil {
			sums, err = s.windows[window].Sums(ctx, cells)
		}
		return sums
	}
	m = measures{sumsOf(s.sizes), sumsOf(s.trials), sumsOf(s.offsets)}
	return m, err
}

// keepMeasures sets kept, for a scan that will be asked about many scores.
func (s *Scan) keepMeasures(ctx context.Context) (err error) {
	kept := make([]measures, len(s.windows))
	for window := range kept {
		if window >= s.shapes() {
			kept[window] = kept[window-s.shapes()]
		} else if kept[window], err = s.measuresOf(ctx, window); err != nil {
			return err
		}
	}
	s.kept = kept
	return nil
}

// noRatio is above any that rounding gives to a window which holds just what is expected of it.
const noRatio = 1e-12

// score returns a window's log likelihood ratio, negated if its sum does not lie on the side of a
// sign. In a scan by sums, it returns the sum in the user's units, times the sign.
func (n *Null) score(sum float64, m measure, sign float64) float64 {
	if n.bySum {
		return sign*(m.offset+float64(n.unit*sum)) + 0 // which is never −0
	}
	excess := sign * (sum - n.family.expected(m.size))
	if excess == 0 {
		return 0
	}
	ratio := n.family.deviance(sum, m)
	if n.conditional {
		ratio += n.family.deviance(n.total-sum, measure{size: n.size - m.size})
	}
	if ratio <= noRatio {
		return 0
	}
	return math.Copysign(ratio, excess)
}

// scoreAt returns the score at a position, from a sum as the layout has it: negated for a low cluster. The measures are kept.
func (s *Scan) scoreAt(window, index int, oriented int32) float64 {
	sign := s.signOf(window)
	return s.score(sign*float64(oriented), s.kept[window].at(index), sign)
}

// ratioTie returns the gap within which other ratios count as equal to one. Sizes that are equal as decimals need not be as floats.
func ratioTie(ratio float64) float64 { return 1e-9*math.Abs(ratio) + noRatio }

// tying returns the least score that counts as equal to one.
func (n *Null) tying(score float64) float64 {
	if n.bySum {
		const ofUnit, ofSum = 1e-6, 1e-14 // for what adding up has lost
		return score - ofUnit*n.unit - ofSum*math.Abs(score)
	}
	return score - ratioTie(score)
}
