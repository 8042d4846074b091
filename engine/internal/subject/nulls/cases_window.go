package nulls

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/variate"
)

// caseWindow draws a window of counts given its event: first their sum, and then the cells.
type caseWindow struct {
	*cases
	windowSum, windowSize float64 // of the last proposal
	weights, after        []float64
}

func (p *caseWindow) propose(s *variate.Stream, e *event) bool {
	law := p.window(e.size)
	p.windowSize = e.size
	if e.exact {
		p.windowSum = law.DrawTail(s, e.limit, e.sign, e.tail)
		return true
	}
	p.windowSum = law.Draw(s)
	return e.sign*(p.windowSum-e.limit) >= 0
}

// spread draws some cells given their total, each as its share of what is left.
func (p *caseWindow) spread(s *variate.Stream, cells []int32, total float64, values []int32) {
	p.weigh(s, cells)
	p.after = slices.Grow(p.after[:0], len(cells))[:len(cells)]
	after := 0.0
	for i, weight := range slices.Backward(p.weights) {
		p.after[i] = after
		after += weight
	}
	for i := range cells {
		x := total
		if total > 0 && p.after[i] > 0 {
			law := p.share(total, p.weights[i], p.after[i])
			x = law.Draw(s)
		}
		values[i] = int32(x)
		total -= x
	}
}

// weigh sets the weights by which cells share a total. Negative binomial cells are Poisson with gamma means.
func (p *caseWindow) weigh(s *variate.Stream, cells []int32) {
	p.weights = p.weights[:0]
	for _, cell := range cells {
		p.weights = append(p.weights, p.sizes[cell])
	}
	if p.kind != negativeKind || len(cells) == 0 {
		return
	}
	for i, size := range p.weights {
		p.weights[i] = variate.LogGammaDraw(s, p.expected(size)/(p.dispersion-1))
	}
	largest := slices.Max(p.weights)
	for i, logWeight := range p.weights {
		p.weights[i] = math.Exp(logWeight - largest)
	}
}
