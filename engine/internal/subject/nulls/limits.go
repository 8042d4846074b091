package nulls

import (
	"context"
	"math"
)

// Sums and limits that are called oriented are negated in a search for low clusters, so that higher is always rarer.

func (n *Null) orientedSpan(size float64) (low, high float64) {
	low, high = n.family.span(size)
	if n.sign < 0 {
		return -high, -low
	}
	return low, high
}

// limit returns the nearest sum at which a window reaches a score, and whether all sums do, or any.
func (n *Null) limit(size, score float64) (limit float64, always, ever bool) {
	return n.limitFrom(size, score, math.Floor(n.sign*n.family.expected(size))+1)
}

// limitFrom is limit, given an oriented sum that is seldom far below it. It gallops from there before halving.
func (n *Null) limitFrom(size, score, guess float64) (limit float64, always, ever bool) {
	low, high := n.orientedSpan(size)
	reaches := func(oriented float64) bool { return n.score(n.sign*oriented, size) >= score }
	if !reaches(high) || reaches(low) {
		return 0, reaches(low), false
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
	return n.sign * high, false, true
}

// eventOf returns a class's event, as yet without a bound, and whether it is certain. The limit
// rises with the size and so does the sum, so a band takes its law from one end and its limit from the other.
func (u *union) eventOf(class int) (e event, certain bool) {
	lenient, likely := u.smallest[class], u.largest[class]
	if u.sign < 0 {
		lenient, likely = likely, lenient
	}
	limit, always, ever := u.limit(lenient, u.score)
	if !ever { // but a window of another size may hold more than this one can
		_, high := u.orientedSpan(lenient)
		_, highest := u.orientedSpan(likely)
		limit, ever = u.sign*(high+1), highest > high
	}
	if !ever {
		return event{size: likely, logBound: math.Inf(-1)}, always
	}
	return event{size: likely, limit: limit}, always
}

// unreachable stands in limits for a position that has no event.
const unreachable = math.MaxInt32

// layOut sets the limits.
func (u *union) layOut(ctx context.Context) error {
	uneven := make([]bool, len(u.events)) // the class's members differ in their limits
	for class, e := range u.events {
		if u.isBand(class) && e.isPossible() {
			low, _, everLow := u.limit(u.smallest[class], u.score)
			high, _, everHigh := u.limit(u.largest[class], u.score)
			uneven[class] = low != high || !everLow || !everHigh
		}
	}
	for window, classOf := range u.classOf {
		var sizes []float64
		limits := make([]int32, len(classOf))
		for i, class := range classOf {
			limits[i] = unreachable
			if class < 0 || !u.events[class].isPossible() {
				continue
			}
			limit, ever := u.events[class].limit, true
			if uneven[class] {
				if sizes == nil {
					var err error
					if sizes, err = u.windows[window].Sums(ctx, u.sizes); err != nil {
						return err
					}
				}
				limit, _, ever = u.limitFrom(sizes[i], u.score, u.sign*limit-1)
			}
			if ever {
				limits[i] = int32(u.sign*limit - 1)
			}
		}
		u.limits = append(u.limits, limits)
	}
	return ctx.Err()
}
