package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/sample"
)

// FewestUseful is the effective size below which a weighted sample cannot judge its own error.
const FewestUseful = 4

// FromReading returns a sample's estimate, with an interval at some confidence.
// One with no Iterations stands for too little of a sample to go by.
func FromReading(r sample.Reading, confidence float64) Estimate {
	spread := func(combination []float64) float64 { return spreadOf(r, r.Variance(combination), confidence) }
	usable := r.Effective >= FewestUseful
	switch {
	case r.IsPlain():
		return Plain(r.Effective, float64(r.Replicates), zOf(confidence))
	case !usable && r.Weighted:
		return Estimate{}
	case !usable:
		return covering(Plain(r.Effective, float64(r.Replicates), zOf(confidence)), r.Axes)
	case r.Local && r.Damped != nil:
		return fromSpread(r.Chances[0], r.Damped(spread([]float64{1})), r.Replicates).local(r.Bias)
	case r.Local:
		return fromSpread(r.Chances[0], spread([]float64{1}), r.Replicates).local(r.Bias)
	case len(r.Axes) == 0:
		return fromSpread(r.Chances[0], spread([]float64{1}), r.Replicates)
	case r.OneVariance:
		noise := spread(nil)
		return extendedWithNoise(r.Chances, floats.ScaleTo(make([]float64, len(r.Chances)), noise, r.Chances), r.Axes, noise, r.Replicates)
	}
	return extended(r.Chances, r.Axes, spread, r.Replicates)
}

// spreadOf returns the relative half-width of a sample's mean, from its relative variance as the
// sample shows it. The allowances fade as 1/n. tools/calibrate checks them.
func spreadOf(r sample.Reading, variance, confidence float64) float64 {
	const (
		// Weights are skewed, so a short run tends to miss the large ones and understate its variance.
		skewAllowance = 40
		// A run in which all agree says only that others are rarer than about 3 in n.
		unseenAllowance = 2.5
		// Where weights far heavier than the usual are possible, those unseen count for more, though not at their heaviest.
		heavyAllowance, heavyPower = 6, 0.75
		usualZ                     = 1.96
	)
	usual := 1 / r.Effective // a weight, over the total
	allowance := unseenAllowance * usual * usual
	if r.Weighted {
		allowance += skewAllowance * usual * max(0, variance)
		allowance += heavyAllowance * usual * usual * max(0, math.Pow(r.Heaviest/usual, heavyPower)-1)
	}
	z := zOf(confidence)
	further := max(1, z*z/(usualZ*usualZ)) // skew matters more, further into the tail
	return z * math.Sqrt(max(0, variance)+further*allowance)
}

// widen returns the factors to the ends of an interval. It leans upwards, as the sample's skew does.
func widen(spread float64) (low, high float64) {
	return math.Exp(-spread), min(math.Exp(spread), math.MaxFloat64)
}

// fromSpread returns the estimate of importance sampling on a whole region.
func fromSpread(chance, spread float64, iterations int64) Estimate {
	low, high := widen(spread)
	e := Estimate{Method: Importance, Iterations: iterations, SF: min(1, chance), Lower: chance * low, Upper: min(1, chance*high)}
	if chance > 1 { // the interval moves down with it
		e.Lower = low
	}
	e.CDF, e.Simulation = 1-e.SF, e.Error()
	return e
}

// local widens an estimate by the bias of the local method.
func (e Estimate) local(bias float64) Estimate {
	e.Method, e.Lower, e.Upper = Local, max(0, e.Lower-bias), min(1, e.Upper+bias)
	e.Approximation = min(bias, e.Error())
	e.Simulation = min(e.Simulation, e.Error())
	return e
}

// extended applies haiman.Extend to simulated chances, with the delta method for
// the simulation's error. spread returns the relative half-width of a linear
// combination of the chances.
func extended(chances []float64, axes []haiman.Axis, spread func(combination []float64) float64, iterations int64) Estimate {
	central := haiman.Extend(chances, axes, true)
	const step = 1e-5
	gradient, halfWidths := make([]float64, len(chances)), make([]float64, len(chances))
	var noise float64
	for i, chance := range chances {
		moved, only := slices.Clone(chances), make([]float64, len(chances))
		moved[i], only[i] = chance*(1+step), 1
		gradient[i] = (haiman.Extend(moved, axes, true).Value - central.Value) / (step * chance)
		noise = spread(only)
		halfWidths[i] = chance * noise
	}
	// The noise is at least the largest region's.
	if slope := floats.Dot(gradient, chances); slope > 0 && !math.IsInf(slope, 1) { // the formula is otherwise clamped or infinite
		noise = max(noise, spread(gradient))
	}
	return extendedWithNoise(chances, halfWidths, axes, noise, iterations)
}

// extendedWithNoise takes the noise as a factor on all the chances, which carries it through the bounds too, however far from linear they are.
func extendedWithNoise(chances, halfWidths []float64, axes []haiman.Axis, noise float64, iterations int64) Estimate {
	scaled := func(factor float64) haiman.Hazard {
		return haiman.Extend(floats.ScaleTo(make([]float64, len(chances)), factor, chances), axes, true)
	}
	central := scaled(1)
	e := Estimate{Method: Haiman, Iterations: iterations, SF: haiman.Chance(central.Value), CDF: math.Exp(-central.Value)}
	low, high := widen(noise)
	least, most := min(scaled(low).Low, central.Low), max(scaled(high).High, central.High)
	e.Lower, e.Upper = haiman.Chance(least), haiman.Chance(most)
	e = e.WithCDFBetween(math.Exp(-most), math.Exp(-least))

	distance := func(h haiman.Hazard) float64 {
		if e.CDF < e.SF {
			return max(math.Exp(-h.Low)-e.CDF, e.CDF-math.Exp(-h.High))
		}
		return max(e.SF-haiman.Chance(h.Low), haiman.Chance(h.High)-e.SF)
	}
	e.Approximation = min(distance(haiman.Extend(chances, axes, false)), distance(central))
	e.Interpolation = distance(central) - e.Approximation
	e.Simulation = max(0, e.smallerError()-distance(central))
	e.Papers = haiman.Papers(chances, halfWidths, axes)
	return e
}

// covering is for too few hits to extend. The region is worth so many of the fields, and
// is covered by a few more.
func covering(e Estimate, axes []haiman.Axis) Estimate {
	worth, enough := 1.0, 1.0
	for _, axis := range axes {
		fields := axis.Blocks
		if !axis.Independent {
			fields /= 2
		}
		worth, enough = worth*fields, enough*math.Ceil(fields)
	}
	anyOf := func(chance, fields float64) float64 { return haiman.Chance(-fields * math.Log1p(-chance)) }
	sf, likely := anyOf(e.SF, worth), anyOf(e.Upper, worth)
	e.Method, e.SF, e.CDF, e.Upper = Haiman, sf, 1-sf, min(1, enough*e.Upper)
	e.Approximation = e.Upper - likely
	e.Simulation = e.Error() - e.Approximation
	return e
}
