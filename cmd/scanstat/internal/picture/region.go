package picture

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/calendar"
	"github.com/scanstat/scanstat/engine"
)

// ErrDatedCells refuses to draw cells whose sizes only the engine can read.
var ErrDatedCells = errors.New("dates that are counted into cells cannot be drawn; leave out --cell-size")

// side is the range of a region on one axis.
type side struct{ low, high float64 }

// regionOf returns where the events could lie: as the result restates it, or for counted events as it was asked.
func regionOf(request engine.Request, r *engine.TestResult, axes [][]float64) (region []side, err error) {
	spelling := r.Region
	switch {
	case request.CellSize == "":
	case request.Dates:
		return nil, ErrDatedCells
	default:
		spelling = request.Region
	}
	if spelling == "" {
		for _, coordinates := range axes {
			region = append(region, side{slices.Min(coordinates), slices.Max(coordinates)})
		}
		return region, nil
	}
	for _, text := range splitAxes(spelling) {
		s, ok := parseSide(text)
		if !ok {
			return nil, fmt.Errorf("the region %s cannot be drawn", spelling)
		}
		region = append(region, s)
	}
	return region, nil
}

func splitAxes(spelling string) []string {
	return strings.FieldsFunc(spelling, func(r rune) bool { return strings.ContainsRune("xX×", r) })
}

// parseSide reads a length or a range. It tries each colon, since a time of day has its own.
func parseSide(text string) (side, bool) {
	for i, letter := range text {
		if letter != ':' {
			continue
		}
		low, hasLow := parseEnd(text[:i])
		high, hasHigh := parseEnd(text[i+1:])
		if hasLow && hasHigh {
			return side{low, high}, true
		}
	}
	length, ok := parseEnd(text)
	return side{0, length}, ok
}

func parseEnd(text string) (float64, bool) {
	text = strings.TrimSpace(text)
	for _, layout := range []string{time.DateOnly, time.RFC3339} {
		if moment, err := time.Parse(layout, text); err == nil {
			return float64(moment.Unix()) / calendar.SecondsPerDay, true
		}
	}
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil
}

// countingGrid is the cells into which events were counted.
type countingGrid struct {
	corner, cell []float64
	shape        []int
}

func newCountingGrid(request engine.Request, region []side) (grid countingGrid, err error) {
	const rounding = 1e-6 // of a cell
	for axis, text := range splitAxes(request.CellSize) {
		size, ok := parseEnd(text)
		if !ok {
			return grid, fmt.Errorf("cells of size %s cannot be drawn", request.CellSize)
		}
		cells := int(math.Floor((region[axis].high-region[axis].low)/size + rounding))
		if request.Region == "" {
			cells++ // for the highest event
		}
		grid.corner, grid.cell, grid.shape = append(grid.corner, region[axis].low), append(grid.cell, size), append(grid.shape, cells)
	}
	return grid, nil
}

func (g countingGrid) region() (region []side) {
	for axis, cells := range g.shape {
		region = append(region, side{g.corner[axis], g.corner[axis] + float64(cells)*g.cell[axis]})
	}
	return region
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
