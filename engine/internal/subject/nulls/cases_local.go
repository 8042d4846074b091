package nulls

import (
	"math"
	"slices"
	"sort"

	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

// mostInverted is the mean up to which a count is quickest to draw by adding up its chances from 0.
const mostInverted = 40

func (c *cases) localSource() localSource {
	cost := 30 + min(c.total/float64(len(c.active)), mostInverted)
	src := localSource{windowCost: 2 * cost, cellCost: cost}
	if c.kind == negativeKind {
		src.windowCost = 2 * scalarCost
	}
	src.newSampler = func() localSampler { return &localCases{caseWindow: caseWindow{cases: c}} }
	return src
}

type localCases struct {
	caseWindow
	cumulative []float64 // sizes
}

func (l *localCases) fill(s *variate.Stream, cells []int32, inWindow int, values []int32) {
	l.drawGiven(s, cells[:inWindow], l.windowSum, values[:inWindow])
	around, values := cells[inWindow:], values[inWindow:]
	if !l.conditional {
		l.drawFreely(s, around, l.rate, values)
		return
	}
	if len(around) == 0 {
		return
	}
	size := l.sizeOf(around)
	law := l.share(l.total-l.windowSum, size, max(0, l.size-l.windowSize-size))
	l.drawGiven(s, around, law.Draw(s), values)
}

func (l *localCases) note(f *footprint) {
	f.drain = append(f.drain[:0], (l.windowSum-l.expected(l.windowSize))/l.free(l.size, l.rate).SD)
}

// drawGiven draws some cells given their total, as whole fields are: too few at first, and then one case at a time.
func (l *localCases) drawGiven(s *variate.Stream, cells []int32, total float64, values []int32) {
	const shortfallSDs = 1.3 // a draw with too many is only repeated, so it need not be rare
	const mostAdded = 5      // for each cell, beyond which sharing the total out in turn is quicker
	if l.kind == negativeKind || math.Sqrt(total) > mostAdded*float64(len(cells)) || l.isCrowded(cells, total) {
		l.spread(s, cells, total, values)
		return
	}
	size := 0.0
	l.cumulative = slices.Grow(l.cumulative[:0], len(cells))[:len(cells)]
	for i, cell := range cells {
		size += l.sizes[cell]
		l.cumulative[i] = size
	}
	held := 0.0
	clear(values)
	if 2*total > float64(len(cells)) { // fewer cases are quicker to place one by one
		rate := max(0, total-shortfallSDs*l.free(size, total/size).SD) / size
		for held = math.Inf(1); held > total; {
			held = l.drawFreely(s, cells, rate, values)
		}
	}
	for held < total {
		i := sort.SearchFloat64s(l.cumulative, s.Uniform()*size)
		if l.kind != binomialKind || s.Uniform()*l.sizes[cells[i]] >= float64(values[i]) {
			values[i]++
			held++
		}
	}
}

// isCrowded reports that most of some cells' people are cases, so that one more would be slow to place.
func (l *localCases) isCrowded(cells []int32, total float64) bool {
	return l.kind == binomialKind && 2*total > l.sizeOf(cells)
}

// drawFreely draws independent cells at a rate, and returns their total.
func (l *localCases) drawFreely(s *variate.Stream, cells []int32, rate float64, values []int32) (total float64) {
	const leastLogChance = -600 // which leaves a float64 room for the rest
	r, other := l.recurrenceAt(rate), variate.XoroshiroAt(kernels.Address{Seed: s.Uint64() >> 11})
	for i, cell := range cells {
		var x float64
		switch size := l.sizes[cell]; {
		case rate*size <= mostInverted && r.logNone*size > leastLogChance:
			x = r.invert(size, other.Uniform())
		case l.kind == poissonKind:
			law := variate.PoissonSampler(rate * size)
			x = float64(law.From(&other))
		case l.kind == binomialKind:
			law := variate.BinomialSampler(size, rate)
			x = float64(law.From(&other))
		default:
			law := l.free(size, rate)
			x = law.Draw(s)
		}
		values[i] = int32(x)
		total += x
	}
	return total
}

// recurrence gives the chances of a count, for a cell of any size:
// P(0) = e^(logNone × size), and P(x + 1) = P(x) (a × size + b × x) / (x + 1).
type recurrence struct{ logNone, a, b float64 }

func (c *cases) recurrenceAt(rate float64) recurrence {
	switch c.kind {
	case binomialKind:
		odds := rate / (1 - rate)
		return recurrence{math.Log1p(-rate), odds, -odds}
	case negativeKind:
		excess := c.dispersion - 1
		return recurrence{-rate * math.Log1p(excess) / excess, rate / c.dispersion, excess / c.dispersion}
	}
	return recurrence{-rate, rate, 0}
}

// invert returns the least count whose cdf is above a uniform number.
func (r *recurrence) invert(size, uniform float64) (x float64) {
	chance, first := math.Exp(r.logNone*size), float64(r.a*size)
	for left := uniform - chance; left >= 0; left -= chance {
		chance = float64(chance * ((first + float64(r.b*x)) / (x + 1)))
		if chance <= 0 { // rounding left the chances short of 1
			return 0
		}
		x++
	}
	return x
}
