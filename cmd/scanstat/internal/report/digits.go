package report

import (
	"fmt"
	"math"
	"strconv"
)

// probability shows p down to the second digit of its error, within 3 to 6 significant digits.
func probability(p float64, halfWidth *float64) string {
	if p == 0 && halfWidth != nil && *halfWidth > 0 { // it may be possible
		return "<" + errorBound(halfWidth)
	}
	if p == 0 || p == 1 {
		return allDigits(p)
	}
	digits := 6.0
	if halfWidth == nil {
		digits = 4
	} else if *halfWidth > 0 {
		digits = max(3, min(digits, math.Floor(math.Log10(p))-math.Floor(math.Log10(*halfWidth))+2))
	}
	return fmt.Sprintf("%#.*g", int(digits), p)
}

// complement shows p = 1 − rest without rounding it up to a certainty.
func complement(p, rest float64, halfWidth *float64) string {
	if 0 < rest && rest < 1e-6 {
		return ">0.999999"
	}
	if 0 < rest && rest < 1e-3 {
		return strconv.FormatFloat(p, 'f', 6, 64)
	}
	return probability(p, halfWidth)
}

func errorBound(halfWidth *float64) string {
	switch {
	case halfWidth == nil:
		return "null"
	case *halfWidth == 0:
		return "0"
	}
	return fmt.Sprintf("%#.2g", *halfWidth)
}

// rounded keeps six significant digits, and at least four decimals, since a
// large sum can matter by a small difference from its mean.
func rounded(x float64) string {
	if math.Abs(x) < 100 {
		return strconv.FormatFloat(x, 'g', 6, 64)
	}
	shorter, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'f', 4, 64), 64)
	return allDigits(shorter)
}
