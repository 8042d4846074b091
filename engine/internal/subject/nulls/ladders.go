package nulls

import (
	"cmp"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// ladders draws independent counts at a rate. A cell's likely values each own
// their chance's whole number of the 2^32 codes, and the codes left over stand
// for all the remaining mass, so nothing is rounded.
type ladders struct {
	*cases
	rate float64
	runs []kernels.LadderRun
	wide []int32 // cells with too many likely values, which are drawn one by one
	cost float64
}

const (
	codes = 1 << 32
	// scalarCost is that of drawing one count without a ladder.
	scalarCost = 150
)

// codesOwned returns how many codes a value has. It is 0 for one that is too rare to repay its rung.
func codesOwned(c *variate.Count, chance float64) uint32 {
	const rare = 2e-4
	if chance*max(1, c.SD) < rare {
		return 0
	}
	return uint32(math.Ceil(chance*codes*(1-1e-12)) - 1) // so that some code escapes, however chances round
}

// ladderOf returns the least value that owns codes, and appends how many each from it on has.
func ladderOf(c *variate.Count, owned []uint32) (base float64, _ []uint32) {
	var below []uint32
	mode := c.Mode()
	for x, chance := range c.ByChance {
		n := codesOwned(c, chance)
		if n == 0 {
			break
		}
		if x < mode {
			below = append(below, n)
		} else {
			owned = append(owned, n)
		}
	}
	slices.Reverse(below)
	return mode - float64(len(below)), slices.Insert(owned, 0, below...)
}

// pickRest picks a value by the mass that the ladder leaves it.
func pickRest(c *variate.Count, uniform float64) float64 {
	escaping := float64(codes)
	for _, chance := range c.ByChance {
		n := codesOwned(c, chance)
		escaping -= float64(n)
		if n == 0 {
			break
		}
	}
	left := uniform * escaping
	for x, chance := range c.ByChance {
		if left -= chance*codes - float64(codesOwned(c, chance)); left < 0 {
			return x
		}
	}
	return c.Mode() // rounding left the chances short of 1
}

const (
	rungsPerSD = 8
	// The costs of a cell with a ladder, of each of its rungs, and of a cell without one.
	ladderCost, rungCost, wideCost = 0.2, 0.02, 2 * scalarCost
)

// widest returns the largest sd of a cell that is given a ladder.
func (c *cases) widest() float64 {
	const mostRungs, totalRungs = 2048, 1 << 26
	return max(32, min(mostRungs, totalRungs/float64(len(c.active)))) / rungsPerSD
}

func (c *cases) roughFieldCost() (cost float64) {
	widest, unitSD := c.widest(), c.free(1, c.rate).SD // which is 0 for Bernoulli cells, as they have one rung
	for _, cell := range c.active {
		if sd := unitSD * math.Sqrt(c.sizes[cell]); sd <= widest {
			cost += ladderCost + rungCost*(2+rungsPerSD*sd)
		} else {
			cost += wideCost
		}
	}
	return cost
}

func (c *cases) newLadders(rate float64) *ladders {
	const neighbours = 1024 // cells that are sorted together, and whose lines stay in cache
	l, widest := &ladders{cases: c, rate: rate}, c.widest()
	var owned []uint32
	var base, size float64
	for cells := range slices.Chunk(slices.Clone(c.active), neighbours) {
		// A run costs what its longest ladder does, so like cells go together.
		slices.SortFunc(cells, func(a, b int32) int { return cmp.Or(cmp.Compare(c.sizes[a], c.sizes[b]), cmp.Compare(a, b)) })
		for _, cell := range cells {
			if c.sizes[cell] != size {
				law := c.free(c.sizes[cell], rate)
				size, owned = c.sizes[cell], owned[:0]
				if law.SD <= widest {
					base, owned = ladderOf(&law, owned)
				}
			}
			l.add(cell, base, owned)
		}
	}
	l.cost = wideCost * float64(len(l.wide))
	for _, run := range l.runs {
		l.cost += float64(len(run.Cells)) * (ladderCost + rungCost*float64(len(run.Rows)))
	}
	return l
}

func (l *ladders) add(cell int32, base float64, owned []uint32) {
	if len(owned) == 0 {
		l.wide = append(l.wide, cell)
		return
	}
	if len(l.runs) == 0 || len(l.runs[len(l.runs)-1].Cells) == kernels.RunCells {
		l.runs = slices.Grow(l.runs, 1)[:len(l.runs)+1]
		run := &l.runs[len(l.runs)-1] // whose lists are used again, if it has had any
		*run = kernels.LadderRun{Cells: run.Cells[:0], Rows: run.Rows[:0]}
	}
	l.runs[len(l.runs)-1].Add(cell, int32(base), owned)
}

func (l *ladders) draw(batch *cpu.Batch, at kernels.Address) {
	batch.DrawLadders(l.runs, at, l.rest)
	cells := batch.Cells()
	l.drawWide(at, func(cell int32, lane int, value int32) { cells[int(cell)*lanes+lane] = value })
}

// rest returns the value of a cell whose code has escaped.
func (l *ladders) rest(cell int32, random uint64) int32 {
	law := l.free(l.sizes[cell], l.rate)
	return int32(pickRest(&law, variate.UniformOf(random)))
}

func (l *ladders) drawWide(at kernels.Address, set func(cell int32, lane int, value int32)) {
	if len(l.wide) == 0 {
		return
	}
	s := variate.StreamOf(at, kernels.ForSparse, 0)
	for _, cell := range l.wide {
		law := l.free(l.sizes[cell], l.rate)
		for lane := range lanes {
			set(cell, lane, int32(law.Draw(&s)))
		}
	}
}
