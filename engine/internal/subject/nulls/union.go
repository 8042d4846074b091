package nulls

import (
	"context"
	"math"
	"sort"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/sample"
)

// union is the event that some window reaches a score.
type union struct {
	*Scan
	level   int64     // stands for the score in rows and plans
	events  []event   // for each class
	limits  [][]int32 // for each window and position, as cpu.Batch takes them
	certain bool

	bound      float64   // the sum of the events' bounds over all positions
	cumulative []float64 // its share up to each class, on any scale
	likeliest  float64   // the largest exact chance of one event
	blur       float64
	coarse     bool // most of the bound is that of coarse events
}

// levelOf returns an integer that ascends with a score. It names the simulation in stored files,
// so it leaves out the last digits, in which processors differ.
func levelOf(score float64) int64 {
	return int64(math.Copysign(1, score)) * int64(math.Float64bits(math.Abs(score))>>20)
}

// eventOf returns the event of a level, which is that the score is above one with those digits.
func eventOf(level int64) sample.Event {
	score := math.Float64frombits(uint64(max(level, -level)) << 20)
	return sample.Event{Of: sample.Above, At: math.Copysign(min(score, math.MaxFloat64), float64(level))}
}

func (s *Scan) newUnion(ctx context.Context, score float64) (*union, error) {
	u := &union{Scan: s, level: levelOf(score), events: make([]event, len(s.classSizes))}
	for class, size := range s.classSizes {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		limit, always, ever := s.limit(size, tying(score))
		if always {
			u.certain = true
			return u, nil
		}
		if u.events[class] = (event{size: size, limit: limit}); !ever {
			u.events[class].logBound = math.Inf(-1)
		}
	}
	if err := s.family.bound(ctx, u.events); err != nil {
		return nil, err
	}
	top := math.Inf(-1)
	for _, e := range u.events {
		top = max(top, e.logBound)
	}
	if math.IsInf(top, -1) {
		return u, nil
	}
	total, coarse := 0.0, 0.0
	u.cumulative = make([]float64, len(u.events))
	for class, e := range u.events {
		share := math.Exp(e.logBound-top) * float64(s.starts[class+1]-s.starts[class])
		if total += share; e.coarse {
			coarse += share
		}
		u.cumulative[class] = total
		if u.blur = max(u.blur, float64(e.blur)); e.exact {
			u.likeliest = max(u.likeliest, math.Exp(e.logBound))
		}
	}
	u.bound, u.coarse = math.Exp(top+math.Log(total)), coarse > total/2
	u.layOut()
	return u, nil
}

// limit returns the nearest sum at which a window reaches a score, and whether all sums do, or any.
func (n *Null) limit(size, score float64) (limit float64, always, ever bool) {
	low, high := n.family.span(size)
	if n.sign < 0 {
		low, high = -high, -low
	}
	reaches := func(oriented float64) bool { return n.score(n.sign*oriented, size) >= score }
	if !reaches(high) || reaches(low) {
		return 0, reaches(low), false
	}
	// The limit is seldom far from the mean, so gallop from there before halving.
	for step, next := 1.0, math.Floor(n.sign*n.family.expected(size))+1; high-low > 1; step *= 2 {
		if next = max(next, low+1); next >= high {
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

func (u *union) layOut() {
	for _, classes := range u.classes {
		limits := make([]int32, len(classes))
		for i, class := range classes {
			if limits[i] = math.MaxInt32; class >= 0 && u.events[class].isPossible() {
				limits[i] = int32(u.sign*u.events[class].limit - 1)
			}
		}
		u.limits = append(u.limits, limits)
	}
}

// pickClass draws a class in proportion to the bounds of its positions' events.
func (u *union) pickClass(s *stream) int {
	at := s.uniform() * u.cumulative[len(u.cumulative)-1]
	return sort.Search(len(u.cumulative)-1, func(class int) bool { return at < u.cumulative[class] })
}

// quickBounds returns what is known without simulating: no union is less likely than
// one of its terms, or likelier than all together.
func (u *union) quickBounds() estimate.Estimate {
	slack := 1 + 1e-8 + u.blur // for the rounding of sizes and of logarithms
	switch {
	case u.certain:
		return estimate.Certain(1)
	case u.bound < linear.Smallest: // the data themselves show that it is not 0
		return estimate.AtMost(linear.Smallest)
	case u.likeliest == 0:
		return estimate.AtMost(min(1, u.bound*slack))
	}
	return estimate.Between(u.likeliest/slack, min(1, u.bound*slack))
}
