package nulls

import (
	"context"
	"math"
	"sort"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/engine/internal/variate"
)

// union is the event that some window reaches a score.
type union struct {
	*Scan
	score   float64   // the least that counts as reaching it
	level   int64     // stands for the score in rows and plans
	events  []event   // for each class; that of a band is at least as likely as any of its members'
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
	u := &union{Scan: s, score: tying(score), level: levelOf(score), events: make([]event, len(s.smallest))}
	for class := range u.events {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if u.events[class], u.certain = u.eventOf(class); u.certain {
			return u, nil
		}
	}
	if err := s.family.bound(ctx, u.events); err != nil {
		return nil, err
	}
	u.addUp()
	if u.cumulative == nil {
		return u, nil
	}
	return u, u.layOut(ctx)
}

// addUp sets what follows from the events' bounds, unless none is possible.
func (u *union) addUp() {
	top := math.Inf(-1)
	for _, e := range u.events {
		top = max(top, e.logBound)
	}
	if math.IsInf(top, -1) {
		return
	}
	total, coarse := 0.0, 0.0
	u.cumulative = make([]float64, len(u.events))
	for class, e := range u.events {
		share := math.Exp(e.logBound-top) * float64(u.count(class))
		total += share
		if e.coarse {
			coarse += share
		}
		u.cumulative[class] = total
		u.blur = max(u.blur, float64(e.blur))
		if e.exact && !u.isBand(class) {
			u.likeliest = max(u.likeliest, math.Exp(e.logBound))
		}
	}
	u.bound, u.coarse = math.Exp(top+math.Log(total)), coarse > total/2
}

// pickClass draws a class in proportion to the bounds of its positions' events.
func (u *union) pickClass(s *variate.Stream) int {
	at := s.Uniform() * u.cumulative[len(u.cumulative)-1]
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
