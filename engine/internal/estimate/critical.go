package estimate

import (
	"context"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/linear"
)

// Critical is the least level whose sf is at most some alpha or, for the lower tail, whose cdf is at least that.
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

// search narrows a bracket: the critical level is above low, and at most high.
type search struct {
	*Session
	distribution Distribution
	alpha        float64
	low, high    probe
	unsure       []probe // the levels between them that could be either
	stored       []probe // from earlier samples
	lowIsUnsure  bool    // since the search has passed over it
}

// coarse is the tolerance that a search starts with.
const coarse = 0.2

// Critical returns the critical level for alpha. When the context ends it
// returns the lowest level so far shown to be safe, if there is one.
func (s *Session) Critical(ctx context.Context, distribution Distribution, alpha float64) (*Critical, error) {
	// Near 1 it is the other tail that places the level. It is steep there, so it needs fewer digits.
	scale, wanted := min(1, (1-alpha)/alpha), s.RelError
	if scale < 1 {
		wanted = min(wanted*math.Sqrt(scale), coarse*scale/2)
	}
	b := &search{Session: s, distribution: distribution, alpha: alpha}
	if err := b.recall(ctx); err != nil {
		return nil, err
	}
	if solution := b.storedSolution(wanted); solution != nil {
		return solution, nil
	}
	tolerance, enough := max(coarse, wanted), max(coarse*scale, wanted)
	if err := b.open(ctx, tolerance, enough); err != nil {
		return nil, err
	}
	b.absorb(b.inBracket(b.stored))
	err := b.narrow(ctx, tolerance)
	for err == nil && tolerance > enough {
		tolerance = max(tolerance/3, enough)
		err = b.narrow(ctx, tolerance)
	}
	if err == nil && distribution.Continuous() && !b.closed() {
		return b.solve(ctx, wanted)
	}
	if err == nil {
		err = b.decide(ctx, tolerance, wanted)
	}
	return &Critical{b.high.level, b.high.Estimate, !b.closed() || b.lowIsUnsure}, err
}

// decide refines a discrete bracket until it closes, if that is worth the work, and then the size at its top.
func (b *search) decide(ctx context.Context, tolerance, wanted float64) error {
	const (
		finest = 0.1 // of the tolerance that is wanted
		step   = 3   // so that each takes nine times the work
		// A close call is refined beyond what is wanted only while that takes no more than about half a second.
		closeCallWork = 5e8
	)
	worthGaining := min(10*wanted, 0.1) * b.alpha
	for lastWork := 0.0; !b.closed() && !b.Exhausted && !b.Incomplete() && b.Iterations == 0 && tolerance > finest*wanted; {
		finer := max(tolerance/step, finest*wanted)
		_, excess, _ := b.excess(&b.high.Estimate) // which is what the larger value would give up
		if tolerance > wanted {
			finer = max(finer, wanted)
		} else if len(b.unsure) > 1 || step*step*lastWork > closeCallWork || -excess < worthGaining {
			break // with several, the levels lie closer together than the error asked for
		}
		before := b.spent
		if err := b.narrow(ctx, finer); err != nil {
			return err
		}
		tolerance, lastWork = finer, b.spent-before
	}
	if err := b.passOverUnsure(ctx, tolerance, worthGaining); err != nil {
		return err
	}
	if b.isWithinTie() {
		return b.stepPastTie(ctx)
	}
	if b.Judged(&b.high.Estimate).Within(b.RelError) && b.high.Method != Bounds {
		return nil
	}
	final, err := b.evaluate(ctx, b.RelError, b.high.level)
	if final != nil && (b.high.Iterations == 0 || final[0].smallerError() < b.high.smallerError()) {
		b.high = final[0]
	}
	return err
}

// passOverUnsure tries the levels between the last that could be either and the top, while that gives up much of alpha.
func (b *search) passOverUnsure(ctx context.Context, tolerance, worthGaining float64) error {
	for len(b.unsure) > 0 && !b.Exhausted && !b.Incomplete() && b.Iterations == 0 {
		last := b.unsure[len(b.unsure)-1]
		_, excess, _ := b.excess(&b.high.Estimate)
		if b.high.level-last.level <= 1 || -excess < worthGaining {
			break
		}
		b.low, b.unsure, b.lowIsUnsure = last, nil, true
		if err := b.narrow(ctx, tolerance); err != nil {
			return err
		}
	}
	return nil
}

func (b *search) closed() bool { return b.high.level-b.low.level == 1 }

// pastTie returns the level that a level's value stands for as a threshold. It is higher where nearby values of S count as tied.
func (b *search) pastTie(level int64) int64 {
	return b.distribution.Above(b.distribution.Value(level)).Level
}

// isWithinTie reports that the bracket has closed in on a value of S more finely than thresholds tell apart.
func (b *search) isWithinTie() bool { return b.pastTie(b.low.level) > b.high.level }

// stepPastTie moves the bracket above that value, which its top could otherwise lie just below and yet tie with.
func (b *search) stepPastTie(ctx context.Context) error {
	past, err := b.evaluate(ctx, b.RelError, b.pastTie(b.high.level))
	if err == nil {
		b.low.level += past[0].level - b.high.level
		b.high = past[0]
	}
	return err
}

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

// excess returns by how much a level's tail is on the wrong side of alpha, and the ends of an interval for that.
func (b *search) excess(e *Estimate) (least, value, most float64) {
	tail := b.Judged(e)
	if b.LowerTail {
		return b.alpha - tail.Upper, b.alpha - tail.SF, b.alpha - tail.Lower
	}
	return tail.Lower - b.alpha, tail.SF - b.alpha, tail.Upper - b.alpha
}

// side returns 1 for a level that is clearly below the critical one, −1 for one that is
// clearly not, and 0 otherwise. A search looks many times, so it asks for more than the interval.
func (b *search) side(e Estimate) int {
	least, value, most := b.excess(&e)
	switch margin := b.Judged(&e).Simulation / 2; {
	case e.NoBound && value <= 0, e.Method == Exact && least <= 0, most+margin <= 0:
		return -1
	case e.NoBound, least-margin > 0:
		return 1
	}
	return 0
}

// open finds a first bracket, from a guess that it widens until it holds.
func (b *search) open(ctx context.Context, coarsest, finest float64) error {
	below, above := 1-b.alpha, b.alpha
	if b.LowerTail {
		below, above = above, below
	}
	low, high := b.distribution.Span(below/2, above/2)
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
		// The quick bounds settle the levels far from alpha for nothing.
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
		// The top's size may be wanted to this tolerance too, and it can share the sample.
		if tolerance <= b.RelError && width <= pieces && !b.Judged(&b.high.Estimate).Within(b.RelError) {
			levels = append(levels, b.high.level)
		}
		probes, err := b.evaluate(ctx, tolerance, levels...)
		if last := len(probes) - 1; last >= 0 && probes[last].level == b.high.level {
			b.high, probes = probes[last], probes[:last]
		}
		b.absorb(probes)
		if err != nil || width <= pieces || 2*(b.high.level-b.low.level) > width || len(b.unsure) > 1 && tolerance <= b.RelError {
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

func (b *search) inBracket(probes []probe) []probe {
	return slices.DeleteFunc(slices.Clone(probes), func(p probe) bool { return p.level <= b.low.level || p.level >= b.high.level })
}

// recall sets stored to the levels that earlier samples are of, ascending, and what those say of them.
func (b *search) recall(ctx context.Context) error {
	b.recalling = true
	defer func() { b.recalling = false }()
	for _, level := range b.earlierLevels(b.distribution) {
		probes, err := b.evaluate(ctx, b.RelError, level)
		if err != nil {
			return err
		}
		b.stored = append(b.stored, probes...)
	}
	return nil
}
