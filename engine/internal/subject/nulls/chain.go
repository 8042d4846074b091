package nulls

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/exact"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/variate"
)

// chain solves a scan exactly, at the scores where its Markov chain is small.
// It counts hits: cases for high clusters, and the trials that fail for low ones.
type chain struct {
	*Scan
	cells   *cases
	line    exact.UnevenLine
	session *estimate.Session
	// How often the chain has been too large, and the least score at which it was.
	failures    int
	leastFailed float64
}

// newChain returns nil unless the session's method may be exact, and the scan has a chain.
func (s *Scan) newChain(session *estimate.Session) (*chain, error) {
	c := &chain{Scan: s, session: session, leastFailed: math.Inf(1)}
	switch isPossible := c.describeLine(); {
	case isPossible && (session.Method == estimate.Exact || session.Method == estimate.Auto):
		return c, nil
	case session.Method == estimate.Exact:
		return nil, input.Errorf("method", session.Method, "here it needs an open series of independent counts, boxes as windows, and high clusters or, for bernoulli and binomial cells, low ones")
	}
	return nil, nil
}

// describeLine sets all of line but its rooms, and reports whether the scan is such a line.
func (c *chain) describeLine() bool {
	switch family := c.family.(type) {
	case *cases:
		c.cells = family
	case *chances:
		c.cells = family.cells
	default:
		return false
	}
	const axis = 2 // of a series
	top := c.cells.free(slices.Max(c.sizes), c.cells.rate).High
	if c.cells.kind == binomialKind { // whose failures may be possible where no case is
		top = slices.Max(c.sizes)
	}
	c.line = exact.UnevenLine{Cells: len(c.sizes), Top: int(min(top, exact.Boundless)), Law: c.lawOf}
	for _, w := range c.windows {
		if slices.Contains(w.Mask, 0) {
			return false
		}
		c.line.Lengths = append(c.line.Lengths, w.Shape[axis])
	}
	hasTrials := c.cells.kind == binomialKind || c.cells.kind == chanceKind
	return c.layout.Field[axis] == len(c.sizes) && !c.layout.Wraps[axis] && !c.conditional && len(c.signs) == 1 && (hasTrials || !c.seeksLow())
}

// lawOf is exact.UnevenLine's Law.
func (c *chain) lawOf(cell int, mass, above []float64) {
	size, rate := c.sizes[cell], c.cells.rate
	law := c.cells.free(size, rate)
	switch {
	case size == 0:
		law = variate.Poisson(0)
	case c.seeksLow() && c.cells.kind == chanceKind:
		law = variate.Binomial(1, 1-size, size)
	case c.seeksLow():
		law = variate.Binomial(size, 1-rate, rate)
	}
	beyond := float64(len(mass))
	tail := 0.0
	if beyond <= law.High {
		tail = math.Exp(law.LogTail(beyond, 1))
	}
	for x := range slices.Backward(mass) {
		mass[x], above[x] = math.Exp(law.LogChance(float64(x))), tail
		tail += mass[x]
	}
}

// roomsOf returns the most hits that each box may hold short of a score.
func (c *chain) roomsOf(ctx context.Context, reach float64) ([][]int32, error) {
	rooms, err := c.limitsOf(ctx, reach)
	if err != nil {
		return nil, err
	}
	for window, own := range rooms {
		measured, err := c.measuresOf(ctx, window)
		if err != nil {
			return nil, err
		}
		before := int32(0)
		for i, limit := range own {
			switch m := measured.at(i); {
			case m.size == 0: // any room will do, and the same one spares the chain new states
				own[i] = before
			case limit == unreachable:
				own[i] = int32(min(exact.Boundless, c.line.Top*c.line.Lengths[window]))
			case c.seeksLow():
				_, trials := c.family.span(m)
				own[i] = int32(min(exact.Boundless, max(trials, m.size)+float64(limit)))
			}
			before = own[i]
		}
	}
	return rooms, nil
}

// isWorthTrying keeps auto from listing, again and again, states that prove too many. They mostly grow with the score.
func (c *chain) isWorthTrying(reach float64) bool {
	const anywhere, atAll = 2, 5 // failures
	const mostPositions = 1 << 19
	if c.session.Method == estimate.Exact {
		return true
	}
	return len(c.members) <= mostPositions && (c.failures < anywhere || c.failures < atAll && reach < c.leastFailed)
}

// solve gives a row the exact chance of a union that is not certain, and reports whether it could.
func (c *chain) solve(ctx context.Context, row *estimate.Row, reach float64) (bool, error) {
	if c == nil || !c.isWorthTrying(reach) {
		return false, nil
	}
	limits := exact.Brief
	if c.session.Method == estimate.Exact {
		limits = exact.Full
	} else if c.session.LowerTail && row.Upper == 1 { // where simulation may not resolve the cdf
		limits = exact.Patient
	}
	err := estimate.Solve(ctx, row, func(ctx context.Context, _ linear.Threshold) (_ estimate.Estimate, err error) {
		line := c.line
		if line.Rooms, err = c.roomsOf(ctx, reach); err != nil {
			return estimate.Estimate{}, err
		}
		return line.Tail(ctx, limits)
	})
	switch {
	case !errors.Is(err, exact.ErrTooLarge):
		return err == nil, err
	case c.session.Method == estimate.Exact:
		return false, input.Errorf("method", estimate.Exact, "its Markov chain has too many states here; the method auto simulates instead")
	}
	c.failures, c.leastFailed = c.failures+1, min(c.leastFailed, reach)
	return false, nil
}
