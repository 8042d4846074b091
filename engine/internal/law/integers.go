package law

import (
	"math"
	"slices"
)

// SameNumber is the relative difference within which two numbers count as one:
// a little more than writing them with 15 digits can cause.
const SameNumber = 1e-14

// Integers writes values as multiples of a positive unit, none beyond limit.
// It is exact for decimals and for simple ratios, so that sums which tie as
// written still tie. Other values are rounded to the finest unit allowed.
func Integers(values []float64, limit float64) (multiples []int64, unit float64, exact bool) {
	least, most := math.Inf(1), 0.0
	for _, x := range values {
		if x != 0 {
			least, most = min(least, math.Abs(x)), max(most, math.Abs(x))
		}
	}
	if most == 0 {
		return make([]int64, len(values)), 1, true
	}
	// Any number is within SameNumber of a long enough decimal, or a fine enough ratio.
	const longestDecimal, finestRatio = 1e12, 1 << 20
	for scale := 1.0; most*scale <= max(longestDecimal, most) && most <= 1<<53 && scale <= 1e22; scale *= 10 {
		if !slices.ContainsFunc(values, func(x float64) bool { return !isWhole(x * scale) }) {
			multiples = scaled(values, scale)
			if divisor := reduce(multiples); most*scale/divisor <= limit {
				return multiples, divisor / scale, true
			}
			break
		}
	}
	if parts := commonDenominator(values, least, min(limit, finestRatio)*least/most); parts > 0 {
		return scaled(values, parts/least), least / parts, true
	}
	return scaled(values, limit/most), most / limit, false
}

func isWhole(x float64) bool { return math.Abs(x-math.Round(x)) <= SameNumber*math.Abs(x) }

// scaled rounds values × scale.
func scaled(values []float64, scale float64) []int64 {
	multiples := make([]int64, len(values))
	for i, x := range values {
		multiples[i] = int64(math.Round(x * scale))
	}
	return multiples
}

// reduce divides by the greatest common divisor, and returns it.
func reduce(multiples []int64) float64 {
	var divisor int64
	for _, m := range multiples {
		for m = max(m, -m); m != 0; {
			divisor, m = m, divisor%m
		}
	}
	for i := range multiples {
		multiples[i] /= divisor
	}
	return float64(divisor)
}

// commonDenominator returns the least that makes every value / base whole, or 0
// if that is above limit.
func commonDenominator(values []float64, base, limit float64) float64 {
	common := 1.0
	for _, x := range values {
		ratio := math.Abs(x) / base * common
		// Denominators of the continued fraction's convergents.
		before, denominator := 0.0, 1.0
		for rest := ratio; !isWhole(ratio*denominator) && common*denominator <= limit; {
			rest = 1 / (rest - math.Floor(rest))
			before, denominator = denominator, math.Floor(rest)*denominator+before
		}
		if common *= denominator; !(common <= limit) {
			return 0
		}
	}
	return common
}
