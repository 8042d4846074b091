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
}

func (c *cases) expected(size float64) float64 { return c.rate * size }

// free returns the law of some cells' sum at a rate, when the total is free.
func (c *cases) free(size, rate float64) variate.Count {
	switch c.kind {
	case binomialKind:
		return variate.Binomial(size, rate, 1-rate)
	case negativeKind:
		return variate.NegativeBinomial(size*rate, c.dispersion)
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

func (c *cases) span(size float64) (low, high float64) {
	law := c.window(size)
	return law.Low, min(law.High, farthestSum)
}

func (c *cases) deviance(sum, size float64) float64 {
	mean := c.expected(size)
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
		if law := c.window(e.size); c.sign*(e.limit-law.Mean) >= 0 {
			e.tail, e.exact = law.Tail(e.limit, c.sign), true
			e.logBound = min(0, law.LogChance(e.limit)+math.Log(e.tail))
		}
	})
}
