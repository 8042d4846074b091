package exact

import (
	"context"
	"encoding/binary"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/law"
)

// UnevenLine is a series of independent counts, each with a law of its own, under boxes of some lengths.
type UnevenLine struct {
	Cells int
	Top   int // the most that any cell can hold, or Boundless
	// Law sets a cell's chances of x and of more than x, for each x from 0 that the lists have.
	Law     func(cell int, mass, above []float64)
	Lengths []int
	// Rooms holds, for each length and position, the most that the box may hold. None is negative.
	Rooms [][]int32
}

// Boundless is more than any room that a chain can take.
const Boundless = math.MaxUint16

// unevenChain's state is, for each j, the most that the next j cells may hold together.
type unevenChain struct {
	*UnevenLine
	limits        Limits
	listing, work float64

	width   int
	states  []uint16 // width for each
	numbers map[string]int32
	key     []byte
	// opening is the state that the boxes which start at the next cell would give alone.
	opening, spare []uint16
	// While opening stays the same, a state's moves are listed once: from starts[state] on
	// in targets, one for each value that the cell may have. A start is −1 until then.
	starts, targets []int32
}

// Tail returns the chance that some box holds more than its room.
func (l *UnevenLine) Tail(ctx context.Context, limits Limits) (estimate.Estimate, error) {
	const workOfCell, workOfValue = 100, 60
	mostRoom := 0
	for _, rooms := range l.Rooms {
		mostRoom = max(mostRoom, int(slices.Max(rooms)))
	}
	width, values := slices.Max(l.Lengths), min(mostRoom, l.Top)+1
	c := &unevenChain{
		UnevenLine: l, limits: limits, width: width, numbers: map[string]int32{}, opening: make([]uint16, width), spare: make([]uint16, width),
		work: float64(l.Cells) * float64(workOfCell+workOfValue*values+2*width),
	}
	if mostRoom >= Boundless || c.work > limits.Work {
		return estimate.Estimate{}, ErrTooLarge
	}
	c.open(0)
	c.number(c.opening)
	held, next, exceeded := []float64{1}, []float64(nil), 0.0
	mass, above := make([]float64, values), make([]float64, values)
	for cell := range l.Cells {
		if err := ctx.Err(); err != nil {
			return estimate.Estimate{}, err
		}
		c.open(cell + 1)
		if err := c.list(held, l.Cells-cell); err != nil {
			return estimate.Estimate{}, err
		}
		l.Law(cell, mass, above)
		next = slices.Grow(next[:0], len(c.starts))[:len(c.starts)]
		exceeded += c.step(held, next, mass, above)
		held, next = next, held
	}
	// A cell's chances come from logarithms, and each step adds a few terms.
	const ofLogarithms, ofCell = 1e-11, 64 * epsilon
	rounding := ofLogarithms + ofCell*float64(l.Cells) + epsilon*float64(len(held))*float64(width)
	return estimate.Computed(exceeded, floats.SumCompensated(held), rounding), nil
}

// open sets opening for a cell. A box that hangs over the end takes the room of the last whole one, which holds it.
func (c *unevenChain) open(cell int) {
	own := c.spare
	for j := range own {
		own[j] = Boundless
	}
	for i, length := range c.Lengths {
		own[length-1] = min(own[length-1], uint16(c.Rooms[i][min(cell, len(c.Rooms[i])-1)]))
	}
	for j := c.width - 2; j >= 0; j-- {
		own[j] = min(own[j], own[j+1])
	}
	c.trim(own)
	if slices.Equal(own, c.opening) {
		return
	}
	copy(c.opening, own)
	c.targets = c.targets[:0]
	for state := range c.starts {
		c.starts[state] = -1
	}
}

// trim lowers the rooms that the cells could not fill, so that states which do not differ in effect are one.
func (c *unevenChain) trim(state []uint16) {
	before := 0
	for j, room := range state {
		before = min(int(room), before+c.Top)
		state[j] = uint16(before)
	}
}

func (c *unevenChain) number(state []uint16) int32 {
	c.key = c.key[:0]
	for _, room := range state {
		c.key = binary.LittleEndian.AppendUint16(c.key, room)
	}
	number, known := c.numbers[string(c.key)]
	if !known {
		number = int32(len(c.starts))
		c.numbers[string(c.key)], c.states, c.starts = number, append(c.states, state...), append(c.starts, -1)
	}
	return number
}

// list finds the moves of the states that hold some mass, unless the cells that are left would take too long.
func (c *unevenChain) list(held []float64, cellsLeft int) error {
	const workOfMove, workOfRoom = 80, 5
	for state, mass := range held {
		if mass == 0 || c.starts[state] >= 0 {
			continue
		}
		c.starts[state] = int32(len(c.targets))
		for x := range c.states[state*c.width] + 1 {
			copy(c.spare, c.opening)
			for j, room := range c.states[state*c.width+1:][:c.width-1] {
				c.spare[j] = min(c.spare[j], room-x)
			}
			c.trim(c.spare)
			c.targets = append(c.targets, c.number(c.spare))
			c.listing += float64(workOfMove + workOfRoom*c.width)
		}
		if c.listing > c.limits.Listing || len(c.starts) > c.limits.States {
			return ErrTooLarge
		}
	}
	stepWork := 2*float64(len(c.targets)) + 3*float64(len(c.starts))
	if c.work+stepWork*float64(cellsLeft) > c.limits.Work {
		return ErrTooLarge
	}
	c.work += stepWork
	return nil
}

// step takes in one cell, and returns the chance that it brings the first exceedance.
func (c *unevenChain) step(held, next, mass, above []float64) (exit float64) {
	clear(next)
	for state, own := range held {
		if own < law.LeastMass { // which has lost its precision, and does not matter
			continue
		}
		room := int(c.states[state*c.width])
		exit += float64(own * above[room])
		for x, target := range c.targets[c.starts[state]:][:room+1] {
			next[target] += float64(own * mass[x])
		}
	}
	return exit
}
