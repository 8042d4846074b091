package exact

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/law"
)

// chain is the Markov chain imbedding of Fu (2001), for any weights and a row of any width.
type chain struct {
	lister
	mass, spare []float64 // of the current layer's states, with no exceedance so far
	exceeded    float64
	work        float64
	rounding    float64
}

// Tail returns the chance that some window's sum is above a level.
func (s *Scan) Tail(ctx context.Context, level int64, limits Limits) (estimate.Estimate, error) {
	l, err := s.layout(limits)
	switch {
	case err != nil:
		return estimate.Estimate{}, err
	case level < l.least:
		return estimate.Computed(1, 0, 0), nil
	case level-l.least >= l.reach:
		return estimate.Computed(0, 1, 0), nil
	case s.hopeless(l, level-l.least, limits):
		return estimate.Estimate{}, ErrTooLarge
	}
	slots := l.height * l.across
	if s.Chain != nil { // one more holds the last cell
		slots++
	}
	c := &chain{mass: []float64{1}, lister: lister{
		Scan: s, layout: l, limits: limits, room: level - l.least,
		above: tailSums(s.Chances), before: make([]int64, slots), after: make([]int64, slots),
	}}
	if err := c.run(ctx); err != nil {
		return estimate.Estimate{}, err
	}
	return estimate.Computed(c.exceeded, floats.SumCompensated(c.mass), c.rounding+epsilon*float64(c.states)), nil
}

// tailSums returns the sum from each term on, and a last 0.
func tailSums(terms []float64) []float64 {
	sums := make([]float64, len(terms)+1)
	for i, term := range slices.Backward(terms) {
		sums[i] = sums[i+1] + term
	}
	return sums
}

func (c *chain) run(ctx context.Context) error {
	// Rows in which windows begin are all alike, and share one cycle of layers.
	opening, earlier := c.rows-c.height+1, int64(safe)
	if c.even && opening > c.height {
		// A box that hangs over an end exceeds only if the nearest whole one does.
		// Counting those too spares the states that only the ends would have.
		opening, earlier = c.rows, c.room
	}
	cycle := make([]*layer, len(c.touches))
	for i := range cycle {
		cycle[i] = &layer{}
	}
	start := slices.Repeat([]int64{earlier}, len(c.before))
	if c.Chain != nil {
		start[len(start)-1] = noCell
	}
	c.number(cycle[0], start)
	if err := c.repeat(ctx, cycle, opening); err != nil {
		return err
	}
	from := &layer{numbering: cycle[0].numbering}
	for range c.rows - opening {
		for cell := range c.touches {
			to := &layer{}
			if _, err := c.step(ctx, from, to, cell, safe); err != nil {
				return err
			}
			from = to
		}
	}
	return nil
}

// repeat goes through so many rows. The chain forgets its start within a few
// window heights; every row then loses the same share, and the rest are a power.
func (c *chain) repeat(ctx context.Context, cycle []*layer, rows int) error {
	var shares []float64 // of the states, a window's height ago
	noise := 4 * epsilon * float64(c.height*len(cycle)+min(len(c.Values), 256)+8)
	// Shares that change by less than the noise are so many times that from their limit.
	const mostLingering = 1e6
	// A chain that must alternate loses the same share only over several rows, which a whole height holds.
	lingering, period, offset := 1.0, 1, 0
	if c.Chain != nil {
		period, offset = c.height, rows%c.height
		lingering = -1 / math.Expm1(float64(c.height)*math.Log1p(-c.Chain.Forgetting()))
	}
	lost := 0.0 // in the period
	for row := 1; row <= rows; row++ {
		if (row-1)%period == offset {
			lost = 0
		}
		for cell, from := range cycle {
			exit, err := c.step(ctx, from, cycle[(cell+1)%len(cycle)], cell, c.room)
			if err != nil {
				return err
			}
			lost += exit
		}
		if row%c.height != offset {
			continue
		}
		left := floats.SumCompensated(c.mass)
		if left < law.LeastMass {
			clear(c.mass)
			return nil
		}
		before := shares
		shares = floats.ScaleTo(make([]float64, len(c.mass)), 1/left, c.mass)
		// Masses near underflow have lost their precision, and do not matter.
		same := func(a, b float64) bool { return math.Abs(a-b) <= noise*a+law.LeastMass/left }
		if lingering <= mostLingering && floats.EqualFunc(before, shares, same) {
			hazard := float64((rows-row)/period) * math.Log1p(lost/left)
			c.exceeded -= left * math.Expm1(-hazard)
			floats.Scale(math.Exp(-hazard), c.mass)
			c.rounding = (c.rounding + 4*noise*lingering) * (1 + min(hazard, 750))
			return nil
		}
	}
	return nil
}

// step takes in one cell, and returns the chance that it brings the first exceedance.
func (c *chain) step(ctx context.Context, from, to *layer, cell int, newRoom int64) (exit float64, err error) {
	const workOfStep, workOfMove = 30, 1.5
	if err := c.list(ctx, from, to, cell, newRoom); err != nil {
		return 0, err
	}
	if c.work += workOfStep + workOfMove*float64(len(from.targets)+len(from.ends)); c.work > c.limits.Work {
		return 0, ErrTooLarge
	}
	next := slices.Grow(c.spare[:0], to.count())[:to.count()]
	clear(next)
	start := int32(0)
	for state, mass := range c.mass {
		end := from.ends[state]
		exit += float64(mass * from.exits[state])
		for move := start; move < end; move++ {
			next[from.targets[move]] += float64(mass * from.chances[move])
		}
		start = end
	}
	c.mass, c.spare, c.exceeded = next, c.mass, c.exceeded+exit
	c.rounding += epsilon * (4 + float64(len(from.targets))/float64(max(1, len(next))))
	return exit, ctx.Err()
}
