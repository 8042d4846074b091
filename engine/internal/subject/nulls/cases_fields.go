package nulls

import (
	"slices"

	"github.com/scanstat/scanstat/engine/internal/variate"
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
		c.preparePicks()
		cost = min(addingCost*(c.total-l.rate*c.size), scalarCost*float64(len(c.active)))
	}
	return source{cost: cost + l.cost, cellCost: scalarCost, ladders: l, newSampler: func(batch *cpu.Batch) fieldSampler {
		p := &caseSampler{caseWindow: caseWindow{cases: c}, ladders: l, batch: batch, cells: batch.Cells()}
		if c.conditional {
			p.inWindow = newMarks(len(c.sizes))
		}
		return p
	}}
}

// preparePicks sets bySize.
func (c *cases) preparePicks() {
	if c.bySize != nil {
		return
	}
	sizes := make([]float64, len(c.active))
	for i, cell := range c.active {
		sizes[i] = c.sizes[cell]
	}
	c.bySize = variate.AliasOf(sizes)
}

// startingRate returns that of the independent counts which a field starts as,
// and whether it is lower than in plain simulation.
func (c *cases) startingRate(events []event) (rate float64, isLowered bool) {
	rate = c.rate
	if !c.conditional {
		return rate, false
	}
	shortfall := shortfallSDs * c.free(c.size, c.rate).SD / c.size
	for _, e := range events { // a high window leaves fewer cases for the rest
		if e.isPossible() && e.size < c.size {
			rate = min(rate, (c.total-e.limit)/(c.size-e.size))
		}
	}
	if c.rate-rate > shortfall/10 {
		return max(0, rate-shortfall), true
	}
	return max(0, c.rate-shortfall), false
}

func (c *cases) laddersFor(events []event) *ladders {
	rate, isLowered := c.startingRate(events)
	if isLowered {
		return c.newLadders(rate)
	}
	if c.plain == nil {
		c.plain = c.newLadders(rate)
	}
	return c.plain
}

type caseSampler struct {
	caseWindow
	ladders  *ladders
	batch    *cpu.Batch
	cells    []int32
	totals   [lanes]int64
	inWindow marks

	outside, drawn []int32
}

func (p *caseSampler) begin(at kernels.Address) {
	p.ladders.draw(p.batch, at)
	if p.conditional {
		p.totals = p.batch.Totals()
	}
}

func (p *caseSampler) finish(s *variate.Stream, lane int, window []int32) {
	held := float64(p.totals[lane]) // outside the window
	for _, cell := range window {
		held -= float64(p.cells[int(cell)*lanes+lane])
	}
	p.put(s, lane, window, p.windowSum)
	if !p.conditional {
		return
	}
	p.inWindow.set(window)
	wanted := p.total - p.windowSum
	if p.ladders.isQuickerToAdd(held, wanted, p.windowSize) {
		p.add(s, lane, int(wanted-held))
		return
	}
	p.outside = slices.DeleteFunc(append(p.outside[:0], p.active...), p.inWindow.has)
	p.put(s, lane, p.outside, wanted)
}

// isQuickerToAdd reports whether to bring the cases outside a window to those wanted one by one, and not afresh.
func (c *cases) isQuickerToAdd(held, wanted, windowSize float64) bool {
	room := c.size - windowSize // where a try can succeed
	if c.kind == binomialKind {
		room -= wanted
	}
	return held <= wanted && addingCost*(wanted-held)*c.size <= scalarCost*float64(len(c.active))*room
}

func (*caseSampler) end() {}

// add puts more cases outside the window. In a population, each goes to someone who is not yet one.
func (p *caseSampler) add(s *variate.Stream, lane, more int) {
	for more > 0 {
		cell := p.active[s.Pick(p.bySize)]
		held := &p.cells[int(cell)*lanes+lane]
		if !p.inWindow.has(cell) && (p.kind != binomialKind || s.Uniform()*p.sizes[cell] >= float64(*held)) {
			*held++
			more--
		}
	}
}

// put draws some cells of a lane given their total.
func (p *caseSampler) put(s *variate.Stream, lane int, cells []int32, total float64) {
	p.drawn = slices.Grow(p.drawn[:0], len(cells))[:len(cells)]
	p.spread(s, cells, total, p.drawn)
	for i, cell := range cells {
		p.cells[int(cell)*lanes+lane] = p.drawn[i]
	}
}
