package cuda

import (
	"math"
	"strconv"

	"github.com/scanstat/scanstat/kernels"
)

// words names what a sheet's words hold. See device/sheet.h.
type words struct {
	suffix string // of the kernels for them
	bytes  int
}

func lanesOf(laneBytes int) words { return words{strconv.Itoa(8 * laneBytes), max(laneBytes, 4)} }

var reals = words{"real", 8}

// realWindow returns the window whose coefficients are the bits of the weights.
func realWindow(shape kernels.Shape, weights []float64) *kernels.Window {
	window := &kernels.Window{Shape: shape}
	for i, weight := range weights {
		if weight != 0 {
			window.Taps = append(window.Taps, kernels.Tap{At: shape.Place(i), Coefficient: int64(math.Float64bits(weight))})
		}
	}
	return window
}

// tableShape returns the size of the table that serves some positions.
func tableShape(window *kernels.Window, positions kernels.Shape) kernels.Shape {
	shape := covered(positions, window.Shape)
	for axis, summed := range window.Prefix {
		if summed {
			shape[axis]++
		}
	}
	return shape
}

// boxSize returns the most positions that one launch takes, when a cell has so
// many bytes and words across its sheets.
func (l limits) boxSize(window *kernels.Window, positions, overlap kernels.Shape, cellBytes, cellWords int) kernels.Shape {
	// Beside a huge window a box outgrows the workspace, or it would be nearly all overlap.
	const leastWindows = 4
	room := max(l.workspaceBytes/cellBytes, leastWindows*window.Shape.Cells())
	return shrink(positions, overlap, func(box kernels.Shape) bool {
		return tableShape(window, box).Cells() <= room && readsOf(window, box, cellWords) <= l.launchReads
	})
}

func readsOf(window *kernels.Window, positions kernels.Shape, cellWords int) float64 {
	return float64(positions.Cells()) * float64(len(window.Taps)*cellWords)
}

// scanner launches the kernels that take sheets of cells to window sums. It keeps
// the tables of prefix sums in shared memory, a tile at a time, unless the window
// leaves a tile too few positions.
type scanner struct {
	*session
	words       words
	tiled       bool
	tile, table kernels.Shape
	prefix      [3]bool
	tapCount    int
	layout      pointer
	tables      buffer
}

// newScanner returns a scanner for boxes of at most a given size.
func newScanner(s *session, window *kernels.Window, box kernels.Shape, w words) *scanner {
	const mostRereads = 4 // of a cell by overlapping tiles; a table in global memory costs about as many passes
	fits := func(tile kernels.Shape) bool { return tableShape(window, tile).Cells()*w.bytes <= s.limits.sharedBytes }
	sc := &scanner{session: s, words: w, prefix: window.Prefix, tile: shrink(box, tableShape(window, kernels.Shape{1, 1, 1}), fits)}
	reads := partsOf(box, sc.tile).Cells() * tableShape(window, sc.tile).Cells()
	if sc.tiled = fits(sc.tile) && reads <= mostRereads*tableShape(window, box).Cells(); !sc.tiled {
		sc.tile = box
	}
	sc.table = tableShape(window, sc.tile)

	layout := scanLayout{tile: sc.tile, table: sc.table}
	for axis, summed := range window.Prefix {
		if summed {
			layout.prefix[axis] = 1
		}
	}
	var taps []tapLayout
	for i, tap := range window.Taps {
		if i > 0 && tap.At == window.Taps[i-1].At { // here multiplying costs no more than adding
			taps[len(taps)-1].coefficient += tap.Coefficient
		} else {
			taps = append(taps, tapLayout{offset: sc.table.Index(tap.At), coefficient: tap.Coefficient})
		}
	}
	sc.tapCount = len(taps)
	sc.layout = uploadImage(s, func(im *image) pointer {
		layout.taps, layout.tapCount = put(im, taps...), len(taps)
		return put(im, layout)
	})
	return sc
}

// wordsPerThread repays a thread's part in the scans and reductions of its block.
const wordsPerThread = 8

// blocksHolding returns a grid whose blocks each keep so many words in shared memory.
func (sc *scanner) blocksHolding(blocks, words int) grid {
	return grid{
		blocks: blocks, threads: min(maxBlockThreads, ceilDiv(words, wordsPerThread*warpSize)*warpSize),
		sharedBytes: (maxBlockThreads/warpSize + words) * sc.words.bytes,
	}
}

// scan gives the sums at a box's positions to a sink, "score" or "write", which takes the last arguments.
func (sc *scanner) scan(box pointer, positions kernels.Shape, sheets pointer, sheetCount int, sink string, arguments ...any) {
	if sc.tiled {
		size := sc.blocksHolding(sheetCount*partsOf(positions, sc.tile).Cells(), sc.table.Cells())
		sc.launch(sink+"_tiles_"+sc.words.suffix, size, append([]any{sc.layout, box, sheets}, arguments...)...)
		return
	}
	tables := sc.sumTables(box, sheets, sheetCount)
	const tapsPerThread = 64 // or those of one position
	blocks := ceilDiv(positions.Cells(), ceilDiv(tapsPerThread, sc.tapCount)*blockThreads)
	sc.launch(sink+"_tables_"+sc.words.suffix, grid{blocks: sheetCount * blocks, threads: blockThreads},
		append([]any{sc.layout, box, tables, blocks}, arguments...)...)
}

// sumTables builds a table for each sheet in global memory, an axis at a time.
func (sc *scanner) sumTables(box, sheets pointer, sheetCount int) pointer {
	suffix := sc.words.suffix
	if sc.words == reals { // which are only copied
		suffix = "64"
	}
	shape, total := sc.table, sheetCount*sc.table.Cells()
	tables := sc.reserve(&sc.tables, total*sc.words.bytes)
	chunk := min(shape[2], sc.limits.sharedBytes/sc.words.bytes)
	sc.launch("sum_rows_"+suffix, sc.blocksHolding(total/shape[2], chunk), sc.layout, box, sheets, chunk, tables)
	for axis, stride := range []int{shape[1] * shape[2], shape[2]} {
		if sc.prefix[axis] {
			columns := total / shape[axis]
			sc.launch("sum_columns_"+suffix, threadsFor(columns), columns, shape[axis], stride, tables)
		}
	}
	return tables
}
