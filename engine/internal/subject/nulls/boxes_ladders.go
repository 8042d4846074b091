package nulls

import (
	"slices"

	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// widestInBox is the largest sd of a slot that is given a ladder. It is low, as each batch sets its ladders up anew.
const widestInBox = 32

// ladderTable holds the ladder of each of a field's cells, at a rate.
type ladderTable struct {
	rate  float64
	cells []tabledLadder // nil if they would take too much room, and are to be found as they are needed
	owned []uint32
}

type tabledLadder struct{ base, first, end int32 }

// appendLadder is ladderOf for a cell of some size. It appends nothing for one that is too wide.
func (c *cases) appendLadder(size, rate float64, owned []uint32) (base float64, _ []uint32) {
	law := c.free(size, rate)
	if law.SD > widestInBox {
		return 0, owned
	}
	base, own := ladderOf(&law, owned[len(owned):])
	return base, append(owned, own...)
}

func (c *cases) ladderTableAt(rate float64) *ladderTable {
	const mostCells, mostRungs = 1 << 18, 1 << 22 // 20 MB, and a run on a larger field visits few of its cells twice
	if c.table != nil && c.table.rate == rate {
		return c.table
	}
	c.table = &ladderTable{rate: rate}
	if len(c.sizes) > mostCells {
		return c.table
	}
	cells, owned := make([]tabledLadder, len(c.sizes)), []uint32(nil)
	for i, cell := range c.active {
		if i > 0 && c.sizes[cell] == c.sizes[c.active[i-1]] {
			cells[cell] = cells[c.active[i-1]]
			continue
		}
		base, longer := c.appendLadder(c.sizes[cell], rate, owned)
		if len(longer) > mostRungs {
			return c.table
		}
		cells[cell], owned = tabledLadder{int32(base), int32(len(owned)), int32(len(longer))}, longer
	}
	c.table.cells, c.table.owned = cells, owned
	return c.table
}

// boxLadders draws independent counts in the slots of a box.
type boxLadders struct {
	field *cases
	table *ladderTable
	batch *cpu.Batch
	// box is a field of its own, whose cells are the slots. Its ladders stay while their sizes do.
	box     localCases
	ladders ladders
	wide    []int32

	owned  []uint32
	values []int32
}

func (c *cases) newBoxLadders(table *ladderTable, batch *cpu.Batch) boxLadders {
	box := &cases{Null: &Null{}, kind: c.kind, rate: c.rate, dispersion: c.dispersion}
	return boxLadders{field: c, table: table, batch: batch, box: localCases{caseWindow: caseWindow{cases: box}}, ladders: ladders{cases: box, rate: table.rate}}
}

func (l *boxLadders) draw(at kernels.Address, cells []int32) {
	if !slices.EqualFunc(l.box.sizes, cells, func(size float64, cell int32) bool { return size == l.field.sizes[cell] }) {
		l.setUp(cells)
	}
	l.ladders.draw(l.batch, at)
	if len(l.wide) == 0 {
		return
	}
	s := variate.StreamOf(at, kernels.ForSparse, 0)
	for lane := range lanes {
		l.box.drawFreely(&s, l.wide, l.table.rate, l.room(len(l.wide)))
		setLane(l.batch.Cells(), lane, l.wide, l.values)
	}
}

// room returns values, with some length.
func (l *boxLadders) room(length int) []int32 {
	l.values = slices.Grow(l.values[:0], length)[:length]
	return l.values
}

func (l *boxLadders) setUp(cells []int32) {
	box := l.box.Null
	box.sizes, box.active, box.size = box.sizes[:0], box.active[:0], 0
	l.ladders.runs, l.wide = l.ladders.runs[:0], l.wide[:0]
	var base, last float64
	var owned []uint32
	for slot, cell := range cells {
		size := l.field.sizes[cell]
		box.sizes, box.size = append(box.sizes, size), box.size+size
		switch {
		case size == 0:
			clear(l.batch.Cells()[slot*lanes:][:lanes])
			continue
		case l.table.cells != nil:
			tabled := l.table.cells[cell]
			base, owned = float64(tabled.base), l.table.owned[tabled.first:tabled.end]
		case size != last:
			base, l.owned = l.field.appendLadder(size, l.table.rate, l.owned[:0])
			owned, last = l.owned, size
		}
		box.active = append(box.active, int32(slot))
		if len(owned) == 0 {
			l.wide = append(l.wide, int32(slot))
		} else {
			l.ladders.add(int32(slot), base, owned)
		}
	}
}
