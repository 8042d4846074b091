package variate

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Chances of counts by Loader's (2000) saddle-point form. Differences of
// log-gammas would lose their digits for populations in the millions.

func sum(values []float64) float64 { return floats.SumCompensated(values) }

// Deviance returns x ln(x/mean) − (x − mean).
func Deviance(x, mean float64) float64 {
	if x == 0 {
		return mean
	}
	if math.Abs(x-mean) >= 0.1*(x+mean) {
		return x*math.Log(x/mean) + mean - x
	}
	v := (x - mean) / (x + mean)
	total, power := (x-mean)*v, 2*x*v
	for j := 3.0; math.Abs(power) > 1e-16*total; j += 2 {
		power *= v * v
		total += power / j
	}
	return total
}

// stirlingRest returns ln n! less Stirling's formula for it.
func stirlingRest(n float64) float64 {
	if n < 16 {
		logFactorial, _ := math.Lgamma(n + 1)
		return logFactorial - (n+0.5)*math.Log(n) + n - 0.5*math.Log(2*math.Pi)
	}
	s := 1 / (n * n)
	return (1.0/12 - s*(1.0/360-s*(1.0/1260-s*(1.0/1680-s/1188)))) / n
}

func logPoisson(x, mean float64) float64 {
	if x == 0 {
		return -mean
	}
	return -stirlingRest(x) - Deviance(x, mean) - 0.5*math.Log(2*math.Pi*x)
}

// LogBinomial takes x successes and y failures, which need not be whole, and the chance of each.
func LogBinomial(x, y, p, q float64) float64 {
	n := x + y
	logChance := -Deviance(x, n*p) - Deviance(y, n*q)
	if x == 0 || y == 0 {
		return logChance
	}
	return logChance + stirlingRest(n) - stirlingRest(x) - stirlingRest(y) - 0.5*math.Log(2*math.Pi*x*y/n)
}
