package raster

import "iter"

// tiling cuts an array into tiles, of which the last on each axis may be smaller. Tiles and cells are ranked in row-major order.
type tiling struct{ shape, tile []int }

func (t tiling) across(axis int) int { return (t.shape[axis]-1)/t.tile[axis] + 1 }

func (t tiling) count() int {
	count := 1
	for axis := range t.shape {
		count *= t.across(axis)
	}
	return count
}

// box returns a tile's low corner and its sizes.
func (t tiling) box(tile int) (corner, sizes []int) {
	corner, sizes = make([]int, len(t.shape)), make([]int, len(t.shape))
	for axis := len(t.shape) - 1; axis >= 0; axis-- {
		corner[axis] = tile % t.across(axis) * t.tile[axis]
		sizes[axis] = min(t.tile[axis], t.shape[axis]-corner[axis])
		tile /= t.across(axis)
	}
	return corner, sizes
}

func (t tiling) cellsIn(tile int) int {
	_, sizes := t.box(tile)
	cells, _ := CountCells(sizes...) // no more than the array's
	return cells
}

// ranksIn yields the rank in the array of each of a tile's cells.
func (t tiling) ranksIn(tile int) iter.Seq[int] {
	corner, sizes := t.box(tile)
	return func(yield func(int) bool) {
		var walk func(axis, rank int) bool
		walk = func(axis, rank int) bool {
			if axis == len(sizes) {
				return yield(rank)
			}
			for i := range sizes[axis] {
				if !walk(axis+1, rank*t.shape[axis]+corner[axis]+i) {
					return false
				}
			}
			return true
		}
		walk(0, 0)
	}
}
