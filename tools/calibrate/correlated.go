package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"

	"github.com/scanstat/scanstat/engine"
)

// chainError bounds the relative error of chainTail and of risesAbove.
const chainError = 1e-6

// correlatedCells draws one of the problems on correlated normal cells whose answer is known.
func correlatedCells(d dice) problem {
	return pick(d, autoregressiveRows, autoregressiveRows, autoregressionWithGaps, innovations, twoPositions, smoothSeries)(d)
}

func correlatedRequest(correlation string, region []int, window string, at float64) engine.Request {
	r := spelled("normal:0,1", spell(region), window, at)
	r.Correlation = correlation
	return r
}

// correlatedMethods leaves out those of the whole region where that is large.
func correlatedMethods(cells int) []string {
	if cells > 500 {
		return []string{"auto", "local"}
	}
	return wholeMethods
}

// scoreFor returns a level that some of so many scores pass often, or one far into the tail.
func scoreFor(d dice, scores int) float64 {
	usual := math.Sqrt(2 * math.Log(float64(scores)))
	return math.Round(100*(usual+pick(d, -0.8*d.Float64(), d.scale(0.1, 6)))) / 100
}

func normalTail(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

func anyOfIndependent(chance float64, n int) float64 {
	return -math.Expm1(float64(n) * math.Log1p(-chance))
}

// autoregressiveRows are independent series, along either axis.
func autoregressiveRows(d dice) problem {
	phi, rows, length := pick(d, -0.9, -0.3, 0.4, 0.8, 0.95, 0.99), pick(d, 1, 1, 4), pick(d, d.between(2, 120), int(d.scale(600, 1e6)))
	at := scoreFor(d, rows*length)
	r := correlatedRequest(fmt.Sprint("ar:0,", phi), []int{rows, length}, "1x1", at)
	if d.oneIn(2) {
		r = correlatedRequest(fmt.Sprint("ar:", phi, ",0"), []int{length, rows}, "1x1", at)
	}
	truth := func(t float64) float64 { return anyOfIndependent(chainTail(phi, length, t, false), rows) }
	return ofDist(r, correlatedMethods(rows*length), truth).knownOnlyTo(chainError)
}

// autoregressionWithGaps is a two-sided test in which every other cell is missing, so that the rest have PHI².
func autoregressionWithGaps(d dice) problem {
	phi, length := pick(d, -0.8, 0.7, 0.97), pick(d, d.between(5, 100), d.between(600, 3000))
	cells := make([]float64, 2*length)
	for i := range length {
		cells[2*i+1] = math.NaN()
	}
	cells[2*d.IntN(length)] = -scoreFor(d, 2*length)
	r := engine.Request{
		Model: "normal:0,1", Correlation: fmt.Sprint("ar:", phi), Alternative: "two-sided", Window: engine.Window{Spec: "1"},
		Data: engine.Array{Shape: []int{len(cells)}, Values: cells},
	}
	p := ofTest(r, func(ratio float64) float64 { return chainTail(phi*phi, length, math.Sqrt(2*ratio), true) }).knownOnlyTo(chainError)
	p.methods = correlatedMethods(len(cells))
	return p
}

// innovations has the weights that undo an autoregression, and so leave independent sums.
func innovations(d dice) problem {
	phi, length := pick(d, -0.7, 0.5, 0.9), pick(d, d.between(3, 200), int(d.scale(600, 1e7)))
	sd := math.Sqrt(1 - phi*phi)
	r := correlatedRequest(fmt.Sprint("ar:", phi), []int{length}, "", sd*scoreFor(d, length))
	r.Window.Weights = engine.Array{Shape: []int{2}, Values: []float64{-phi, 1}}
	return ofDist(r, correlatedMethods(length), func(t float64) float64 { return anyOfIndependent(normalTail(t/sd), length-1) })
}

// twoPositions is a box on three axes with room for one step.
func twoPositions(d dice) problem {
	fwhm, box := d.scale(0.8, 12), []int{d.between(1, 4), d.between(1, 4), d.between(1, 6)}
	region, axis := append([]int{}, box...), d.IntN(3)
	region[axis]++
	sd := math.Sqrt(smoothCovariance(fwhm, box[0], 0) * smoothCovariance(fwhm, box[1], 0) * smoothCovariance(fwhm, box[2], 0))
	rho := smoothCovariance(fwhm, box[axis], 1) / smoothCovariance(fwhm, box[axis], 0)
	r := correlatedRequest(fmt.Sprint("gaussian:", fwhm), region, spell(box), sd*scoreFor(d, 2))
	return ofDist(r, wholeMethods, func(t float64) float64 { return normalTail(t/sd) + risesAbove(rho, t/sd) }).knownOnlyTo(chainError)
}

// smoothSeries is so far into the tail that the sums all but never rise above the level twice.
func smoothSeries(d dice) problem {
	fwhm, window, length := d.scale(2, 60), d.between(1, 3), int(d.scale(2000, 1e6))
	sd := math.Sqrt(smoothCovariance(fwhm, window, 0))
	rho := smoothCovariance(fwhm, window, 1) / (sd * sd)
	r := correlatedRequest(fmt.Sprint("gaussian:", fwhm), []int{length}, fmt.Sprint(window), sd*d.scale(7, 13))
	truth := func(t float64) float64 { return normalTail(t/sd) + float64(length-window)*risesAbove(rho, t/sd) }
	return ofDist(r, correlatedMethods(length), truth).knownOnlyTo(1e-4)
}

// smoothCovariance is that of two sums of n cells, some steps apart.
func smoothCovariance(fwhm float64, n, steps int) (sum float64) {
	for pair := range n * n {
		sum += math.Pow(4, -math.Pow(float64(pair/n-pair%n+steps)/fwhm, 2))
	}
	return sum
}

// risesAbove returns P(X ≤ t < Y) for standard normals with a correlation, by Owen's integral.
func risesAbove(rho, t float64) float64 {
	density := func(x float64) float64 { return math.Exp(-t*t*(1+x*x)/2) / (1 + x*x) / math.Pi }
	return quad.Fixed(density, 0, math.Sqrt((1-rho)/(1+rho)), 100, nil, 0)
}

// chainTail returns the chance that some of n cells of an autoregression, or its size, is above t.
// It puts the cell on Gauss–Legendre nodes, and squares the matrix of one step.
func chainTail(phi float64, n int, t float64, bySize bool) float64 {
	sd, low := math.Sqrt(1-phi*phi), -max(8, t+3)
	if bySize {
		low = -t
	}
	beyond := func(mean, sd float64) float64 {
		if bySize {
			return normalTail((t-mean)/sd) + normalTail((t+mean)/sd)
		}
		return normalTail((t - mean) / sd)
	}
	nodes := 40 + int(2*(t-low)/sd)
	x, weights := make([]float64, nodes), make([]float64, nodes)
	quad.Legendre{}.FixedLocations(x, weights, low, t)
	// From each node: where the cell is after some steps if it has not exceeded, and the chance that it has.
	steps, exceeds, mass := mat.NewDense(nodes, nodes, nil), mat.NewVecDense(nodes, nil), mat.NewVecDense(nodes, nil)
	steps.Apply(func(i, j int, _ float64) float64 { return weights[j] * normalDensity((x[j]-phi*x[i])/sd) / sd }, steps)
	for i := range nodes {
		exceeds.SetVec(i, beyond(phi*x[i], sd))
		mass.SetVec(i, weights[i]*normalDensity(x[i]))
	}
	tail := beyond(0, 1)
	for left := n - 1; left > 0; left /= 2 {
		if left%2 == 1 {
			tail += mat.Dot(mass, exceeds)
			mass.MulVec(steps.T(), mat.VecDenseCopyOf(mass))
		}
		var later mat.VecDense
		later.MulVec(steps, exceeds)
		exceeds.AddVec(exceeds, &later)
		var squared mat.Dense
		squared.Mul(steps, steps)
		steps = &squared
	}
	return tail
}
