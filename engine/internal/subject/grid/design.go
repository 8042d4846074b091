package grid

import (
	"cmp"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/multilevel"
	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/kernels"
)

// design is the field that importance sampling draws, and the axes along which
// its result is then extended to the region.
type design struct {
	field  kernels.Shape
	halved [3]bool // which are open in the field, even where the region wraps
	// dependent lists the halved axes in the order of their extension.
	dependent []int
	sample.Design
}

// fewestBlocks is what an axis must have more than to be extended. A shorter one
// costs little more to simulate whole, and the papers' theorem does not cover it.
const fewestBlocks = 3

// newDesign returns the whole region or, if extend, the least of it that will do.
func newDesign(p *linear.Problem, extend bool) *design {
	d := &design{field: p.Region}
	positions := p.Positions()
	blocks := func(axis int) float64 { return float64(positions[axis]) / float64(p.Window.Shape[axis]-1) }
	// The last axis extended leaves the largest error, and the least if it has the most blocks.
	order := []int{0, 1, 2}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(blocks(a), blocks(b)) })
	var independent []haiman.Axis
	for _, axis := range order {
		block := p.Window.Shape[axis] - 1
		switch {
		case !extend || positions[axis] == 1:
		case block == 0:
			d.field[axis] = 1
			independent = append(independent, haiman.Axis{Blocks: float64(positions[axis]), Independent: true})
		case blocks(axis) > fewestBlocks && (!p.Wraps[axis] || blocks(axis) >= haiman.FewestInRing):
			d.field[axis], d.halved[axis] = 3*block, true
			d.Axes, d.dependent = append(d.Axes, haiman.Axis{Blocks: blocks(axis), Wrapped: p.Wraps[axis]}), append(d.dependent, axis)
		}
	}
	d.Axes = append(d.Axes, independent...)
	d.PartBits = PartBits(d.dependent)
	return d
}

// torus returns the field of a multilevel estimate whose small regions have up to depth blocks an axis, and the axes that extend them.
func (d *design) torus(p *multilevel.Scan, depth int) (*multilevel.Torus, []haiman.Axis) {
	torus, axes := &multilevel.Torus{Extended: d.dependent, Depth: depth}, slices.Clone(d.Axes)
	positions := d.field.WrappedPositions(p.Window.Shape, p.Wraps)
	for axis, cells := range d.field {
		torus.Axes[axis] = multilevel.WholeAxis(cells, positions[axis], p.Window.Shape[axis])
	}
	for i, axis := range d.dependent {
		torus.Axes[axis] = multilevel.ExtendedAxis(p.Window.Shape[axis]-1, depth)
		axes[i].Depth, axes[i].Monotone = depth, p.Monotone()
	}
	return torus, axes
}

// allows reports whether small regions can have up to depth blocks an axis.
func (d *design) allows(depth int) bool {
	if depth == shallowest {
		return true
	}
	for _, axis := range d.Axes[:len(d.dependent)] {
		if axis.Blocks < float64(depth) || axis.Wrapped && axis.Blocks < float64(depth+1) {
			return false
		}
	}
	return len(d.dependent) > 0
}

func (d *design) method() string {
	if len(d.Axes) == 0 {
		return estimate.Importance
	}
	return estimate.Haiman
}

// PartBits returns sample.Design.PartBits, given the halved axes in the order of their
// extension. The kernels number parts in array order.
func PartBits(dependent []int) []int {
	bits := make([]int, len(dependent))
	for i, axis := range dependent {
		for _, other := range dependent {
			if other > axis {
				bits[i]++
			}
		}
	}
	return bits
}
