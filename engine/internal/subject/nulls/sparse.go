package nulls

import (
	"context"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

// tiling cuts the positions into tiles at least as long as the windows, so that a cell
// lies under the windows of at most two on each axis.
type tiling struct {
	counts kernels.Shape
	// reached holds, for each axis and each coordinate of a cell, those two tiles' numbers there. They may be the same.
	reached [3][][2]int32
	least   []int32 // of the limits in each tile
}

func (u *union) newTiling() *tiling {
	t, reach := &tiling{}, u.neighbourhood().margin
	for axis, length := range u.layout.Field {
		t.counts[axis] = length / (reach[axis] + 1)
	}
	tileOf := func(axis, at int) int { return min(at/(reach[axis]+1), t.counts[axis]-1) }
	for axis, length := range u.layout.Field {
		for at := range length {
			first := max(0, at-reach[axis])
			if u.layout.Wraps[axis] {
				first = wrapped(at-reach[axis]+length, length)
			}
			t.reached[axis] = append(t.reached[axis], [2]int32{int32(tileOf(axis, first)), int32(tileOf(axis, at))})
		}
	}
	t.least = slices.Repeat([]int32{math.MaxInt32}, t.counts.Cells())
	for window, limits := range u.limits {
		positions := u.layout.Positions(window)
		for first := 0; first < len(limits); first += positions[2] {
			at := positions.Place(first)
			row := t.least[t.counts.Index(kernels.Shape{tileOf(0, at[0]), tileOf(1, at[1]), 0}):]
			for column, limit := range limits[first:][:positions[2]] {
				tile := t.reached[2][column][1]
				row[tile] = min(row[tile], limit)
			}
		}
	}
	return t
}

// over appends the tiles that have a window over a place, each once.
func (t *tiling) over(tiles []int32, at kernels.Shape) []int32 {
	var own [3][]int32
	for axis := range own {
		pair := &t.reached[axis][at[axis]]
		own[axis] = pair[:]
		if pair[0] == pair[1] {
			own[axis] = pair[:1]
		}
	}
	for _, a := range own[0] {
		for _, b := range own[1] {
			for _, c := range own[2] {
				tiles = append(tiles, (a*int32(t.counts[1])+b)*int32(t.counts[2])+c)
			}
		}
	}
	return tiles
}

// sparsePlan returns plain simulation case by case, or nil if the field is not sparse.
func (u *union) sparsePlan(seed uint64) *kernels.Plan {
	src, ok := u.sparseSource()
	if !ok {
		return nil
	}
	const heapCost, stampCost = 80, 0.2 // the second for each cell of the windows, as few tiles are full enough to need it
	tiles := u.newTiling()
	custom := &kernels.Custom{
		Cost:        plantingCost + src.heaps*(heapCost+stampCost*u.meanWindowCells()*float64(len(u.windows))),
		WorkerBytes: 8*len(tiles.least) + 4*len(u.sizes)*len(u.windows),
	}
	custom.NewWorker = func(string) kernels.Worker {
		w := &sparseWorker{union: u, seed: seed, tiling: tiles, scatter: src.newScatterer(), totals: make([]int64, len(tiles.least))}
		for _, limits := range u.limits {
			w.sums = append(w.sums, make([]int32, len(limits)))
		}
		return w
	}
	return &kernels.Plan{Seed: seed, LaneBytes: 8, Levels: []int64{u.level}, Custom: custom}
}

// sparseWorker adds up only the windows of those tiles that have enough cases near them.
type sparseWorker struct {
	*union
	*tiling
	seed    uint64
	stream  variate.Stream
	scatter scatterer
	heaps   []heap
	// The tiles over each heap in turn, and where each heap's end.
	tiles, ends []int32
	// These are 0 between replicates: the cases near each tile, and the sum at each window and position.
	totals  []int64
	sums    [][]int32
	stamped []*int32
}

// Maxima implements kernels.Worker.
func (*sparseWorker) Maxima(context.Context, int64, []int64) error { return errNoMaxima }

// Tally implements kernels.Worker.
func (w *sparseWorker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	for replicate := first; replicate < first+count; replicate++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		w.stream = variate.StreamOf(kernels.Address{Seed: w.seed, Batch: uint64(replicate)}, kernels.ForSparse, 0)
		w.heaps = w.scatter(&w.stream, w.heaps[:0])
		into.Replicates++
		if w.hasEvent() {
			into.Sums[1].Add(1)
		} else {
			into.Sums[0].Add(1)
		}
		for _, tile := range w.tiles {
			w.totals[tile] = 0
		}
		for _, sum := range w.stamped {
			*sum = 0
		}
	}
	return nil
}

func (w *sparseWorker) hasEvent() bool {
	w.tiles, w.ends, w.stamped = w.tiles[:0], w.ends[:0], w.stamped[:0]
	for _, h := range w.heaps {
		start := len(w.tiles)
		w.tiles = w.over(w.tiles, w.layout.Field.Place(int(h.cell)))
		w.ends = append(w.ends, int32(len(w.tiles)))
		for _, tile := range w.tiles[start:] {
			w.totals[tile] += int64(h.cases)
		}
	}
	isFull := func(tile int32) bool { return w.totals[tile] > int64(w.least[tile]) }
	start := int32(0)
	for i, end := range w.ends {
		if slices.ContainsFunc(w.tiles[start:end], isFull) && w.stamp(w.heaps[i]) {
			return true
		}
		start = end
	}
	return false
}

// stamp adds a heap to the windows over it, and reports whether that makes an event.
func (w *sparseWorker) stamp(h heap) bool {
	for window, sums := range w.sums {
		for index := range w.positionsOver(window, h.cell) {
			sums[index] += h.cases
			w.stamped = append(w.stamped, &sums[index])
			if sums[index] > w.limits[window][index] {
				return true
			}
		}
	}
	return false
}
