package formula

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/exact"
	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/line"
	"github.com/scanstat/scanstat/engine/internal/linear"
)

// passage is a box on a line or a ring of discrete cells, as package line takes it. A cell adds
// least + step × a count to the window's integer sum.
type passage struct {
	window, cells int
	wraps         bool
	least, step   int64

	// A cell counts some events. With one trial to a cell, wide is the line itself. With more, a window
	// of events can start within a cell: wide's then sees all that the cells' does, and narrow's no more.
	wide, narrow *eventLine
	// Otherwise, or where those two are far apart, the cell's counts and their chances are listed.
	counts  []int64
	chances []float64
	jumps   *line.Jumps
}

// eventLine is events, and the length of the line in their windows.
type eventLine struct {
	*line.Events
	length float64
}

// newPassage returns nil for a problem of another kind.
func (g *Grid) newPassage() *passage {
	window, region := g.ownAxes()
	weights := g.Window.Weights
	if g.Law.Continuous || g.Law.SD == 0 || len(window) > 1 || window[0] < 2 || slices.Min(weights) != slices.Max(weights) {
		return nil
	}
	p := &passage{window: window[0], cells: region[0], step: 1}
	for axis, wraps := range g.Wraps {
		p.wraps = p.wraps || wraps && g.Region[axis] > 1
	}
	if g.hasFewValues() {
		if scan, err := g.scan(); err == nil {
			p.list(scan, weights[0])
		}
	}
	m, n := float64(p.window), float64(p.cells)
	trials, mean, areEvents := g.Law.Events()
	switch {
	case len(p.counts) == 2:
		p.wide = &eventLine{line.Trials(p.chances[1]/p.chances[0], m), n / m}
	case areEvents && weights[0] == 1 && math.IsInf(trials, 1):
		p.countFromZero(g.Law.Origin)
		p.wide, p.narrow = &eventLine{line.Poisson(m * mean), n / m}, &eventLine{line.Poisson((m - 1) * mean), n / (m - 1)}
	case areEvents && weights[0] == 1:
		odds, fewer := mean/(trials-mean), (m-1)*trials+1
		p.countFromZero(g.Law.Origin)
		p.wide, p.narrow = &eventLine{line.Trials(odds, m*trials), n / m}, &eventLine{line.Trials(odds, fewer), n * trials / fewer}
	case p.counts == nil:
		return nil
	}
	return p
}

// list counts each cell's contribution from its least, in steps of their greatest common divisor.
func (p *passage) list(scan *exact.Scan, weight int64) {
	p.chances = slices.Clone(scan.Chances)
	for _, value := range scan.Values {
		p.counts = append(p.counts, weight*int64(value))
	}
	if weight < 0 {
		slices.Reverse(p.counts)
		slices.Reverse(p.chances)
	}
	p.least, p.step = p.counts[0], 0
	for _, count := range p.counts {
		for rest := count - p.least; rest > 0; {
			p.step, rest = rest, p.step%rest
		}
	}
	p.step = max(1, p.step)
	for i, count := range p.counts {
		p.counts[i] = (count - p.least) / p.step
	}
}

// countFromZero is for cells that count events, whose list may lack their least values.
func (p *passage) countFromZero(origin float64) {
	for i := range p.counts {
		p.counts[i] += p.least + int64(origin)
	}
	p.least = -int64(origin)
}

// level returns the threshold's level in counts, which is negative only if the least values were too rare to list.
func (p *passage) level(t linear.Threshold) int {
	above := t.Level - p.least*int64(p.window)
	if above < 0 {
		return -1
	}
	return int(above / p.step)
}

// isShortRing reports a ring that has no bounds.
func (p *passage) isShortRing() bool { return p.wraps && p.cells < haiman.FewestInRing*p.window }

func (p *passage) hazardOf(events *eventLine, level int) (haiman.Hazard, error) {
	if !p.wraps {
		return events.Hazard(level, events.length)
	}
	start, err := events.Start(level)
	return start.Ring(events.length), err
}

// byEvents also returns by what share of the hazard wide's may be too high for the cells.
func (p *passage) byEvents(level int) (e estimate.Estimate, excess float64, err error) {
	hazard, err := p.hazardOf(p.wide, level)
	if err != nil {
		return e, 0, exact.ErrTooLarge
	}
	if p.narrow == nil {
		return p.estimateOf(hazard, p.cells <= 2*p.window), 0, nil
	}
	below, err := p.hazardOf(p.narrow, level)
	if err != nil {
		return e, 0, exact.ErrTooLarge
	}
	return p.estimateOf(line.Between(below.Low, hazard.High), false), hazard.Low/below.Low - 1, nil
}

func (p *passage) estimateOf(hazard haiman.Hazard, isExact bool) estimate.Estimate {
	if isExact {
		return estimate.FromHazard(estimate.Exact, hazard)
	}
	return estimate.FromHazard(line.Passage, hazard)
}

// byJumps solves the recursion for a threshold and all below it, unless that has been done.
func (g *Grid) byJumps(ctx context.Context, t linear.Threshold, work float64) (estimate.Estimate, error) {
	p := g.passage
	level, length := p.level(t), float64(p.cells)/float64(p.window)
	if p.counts == nil || level < 0 || level > exact.MaxLevel {
		return estimate.Estimate{}, exact.ErrTooLarge
	}
	if p.jumps == nil || p.jumps.Level() < level {
		// The flux is a window's cells times a chance, and is seldom below one window's tail.
		negligible := 1e-9 * g.Tail(t).Chance / float64(p.window)
		jumps, err := line.NewJumps(exact.NewCount(p.counts, p.chances, level), p.window, min(p.cells, 2*p.window-1), negligible)
		if err != nil || jumps.Work() > work {
			return estimate.Estimate{}, exact.ErrTooLarge
		}
		if err := jumps.Solve(ctx); err != nil {
			return estimate.Estimate{}, err
		}
		p.jumps = jumps
	}
	switch {
	case length < 2:
		return p.estimateOf(p.jumps.Short(level), true), nil
	case p.wraps:
		return p.estimateOf(p.jumps.Start(level).Ring(length), false), nil
	}
	return p.estimateOf(p.jumps.Start(level).Open(length), length == 2), nil
}

// passageBounds returns the estimate of events or, if that will not do, of jumps within some work.
func (g *Grid) passageBounds(ctx context.Context, t linear.Threshold, work float64) (e estimate.Estimate, excess float64, err error) {
	p := g.passage
	err = exact.ErrTooLarge
	if p.isShortRing() {
		return e, 0, err
	}
	if level := p.level(t); p.wide != nil && level >= 0 {
		e, excess, err = p.byEvents(level)
	}
	// The recursion takes away only the error that lies between wide and narrow.
	if err == nil && (p.narrow == nil || g.Session.Accepts(&e) && g.Session.Method == estimate.Auto) {
		return e, excess, nil
	}
	finer, failure := g.byJumps(ctx, t, work)
	if errors.Is(failure, exact.ErrTooLarge) {
		return e, excess, err
	}
	return finer, excess, failure
}

// choosePassage prepares the bounds of package line, if the method and the problem have a use for them.
func (g *Grid) choosePassage() error {
	switch g.Session.Method {
	case estimate.Auto:
		g.passage = g.newPassage()
	case line.Passage:
		g.passage = g.newPassage()
		if g.passage == nil || g.passage.isShortRing() {
			return input.Errorf("method", line.Passage, "it needs discrete cells, a box of 2 or more on one axis, no filter, and on a ring %d windows; use auto", haiman.FewestInRing)
		}
		g.formula = func(ctx context.Context, t linear.Threshold) (estimate.Estimate, error) {
			e, _, err := g.passageBounds(ctx, t, exact.Full.Work)
			return e, err
		}
	}
	return nil
}

// HasQuickRows reports that most thresholds take a closed form.
func (g *Grid) HasQuickRows() bool {
	return g.passage != nil && g.passage.wide != nil && g.passage.narrow == nil && !g.passage.wraps
}
