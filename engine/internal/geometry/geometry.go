// Package geometry lays windows and filters on a region of cells whose edges may join.
package geometry

import (
	"slices"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/window"
	"github.com/scanstat/scanstat/kernels"
)

// Geometry is a region and how its edges join.
type Geometry struct {
	Region []int
	Wraps  []bool // for each axis
	Helix  bool   // each row runs on into the next
}

// Open returns a region whose edges do not join.
func Open(region []int) Geometry { return Geometry{Region: region, Wraps: make([]bool, len(region))} }

// KernelWraps returns Wraps on the kernels' three axes.
func (g Geometry) KernelWraps() (wraps [3]bool) {
	for i, axis := range kernels.AxesOf(len(g.Wraps)) {
		wraps[axis] = g.Wraps[i]
	}
	return wraps
}

// Flat returns a helix as the one open sequence that it is. Any other geometry stays as it is.
func (g Geometry) Flat() Geometry {
	if !g.Helix {
		return g
	}
	return Geometry{Region: []int{input.Cells(g.Region)}, Wraps: []bool{false}}
}

// Unrolled returns Flat, with weights laid along it.
func (g Geometry) Unrolled(weights window.Weights) (Geometry, window.Weights, error) {
	if !g.Helix {
		return g, weights, nil
	}
	rows, width, columns := weights.Shape[0], weights.Shape[1], g.Region[1]
	length := (rows-1)*columns + width
	if length > window.MaxCells {
		return g, weights, input.Errorf("boundary", "helix", "a window may run through at most %d cells of it", window.MaxCells)
	}
	values := make([]float64, length)
	for i, w := range weights.Values {
		values[i/width*columns+i%width] += w
	}
	return g.Flat(), window.Weights{Shape: []int{length}, Values: values}, nil
}

// Extended returns cells with the start of each wrapped axis repeated after its
// end, so that a window of the given shape can slide on round.
func (g Geometry) Extended(cells []float64, shape []int) array.Array {
	if !slices.Contains(g.Wraps, true) {
		return array.Array{Shape: g.Region, Values: cells}
	}
	sizes := slices.Clone(g.Region)
	for axis, wrapped := range g.Wraps {
		if wrapped {
			sizes[axis] += shape[axis] - 1
		}
	}
	from, to := kernels.ShapeOf(g.Region), kernels.ShapeOf(sizes)
	values := make([]float64, 0, to.Cells())
	for row := range to[0] * to[1] {
		source := cells[from.Index(kernels.Shape{row / to[1] % from[0], row % to[1] % from[1], 0}):][:from[2]]
		for left := to[2]; left > 0; left -= from[2] {
			values = append(values, source[:min(left, from[2])]...)
		}
	}
	return array.Array{Shape: sizes, Values: values}
}

// Origin returns the place in the region of one in its unrolled geometry.
func (g Geometry) Origin(place []int) []float64 {
	if g.Helix {
		place = array.PlaceIn(g.Region, place[0])
	}
	return array.ToFloats(place)
}
