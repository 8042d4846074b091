package estimate

import (
	"context"
	"math"

	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/linear"
)

// Solve gives a row its estimate by a formula. It is for a Simulator's Jobs, where
// the context carries the time limit. An approximation is held within the row's quick bounds.
func Solve(ctx context.Context, row *Row, formula func(context.Context, linear.Threshold) (Estimate, error)) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	e, err := formula(ctx, row.Threshold)
	if err != nil {
		return err
	}
	if 2*e.Upper < underflow {
		row.Estimate = AtMost(max(linear.Smallest, 2*e.Upper))
		return nil
	}
	if e.Method != Exact {
		e.intersect(row.QuickBounds)
	}
	if !e.NoBound {
		e.Interpolation = min(e.Interpolation, e.smallerError())
		e.Approximation = e.smallerError() - e.Interpolation
	}
	row.Estimate = e
	return nil
}

// intersect narrows a formula's bounds by others, and holds its value within them.
func (e *Estimate) intersect(other Estimate) {
	e.onSmallerSide(func(side *Estimate, isCDF bool) {
		if isCDF {
			other = other.Complement()
		}
		clamp := func(x float64) float64 { return max(other.Lower, min(x, other.Upper)) }
		side.Lower, side.Upper = clamp(side.Lower), clamp(side.Upper)
		side.SF = max(side.Lower, min(side.SF, side.Upper))
	})
}

// Computed returns a chance that only rounding, of the given relative size, keeps from being exact.
func Computed(sf, cdf, rounding float64) Estimate {
	sf, cdf = min(sf, 1), min(cdf, 1)
	// The smaller of the two has the smaller error, and the other follows from it.
	slack := rounding * min(sf, cdf)
	if sf <= cdf {
		cdf = 1 - sf
	} else {
		sf, slack = 1-cdf, slack+0x1p-53
	}
	e := Estimate{SF: sf, CDF: cdf, Lower: max(0, sf-slack), Upper: min(1, sf+slack), Method: Exact}
	return e.WithCDFBetween(cdf*max(0, 1-rounding), cdf*(1+rounding))
}

// Unbounded returns an approximation with no bound, from its hazard −ln P(S ≤ t).
func Unbounded(method string, hazard float64) Estimate {
	if math.IsNaN(hazard) { // of ∞ − ∞, when even a small region is sure to exceed
		hazard = math.Inf(1)
	}
	return Estimate{SF: haiman.Chance(hazard), CDF: math.Exp(-hazard), Upper: 1, Method: method, NoBound: true}
}

// FromExactBlocks is Haiman's approximation on one axis, from the exact chances of
// an exceedance in one and two blocks. Given those of three and four as well, it
// takes the four-term form where that is sharper.
func FromExactBlocks(small []Estimate, blocks float64) Estimate {
	var chances []float64
	largestError := 0.0
	for _, e := range small {
		chances, largestError = append(chances, e.SF), max(largestError, e.Error())
	}
	axes := []haiman.Axis{{Blocks: blocks}}
	two, wholeBlocks := haiman.Extend(chances[:2], axes, true), haiman.Extend(chances[:2], axes, false)
	e := Estimate{
		Method: Haiman, SF: haiman.Chance(two.Value), CDF: math.Exp(-two.Value), Lower: haiman.Chance(two.Low), Upper: haiman.Chance(two.High),
		Papers: haiman.Papers(chances[:2], []float64{0, 0}, axes),
	}
	e.Interpolation = max(0, e.Error()-max(e.SF-haiman.Chance(wholeBlocks.Low), haiman.Chance(wholeBlocks.High)-e.SF))
	if len(chances) == 4 {
		if sf, low, high, interpolation, ok := haiman.FourTerm([4]float64(chances), blocks); ok && high-low < e.Upper-e.Lower {
			e.SF, e.CDF, e.Lower, e.Upper, e.Interpolation = sf, 1-sf, max(low, e.Lower), min(high, e.Upper), interpolation
		}
	}
	// Each block adds a difference of the small chances, and so of their errors.
	rounding := 4*(blocks+2)*largestError*min(1, e.CDF+e.Error()) + 1e-14*e.SF
	e.Lower, e.Upper = max(0, min(e.Lower, e.SF)-rounding), min(1, max(e.Upper, e.SF)+rounding)
	if e.CDF < 1e-6 { // where the two-term form is the sharper, and the sf has too few digits
		slack := 4*(blocks+2)*largestError + 1e-14*two.Value
		return e.WithCDFBetween(math.Exp(-two.High-slack), math.Exp(slack-two.Low))
	}
	return e
}
