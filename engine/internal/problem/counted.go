package problem

import (
	"math"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/memory"
	"github.com/scanstat/scanstat/engine/internal/space"
)

// countedPoints counts events into cells, and checks the grid that they make as any other.
func (c *checker) countedPoints() (any, error) {
	if model := c.text("model"); law.IsProcess(model) {
		return nil, input.Errorf("model", model, "with a cell size it is the law of a cell, such as poisson")
	}
	observed, err := c.observedPoints("open")
	if err != nil {
		return nil, err
	}
	counts, err := c.countIntoCells(observed)
	if err != nil {
		return nil, err
	}
	c.Given = c.without("points", "dates", "region", "cell_size").with("data", counts)
	grid := c.form()
	if err := c.checkKeys(grid); err != nil {
		return nil, err
	}
	return grid.check(c)
}

// countIntoCells lays cells from the region's low corner. An event on the edge
// between two goes to the higher, and one on the region's high side to the last.
func (c *checker) countIntoCells(observed *observedPoints) (array.Array, error) {
	const mostCells = 1e8
	region := observed.region
	if strings.Contains(c.text("cell_size"), ":") {
		return array.Array{}, input.Errorf("cell_size", c.text("cell_size"), "want lengths joined by x, such as 20x20")
	}
	cell, err := space.ParseShape("cell_size", c.text("cell_size"), region.Axes, c.flag("dates"))
	if err != nil {
		return array.Array{}, err
	}
	shape, cells, covered := make([]int, region.Axes), 1.0, region
	for axis := range shape {
		steps := region.Steps(axis, region.High[axis], cell.Size[axis])
		if !c.has("region") {
			steps = math.Floor(steps) + 1
		} else if steps < 1 || steps != math.Trunc(steps) {
			return array.Array{}, input.Errorf("cell_size", c.text("cell_size"), "it goes %.10g times into a side of the region; want a whole number, as a part of a cell would look empty", steps)
		}
		cells *= steps
		if cells > mostCells {
			return array.Array{}, input.Errorf("cell_size", c.text("cell_size"), "it may make at most %g cells", mostCells)
		}
		shape[axis], covered.High[axis] = int(steps), region.Low[axis]+steps*cell.Size[axis]
		c.PointAxes = append(c.PointAxes, PointAxis{Low: covered.Low[axis], High: covered.High[axis], Cells: shape[axis], CellSize: cell.Size[axis]})
	}
	if !c.has("region") {
		c.Statement.warn("no region was given, so the cells start at the points' bounding box and cover %s; the last ones may be partly unobserved", covered.Format(c.flag("dates")))
	}
	for axis, size := range shape {
		if c.has("region") && observed.crowdsLastCell(axis, cell.Size[axis], size) {
			c.Statement.warn("on axis %d (counted from 1) every event is on an edge of the cells, and the last cell takes those of both its edges, which alone can make a cluster; extend the region by a cell", axis+1)
		}
	}
	if err := memory.Check(8 * int(cells)); err != nil {
		return array.Array{}, err
	}
	counts := make([]float64, int(cells))
	for _, e := range observed.events {
		index := 0
		for axis, size := range shape {
			index = index*size + min(int(region.Steps(axis, e.At[axis], cell.Size[axis])), size-1)
		}
		counts[index]++
	}
	return array.Array{Shape: shape, Values: counts}, nil
}

// crowdsLastCell reports whether the last of some cells on an axis holds two of the values
// that coordinates were rounded to, and the others one: as with days, up to and including the last.
func (o *observedPoints) crowdsLastCell(axis int, length float64, cells int) (onHighSide bool) {
	for _, e := range o.events {
		steps := o.region.Steps(axis, e.At[axis], length)
		if steps != math.Trunc(steps) {
			return false
		}
		onHighSide = onHighSide || int(steps) == cells
	}
	return onHighSide && cells > 1
}
