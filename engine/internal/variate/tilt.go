package variate

import (
	"math"
	"sort"
)

// LogTail returns the logarithm of the chance of x or beyond, in the direction of step, 1 or −1.
func (c *Count) LogTail(x, step float64) float64 {
	if step*(x-c.Mean) < 0 {
		return math.Log1p(-math.Exp(c.LogTail(x-step, -step)))
	}
	return c.LogChance(x) + math.Log(c.Tail(x, step))
}

// DrawTilted draws from the law whose chances are in proportion to P(x) × odds^x. It also
// returns the logarithm of their sum. The count is bounded and its law is log-concave.
func (c *Count) DrawTilted(s *Stream, odds float64) (x, logSum float64) {
	falls := func(i int) bool { return c.ratio(c.Low+float64(i), 1)*odds < 1 }
	mode := c.Low + float64(sort.Search(int(c.High-c.Low), falls))
	// walk adds up the weights outwards from the mode, until they pass a total.
	walk := func(most float64) (last, total float64) {
		total = 1
		for _, side := range [...]struct{ step, factor float64 }{{1, odds}, {-1, 1 / odds}} {
			for x, weight := mode, 1.0; weight > Negligible && total <= most; {
				weight *= c.ratio(x, side.step) * side.factor
				x += side.step
				total += weight
				last = x - mode
			}
		}
		return mode + last, total
	}
	_, total := walk(math.Inf(1))
	x, _ = walk(s.Uniform() * total * (1 - 0x1p-52))
	return x, c.LogChance(mode) + mode*math.Log(odds) + math.Log(total)
}
