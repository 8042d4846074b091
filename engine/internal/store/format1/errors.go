package format1

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/sample"
)

// The errors of format 1's release, by which it chose methods and stopped.

func halfWidth(e estimate.Estimate) float64  { return max(e.SF-e.Lower, e.Upper-e.SF) }
func fixedError(e estimate.Estimate) float64 { return e.Approximation + e.Interpolation }

func within(e estimate.Estimate, tolerance float64) bool {
	return !e.NoBound && halfWidth(e) <= tolerance*e.SF
}

func growth(e estimate.Estimate, tolerance float64) float64 {
	room := tolerance*e.SF - fixedError(e)
	if room < 0 {
		room = tolerance * e.SF
	}
	room = max(room, 0.1*fixedError(e))
	switch {
	case within(e, tolerance):
		return 0
	case e.Iterations == 0:
		return math.Inf(1)
	case e.Simulation <= room:
		return 0
	}
	return math.Pow(e.Simulation/room, 2)
}

func (r *replay) estimateOf(s sample.Reading) estimate.Estimate {
	// spread returns the relative half-width of a linear combination of the chances.
	spread := func(combination []float64) float64 {
		variance := max(0, s.Variance(combination))*(1+40/s.Effective) + 2.5/(s.Effective*s.Effective)
		return r.z * math.Sqrt(variance)
	}
	e := estimate.Estimate{Iterations: s.Replicates}
	switch {
	case !s.Weighted:
		hits, n := s.Effective, float64(s.Replicates)
		e.Method, e.SF, e.CDF = estimate.MonteCarlo, max(hits, 0.5)/n, (n-max(hits, 0.5))/n
		e.Lower, e.Upper = r.wilson(hits, n), 1-r.wilson(n-hits, n)
		e.Simulation = halfWidth(e)
	case !(s.Effective >= 4):
		return estimate.Estimate{}
	case len(s.Axes) == 0:
		chance, noise := s.Chances[0], spread([]float64{1})
		e.Method, e.SF, e.CDF = estimate.Importance, min(1, chance), 1-min(1, chance)
		e.Lower, e.Upper = chance*math.Exp(-noise), min(1, chance*min(math.Exp(noise), math.MaxFloat64))
		if e.Lower >= 1 {
			e.Lower = math.Exp(-noise)
		}
		e.Simulation = halfWidth(e)
	default:
		extend(&e, s, spread)
	}
	return e
}

func (r *replay) wilson(hits, n float64) float64 {
	if hits == 0 {
		return 0
	}
	hits -= 0.5
	return (hits + r.z*r.z/2 - r.z*math.Sqrt(hits*(n-hits)/n+r.z*r.z/4)) / (n + r.z*r.z)
}

func extend(e *estimate.Estimate, s sample.Reading, spread func([]float64) float64) {
	scaled := func(factor float64) haiman.Hazard {
		return haiman.Extend(floats.ScaleTo(make([]float64, len(s.Chances)), factor, s.Chances), s.Axes, true)
	}
	central := scaled(1)
	e.Method, e.SF, e.CDF = estimate.Haiman, haiman.Chance(central.Value), math.Exp(-central.Value)
	const step = 1e-5
	gradient, largest := make([]float64, len(s.Chances)), make([]float64, len(s.Chances))
	for i, chance := range s.Chances {
		moved := slices.Clone(s.Chances)
		moved[i] = chance * (1 + step)
		gradient[i] = (haiman.Extend(moved, s.Axes, true).Value - central.Value) / (step * chance)
	}
	largest[len(largest)-1] = 1
	noise := spread(largest)
	if e.CDF > 1e-9 {
		noise = max(noise, spread(gradient))
	}
	e.Lower = haiman.Chance(min(scaled(math.Exp(-noise)).Low, central.Low))
	e.Upper = haiman.Chance(max(scaled(min(math.Exp(noise), math.MaxFloat64)).High, central.High))
	distance := func(h haiman.Hazard) float64 { return max(e.SF-haiman.Chance(h.Low), haiman.Chance(h.High)-e.SF) }
	e.Approximation = min(distance(haiman.Extend(s.Chances, s.Axes, false)), distance(central))
	e.Interpolation = distance(central) - e.Approximation
	e.Simulation = halfWidth(*e) - distance(central)
}

func settle(e *estimate.Estimate, row *estimate.Row) {
	low, high := row.QuickBounds.Lower, row.QuickBounds.Upper
	e.Lower, e.Upper = e.Lower/(1+row.RoundingError), e.Upper*(1+row.RoundingError)
	e.Approximation += e.Upper * row.RoundingError
	if e.Upper < low || e.Lower > high {
		e.Lower, e.Upper = low, high
	}
	if sf := max(low, min(e.SF, high)); sf != e.SF {
		e.SF, e.CDF = sf, 1-sf
	}
	e.Lower, e.Upper = min(max(low, min(e.Lower, high)), 1-0x1p-53), max(low, min(e.Upper, high))
	e.Simulation = max(min(e.Simulation, halfWidth(*e)), halfWidth(*e)-e.Approximation-e.Interpolation)
}

func makeMonotone(ascending []estimate.Estimate) {
	for i := 1; i < len(ascending); i++ {
		e, before := &ascending[i], ascending[i-1]
		switch {
		case e.SF <= before.SF || e.NoBound || before.NoBound:
		case e.Method == estimate.Bounds || before.Method != estimate.Bounds:
			e.SF, e.CDF, e.Lower, e.Upper = before.SF, before.CDF, max(0, before.SF-(e.SF-e.Lower)), min(e.Upper, before.Upper)
			e.Simulation = max(e.Simulation, halfWidth(*e)-e.Approximation-e.Interpolation)
		default:
			for j := i - 1; j >= 0 && ascending[j].SF < e.SF; j-- {
				ascending[j].SF, ascending[j].CDF, ascending[j].Upper = e.SF, e.CDF, max(ascending[j].Upper, e.SF)
			}
		}
	}
}
