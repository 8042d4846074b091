package estimate

import (
	"cmp"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/haiman"
)

// Forecast is what a method is expected to cost and to achieve for one row.
type Forecast struct {
	Cost     float64 // of a replicate
	Variance float64 // of a replicate, relative to sf²
	Fixed    float64 // the relative error that replicates do not reduce
	Start    float64 // the work that comes before the replicates, however few

	odds    float64 // sf / cdf, where a pilot has shown it and the cdf is judged
	isPlain bool
}

// rarest is the least cdf that a forecast takes, so that the square of the odds is finite.
const rarest = 1e-100

// UsualVariance is seldom far from that of importance sampling on a whole region.
const UsualVariance = 1.2

// ForecastOf returns what a pilot that has run says of its own method, for its i-th row.
func (s *Session) ForecastOf(pilot *Job, i int) Forecast {
	e := &pilot.Estimates[i]
	if e.Iterations == 0 {
		return Forecast{Cost: pilot.Cost(), Variance: UsualVariance}
	}
	f := Forecast{Cost: pilot.Cost(), Variance: math.Pow(e.Simulation/e.SF/s.Z(), 2) * float64(e.Iterations), Fixed: e.fixedError() / e.SF}
	if s.LowerTail {
		f.odds = e.SF / max(e.CDF, s.Judged(e).Upper/2, rarest)
	}
	return f
}

// ForecastAt returns that of a method from a guess at the hazard with its bounds, and at the hazard's relative variance.
func (s *Session) ForecastAt(h haiman.Hazard, cost, variance float64) Forecast {
	const leastSlope = 0.05 // since the guess may be too high
	f, sf, cdf := Forecast{Cost: cost, Variance: variance}, haiman.Chance(h.Value), max(math.Exp(-h.Value), rarest)
	if sf == 0 {
		return f
	}
	slope := -math.Log(cdf) * cdf / sf // of ln sf in ln hazard
	if sf < 0.5 {
		slope, f.Fixed = 1-sf/2, max(sf-haiman.Chance(h.Low), haiman.Chance(h.High)-sf)/sf
	} else {
		f.Fixed = max(math.Exp(-h.Low)-cdf, cdf-math.Exp(-h.High)) / sf
	}
	if s.LowerTail {
		f.odds = sf / cdf
	} else {
		slope = max(slope, leastSlope)
	}
	f.Variance *= slope * slope
	return f
}

// PlainForecast is that of plain simulation, whose interval takes some
// replicates to close even with no misses.
func (s *Session) PlainForecast(cost, sf float64) Forecast {
	return Forecast{Cost: cost, Variance: max((1-sf)/sf, 1.5*s.tolerance), isPlain: true}
}

// forCDF makes a forecast relative to a cdf, given sf / cdf.
func (f Forecast) forCDF(odds float64) Forecast {
	if f.isPlain {
		f.Variance = odds
		return f
	}
	f.Variance, f.Fixed = f.Variance*odds*odds, f.Fixed*odds
	return f
}

// Affords reports whether a method will reach the tolerance within the allowance.
func (s *Session) Affords(f Forecast) bool { return s.work(f) <= s.allowance() }

// fixedErrorMargin is for a short sample's noise in the fixed error.
const fixedErrorMargin = 1.25

// work returns what it takes to reach the tolerance.
func (s *Session) work(f Forecast) float64 {
	room := s.tolerance - fixedErrorMargin*f.Fixed
	if room <= 0 {
		return math.Inf(1)
	}
	return f.Start + f.Cost*max(256, f.Variance*math.Pow(s.Z()/room, 2))
}

// allowance is the work that a method may be expected to take.
func (s *Session) allowance() float64 {
	if s.TimeLimit > 0 {
		return float64(s.TimeLimit.Nanoseconds())
	}
	return max(budget-s.spent, 1)
}

// Best returns the index of the cheapest method that will do or, if none will
// within the allowance, of the one that comes nearest. There is at least one.
func (s *Session) Best(forecasts []Forecast) (best int) {
	bestError, bestWork := math.Inf(1), math.Inf(1)
	odds := slices.MaxFunc(forecasts, func(a, b Forecast) int { return cmp.Compare(a.odds, b.odds) }).odds
	for i, f := range forecasts {
		if odds > 0 {
			f = f.forCDF(odds)
		}
		work, reached := s.work(f), s.tolerance
		if work > s.allowance() {
			replicates := (s.allowance() - f.Start) / f.Cost
			if replicates < 64 {
				continue
			}
			reached = max(reached, f.Fixed+s.Z()*math.Sqrt(f.Variance/replicates))
		}
		if reached < bestError || reached == bestError && work < bestWork {
			best, bestError, bestWork = i, reached, work
		}
	}
	return best
}
