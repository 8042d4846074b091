package estimate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/linear"
)

// Critical is the least level whose tail is at most some alpha, and that tail.
type Critical struct {
	Level int64
	Estimate
	// Undecided reports that a lower level's tail is within its error of alpha.
	Undecided bool
}

// probe is a level, and what is known of its tail.
type probe struct {
	level int64
	Estimate
}

// search narrows a bracket: the tail is above alpha at low, and not at high.
type search struct {
	*Session
	distribution Distribution
	alpha        float64
	low, high    probe
	unsure       []probe // the levels between them that could be either
	furthest     probe   // the one of those that earlier samples have done most for, if any
}

// Critical returns the critical level for alpha. When the context ends it
// returns the lowest level so far shown to be safe, if there is one.
func (s *Session) Critical(ctx context.Context, distribution Distribution, alpha float64) (*Critical, error) {
	const coarse, finest = 0.2, 0.1
	// Near 1 it is the cdf that places the level. It is steep there, so it needs fewer digits than sf.
	scale, wanted := min(1, (1-alpha)/alpha), s.RelError
	if scale < 1 {
		wanted = min(wanted*math.Sqrt(scale), coarse*scale/2)
	}
	b := &search{Session: s, distribution: distribution, alpha: alpha}
	tolerance, enough := max(coarse, wanted), max(coarse*scale, wanted)
	stored, err := b.recall(ctx)
	if err != nil {
		return nil, err
	}
	if solution := b.solutionAmong(stored, wanted); solution != nil {
		return solution, nil
	}
	if err := b.open(ctx, tolerance, enough); err != nil {
		return nil, err
	}
	b.absorb(slices.DeleteFunc(stored, func(p probe) bool { return p.level <= b.low.level || p.level >= b.high.level }))
	b.furthest = slices.MaxFunc(append(b.unsure, probe{}), func(p, q probe) int { return cmp.Compare(p.Iterations, q.Iterations) })
	err = b.narrow(ctx, tolerance)
	for err == nil && tolerance > enough {
		tolerance = max(tolerance/3, enough)
		err = b.narrow(ctx, tolerance)
	}
	if distribution.Continuous() && err == nil && !b.closed() {
		return b.solve(ctx, wanted)
	}
	for err == nil && !b.closed() && !s.Exhausted && !s.Incomplete() && s.Iterations == 0 && tolerance > finest*wanted {
		if tolerance <= wanted && len(b.unsure) > 1 {
			break // the levels lie closer together than the error asked for
		}
		tolerance = max(tolerance/3, finest*wanted)
		err = b.narrow(ctx, tolerance)
	}
	if err == nil && (!b.high.Within(s.RelError) || b.high.Method == Bounds) {
		var final []probe
		if final, err = b.evaluate(ctx, s.RelError, b.high.level); final != nil && (b.high.Iterations == 0 || final[0].Error() < b.high.Error()) {
			b.high = final[0]
		}
	}
	return &Critical{b.high.level, b.high.Estimate, !b.closed()}, err
}

// recall returns, ascending, the levels that earlier samples are of, and what those say of them.
func (b *search) recall(ctx context.Context) (stored []probe, _ error) {
	b.recalling = true
	defer func() { b.recalling = false }()
	for _, t := range b.earlierThresholds() {
		level := b.distribution.Above(t).Level
		if b.distribution.Value(level+1) == t { // rounding has put a continuous one just below its own level
			level++
		}
		// One at a time, or a rough estimate would pull down a precise one just above it.
		probes, err := b.evaluate(ctx, b.RelError, level)
		if err != nil {
			return nil, err
		}
		stored = append(stored, probes...)
	}
	return stored, nil
}

// solutionAmong returns the critical level of a continuous S if an earlier run has found it.
// Of several that will do, it takes one at which a power was simulated, or else the nearest to what solve aims at.
func (b *search) solutionAmong(stored []probe, tolerance float64) *Critical {
	solutions := slices.DeleteFunc(slices.Clone(stored), func(p probe) bool { return !b.isSolution(p, tolerance) })
	if len(solutions) == 0 || !b.distribution.Continuous() {
		return nil
	}
	miss := func(p probe) float64 {
		if b.hasEarlierPower(b.distribution.Value(p.level)) {
			return 0
		}
		return math.Abs(b.alpha - p.Error()/3 - p.SF)
	}
	best := slices.MinFunc(solutions, func(p, q probe) int { return cmp.Compare(miss(p), miss(q)) })
	return &Critical{Level: best.level, Estimate: best.Estimate}
}

// isSolution reports whether alpha is just above a tail that is known well enough.
func (b *search) isSolution(p probe, tolerance float64) bool {
	known := p.Within(max(tolerance, b.RelError))
	if b.Iterations > 0 {
		known = p.Iterations >= b.Iterations || p.Iterations == 0 && known
	}
	return known && p.SF <= b.alpha && b.alpha <= p.SF+p.Error()
}

func (b *search) closed() bool { return b.high.level-b.low.level == 1 }

func (b *search) evaluate(ctx context.Context, tolerance float64, levels ...int64) ([]probe, error) {
	thresholds := make([]linear.Threshold, len(levels))
	for i, level := range levels {
		thresholds[i] = b.distribution.AtLevel(level)
	}
	estimates, err := b.distribution.Tails(ctx, thresholds, tolerance)
	var probes []probe
	for i, e := range estimates {
		probes = append(probes, probe{levels[i], e})
	}
	return probes, err
}

// side returns 1 for a tail that is clearly above alpha, −1 for one that is
// clearly not, and 0 otherwise. A search looks many times, so it asks for more
// than the interval.
func (b *search) side(e Estimate) int {
	margin := e.Simulation / 2
	switch {
	case e.NoBound && e.SF <= b.alpha, e.Method == Exact && e.Lower <= b.alpha, e.Upper+margin <= b.alpha:
		return -1
	case e.NoBound, e.Lower-margin > b.alpha:
		return 1
	}
	return 0
}

// open finds a first bracket, from a guess that it widens until it holds.
func (b *search) open(ctx context.Context, coarsest, finest float64) error {
	low, high := b.distribution.Span((1-b.alpha)/2, b.alpha/2)
	high = max(high, low+1)
	for _, end := range []struct {
		probe       *probe
		level, side int64
	}{{&b.high, high, -1}, {&b.low, low, 1}} {
		for step, tolerance := high-low, coarsest; ; step, tolerance = 2*step, max(tolerance/3, finest) {
			end.probe.level, end.probe.Estimate = end.level, b.distribution.QuickBounds(b.distribution.AtLevel(end.level))
			if b.side(end.probe.Estimate) == 0 {
				probes, err := b.evaluate(ctx, tolerance, end.level)
				if err != nil {
					return err
				}
				*end.probe = probes[0]
			}
			if int64(b.side(end.probe.Estimate)) == end.side {
				break
			}
			if step > 1<<60 {
				return input.Errorf("alpha", b.alpha, "no value was found with a tail on each side of it: the critical value is infinite, or beyond this method and budget")
			}
			end.level -= end.side * step
		}
	}
	return nil
}

// narrow shrinks the bracket as far as estimates of one tolerance allow.
func (b *search) narrow(ctx context.Context, tolerance float64) error {
	const pieces = 7
	for !b.closed() {
		width := b.high.level - b.low.level
		var levels []int64
		for i := int64(1); i < min(pieces, width); i++ {
			levels = append(levels, b.low.level+max(i, int64(float64(width)*float64(i)/pieces)))
		}
		// The elementary bounds settle the levels far from alpha for nothing.
		var probes []probe
		levels = slices.DeleteFunc(levels, func(level int64) bool {
			p := probe{level, b.distribution.QuickBounds(b.distribution.AtLevel(level))}
			probes = append(probes, p)
			return b.side(p.Estimate) != 0
		})
		b.absorb(probes)
		if len(levels) < len(probes) {
			continue
		}
		probes, err := b.evaluate(ctx, tolerance, levels...)
		b.absorb(probes)
		if err != nil || 2*(b.high.level-b.low.level) > width && width > pieces || width <= pieces {
			return err
		}
	}
	return nil
}

// absorb moves the bracket's ends in to ascending probes.
func (b *search) absorb(probes []probe) {
	b.unsure = nil
	for _, p := range probes {
		switch b.side(p.Estimate) {
		case 1:
			b.low, b.unsure = p, nil
		case 0:
			b.unsure = append(b.unsure, p)
		default:
			b.high = p
			return
		}
	}
}

// solve finds the level of a continuous S by secant steps on the log hazard,
// which is nearly straight. It ends when alpha is just above the estimated tail.
func (b *search) solve(ctx context.Context, tolerance float64) (*Critical, error) {
	const mostSteps = 8
	logHazard := func(sf float64) float64 { return math.Log(-math.Log1p(-min(sf, 1-1e-15))) }
	ends, err := b.evaluate(ctx, max(tolerance, min(0.05, 5*tolerance)), b.low.level, b.high.level)
	if err != nil {
		return &Critical{b.high.level, b.high.Estimate, true}, err
	}
	slope := float64(b.high.level-b.low.level) / (logHazard(max(ends[1].SF, linear.Smallest)) - logHazard(ends[0].SF))
	last := ends[0]
	for step := 0; step < mostSteps && !b.Incomplete(); step++ {
		aim := b.alpha * (1 - min(tolerance, last.Error()/last.SF)/3)
		move := slope * (logHazard(aim) - logHazard(last.SF))
		if math.IsNaN(move) {
			break
		}
		level := int64(max(float64(b.low.level+1), min(float64(last.level)+move, float64(b.high.level))))
		if step == 0 && b.furthest.Iterations > 0 {
			level = b.furthest.level
		}
		probes, err := b.evaluate(ctx, tolerance, level)
		if err != nil {
			return &Critical{b.high.level, b.high.Estimate, true}, err
		}
		last = probes[0]
		if b.side(last.Estimate) < 0 {
			b.high = last
		}
		// A value that the budget left vague, such as the middle of two bounds, must not set the test's size.
		if !last.Within(max(tolerance, b.RelError)) && (b.Iterations == 0 || last.Iterations == 0) {
			break
		}
		if last.SF <= b.alpha && b.alpha <= last.SF+last.Error() {
			return &Critical{Level: last.level, Estimate: last.Estimate}, nil
		}
	}
	return &Critical{b.high.level, b.high.Estimate, true}, nil
}
