package exact

import (
	"context"
	"encoding/binary"
)

// safe is the room of a window that cannot exceed, or does not exist. Forgetting
// its sum is what keeps the states few.
const safe = -1

// layer is the states that the chain can be in before one cell of a row, and their moves.
type layer struct {
	numbering

	// These cover the states whose moves have been listed.
	ends    []int32 // of a state's moves
	exits   []float64
	targets []int32
	chances []float64
}

// lister finds states as the chain comes to them.
type lister struct {
	*Scan
	*layout
	limits Limits
	room   int64     // of a new window
	above  []float64 // the chance of the i-th value or a greater one

	states        int
	listing       float64
	before, after []int64
	key           []byte
}

// number returns that of the state with these rooms in a layer, which gains it if it is new.
func (c *lister) number(in *layer, rooms []int64) int32 {
	// Neighbouring windows mostly have the same room, so runs are stored.
	c.key = c.key[:0]
	for start, i := 0, 1; i <= len(rooms); i++ {
		if i == len(rooms) || rooms[i] != rooms[start] {
			c.key = binary.AppendUvarint(binary.AppendUvarint(c.key, uint64(rooms[start]-safe)), uint64(i-start))
			start = i
		}
	}
	number, isNew := in.numberOf(c.key)
	if isNew {
		c.states++
	}
	return number
}

func decode(key []byte, rooms []int64) {
	for rest := key; len(rest) > 0; {
		room, n := binary.Uvarint(rest)
		count, m := binary.Uvarint(rest[n:])
		for i := range count {
			rooms[i] = int64(room) + safe
		}
		rest, rooms = rest[n+m:], rooms[count:]
	}
}

// list finds the moves on a cell of the states that a layer has gained. The windows
// that begin in this row have the given room.
func (c *lister) list(ctx context.Context, from, to *layer, cell int, newRoom int64) error {
	const workOfMove, workOfSlot = 100, 3
	for state, known := len(from.ends), from.count(); state < known; state++ {
		if c.states > c.limits.States || c.listing > c.limits.Listing {
			return ErrTooLarge
		}
		if state%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		decode(from.key(state), c.before)
		chances, above := c.nextCell()
		if cell == 0 {
			copy(c.before[c.across:], c.before)
			for slot := range c.across {
				c.before[slot] = newRoom
			}
		}
		exit, first := 0.0, len(from.targets)
		for i, chance := range chances {
			if chance == 0 && c.Chain != nil {
				continue
			}
			c.listing += workOfMove + workOfSlot*float64(len(c.before))
			if weight := c.move(cell, c.Values[i]); weight > 0 { // every greater value exceeds too
				exit += above[i]
				break
			} else if weight < 0 {
				exit += chance
				continue
			}
			if target, last := c.number(to, c.after), len(from.targets)-1; last >= first && from.targets[last] == target {
				from.chances[last] += chance
			} else {
				from.targets, from.chances = append(from.targets, target), append(from.chances, chance)
			}
			if c.listing > c.limits.Listing {
				return ErrTooLarge
			}
		}
		from.ends, from.exits = append(from.ends, int32(len(from.targets))), append(from.exits, exit)
	}
	return nil
}

// noCell stands in a state for the last cell, before there is one.
const noCell = safe

// nextCell returns the chances of the values after the state that has been decoded, and their tail sums.
func (c *lister) nextCell() (chances, above []float64) {
	last := c.before[len(c.before)-1]
	if c.Chain == nil || last == noCell {
		return c.Chances, c.above
	}
	chances = c.Chain.Next[last][:]
	return chances, tailSums(chances)
}

// move sets the rooms after a cell takes a value. If some window is then sure to
// exceed, it returns the cell's weight in that window, and otherwise 0.
func (c *lister) move(cell int, value int32) int64 {
	copy(c.after, c.before)
	if c.Chain != nil {
		c.after[len(c.after)-1] = int64(value)
	}
	low, high := int64(c.Values[0]), int64(c.Values[len(c.Values)-1])
	for _, t := range c.touches[cell] {
		room := c.after[t.slot]
		if room == safe {
			continue
		}
		room -= max(t.weight*(int64(value)-low), t.weight*(int64(value)-high))
		switch {
		case room < 0:
			return t.weight
		case room >= t.rest:
			room = safe
		}
		c.after[t.slot] = room
	}
	return 0
}
