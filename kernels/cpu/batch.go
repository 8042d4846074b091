package cpu

import (
	"context"
	"slices"

	"github.com/scanstat/scanstat/kernels"
)

// BatchLanes is how many replicates a Batch holds.
const BatchLanes = wordsPerLine

// Layout is a field and the windows that scan it together.
type Layout struct {
	Field   kernels.Shape
	Wraps   [3]bool
	Windows []*kernels.Window
}

// AddWindow appends a window with small weights.
func (l *Layout) AddWindow(shape kernels.Shape, weights []int64) {
	l.Windows = append(l.Windows, kernels.NewSummedWindow(shape, weights, [3]bool{true, l.Field[1] > 1, true}))
}

// Positions returns how many places a window has on each axis.
func (l *Layout) Positions(window int) kernels.Shape {
	return l.Field.WrappedPositions(l.Windows[window].Shape, l.Wraps)
}

// shapes returns that of the field with its wrapped axes extended, and that of the ring of summed planes.
func (l *Layout) shapes() (extended, ring kernels.Shape) {
	for i, window := range l.Windows {
		for axis, positions := range l.Positions(i) {
			extended[axis] = max(extended[axis], positions+window.Shape[axis]-1)
		}
		ring[0] = max(ring[0], window.Shape[0]+1)
	}
	ring[1], ring[2] = extended[1]+padding(l.Windows[0])[1], extended[2]+1
	return extended, ring
}

// BatchBytes returns the memory of a Batch.
func (l *Layout) BatchBytes() int {
	_, ring := l.shapes()
	return (l.Field.Cells() + ring.Cells() + 3*ring[2]) * kernels.LineBytes
}

// Batch holds whole fields of 32-bit cells, for simulations whose cells differ in
// law, or that must see all of a field before it is scanned. Cells start at 0.
type Batch struct {
	*Layout
	drawer         *drawer[int32]
	lanes          *laneRoutines
	extended, ring kernels.Shape
	taps           []*tapList

	spared       []line // a spare line, and then cells
	cells, drawn []line
	table        []line // the ring, and then the row of one plane alone
	row, zeros   []line
	scratch      []line
	pair         [2]int32
}

// NewBatch returns a batch for the back end with a name, which can run here.
func NewBatch(backend string, layout *Layout) *Batch {
	r := routinesOf(backend)
	b := &Batch{Layout: layout, drawer: newDrawer[int32](r), lanes: r.forLanes(4)}
	b.extended, b.ring = layout.shapes()
	for _, window := range layout.Windows {
		b.taps = append(b.taps, newTapList(b.lanes, window))
	}
	b.spared = newLines(1 + layout.Field.Cells())
	b.cells, b.drawn = b.spared[1:], newLines(kernels.SegmentCells+drawSlack)
	b.table, b.row, b.zeros = newLines(b.ring.Cells()+b.ring[2]), newLines(b.extended[2]), newLines(b.extended[2])
	b.scratch = newLines(2)
	return b
}

// Cells returns the fields, to read and to write. A replicate's cell is at cell × BatchLanes + lane.
func (b *Batch) Cells() []int32 { return view[int32](b.cells) }

// Totals returns the sum of each field, provided that of any 64 cells fits 32 bits.
func (b *Batch) Totals() (totals [BatchLanes]int64) {
	for cells := range slices.Chunk(b.cells, 64) {
		b.lanes.total(b.scratch, cells)
		for lane, sum := range view[int32](b.scratch[:1]) {
			totals[lane] += int64(sum)
		}
	}
	return totals
}

// DrawAlike draws some cells from one law, in segments that start at an address.
func (b *Batch) DrawAlike(cells []int32, law *kernels.Sampler, at kernels.Address) {
	prepared := newSampler(law, 4)
	for segment := range slices.Chunk(cells, kernels.SegmentCells) {
		b.drawer.draw(b.drawn, len(segment), prepared, at)
		eachStretch(segment, func(i, cell, n int) { copy(b.cells[cell:], b.drawn[i:i+n]) })
		at.Segment++
	}
}

// eachStretch visits the stretches of n consecutive cells, each from the i-th on.
func eachStretch(cells []int32, visit func(i, cell, n int)) {
	for i := 0; i < len(cells); {
		n := 1
		for i+n < len(cells) && cells[i+n] == cells[i]+int32(n) {
			n++
		}
		visit(i, int(cells[i]), n)
		i += n
	}
}

// Shift adds to some cells a number for each replicate.
func (b *Batch) Shift(cells []int32, by [BatchLanes]int32) {
	clear(b.drawn) // whose running sums are then all its first line
	copy(view[int32](b.drawn), by[:])
	for segment := range slices.Chunk(cells, kernels.SegmentCells) {
		eachStretch(segment, func(_, cell, n int) { b.lanes.prefix(b.cells[cell:cell+n], b.drawn, b.cells[cell:]) })
	}
}

// DrawLadders draws the cells of some runs from the stream at an address. For a
// code that escapes, rest picks the cell's value with 64 new random bits.
func (b *Batch) DrawLadders(runs []kernels.LadderRun, at kernels.Address, rest func(cell int32, random uint64) int32) {
	d := b.drawer
	d.input = at.Input()
	d.seed(d.states[0], seedConstants, d.input[:])
	codes, values := view[int32](d.codes), b.Cells()
	for i := range runs {
		run, lines := &runs[i], roundUp(len(runs[i].Cells), blockLines)
		at.Segment = uint64(i)
		c := chunk{at: at, codes: d.codes[:lines], flags: d.flags[:lines/blockLines]}
		d.bits(c.codes, d.states[0])
		d.ladders(b.spared, c.codes, run.Rows, run.Offsets[:], c.flags)
		for block := c.nextFlagged(); block >= 0; block = c.nextFlagged() {
			for k := block * wordsPerBlock; k < min((block+1)*wordsPerBlock, len(run.Cells)*BatchLanes); k++ {
				if column := k / BatchLanes; codes[k] < run.Rows[0][column] {
					values[int(run.Cells[column])*BatchLanes+k%BatchLanes] = rest(run.Cells[column], c.refinement(0, k))
				}
			}
		}
	}
}

// Exceeding counts, in each field, the positions whose sum is above their own
// limit. Each window has a list of limits, in the array order of its positions.
func (b *Batch) Exceeding(ctx context.Context, limits [][]int32) (counts [BatchLanes]int32, _ error) {
	var count [1]line
	err := b.eachRow(ctx, func(window int, first kernels.Shape, table []line) {
		positions, taps := b.Positions(window), b.taps[window]
		own := limits[window][positions.Index(first):][:positions[2]]
		b.drawer.exceeding(count[:], table, own, taps.offsets[:taps.added], taps.offsets[taps.added:])
	})
	return [BatchLanes]int32(view[int32](count[:])), err
}

// Sums visits each row of each window's positions, with its first position and its
// sums, which are laid out as Cells are.
func (b *Batch) Sums(ctx context.Context, visit func(window int, first kernels.Shape, sums []int32)) error {
	return b.eachRow(ctx, func(window int, first kernels.Shape, table []line) {
		sums := b.row[:b.Positions(window)[2]]
		b.scratch[0] = line{}
		b.taps[window].apply(sums, table, b.scratch)
		visit(window, first, view[int32](sums))
	})
}

// eachRow visits each row of each window's positions, with the window's taps aimed into a table.
func (b *Batch) eachRow(ctx context.Context, visit func(window int, first kernels.Shape, table []line)) error {
	const bytes = kernels.LineBytes
	stride, planeLines := b.ring[2], b.ring[1]*b.ring[2]
	clear(b.table[:planeLines])
	for a := range b.extended[0] {
		if err := ctx.Err(); err != nil {
			return err
		}
		b.addPlane(a)
		for i, taps := range b.taps {
			positions, origin := b.Positions(i), a+1-b.Windows[i].Shape[0]
			if origin < 0 || origin >= positions[0] {
				continue
			}
			taps.aim(origin%b.ring[0]*planeLines*bytes, b.ring.Cells()*bytes, kernels.Shape{planeLines * bytes, stride * bytes, bytes})
			for row := range positions[1] {
				visit(i, kernels.Shape{origin, row, 0}, b.table[row*stride:])
			}
		}
	}
	return nil
}

// addPlane sums the a-th plane of the extended field into the ring.
func (b *Batch) addPlane(a int) {
	stride, width, pad := b.ring[2], b.extended[2], b.ring[1]-b.extended[1]
	planeLines, planeSum := b.ring[1]*stride, b.table[b.ring.Cells():][:width]
	for row := range b.extended[1] {
		cells := b.cells[b.Field.Index(kernels.Shape{a % b.Field[0], row % b.Field[1], 0}):][:b.Field[2]]
		if width > len(cells) {
			copy(b.row[copy(b.row, cells):], cells)
			cells = b.row
		}
		at := (row+pad)*stride + 1
		dst, behind := b.table[(a+1)%b.ring[0]*planeLines+at:][:width], a%b.ring[0]*planeLines+at
		if pad == 0 {
			b.lanes.prefix(dst, cells, b.table[behind:])
			continue
		}
		above := planeSum
		if row == 0 {
			above = b.zeros
		}
		b.lanes.prefix(planeSum, cells, above)
		b.pair, b.scratch[0] = [2]int32{int32(b.ring.Cells() * kernels.LineBytes), int32(behind * kernels.LineBytes)}, line{}
		b.lanes.plainTaps(dst, b.table, b.scratch, b.pair[:], nil)
	}
}
