package correlation

import (
	"math"

	"github.com/scanstat/scanstat/kernels"
)

// A factor of an axis is a matrix L for which L Lᵀ holds the correlations of its cells. It makes
// those cells from independent ones.
//
// That of ar is its recursion. That of a narrow or short gaussian is Cholesky's. A wide one is
// white noise under a normal kernel, and the noise can then lie further apart than the cells do.

const (
	// factorError bounds how far a gaussian's factor leaves each correlation wrong.
	factorError = 5e-7
	// With the noise so many of the kernel's SDs apart, a correlation is off by 2 exp(−π² / spacing²) of itself, or 2e-7.
	noiseSpacing = 0.78
	// kernelReach is where the kernel is cut off, in its SDs. That takes at most 2e-7 from a correlation.
	kernelReach = 5.3
	// Cholesky's method needs a positive matrix. So it adds nugget to each variance, and drops only far smaller correlations.
	nugget, dropped = 1e-8, 1e-11
)

func (a Axis) kernelSD() float64 { return a.value / math.Sqrt(8*math.Ln2) }

// FactorSize returns how many independent cells make n correlated ones, and how many go into each. That is 0 if they are the same.
func (a Axis) FactorSize(n int) (inputs, taps int) {
	switch reach := a.Reach(dropped, n-1); {
	case reach == 0:
		return n, 0
	case !a.isGaussian:
		return n, 2
	default:
		taps = int(math.Ceil(2 * kernelReach / noiseSpacing))
		inputs = int(float64(n-1)/(noiseSpacing*a.kernelSD())) + taps
		if inputs < n {
			return inputs, taps
		}
		return n, reach + 1
	}
}

// Factor returns L for n cells.
func (a Axis) Factor(n int) kernels.Sweep {
	inputs, taps := a.FactorSize(n)
	sweep := kernels.Sweep{Inputs: inputs, Outputs: n, Taps: taps, InPlace: !a.isGaussian}
	switch {
	case taps == 0:
	case !a.isGaussian:
		phi, innovation := a.recursion()
		for i := 1; i < n; i++ {
			sweep.AddStep(i, i-1, phi, innovation)
		}
	case inputs < n:
		a.addKernels(&sweep)
	default:
		a.addCholesky(&sweep)
	}
	return sweep
}

// Transposed returns Lᵀ, given L.
func (a Axis) Transposed(factor *kernels.Sweep) kernels.Sweep {
	switch {
	case factor.Taps == 0:
		return *factor
	case a.isGaussian:
		return factor.Transposed()
	}
	n := factor.Outputs
	sweep := kernels.Sweep{Inputs: n, Outputs: n, Taps: 2, InPlace: true}
	phi, innovation := a.recursion()
	sweep.AddStep(n-1, n-1, innovation)
	for i := n - 2; i > 0; i-- {
		sweep.AddStep(i, i, innovation, phi)
	}
	sweep.AddStep(0, 0, 1, phi/innovation) // since the first cell is all innovation
	return sweep
}

// recursion returns the coefficients of the cell before, and of the noise.
func (a Axis) recursion() (phi, innovation float32) {
	const belowOne = 1 - 0x1p-24
	rounded := float64(float32(max(-belowOne, min(a.value, belowOne))))
	return float32(rounded), float32(math.Sqrt((1 - rounded) * (1 + rounded)))
}

// Simulated returns the model that the factors have, whose PHI is a 32-bit float; by what share at most that
// changes 1 − |PHI|; and a bound on the error that is left in each correlation. Both add over the axes.
func (m Model) Simulated() (simulated Model, change, left float64) {
	for i, a := range m.Axes {
		if a.isGaussian {
			left += factorError
			continue
		}
		phi, _ := a.recursion()
		m.Axes[i].value = float64(phi)
		change += math.Abs(float64(phi)-a.value) / (1 - math.Abs(a.value))
	}
	return m, change, left
}

func (a Axis) addKernels(sweep *kernels.Sweep) {
	spacing, row := noiseSpacing*a.kernelSD(), make([]float32, sweep.Taps)
	height := math.Sqrt(noiseSpacing / math.SqrtPi) // at which the squares sum to 1
	for i := range sweep.Outputs {
		first, fraction := math.Modf(float64(i) / spacing)
		for k := range row {
			sds := noiseSpacing * (float64(k-(sweep.Taps/2-1)) - fraction)
			row[k] = float32(height * kernels.Exp(-sds*sds/2))
		}
		sweep.AddStep(i, int(first), row...)
	}
}

func (a Axis) addCholesky(sweep *kernels.Sweep) {
	taps := sweep.Taps
	correlations, recent, rounded := make([]float64, taps), make([]float64, taps*taps), make([]float32, taps)
	for distance := range correlations {
		correlations[distance] = a.At(distance)
	}
	correlations[0] += nugget
	// A row holds its entries by their distance from the diagonal.
	row := func(i int) []float64 { return recent[i%taps*taps:][:taps] }
	for i := range sweep.Outputs {
		own, first := row(i), max(0, i-taps+1)
		for j := first; j <= i; j++ {
			other, rest := row(j), correlations[i-j]
			for k := first; k < j; k++ {
				rest -= float64(own[i-k] * other[j-k])
			}
			if j < i {
				own[i-j] = rest / other[0]
			} else {
				own[0] = math.Sqrt(rest)
			}
			rounded[j-first] = float32(own[i-j])
		}
		sweep.AddStep(i, first, rounded[:i-first+1]...)
	}
}
