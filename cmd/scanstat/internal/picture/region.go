package picture

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine"
)

// region is where the events could lie.
type region []engine.PointAxis

// wrapped returns an event's coordinate, less any whole turns.
func (r region) wrapped(axis int, x float64) float64 {
	side := r[axis]
	if !side.Wraps {
		return x
	}
	return x - (side.High-side.Low)*math.Floor((x-side.Low)/(side.High-side.Low))
}

// cutAtSeams returns the parts into which seams cut a window's outline, each moved into the region.
func (r region) cutAtSeams(lines [][]point, across, up int) [][]point {
	lines = r.cutAtSeam(lines, across, func(p *point) *float64 { return &p.x })
	if up == noAxis {
		return lines
	}
	return r.cutAtSeam(lines, up, func(p *point) *float64 { return &p.y })
}

func (r region) cutAtSeam(lines [][]point, axis int, coordinate func(*point) *float64) (parts [][]point) {
	side := r[axis]
	for _, line := range lines {
		if !side.Wraps || !slices.ContainsFunc(line, func(p point) bool { return *coordinate(&p) > side.High }) {
			parts = append(parts, line)
			continue
		}
		for _, turn := range []float64{0, side.High - side.Low} {
			part := slices.Clone(line)
			for i := range part {
				x := coordinate(&part[i])
				*x = max(side.Low, min(*x-turn, side.High))
			}
			parts = append(parts, part)
		}
	}
	return parts
}

// countingGrid is the cells into which events were counted.
type countingGrid struct {
	corner, cell []float64
	shape        []int
}

func newCountingGrid(r region) (grid countingGrid) {
	for _, side := range r {
		grid.corner, grid.cell, grid.shape = append(grid.corner, side.Low), append(grid.cell, side.CellSize), append(grid.shape, side.Cells)
	}
	return grid
}

// outline goes round some cells, given by their ranks in row-major order, as seen on the plane of two axes.
func (g countingGrid) outline(ranks []int, across, up int) [][]point {
	index := func(rank, axis int) int {
		if axis == noAxis {
			return 0
		}
		for _, cells := range g.shape[axis+1:] {
			rank /= cells
		}
		return rank % g.shape[axis]
	}
	seen := make([]int, len(ranks))
	for i, rank := range ranks {
		seen[i] = index(rank, up)*g.shape[across] + index(rank, across)
	}
	var lines [][]point
	for _, edge := range edgesOf(seen, g.shape[across]) {
		var line []point
		for _, at := range edge {
			// edgesOf puts the middle of the first cell at (1, −1), and runs downward.
			x, y := g.corner[across]+g.cell[across]*(at.x-0.5), -at.y-0.5
			if up != noAxis {
				y = g.corner[up] + g.cell[up]*y
			}
			line = append(line, point{x, y})
		}
		lines = append(lines, line)
	}
	return lines
}
