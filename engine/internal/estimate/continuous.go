package estimate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/linear"
)

// The critical value of a continuous S is read off the logarithm of the hazard −ln P(S ≤ t),
// which is nearly straight in t, between two close levels that one sample serves.

func logHazard(e *Estimate) float64 {
	if e.CDF < e.SF {
		return math.Log(-math.Log(max(e.CDF, linear.Smallest)))
	}
	return math.Log(-math.Log1p(-max(e.SF, linear.Smallest)))
}

// aim returns the log hazard of a tail that is a little on the safe side of alpha, given its relative error.
func (b *search) aim(relError float64) float64 {
	const shareOfError = 1.0 / 3
	if b.LowerTail {
		cdf := min(b.alpha*(1+shareOfError*relError), (1+b.alpha)/2)
		return logHazard(&Estimate{SF: 1 - cdf, CDF: cdf})
	}
	sf := b.alpha * (1 - shareOfError*relError)
	return logHazard(&Estimate{SF: sf, CDF: 1 - sf})
}

// solve returns a level whose tail is just on the safe side of alpha.
func (b *search) solve(ctx context.Context, tolerance float64) (*Critical, error) {
	const (
		mostSteps = 6
		// spareForCurve is the share of the tolerance that is left for the interpolation.
		spareForCurve = 0.1
	)
	rough := max(tolerance, min(0.05, 5*tolerance))
	ends, err := b.evaluate(ctx, rough, b.low.level, b.high.level)
	if err != nil {
		return b.bestAmong(ends, tolerance), err
	}
	probes := ends
	slope := float64(b.high.level-b.low.level) / (logHazard(&probes[1].Estimate) - logHazard(&probes[0].Estimate))
	// A relative change in the tail is this much in the log hazard.
	sensitivity := math.Abs(b.aim(1e-3)-b.aim(0)) / (1e-3 / 3)
	half := max(1, math.Abs(slope)*sensitivity*min(rough, 0.05))
	for step := 0; step < mostSteps && !b.Incomplete(); step++ {
		levels := b.around(probes, slope, half)
		if step == 0 && len(b.resumable()) > 0 {
			levels = b.resumable()
		}
		if levels == nil {
			break
		}
		if probes, err = b.evaluate(ctx, (1-spareForCurve)*tolerance, levels...); err != nil {
			break
		}
		if solution := b.interpolate(probes, tolerance); solution != nil {
			return solution, nil
		}
		b.absorb(b.inBracket(probes))
		// A value that the budget left vague, such as the middle of two bounds, must not set the test's size.
		if !b.isKnown(probes[0], tolerance) {
			break
		}
		half *= 2
	}
	return b.bestAmong(slices.Concat(probes, ends), tolerance), err
}

// bestAmong returns the solution to the error that some probes have reached, or else the top of the bracket.
func (b *search) bestAmong(probes []probe, tolerance float64) *Critical {
	slices.SortStableFunc(probes, func(p, q probe) int { return cmp.Compare(p.level, q.level) })
	for ; tolerance < coarse/2; tolerance *= 2 {
		if solution := b.interpolate(b.known(probes, tolerance), tolerance); solution != nil {
			return solution
		}
	}
	return &Critical{b.high.level, b.high.Estimate, true}
}

func (b *search) known(probes []probe, tolerance float64) []probe {
	return slices.DeleteFunc(slices.Clone(probes), func(p probe) bool { return !b.isKnown(p, tolerance) })
}

// around returns the level at which some probes put the aim, and one on each side of it.
func (b *search) around(probes []probe, slope, half float64) []int64 {
	centre := 0.0
	for _, p := range probes {
		centre += (float64(p.level-b.low.level) + slope*(b.aim(0)-logHazard(&p.Estimate))) / float64(len(probes))
	}
	if math.IsNaN(centre+half) || math.IsInf(half, 0) {
		return nil
	}
	width := float64(b.high.level - b.low.level)
	middle := b.low.level + int64(max(0, min(centre, width)))
	reach := int64(min(half, width))
	return []int64{middle - reach, middle, middle + reach}
}

// bestStored returns the probes that earlier samples have done most for.
func (b *search) bestStored() []probe {
	var most int64
	for _, p := range b.stored {
		most = max(most, p.Iterations)
	}
	return slices.DeleteFunc(slices.Clone(b.stored), func(p probe) bool { return p.Iterations < most })
}

// resumable returns their levels, if the solution may lie among them.
func (b *search) resumable() (levels []int64) {
	stored := b.bestStored()
	if len(stored) < 2 || b.side(stored[0].Estimate) < 0 || b.side(stored[len(stored)-1].Estimate) > 0 {
		return nil
	}
	for _, p := range stored {
		levels = append(levels, p.level)
	}
	return levels
}

// isKnown reports whether a tail has the precision, or the replicates, that were asked for.
func (b *search) isKnown(p probe, tolerance float64) bool {
	if b.Iterations > 0 && p.Iterations > 0 {
		return p.Iterations >= b.Iterations || b.Exhausted
	}
	return b.Judged(&p.Estimate).Within(max(tolerance, b.RelError))
}

// interpolate returns the solution if it lies between two neighbours among ascending probes.
func (b *search) interpolate(probes []probe, tolerance float64) *Critical {
	// The line misses a curve by at most its second derivative times gap² / 8. For the log
	// hazard, in its own units, that derivative is about 1 / z² at z SDs, and is taken to be at most this.
	const mostCurvature = 2
	for i := 1; i < len(probes); i++ {
		left, right := probes[i-1], probes[i]
		if !b.isKnown(left, tolerance) || !b.isKnown(right, tolerance) {
			continue
		}
		tail := b.Judged(&right.Estimate)
		from, to, aim := logHazard(&left.Estimate), logHazard(&right.Estimate), b.aim(min(tolerance, tail.Error()/tail.SF))
		if !(from > aim && aim >= to) {
			continue
		}
		steps := math.Ceil(float64(right.level-left.level) * (from - aim) / (from - to))
		share := steps / float64(right.level-left.level)
		e := right.Estimate
		if share < 0.5 {
			e = left.Estimate
		}
		hazard := math.Exp(from + share*(to-from))
		curve := mostCurvature * share * (1 - share) * (from - to) * (from - to) / 2
		e.onSmallerSide(func(side *Estimate, isCDF bool) {
			value, miss := haiman.Chance(hazard), curve*hazard*math.Exp(-hazard)
			if isCDF {
				value = math.Exp(-hazard)
			}
			side.scaleTo(value)
			side.Lower, side.Upper, side.Interpolation = max(0, side.Lower-miss), min(1, side.Upper+miss), side.Interpolation+miss
		})
		if b.isKnown(probe{Estimate: e}, tolerance) {
			return &Critical{Level: left.level + int64(steps), Estimate: e}
		}
	}
	return nil
}

// scaleTo changes the sf, and its errors in proportion.
func (e *Estimate) scaleTo(sf float64) {
	factor := sf / e.SF
	e.SF, e.Lower, e.Upper, e.Papers = sf, factor*e.Lower, factor*e.Upper, nil
	e.Approximation, e.Interpolation, e.Simulation = factor*e.Approximation, factor*e.Interpolation, factor*e.Simulation
}

// storedSolution returns the critical level of a continuous S if earlier samples hold it.
func (b *search) storedSolution(tolerance float64) *Critical {
	if !b.distribution.Continuous() {
		return nil
	}
	hasPower := func(level int64) bool { return b.hasEarlierPower(b.distribution.Value(level)) }
	// The largest sample gives the value that it gave before, of which a power may be stored.
	if former := b.interpolate(b.bestStored(), tolerance); former != nil && hasPower(former.Level) {
		return former
	}
	known := b.known(b.stored, tolerance)
	interpolated := b.interpolate(known, tolerance)
	// Format 1's search tried a level at a time, and ended on one that was itself just on the safe side of alpha.
	solutions := slices.DeleteFunc(known, func(p probe) bool {
		_, value, _ := b.excess(&p.Estimate)
		return value > 0 || -value > p.smallerError() || !b.hasOwnSample(b.distribution.Value(p.level))
	})
	if len(solutions) == 0 || interpolated != nil && hasPower(interpolated.Level) {
		return interpolated
	}
	miss := func(p probe) float64 {
		if hasPower(p.level) {
			return 0
		}
		return math.Abs(logHazard(&p.Estimate) - b.aim(p.Error()/p.SF))
	}
	best := slices.MinFunc(solutions, func(p, q probe) int { return cmp.Compare(miss(p), miss(q)) })
	return &Critical{Level: best.level, Estimate: best.Estimate}
}
