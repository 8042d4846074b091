package law

import "math"

// counts is a law on x = 0, 1, … with P(x+1) / P(x) = (a + b x) / (x + 1): Poisson
// for b = 0, binomial for b < 0 and negative binomial for b > 0. Tilting scales a
// and b alike. Its k is x − origin, so that large counts stay small numbers.
type counts struct {
	a, b   float64
	most   float64 // the greatest x
	origin float64
}

func countLaw(a, b, most float64) *Law {
	mean := a / (1 - b)
	if mean == 0 {
		return constant(0)
	}
	origin := math.Floor(mean)
	return &Law{Origin: origin, Unit: 1, Lattice: counts{a, b, most, origin}, Mean: mean, SD: math.Sqrt(a) / (1 - b)}
}

func poisson(mean float64) *Law { return countLaw(mean, 0, math.Inf(1)) }

func binomial(n, p float64) *Law {
	if p == 1 {
		return constant(n)
	}
	odds := p / (1 - p)
	return countLaw(n*odds, -odds, n)
}

// negativeBinomial takes the chance q that scales each further count.
func negativeBinomial(size, q float64) *Law { return countLaw(size*q, q, math.Inf(1)) }

func (c counts) Range() (low, high float64) { return -c.origin, c.most - c.origin }

func (c counts) Cumulant(theta float64) float64 {
	growth := math.Expm1(theta)
	if c.b == 0 {
		return c.a*growth - theta*c.origin
	}
	// The generating function is ((1 − b e^θ) / (1 − b)) ^ (−a/b).
	change := -c.b * growth / (1 - c.b)
	logRatio := math.Log1p(change)
	if change < -0.5 {
		logRatio = math.Log((1 - c.b*math.Exp(theta)) / (1 - c.b))
	}
	if math.IsNaN(logRatio) {
		return math.Inf(1)
	}
	return -c.a/c.b*logRatio - theta*c.origin
}

func (c counts) Table(theta float64) ([]int32, []float64, error) {
	a, b := c.a*math.Exp(theta), c.b*math.Exp(theta)
	ratio := func(x float64) float64 { return (a + b*x) / (x + 1) }
	mode := min(c.most, max(0, math.Ceil((a-1)/(1-b))))
	if !(b < 1 && math.Abs(mode-c.origin) < 1<<30) {
		return nil, nil, ErrTooWide
	}
	// The ends are found first, so that a law that is too wide allocates nothing.
	below, above := 0, 0
	for w := 1.0; float64(below) < mode && w >= negligible && below <= MaxTable; below++ {
		w /= ratio(mode - float64(below) - 1)
	}
	for w := 1.0; mode+float64(above) <= c.most && w >= negligible; above++ {
		w *= ratio(mode + float64(above))
		if below+above >= MaxTable {
			return nil, nil, ErrTooWide
		}
	}
	weights, first := make([]float64, below+above), mode-float64(below)
	weights[below] = 1
	for i := below - 1; i >= 0; i-- {
		weights[i] = weights[i+1] / ratio(first+float64(i))
	}
	for i := below + 1; i < len(weights); i++ {
		weights[i] = weights[i-1] * ratio(first+float64(i-1))
	}
	return consecutive(int32(first-c.origin), 1, len(weights)), normalize(weights), nil
}

func consecutive(first, step int32, n int) []int32 {
	values := make([]int32, n)
	for i := range values {
		values[i] = first + int32(i)*step
	}
	return values
}
