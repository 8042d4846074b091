package format1

import (
	"math"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
)

// probe is a level, and what is known of its tail.
type probe struct {
	level int64
	estimate.Estimate
}

// search is that for a critical level: the tail is above alpha at low, and not at high.
type search struct {
	*replay
	distribution
	alpha     float64
	low, high probe
	unsure    int // levels between them that could be either
	// err is the first, after which nothing more is evaluated.
	err error
}

func (r *replay) critical(d distribution, alpha float64) (level int64, _ error) {
	const coarse, finest = 0.2, 0.1
	scale, wanted := min(1, (1-alpha)/alpha), r.RelError
	if scale < 1 {
		wanted = min(wanted*math.Sqrt(scale), coarse*scale/2)
	}
	s := &search{replay: r, distribution: d, alpha: alpha}
	tolerance, enough := max(coarse, wanted), max(coarse*scale, wanted)
	low, high := d.Span((1-alpha)/2, alpha/2)
	high = max(high, low+1)
	s.high = s.outermost(high, high-low, -1, tolerance, enough)
	s.low = s.outermost(low, high-low, 1, tolerance, enough)
	for s.narrow(tolerance); tolerance > enough; s.narrow(tolerance) {
		tolerance = max(tolerance/3, enough)
	}
	if d.Continuous() && s.isOpen() {
		return s.solve(wanted), s.err
	}
	for s.isOpen() && !r.exhausted && !r.incomplete && r.Iterations == 0 && tolerance > finest*wanted && (tolerance > wanted || s.unsure <= 1) {
		tolerance = max(tolerance/3, finest*wanted)
		s.narrow(tolerance)
	}
	if !within(s.high.Estimate, r.RelError) || s.high.Method == estimate.Bounds {
		s.evaluate(r.RelError, s.high.level)
	}
	return s.high.level, s.err
}

func (s *search) isOpen() bool { return s.err == nil && s.high.level-s.low.level != 1 }

func (s *search) evaluate(tolerance float64, levels ...int64) []probe {
	probes, thresholds := make([]probe, len(levels)), make([]linear.Threshold, len(levels))
	for i, level := range levels {
		thresholds[i] = s.AtLevel(level)
	}
	var estimates []estimate.Estimate
	if s.err == nil {
		estimates, s.err = s.distribution.tails(thresholds, tolerance)
	}
	for i, e := range estimates {
		probes[i] = probe{levels[i], e}
	}
	return probes
}

func (s *search) side(e estimate.Estimate) int64 {
	switch margin := e.Simulation / 2; {
	case e.NoBound && e.SF <= s.alpha, e.Method == estimate.Exact && e.Lower <= s.alpha, e.Upper+margin <= s.alpha:
		return -1
	case e.NoBound, e.Lower-margin > s.alpha:
		return 1
	}
	return 0
}

// outermost moves out from a level until it is on one side of alpha.
func (s *search) outermost(level, step, side int64, tolerance, finest float64) probe {
	for ; ; level, step, tolerance = level-side*step, 2*step, max(tolerance/3, finest) {
		p := probe{level, s.QuickBounds(s.AtLevel(level))}
		if s.side(p.Estimate) == 0 {
			p = s.evaluate(tolerance, level)[0]
		}
		if step > 1<<60 {
			s.err = errEnded
		}
		if s.err != nil || s.side(p.Estimate) == side {
			return p
		}
	}
}

func (s *search) narrow(tolerance float64) {
	const pieces = 7
	for s.isOpen() {
		width := s.high.level - s.low.level
		var quick []probe
		var undecided []int64
		for i := int64(1); i < min(pieces, width); i++ {
			level := s.low.level + max(i, int64(float64(width)*float64(i)/pieces))
			p := probe{level, s.QuickBounds(s.AtLevel(level))}
			quick = append(quick, p)
			if s.side(p.Estimate) == 0 {
				undecided = append(undecided, level)
			}
		}
		s.absorb(quick)
		if len(undecided) < len(quick) {
			continue
		}
		s.absorb(s.evaluate(tolerance, undecided...))
		if width <= pieces || 2*(s.high.level-s.low.level) > width {
			return
		}
	}
}

func (s *search) absorb(probes []probe) {
	s.unsure = 0
	for _, p := range probes {
		switch s.side(p.Estimate) {
		case 1:
			s.low, s.unsure = p, 0
		case 0:
			s.unsure++
		default:
			s.high = p
			return
		}
	}
}

func (s *search) solve(tolerance float64) int64 {
	logHazard := func(sf float64) float64 { return math.Log(-math.Log1p(-min(sf, 1-1e-15))) }
	ends := s.evaluate(max(tolerance, min(0.05, 5*tolerance)), s.low.level, s.high.level)
	slope := float64(s.high.level-s.low.level) / (logHazard(max(ends[1].SF, 1e-300)) - logHazard(ends[0].SF))
	last := ends[0]
	for step := 0; step < 8 && !s.incomplete && s.err == nil; step++ {
		aim := s.alpha * (1 - min(tolerance, halfWidth(last.Estimate)/last.SF)/3)
		move := slope * (logHazard(aim) - logHazard(last.SF))
		if math.IsNaN(move) {
			break
		}
		last = s.evaluate(tolerance, int64(max(float64(s.low.level+1), min(float64(last.level)+move, float64(s.high.level)))))[0]
		if s.side(last.Estimate) < 0 {
			s.high = last
		}
		if !within(last.Estimate, max(tolerance, s.RelError)) && (s.Iterations == 0 || last.Iterations == 0) {
			break
		}
		if last.SF <= s.alpha && s.alpha <= last.SF+halfWidth(last.Estimate) {
			return last.level
		}
	}
	return s.high.level
}
