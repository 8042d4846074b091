package markov

import (
	"math"

	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

const (
	wordCells  = 64
	blockCells = 8 // drawn together, from a table of all their patterns
	// The costs of drawing a block and a run, as by kernels.Plan.Cost.
	costOfBlock, costOfRun = 5, 22
)

// source draws a chain's cells: by blocks, or by runs if it seldom switches.
type source struct {
	switches float64 // for each cell
	// A run of x goes on for scale[x] times a standard exponential, rounded down.
	scale [2]float64
	// blocks[x] picks the cells after an x, the first as the lowest bit. It is unset for runs.
	blocks [2]*kernels.Alias
}

func newSource(chain *law.Chain) *source {
	s := &source{switches: 2 * chain.Stationary()[0] * chain.Next[0][1]}
	for x := range 2 {
		// Processors differ in a logarithm's last digit, which must not reach the cells.
		const keptBits = 1<<64 - 1<<12
		s.scale[x] = math.Float64frombits(math.Float64bits(-1/math.Log1p(-chain.Next[x][1-x])) & keptBits)
		if chain.Next[x][1-x] == 0 {
			s.scale[x] = math.MaxFloat64
		}
	}
	if s.switches*costOfRun < float64(costOfBlock)/blockCells {
		return s
	}
	for before := range 2 {
		chances := make([]float64, 1<<blockCells)
		for pattern := range chances {
			chances[pattern] = 1
			for i, last := 0, before; i < blockCells; i++ {
				cell := pattern >> i & 1
				chances[pattern], last = chances[pattern]*chain.Next[last][cell], cell
			}
		}
		s.blocks[before] = variate.AliasOf(chances)
	}
	return s
}

// cost returns that of a cell.
func (s *source) cost() float64 { return min(s.switches*costOfRun, float64(costOfBlock)/blockCells) }

// stay draws how many more cells repeat the last.
func (s *source) stay(random *variate.Xoroshiro, last uint64) int64 {
	const endless = 1 << 60
	return int64(min(s.scale[last]*kernels.Exponential(random.Uint64()), endless))
}

// cursor is a place in a chain that is being drawn.
type cursor struct {
	*source
	random variate.Xoroshiro
	last   uint64 // the cell
	repeat int64  // for runs: how many more cells are the same
}

// follow makes the next cells those of a source. As a run has no memory, its rest can be drawn again.
func (c *cursor) follow(s *source) {
	c.source = s
	if s.blocks[0] == nil {
		c.repeat = s.stay(&c.random, c.last)
	}
}

// next draws 1 to 64 cells, the first as the lowest bit.
func (c *cursor) next(cells int) (word uint64) {
	if c.blocks[0] == nil {
		return c.nextByRuns(cells)
	}
	last := c.last
	for at := 0; at < cells; at += 2 * blockCells {
		codes := c.random.Uint64()
		first := c.pick(c.blocks[last&1], uint32(codes))
		second := c.pick(c.blocks[first>>(blockCells-1)&1], uint32(codes>>32))
		word |= (first | second<<blockCells) << (at & 63)
		last = second >> (blockCells - 1)
	}
	c.last = word >> (cells - 1) & 1
	return word & lowBits(cells)
}

// pick is variate.Stream's, for a code that has been drawn.
func (c *cursor) pick(table *kernels.Alias, code uint32) uint64 {
	const mask = 1<<blockCells - 1
	entry := table.Entries[code&mask]
	if code^entry <= mask {
		return uint64(table.Refine(code, c.random.Uint64()))
	}
	return uint64(min(int32(code), int32(entry)) & mask)
}

func (c *cursor) nextByRuns(cells int) (word uint64) {
	word = -c.last
	for c.repeat < int64(cells) {
		word ^= math.MaxUint64 << c.repeat
		c.last ^= 1
		c.repeat += 1 + c.stay(&c.random, c.last)
	}
	c.repeat -= int64(cells)
	return word & lowBits(cells)
}

// lowBits returns a mask of 0 to 64 of them.
func lowBits(count int) uint64 { return 1<<count - 1 }
