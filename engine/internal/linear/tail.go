package linear

import (
	"math"
	"math/bits"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
)

// Tail is what is known of P(Y > t) for one window without simulating.
type Tail struct {
	// Known reports that Chance is the value, within ChanceError × Chance.
	// Otherwise Chance is an upper bound.
	Known       bool
	Chance      float64
	ChanceError float64
	// RoundingError is the relative error that working in integers can leave in a simulated chance.
	RoundingError float64

	tilt, logBound float64 // Chernoff's
}

// Smallest is the least chance that is told apart from 0.
const Smallest = 1e-300

// Tail returns the tail above a threshold that is neither certain nor impossible.
func (p *Problem) Tail(t Threshold) Tail {
	if tail, ok := p.tails[t]; ok {
		return tail
	}
	var tail Tail
	tail.tilt, tail.logBound = p.chernoff(t.Level)
	tail.RoundingError = math.Expm1(min(50, max(tail.tilt, 1/max(p.sd, 1))*p.roundingShift))
	switch {
	case tail.logBound < math.Log(Smallest) && tail.RoundingError < 1:
	case p.Law.Lattice == nil:
		z := t.exact / p.sd
		tail.Known, tail.Chance, tail.ChanceError = true, math.Erfc(z/math.Sqrt2)/2, 1e-15*(1+min(z*z, 2000))
	case p.Law.Continuous:
		p.uniformTail(t, &tail)
	default:
		p.latticeTail(t.Level, &tail)
	}
	if !tail.Known || tail.Chance < Smallest {
		logBound := tail.logBound
		if p.roundingShift > 0 { // rounding may have lowered y by this much
			_, logBound = p.chernoff(t.Level - int64(math.Ceil(p.roundingShift*math.Sqrt(float64(len(p.Window.Weights))))))
		}
		tail.Known, tail.Chance, tail.ChanceError = false, max(Smallest, math.Exp(logBound)), 0
	}
	p.tails[t] = tail
	return tail
}

// uniformTail is the Irwin–Hall law, for equal weights. Its recurrence in the
// number of cells adds positive terms only, unlike the usual alternating sum.
func (p *Problem) uniformTail(t Threshold, tail *Tail) {
	const mostCells = 2000
	n := len(p.groups[0].cells)
	if len(p.groups) > 1 || n > mostCells {
		return
	}
	// By symmetry, this is the chance that the cells add up to less than room.
	room := (p.high - t.exact + float64(n)/2) * p.Law.Unit
	below := make([]float64, n+1) // below[j] is the cdf at room − j
	for j := range below {
		if room > float64(j) {
			below[j] = 1
		}
	}
	for cells := 1.0; cells <= float64(n); cells++ {
		for j := range n + 1 - int(cells) {
			if x := room - float64(j); 0 < x && x < cells {
				below[j] = (x*below[j] + (cells-x)*below[j+1]) / cells
			}
		}
	}
	size := float64(n)
	tail.Known, tail.Chance, tail.ChanceError = true, below[0], 1e-15*size*(1+size/room)
}

// latticeTail convolves the cells by Fourier transform. It does so under the
// tilt that centres y on the level, where rounding is small beside the terms
// that matter, and then undoes the tilt.
func (p *Problem) latticeTail(level int64, tail *Tail) {
	const mostPoints, mostWork, rarity, worstRounding = 1 << 21, 1 << 22, 45, 1e-6
	theta := tail.tilt
	centred := p.cumulant(theta)
	tilted := func(s float64) float64 { return p.cumulant(theta+s) - centred }
	low := max(p.low, math.Floor(p.reach(tilted, -1, rarity)))
	high := min(p.high, math.Ceil(p.reach(tilted, 1, rarity)))
	if !(high-low < mostPoints) {
		return
	}
	n := 2 << bits.Len(uint(high-low)>>1)
	if n*len(p.groups) > mostWork {
		return
	}

	transform, circle := fourier.NewFFT(n), make([]float64, n)
	var product, factor []complex128
	for _, g := range p.groups {
		values, chances, err := p.Law.Lattice.Table(theta * float64(g.weight))
		if err != nil {
			return
		}
		clear(circle)
		for i, k := range values {
			circle[g.weight*int64(k)&int64(n-1)] += chances[i]
		}
		factor = transform.Coefficients(factor, circle)
		if product == nil {
			product = make([]complex128, len(factor))
			for i := range product {
				product[i] = complex(1/float64(n), 0)
			}
		}
		for i, f := range factor {
			product[i] *= cmplx.Pow(f, complex(float64(len(g.cells)), 0))
		}
	}
	circle = transform.Sequence(circle, product)

	sum := 0.0
	for y := int64(high); y > level && y >= int64(low); y-- {
		sum += circle[y&int64(n-1)] * math.Exp(-theta*float64(y-level-1))
	}
	cells := p.overCells(func(float64) float64 { return 1 })
	exponent := p.overCells(func(weight float64) float64 { return math.Abs(theta * weight) }) * (1 + math.Abs(p.Law.Origin/p.Law.Unit))
	rounding := 1e-15 * ((cells+16)/sum + exponent + math.Abs(centred) - tail.logBound)
	if sum > 0 && rounding < worstRounding {
		tail.Known, tail.Chance, tail.ChanceError = true, min(1, sum*math.Exp(tail.logBound)), rounding
		tail.ChanceError += tail.RoundingError
		tail.Known = tail.ChanceError < 0.5
	}
}
