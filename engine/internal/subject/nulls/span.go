package nulls

import (
	"context"
	"math"
)

// S is the largest score of any window, and in a scan by ratios at least 0.

// eachEnd visits the measure at each end of each class, with its sign.
func (s *Scan) eachEnd(visit func(m measure, sign float64)) {
	for class, smallest := range s.smallest {
		visit(s.classMeasure(class, smallest), s.classSign(class))
		if s.isBand(class) {
			visit(s.classMeasure(class, s.largest[class]), s.classSign(class))
		}
	}
}

// support returns bounds on S, which may be infinite.
func (s *Scan) support() (low, high float64) {
	low, high = math.Inf(-1), math.Inf(-1)
	s.eachEnd(func(m measure, sign float64) {
		least, most := s.orientedSpan(m, sign)
		if least > -farthestSum {
			low = max(low, s.score(sign*least, m, sign))
		}
		if most < farthestSum {
			high = max(high, s.score(sign*most, m, sign))
		} else {
			high = math.Inf(1)
		}
	})
	if !s.bySum {
		return 0, max(0, high)
	}
	return low, high
}

// lowScore returns one that S nearly always reaches, and a step of the size by which S varies.
func (s *Scan) lowScore() (score, step float64) {
	const sds = 4
	if !s.bySum {
		return 0, 1
	}
	score = math.Inf(-1)
	s.eachEnd(func(m measure, sign float64) {
		sd := s.unit * max(1, s.family.windowSD(m.size))
		own := s.score(s.family.expected(m.size), m, sign) - sds*sd
		if own > score {
			score, step = own, sd
		}
	})
	return score, step
}

// usualClump returns a generous guess at how many events come together.
func (s *Scan) usualClump() float64 { return math.Sqrt(s.meanWindowCells() * float64(s.shapes())) }

// scoresWithBound returns two close scores, at which the windows' bounds add up to at least a number
// and to at most that. The first is never below lowScore.
func (s *Scan) scoresWithBound(ctx context.Context, bound float64) (below, above float64, err error) {
	const halvings = 4 // beyond those that undo the doubling
	isBelow := func(score float64) bool {
		var u *union
		if err == nil {
			u, err = s.boundedUnion(ctx, score, 0)
		}
		return err == nil && (u.certain || u.bound > bound)
	}
	below, unit := s.lowScore()
	step := unit
	for ; isBelow(below + step); step *= 2 {
		below += step
	}
	for step > unit/(1<<halvings) {
		step /= 2
		if isBelow(below + step) {
			below += step
		}
	}
	return below, below + step, err
}
