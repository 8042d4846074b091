package nulls

import (
	"context"
	"math"

	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

type countKind int

const (
	poissonKind countKind = iota
	binomialKind
	negativeKind
	chanceKind // of a single Bernoulli cell, whose size is its chance; see chances
)

// cases is the family of counts. A cell's mean is rate × size. Given their total,
// Poisson cells are multinomial and binomial ones hypergeometric.
type cases struct {
	*Null
	kind       countKind // of a cell, when the total is free
	rate       float64
	dispersion float64 // of a negative binomial

	plain  *ladders       // those of plain simulation, once built
	bySize *kernels.Alias // picks among the active cells, once built
	table  *ladderTable   // the last that was built
}

func (c *cases) expected(size float64) float64 { return c.rate * size }

// free returns the law of some cells' sum at a rate, when the total is free.
func (c *cases) free(size, rate float64) variate.Count {
	switch c.kind {
	case binomialKind:
		return variate.Binomial(size, rate, 1-rate)
	case negativeKind:
		return variate.NegativeBinomial(size*rate, c.dispersion)
	case chanceKind:
		return variate.Binomial(1, size, 1-size)
	}
	return variate.Poisson(size * rate)
}

// share returns the law of how many of a total fall in one of two sets of cells.
func (c *cases) share(total, inside, outside float64) variate.Count {
	if c.kind == binomialKind {
		return variate.Hypergeometric(total, inside, outside)
	}
	return variate.Binomial(total, inside/(inside+outside), outside/(inside+outside))
}

func (c *cases) window(size float64) variate.Count {
	if c.conditional {
		return c.share(c.total, size, c.size-size)
	}
	return c.free(size, c.rate)
}

func (c *cases) span(m measure) (low, high float64) {
	law := c.window(m.size)
	return law.Low, min(law.High, farthestSum)
}

func (c *cases) windowSD(size float64) float64 { return c.window(size).SD }

func (c *cases) deviance(sum float64, m measure) float64 {
	size, mean := m.size, c.expected(m.size)
	switch c.kind {
	case binomialKind:
		return variate.Deviance(sum, mean) + variate.Deviance(size-sum, size*(1-c.rate))
	case negativeKind:
		shape := mean / (c.dispersion - 1)
		return variate.Deviance(sum, mean) - variate.Deviance(sum+shape, mean+shape)
	}
	return variate.Deviance(sum, mean)
}

func (c *cases) bound(ctx context.Context, events []event) error {
	return eachPossible(ctx, events, func(e *event) {
		// A limit short of the mean is likely enough to be reached by rejection.
		if law := c.window(e.size); e.sign*(e.limit-law.Mean) >= 0 {
			e.tail, e.exact = law.Tail(e.limit, e.sign), true
			e.logBound = min(0, law.LogChance(e.limit)+math.Log(e.tail))
		}
	})
}

// likeliestShortOfMean returns the chance of the event whose limit is furthest short of its mean, or 0 if none is.
func (c *cases) likeliestShortOfMean(events []event) float64 {
	var likeliest *event
	for i, e := range events {
		if e.isPossible() && !e.exact && (likeliest == nil || e.sign*e.size > e.sign*likeliest.size) {
			likeliest = &events[i]
		}
	}
	if likeliest == nil {
		return 0
	}
	law := c.window(likeliest.size)
	return math.Exp(law.LogTail(likeliest.limit, likeliest.sign))
}
