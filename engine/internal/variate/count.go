package variate

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

type countKind int

const (
	poissonKind countKind = iota
	binomialKind
	negativeKind
	hypergeometricKind
)

// Count is the law of one count, from Low to High.
type Count struct {
	kind      countKind
	Mean, SD  float64
	Low, High float64
	// n is the trials, or a negative binomial's size; p and q = 1 − p are a trial's chances.
	n, p, q float64
	// A hypergeometric count is how many of n cases fall among the inside people.
	inside, outside float64
}

func constant(x float64) Count { return Count{Mean: x, Low: x, High: x} }

func Poisson(mean float64) Count {
	if mean == 0 {
		return constant(0)
	}
	return Count{kind: poissonKind, Mean: mean, SD: math.Sqrt(mean), High: math.Inf(1)}
}

func Binomial(n, p, q float64) Count {
	switch {
	case p <= 0:
		return constant(0)
	case q <= 0:
		return constant(n)
	}
	return Count{kind: binomialKind, Mean: n * p, SD: math.Sqrt(n * p * q), High: n, n: n, p: p, q: q}
}

// NegativeBinomial has a variance of dispersion × mean, for a dispersion above 1.
func NegativeBinomial(mean, dispersion float64) Count {
	if mean == 0 {
		return constant(0)
	}
	return Count{
		kind: negativeKind, Mean: mean, SD: math.Sqrt(mean * dispersion), High: math.Inf(1),
		n: mean / (dispersion - 1), p: 1 / dispersion, q: (dispersion - 1) / dispersion,
	}
}

func Hypergeometric(cases, inside, outside float64) Count {
	people := inside + outside
	c := Count{
		kind: hypergeometricKind, Low: max(0, cases-outside), High: min(cases, inside),
		n: cases, p: cases / people, q: (people - cases) / people, inside: inside, outside: outside,
	}
	if c.Low == c.High {
		return constant(c.Low)
	}
	c.Mean, c.SD = inside*c.p, math.Sqrt(inside*c.p*c.q*outside/(people-1))
	return c
}

// Mode returns a likeliest value.
func (c *Count) Mode() float64 {
	x := c.Mean
	switch c.kind {
	case binomialKind:
		x += c.p
	case negativeKind:
		x -= c.q / c.p
	case hypergeometricKind:
		x = (c.n + 1) * (c.inside + 1) / (c.inside + c.outside + 2)
	}
	return max(c.Low, min(math.Floor(x), c.High))
}

func (c *Count) LogChance(x float64) float64 {
	switch {
	case x < c.Low || x > c.High:
		return math.Inf(-1)
	case c.Low == c.High:
		return 0
	case c.kind == poissonKind:
		return logPoisson(x, c.Mean)
	case c.kind == binomialKind:
		return LogBinomial(x, c.n-x, c.p, c.q)
	case c.kind == negativeKind:
		return math.Log(c.n/(c.n+x)) + LogBinomial(c.n, x, c.p, c.q)
	}
	return LogBinomial(x, c.inside-x, c.p, c.q) + LogBinomial(c.n-x, c.outside-c.n+x, c.p, c.q) -
		LogBinomial(c.n, c.inside+c.outside-c.n, c.p, c.q)
}

// ratio returns P(x + step) / P(x), for a step of 1 or −1.
func (c *Count) ratio(x, step float64) float64 {
	if x+step < c.Low || x+step > c.High {
		return 0
	}
	x = min(x, x+step)
	above, below := c.Mean, x+1
	switch c.kind {
	case binomialKind:
		above, below = (c.n-x)*c.p, below*c.q
	case negativeKind:
		above = (c.n + x) * c.q
	case hypergeometricKind:
		above, below = (c.n-x)*(c.inside-x), below*(c.outside-c.n+x+1)
	}
	if step < 0 {
		return below / above
	}
	return above / below
}

// Negligible is the share of a sum at which its remaining terms are dropped.
const Negligible = 1e-22

// Tail returns the chance of x or beyond, in the direction of step, over that of
// x. It is for an x at or beyond the mean.
func (c *Count) Tail(x, step float64) (total float64) {
	for term := 1.0; term > Negligible*total; x += step {
		total += term
		term *= c.ratio(x, step)
	}
	return total
}

// DrawTail draws the count given that it is x or beyond; tail is as that method returns it.
func (c *Count) DrawTail(s *Stream, x, step, tail float64) float64 {
	for term, left := 1.0, s.Uniform()*tail; ; x += step {
		left -= term
		if term *= c.ratio(x, step); left < 0 || term < Negligible {
			return x
		}
	}
}

// ByChance yields the values with their chances, likeliest first. Those so far always form a range.
func (c *Count) ByChance(yield func(x, chance float64) bool) {
	low := c.Mode()
	high, peak := low, math.Exp(c.LogChance(low))
	below, above := peak*c.ratio(low, -1), peak*c.ratio(high, 1)
	for more := yield(low, peak); more && max(below, above) > Negligible; {
		if above > below {
			high++
			more, above = yield(high, above), above*c.ratio(high, 1)
		} else {
			low--
			more, below = yield(low, below), below*c.ratio(low, -1)
		}
	}
}

func (c *Count) Draw(s *Stream) float64 {
	const widestInverted = 25 // the sd beyond which rejection is quicker
	switch {
	case c.Low == c.High:
		return c.Low
	case c.SD <= widestInverted:
		left := s.Uniform()
		for x, chance := range c.ByChance {
			if left -= chance; left < 0 {
				return x
			}
		}
		return c.Mode() // rounding left the chances short of 1
	case c.kind == negativeKind: // which need not be log-concave
		mixed := Poisson(math.Exp(LogGammaDraw(s, c.n)) * c.q / c.p)
		return mixed.Draw(s)
	}
	// Devroye's (1987) rejection for a log-concave law on the integers.
	mode := c.Mode()
	logPeak := c.LogChance(mode)
	peak := math.Exp(logPeak)
	flat := 1 + peak/2
	for {
		fall, reach := 0.0, flat*s.Uniform()
		if s.Uniform()*(1+flat) > flat {
			fall = s.Exponential()
			reach = flat + fall
		}
		x := mode + math.Round(reach/peak)*(1-2*float64(s.Word()&1))
		if -s.Exponential()-fall <= c.LogChance(x)-logPeak {
			return x
		}
	}
}

// LogGammaDraw returns the logarithm of a gamma variate, which itself can underflow for a small shape.
func LogGammaDraw(s *Stream, shape float64) float64 {
	source := *s // so that only this path moves a stream to the heap
	larger := distuv.Gamma{Alpha: shape + 1, Beta: 1, Src: &source}.Rand()
	*s = source
	return math.Log(larger) - s.Exponential()/shape
}
