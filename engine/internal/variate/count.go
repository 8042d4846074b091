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

// Count is the law of one count, from low to high.
type Count struct {
	kind      countKind
	mean, sd  float64
	low, high float64
	// n is the trials, or a negative binomial's size; p and q = 1 − p are a trial's chances.
	n, p, q float64
	// A hypergeometric count is how many of n cases fall among the inside people.
	inside, outside float64
}

func constant(x float64) Count { return Count{mean: x, low: x, high: x} }

func Poisson(mean float64) Count {
	if mean == 0 {
		return constant(0)
	}
	return Count{kind: poissonKind, mean: mean, sd: math.Sqrt(mean), high: math.Inf(1)}
}

func Binomial(n, p, q float64) Count {
	switch {
	case p <= 0:
		return constant(0)
	case q <= 0:
		return constant(n)
	}
	return Count{kind: binomialKind, mean: n * p, sd: math.Sqrt(n * p * q), high: n, n: n, p: p, q: q}
}

// NegativeBinomial has a variance of dispersion × mean, for a dispersion above 1.
func NegativeBinomial(mean, dispersion float64) Count {
	if mean == 0 {
		return constant(0)
	}
	return Count{
		kind: negativeKind, mean: mean, sd: math.Sqrt(mean * dispersion), high: math.Inf(1),
		n: mean / (dispersion - 1), p: 1 / dispersion, q: (dispersion - 1) / dispersion,
	}
}

func Hypergeometric(cases, inside, outside float64) Count {
	people := inside + outside
	c := Count{
		kind: hypergeometricKind, low: max(0, cases-outside), high: min(cases, inside),
		n: cases, p: cases / people, q: (people - cases) / people, inside: inside, outside: outside,
	}
	if c.low == c.high {
		return constant(c.low)
	}
	c.mean, c.sd = inside*c.p, math.Sqrt(inside*c.p*c.q*outside/(people-1))
	return c
}

func (c *Count) mode() float64 {
	x := c.mean
	switch c.kind {
	case binomialKind:
		x += c.p
	case negativeKind:
		x -= c.q / c.p
	case hypergeometricKind:
		x = (c.n + 1) * (c.inside + 1) / (c.inside + c.outside + 2)
	}
	return max(c.low, min(math.Floor(x), c.high))
}

func (c *Count) LogChance(x float64) float64 {
	switch {
	case x < c.low || x > c.high:
		return math.Inf(-1)
	case c.low == c.high:
		return 0
	case c.kind == poissonKind:
		return logPoisson(x, c.mean)
	case c.kind == binomialKind:
		return logBinomial(x, c.n-x, c.p, c.q)
	case c.kind == negativeKind:
		return math.Log(c.n/(c.n+x)) + logBinomial(c.n, x, c.p, c.q)
	}
	return logBinomial(x, c.inside-x, c.p, c.q) + logBinomial(c.n-x, c.outside-c.n+x, c.p, c.q) -
		logBinomial(c.n, c.inside+c.outside-c.n, c.p, c.q)
}

// ratio returns P(x + step) / P(x), for a step of 1 or −1.
func (c *Count) ratio(x, step float64) float64 {
	if x+step < c.low || x+step > c.high {
		return 0
	}
	x = min(x, x+step)
	above, below := c.mean, x+1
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

// negligible is the share of a sum at which its remaining terms are dropped.
const negligible = 1e-22

// Tail returns the chance of x or beyond, in the direction of step, over that of
// x. It is for an x at or beyond the mean.
func (c *Count) Tail(x, step float64) (total float64) {
	for term := 1.0; term > negligible*total; x += step {
		total += term
		term *= c.ratio(x, step)
	}
	return total
}

// DrawTail draws the count given that it is x or beyond; tail is as that method returns it.
func (c *Count) DrawTail(s *Stream, x, step, tail float64) float64 {
	for term, left := 1.0, s.Uniform()*tail; ; x += step {
		left -= term
		if term *= c.ratio(x, step); left < 0 || term < negligible {
			return x
		}
	}
}

// ByChance yields the values with their chances, likeliest first. Those so far always form a range.
func (c *Count) ByChance(yield func(x, chance float64) bool) {
	low := c.mode()
	high, peak := low, math.Exp(c.LogChance(low))
	below, above := peak*c.ratio(low, -1), peak*c.ratio(high, 1)
	for more := yield(low, peak); more && max(below, above) > negligible; {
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
	case c.low == c.high:
		return c.low
	case c.sd <= widestInverted:
		left := s.Uniform()
		for x, chance := range c.ByChance {
			if left -= chance; left < 0 {
				return x
			}
		}
		return c.mode() // rounding left the chances short of 1
	case c.kind == negativeKind: // which need not be log-concave
		mixed := Poisson(math.Exp(LogGammaDraw(s, c.n)) * c.q / c.p)
		return mixed.Draw(s)
	}
	// Devroye's (1987) rejection for a log-concave law on the integers.
	mode := c.mode()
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
