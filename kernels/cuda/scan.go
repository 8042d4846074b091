package cuda

import (
	"math"
	"slices"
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
	const mostCells = 1 << 28 // the kernels count a position's bytes into its table in 31 bits
	room := min(max(l.workspaceBytes/cellBytes, leastWindows*window.Shape.Cells()), mostCells)
	return shrink(positions, overlap, func(box kernels.Shape) bool {
		return tableShape(window, box).Cells() <= room && readsOf(window, box, cellWords) <= l.launchReads
	})
}

// readsOf counts those of whole groups, though the positions may not fill them.
func readsOf(window *kernels.Window, positions kernels.Shape, cellWords int) float64 {
	return float64(groupsAlong(groupAxisOf(positions), positions)) * groupSize * float64(len(window.Taps)*cellWords)
}

// scanner launches the kernels that take sheets of cells to window sums. It keeps
// the tables of prefix sums in shared memory, a tile at a time, unless the window
// leaves a tile too few positions.
type scanner struct {
	*session
	words       words
	tiled       bool
	tile, table kernels.Shape
	held        int // the words that a block keeps in shared memory: a tile's table, or a chunk of a row
	threads     int // of such a block
	prefix      [3]bool
	groupAxis   int
	tapCount    int
	layout      pointer
	tables      buffer
}

// newScanner returns a scanner for boxes of at most a given size.
func newScanner(s *session, window *kernels.Window, box kernels.Shape, w words) *scanner {
	sc := &scanner{session: s, words: w, prefix: window.Prefix}
	sc.chooseTile(window, box)
	sc.threads = min(maxBlockThreads, ceilDiv(sc.held, wordsPerThread*warpSize)*warpSize)
	sc.groupAxis = groupAxisOf(sc.tile)

	layout := scanLayout{tile: sc.tile, table: sc.table, run: ceilDiv(sc.held, sc.threads) | 1} // odd, to spread the runs over the banks
	layout.groupAxis[sc.groupAxis] = 1
	for axis, summed := range window.Prefix {
		if summed {
			layout.prefix[axis] = 1
		}
	}
	if sc.tiled {
		sc.shareOutTile(&layout)
	}
	taps := sc.tapsOf(window)
	sc.tapCount = len(taps)
	sc.layout = uploadImage(s, func(im *image) pointer {
		layout.taps, layout.tapCount = put(im, taps...), len(taps)
		return put(im, layout)
	})
	return sc
}

const (
	wordsPerThread = 16 // repays what a thread does once
	groupSize      = 8  // the positions that a thread sums together; see device/scan.h
)

func (sc *scanner) chooseTile(window *kernels.Window, box kernels.Shape) {
	const mostRereads = 4 // of a cell by overlapping tiles; a table in global memory costs about as many passes
	tableOf := func(tile kernels.Shape) kernels.Shape {
		table := tableShape(window, tile)
		if window.Prefix[2] {
			table[2] |= 1 // threads that each sum a row then use different banks
		}
		return table
	}
	fits := func(tile kernels.Shape) bool { return tableOf(tile).Cells()*sc.words.bytes <= sc.limits.sharedBytes }
	tile := shrink(box, tableShape(window, kernels.Shape{1, 1, 1}), fits)
	reads := partsOf(box, tile).Cells() * tableShape(window, tile).Cells()
	sc.tiled = fits(tile) && reads <= mostRereads*tableShape(window, box).Cells()
	if sc.tiled {
		sc.tile, sc.table = tile, tableOf(tile)
		sc.held = sc.table.Cells()
	} else {
		sc.tile, sc.table = box, tableShape(window, box)
		sc.held = min(sc.table[2], sc.limits.sharedBytes/sc.words.bytes)
	}
}

// shareOutTile says how the threads of a block share the loading and summing of a tile.
func (sc *scanner) shareOutTile(layout *scanLayout) {
	const leastWalk = 8               // repays finding where it starts
	const leastThreads = warpSize / 2 // that a pass may keep busy

	// Adjacent threads should load adjacent words, so they walk along the first axis that is long enough.
	axis := slices.IndexFunc(sc.table[:], func(n int) bool { return n >= min(leastWalk, slices.Max(sc.table[:])) })
	across := sc.held / sc.table[axis]
	layout.loadAxis[axis], layout.loadStep = 1, min(max(sc.threads/across, 1), sc.table[axis])
	if axis == 0 && sc.prefix[0] && across >= leastThreads {
		layout.sumsInLoad = 1
	}
	// Runs that are whole rows need not be joined.
	if rows := sc.held / sc.table[2]; leastThreads <= rows && rows <= sc.threads {
		layout.run = sc.table[2]
	}
}

// groupAxisOf returns the axis along which groups cover the positions with least to spare.
func groupAxisOf(positions kernels.Shape) int {
	costs := []float64{1, 1, 1.25} // along C, a warp reads many short runs
	for axis, n := range positions {
		costs[axis] *= float64(ceilDiv(n, groupSize)) / float64(n)
	}
	return slices.Index(costs, slices.Min(costs))
}

// groupsAlong returns how many groups along an axis cover the positions.
func groupsAlong(axis int, positions kernels.Shape) int {
	positions[axis] = ceilDiv(positions[axis], groupSize)
	return positions.Cells()
}

// tapsOf merges repeated taps, since multiplying costs no more than adding; but lanes of a byte take only 1 and −1.
func (sc *scanner) tapsOf(window *kernels.Window) []tapLayout {
	var taps []tapLayout
	for i, tap := range window.Taps {
		if i > 0 && tap.At == window.Taps[i-1].At && sc.words != lanesOf(1) {
			taps[len(taps)-1].coefficient += tap.Coefficient
		} else {
			taps = append(taps, tapLayout{offset: sc.table.Index(tap.At) * sc.words.bytes, coefficient: tap.Coefficient})
		}
	}
	return taps
}

// holding returns a grid of blocks that hold words in shared memory, after a total for each warp.
func (sc *scanner) holding(blocks int) grid {
	return grid{blocks: blocks, threads: sc.threads, sharedBytes: (maxBlockThreads/warpSize + sc.held) * sc.words.bytes}
}

// scan gives the sums at a box's positions to a sink, "score" or "write", which takes the last arguments.
func (sc *scanner) scan(box pointer, positions kernels.Shape, sheets pointer, sheetCount int, sink string, arguments ...any) {
	if sc.tiled {
		tiles := partsOf(positions, sc.tile)
		sc.launch(sink+"_tiles_"+sc.words.suffix, sc.holding(sheetCount*tiles.Cells()),
			append([]any{sc.layout, box, sheets, tiles.Cells(), tiles[1], tiles[2]}, arguments...)...)
		return
	}
	tables := sc.sumTables(box, sheets, sheetCount)
	const tapsPerThread = 16 // or those of one group
	blocks := ceilDiv(groupsAlong(sc.groupAxis, positions), ceilDiv(tapsPerThread, sc.tapCount)*blockThreads)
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
	sc.launch("sum_rows_"+suffix, sc.holding(total/shape[2]), sc.layout, box, sheets, sc.held, tables)
	for axis, stride := range []int{shape[1] * shape[2], shape[2]} {
		if sc.prefix[axis] {
			columns := total / shape[axis]
			sc.launch("sum_columns_"+suffix, threadsFor(columns), columns, shape[axis], stride, tables)
		}
	}
	return tables
}
