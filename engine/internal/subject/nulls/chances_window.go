package nulls

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/variate"
)

const (
	// mostTabulated is the most entries in the table of a chanceWindow, which each replicate fills.
	mostTabulated = 1 << 24
	// chanceCellCost is about what each of a window's cells takes to tabulate and to draw.
	chanceCellCost = 40
)

// chanceWindow draws a window of Bernoulli cells given its event, one cell after another.
type chanceWindow struct {
	*Null
	// atLeast holds at i × width + k the chance that the cells from the i-th on have k hits or more,
	// for the k that can still be needed there.
	atLeast []float64
	width   int
	drawn   []int32 // the last proposal
}

// hit returns a cell's chance of one, and of none.
func (p *chanceWindow) hit(cell int32, sign float64) (hit, miss float64) {
	if sign < 0 {
		return 1 - p.sizes[cell], p.sizes[cell]
	}
	return p.sizes[cell], 1 - p.sizes[cell]
}

// tabulate fills atLeast, and returns the chance of the event.
func (p *chanceWindow) tabulate(cells []int32, e *event) float64 {
	n, needed := len(cells), int(e.hitsFor(float64(len(cells))))
	p.width = needed + 1
	p.atLeast = slices.Grow(p.atLeast[:0], (n+1)*p.width)[:(n+1)*p.width]
	p.atLeast[n*p.width] = 1
	for i, cell := range slices.Backward(cells) {
		own, next := p.atLeast[i*p.width:][:p.width], p.atLeast[(i+1)*p.width:][:p.width]
		if n-i <= needed {
			next[n-i] = 0 // more hits than cells
		}
		hit, miss := p.hit(cell, e.sign)
		own[0] = 1
		for k := max(1, needed-i); k <= min(needed, n-i); k++ {
			own[k] = float64(hit*next[k-1]) + float64(miss*next[k])
		}
	}
	return p.atLeast[needed]
}

func (p *chanceWindow) propose(s *variate.Stream, e *event) bool {
	cells := e.window.cells
	if e.coarse {
		return p.drawFreely(s, e)
	}
	if s.Exponential() < e.logBound-math.Log(p.tabulate(cells, e)) {
		return false
	}
	p.drawn = p.drawn[:0]
	needed := p.width - 1
	for i, cell := range cells {
		chance, _ := p.hit(cell, e.sign)
		if needed > 0 {
			chance = chance * p.atLeast[(i+1)*p.width+needed-1] / p.atLeast[i*p.width+needed]
		}
		isHit := s.Uniform() < chance
		if isHit {
			needed = max(0, needed-1)
		}
		p.add(isHit == (e.sign > 0))
	}
	return true
}

func (p *chanceWindow) add(isSuccess bool) {
	var x int32
	if isSuccess {
		x = 1
	}
	p.drawn = append(p.drawn, x)
}

// drawFreely is propose for an event whose table would be too large, and whose bound is 1.
func (p *chanceWindow) drawFreely(s *variate.Stream, e *event) bool {
	p.drawn = p.drawn[:0]
	successes := 0.0
	for i, cell := range e.window.cells {
		p.add(s.Uniform() < p.sizes[cell])
		successes += float64(p.drawn[i])
	}
	return e.sign*(successes-e.limit) >= 0
}
