package nulls

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// A field with a given total starts as independent counts at a rate that is a
// little too low. Given whatever total those have, they already follow the
// conditional law, and adding cases at random keeps it so. The rare field that
// starts with too many is drawn afresh, cell by cell.
const (
	shortfallSDs = 3.2
	addingCost   = 10 // of one try at adding a case
)

func (c *cases) source(events []event) source {
	l, cost := c.laddersFor(events), 0.0
	if c.conditional {
		if c.bySize == nil {
			sizes := make([]float64, len(c.active))
			for i, cell := range c.active {
				sizes[i] = c.sizes[cell]
			}
			c.bySize = aliasOf(sizes)
		}
		cost = min(addingCost*(c.total-l.rate*c.size), scalarCost*float64(len(c.active)))
	}
	return source{cost: cost + l.cost, cellCost: scalarCost, newPainter: func(batch *cpu.Batch) painter {
		p := &casePainter{cases: c, ladders: l, batch: batch, cells: batch.Cells()}
		if c.conditional {
			p.inWindow = newMarks(len(c.sizes))
		}
		return p
	}}
}

func (c *cases) laddersFor(events []event) *ladders {
	rate := c.rate
	if c.conditional {
		shortfall := shortfallSDs * c.free(c.size, c.rate).sd / c.size
		for _, e := range events { // a high window leaves fewer cases for the rest
			if e.isPossible() {
				rate = min(rate, (c.total-e.limit)/(c.size-e.size))
			}
		}
		if c.rate-rate > shortfall/10 {
			return c.newLadders(max(0, rate-shortfall))
		}
		rate = max(0, c.rate-shortfall)
	}
	if c.plain == nil {
		c.plain = c.newLadders(rate)
	}
	return c.plain
}

type casePainter struct {
	*cases
	ladders  *ladders
	batch    *cpu.Batch
	cells    []int32
	totals   [lanes]int64
	inWindow marks

	windowSum, windowSize float64 // of the last proposal
	outside               []int32
	weights, after        []float64
}

func (p *casePainter) begin(at kernels.Address) {
	if p.ladders.draw(p.batch, at); p.conditional {
		p.totals = p.batch.Totals()
	}
}

func (p *casePainter) propose(s *stream, e *event) bool {
	law := p.window(e.size)
	if p.windowSize = e.size; e.exact {
		p.windowSum = law.drawTail(s, e.limit, p.sign, e.tail)
		return true
	}
	p.windowSum = law.draw(s)
	return p.sign*(p.windowSum-e.limit) >= 0
}

func (p *casePainter) finish(s *stream, lane int, window []int32) {
	held := float64(p.totals[lane]) // outside the window
	for _, cell := range window {
		held -= float64(p.cells[int(cell)*lanes+lane])
	}
	p.spread(s, lane, window, p.windowSum)
	if !p.conditional {
		return
	}
	p.inWindow.set(window)
	wanted := p.total - p.windowSum
	room := p.size - p.windowSize // where a try can succeed
	if p.kind == binomialKind {
		room -= wanted
	}
	if held <= wanted && addingCost*(wanted-held)*p.size <= scalarCost*float64(len(p.active))*room {
		p.add(s, lane, int(wanted-held))
		return
	}
	p.outside = slices.DeleteFunc(append(p.outside[:0], p.active...), p.inWindow.has)
	p.spread(s, lane, p.outside, wanted)
}

func (*casePainter) end() {}

// add puts more cases outside the window. In a population, each goes to someone who is not yet one.
func (p *casePainter) add(s *stream, lane, more int) {
	for more > 0 {
		cell := p.active[s.pick(p.bySize)]
		held := &p.cells[int(cell)*lanes+lane]
		if !p.inWindow.has(cell) && (p.kind != binomialKind || s.uniform()*p.sizes[cell] >= float64(*held)) {
			*held++
			more--
		}
	}
}

// spread draws some cells given their total, each as its share of what is left.
func (p *casePainter) spread(s *stream, lane int, cells []int32, total float64) {
	p.weigh(s, cells)
	p.after = slices.Grow(p.after[:0], len(cells))[:len(cells)]
	after := 0.0
	for i, weight := range slices.Backward(p.weights) {
		p.after[i] = after
		after += weight
	}
	for i, cell := range cells {
		x := total
		if total > 0 && p.after[i] > 0 {
			law := p.share(total, p.weights[i], p.after[i])
			x = law.draw(s)
		}
		p.cells[int(cell)*lanes+lane] = int32(x)
		total -= x
	}
}

// weigh sets the weights by which cells share a total. Negative binomial cells are Poisson with gamma means.
func (p *casePainter) weigh(s *stream, cells []int32) {
	p.weights = p.weights[:0]
	for _, cell := range cells {
		p.weights = append(p.weights, p.sizes[cell])
	}
	if p.kind != negativeKind || len(cells) == 0 {
		return
	}
	for i, size := range p.weights {
		p.weights[i] = logGammaDraw(s, p.expected(size)/(p.dispersion-1))
	}
	largest := slices.Max(p.weights)
	for i, logWeight := range p.weights {
		p.weights[i] = math.Exp(logWeight - largest)
	}
}
