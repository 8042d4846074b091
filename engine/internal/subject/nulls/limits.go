package nulls

import (
	"context"
	"math"
)

// Sums and limits that are called oriented are negated in a search for low clusters, so that higher is always rarer.

func (n *Null) orientedSpan(m measure, sign float64) (low, high float64) {
	low, high = n.family.span(m)
	if sign < 0 {
		return -high, -low
	}
	return low, high
}

// limit returns the nearest sum at which a window reaches the union's score, and whether all sums do, or any.
func (u *union) limit(m measure, sign float64) (limit float64, always, ever bool) {
	if !u.bySum {
		return u.limitFrom(m, sign, math.Floor(sign*u.family.expected(m.size))+1)
	}
	low, high := u.orientedSpan(m, sign)
	oriented := max(low, math.Ceil((u.reach-sign*m.offset)/u.unit))
	return sign * oriented, oriented == low, oriented <= high
}

// limitFrom is limit, given an oriented sum that is seldom far below it. It gallops from there before halving.
func (u *union) limitFrom(m measure, sign, guess float64) (limit float64, always, ever bool) {
	low, high := u.orientedSpan(m, sign)
	reaches := func(oriented float64) bool { return u.score(sign*oriented, m, sign) >= u.reach }
	if always = reaches(low); always || !reaches(high) {
		return sign * low, always, always
	}
	for step, next := 1.0, guess; high-low > 1; step *= 2 {
		next = max(next, low+1)
		if next >= high {
			next = math.Floor((low + high) / 2)
		}
		if reaches(next) {
			high = next
		} else {
			low = next
		}
		next += step
	}
	return sign * high, false, true
}

// eventOf returns a class's event, as yet without a bound, and whether it is certain. A ratio's limit
// rises with the size and so does the sum, so a band takes its law from one end and its limit from the other.
func (u *union) eventOf(class int) (e event, certain bool) {
	sign := u.classSign(class)
	lenient, likely := u.classMeasure(class, u.smallest[class]), u.classMeasure(class, u.largest[class])
	if sign < 0 {
		lenient, likely = likely, lenient
	}
	if u.bySum { // whose limit is the same at any size
		lenient = likely
	}
	limit, always, ever := u.limit(lenient, sign)
	if !ever { // but a window of another size may hold more than this one can
		_, high := u.orientedSpan(lenient, sign)
		_, highest := u.orientedSpan(likely, sign)
		limit, ever = sign*(high+1), highest > high
	}
	e = event{size: likely.size, trials: likely.trials, limit: limit, sign: sign}
	if !ever {
		e.logBound = math.Inf(-1)
	}
	return e, always
}

// unreachable stands in limits for a position that has no event.
const unreachable = math.MaxInt32

// unevenClasses reports, for each, whether its members differ in their limits.
func (u *union) unevenClasses() []bool {
	uneven := make([]bool, len(u.events))
	for class, e := range u.events {
		if u.isBand(class) && e.isPossible() {
			low, _, everLow := u.limit(u.classMeasure(class, u.smallest[class]), e.sign)
			high, _, everHigh := u.limit(u.classMeasure(class, u.largest[class]), e.sign)
			uneven[class] = low != high || !everLow || !everHigh
		}
	}
	return uneven
}

// layOut sets the limits.
func (u *union) layOut(ctx context.Context) (err error) {
	uneven := u.unevenClasses()
	u.limits = nil
	for window, classOf := range u.classOf {
		var own measures
		limits, sign := make([]int32, len(classOf)), u.signOf(window)
		for i, class := range classOf {
			limits[i] = unreachable
			if class < 0 || !u.events[class].isPossible() {
				continue
			}
			limit, ever := u.events[class].limit, true
			if uneven[class] && own.sizes == nil {
				if own, err = u.measuresOf(ctx, window); err != nil {
					return err
				}
			}
			if uneven[class] {
				limit, _, ever = u.limitFrom(own.at(i), sign, sign*limit-1)
			}
			if ever {
				limits[i] = int32(sign*limit - 1)
			}
		}
		u.limits = append(u.limits, limits)
	}
	return ctx.Err()
}
