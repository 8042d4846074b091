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
	reach   float64   // the least score that counts as reaching it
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

// unboundedUnion returns the events of reaching a score, with no bounds on their chances and no limits laid out.
func (s *Scan) unboundedUnion(ctx context.Context, reach float64) (*union, error) {
	u := &union{Scan: s, reach: reach, events: make([]event, len(s.smallest))}
	for class := range u.events {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		var certain bool
		u.events[class], certain = u.eventOf(class)
		u.certain = u.certain || certain
	}
	return u, nil
}

// boundedUnion adds the bounds, unless the union is certain. Before it is simulated it must be prepared.
func (s *Scan) boundedUnion(ctx context.Context, reach float64, level int64) (*union, error) {
	u, err := s.unboundedUnion(ctx, reach)
	if err != nil || u.certain {
		return u, err
	}
	if err := s.family.bound(ctx, u.events); err != nil {
		return nil, err
	}
	u.level = level
	u.addUp()
	if family, ok := s.family.(*cases); ok && s.bySum {
		u.likeliest = max(u.likeliest, family.likeliestShortOfMean(u.events))
	}
	return u, nil
}

// limitsOf returns those at which each window reaches a score, whatever the law of the field.
func (s *Scan) limitsOf(ctx context.Context, reach float64) ([][]int32, error) {
	u, err := s.unboundedUnion(ctx, reach)
	if err != nil {
		return nil, err
	}
	err = u.layOut(ctx)
	return u.limits, err
}

// prepare lays out the limits. That may also lower the bound, even to 0.
func (u *union) prepare(ctx context.Context) error {
	if err := u.layOut(ctx); err != nil {
		return err
	}
	if family, ok := u.family.(*chances); ok {
		return family.sharpen(ctx, u)
	}
	return nil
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
	const negligible = 60 // below the top, in the logarithm of a bound
	total, coarse := 0.0, 0.0
	u.cumulative = make([]float64, len(u.events))
	for class, e := range u.events {
		share := math.Exp(e.logBound-top) * float64(u.count(class))
		total += share
		if e.coarse {
			coarse += share
		}
		u.cumulative[class] = total
		if e.logBound > top-negligible {
			u.blur = max(u.blur, float64(e.blur))
		}
		if e.exact && (u.bySum || !u.isBand(class)) { // with sums, a band's event is that of a member
			u.likeliest = max(u.likeliest, math.Exp(e.logBound))
		}
	}
	u.bound, u.coarse = math.Exp(top+math.Log(total)), coarse > total/2
}

// shares returns, for each class, the share of the bound that one of its positions has.
func (u *union) shares() []float64 {
	total := u.cumulative[len(u.cumulative)-1]
	each, before := make([]float64, len(u.cumulative)), 0.0
	for class, upTo := range u.cumulative {
		each[class], before = (upTo-before)/total/float64(u.count(class)), upTo
	}
	return each
}

// pickClass draws a class in proportion to the bounds of its positions' events.
func (u *union) pickClass(s *variate.Stream) int { return pickFrom(s, u.cumulative) }

// pickFrom draws an index in proportion to the terms of some cumulative sums.
func pickFrom(s *variate.Stream, cumulative []float64) int {
	last := len(cumulative) - 1
	at := s.Uniform() * cumulative[last]
	return sort.Search(last, func(i int) bool { return at < cumulative[i] })
}

// quickBounds returns what is known without simulating: no union is less likely than
// one of its terms, or likelier than all together.
func (u *union) quickBounds() estimate.Estimate {
	slack := 1 + 1e-8 + u.blur // for the rounding of sizes and of logarithms
	switch {
	case u.certain:
		return estimate.Certain(1)
	case u.bound < linear.Smallest: // which need not be 0
		return estimate.AtMost(linear.Smallest)
	case u.likeliest == 0:
		return estimate.AtMost(min(1, u.bound*slack))
	}
	return estimate.Between(u.likeliest/slack, min(1, u.bound*slack))
}
