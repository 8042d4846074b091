package geometry

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/window"
	"github.com/scanstat/scanstat/kernels"
)

// Beneath returns the geometry of the independent cells that a filter makes the field from.
func (g Geometry) Beneath(filter window.Weights) Geometry {
	under := Geometry{Region: slices.Clone(g.Region), Wraps: g.Wraps}
	for axis, wrapped := range g.Wraps {
		if !wrapped {
			under.Region[axis] += filter.Shape[axis] - 1
		}
	}
	return under
}

// Convolve returns the weights that a window over a filtered field puts on the
// independent cells. Those that go all the way round a wrapped axis add up.
func (g Geometry) Convolve(weights, filter window.Weights) (window.Weights, error) {
	const mostProducts = 1 << 28
	sizes := make([]int, len(g.Region))
	for axis := range sizes {
		sizes[axis] = weights.Shape[axis] + filter.Shape[axis] - 1
		if g.Wraps[axis] {
			sizes[axis] = min(sizes[axis], g.Region[axis])
		}
	}
	if float64(len(weights.Values))*float64(len(filter.Values)) > mostProducts || input.Cells(sizes) > window.MaxCells {
		return weights, input.Errorf("filter", input.FormatSizes(filter.Shape), "with a window of %s it may span at most %d cells, and their sizes may multiply to at most %d",
			input.FormatSizes(weights.Shape), window.MaxCells, mostProducts)
	}
	shape, windowShape, filterShape := kernels.ShapeOf(sizes), kernels.ShapeOf(weights.Shape), kernels.ShapeOf(filter.Shape)
	values, sizesOfTerms := make([]float64, shape.Cells()), make([]float64, shape.Cells())
	for k, f := range filter.Values {
		shift := filterShape.Place(k)
		for j := 0; f != 0 && j < len(weights.Values); j += windowShape[2] {
			at := windowShape.Place(j)
			row := shape.Index(kernels.Shape{(at[0] + shift[0]) % shape[0], (at[1] + shift[1]) % shape[1], 0})
			column := shift[2] % shape[2]
			for _, w := range weights.Values[j:][:windowShape[2]] {
				term := f * w
				values[row+column] += term
				sizesOfTerms[row+column] += math.Abs(term)
				column++
				if column == shape[2] {
					column = 0
				}
			}
		}
	}
	for i, value := range values { // 0.1 + 0.2 − 0.3 is 0 as written
		if math.Abs(value) < 1e-14*sizesOfTerms[i] {
			values[i] = 0
		}
	}
	if !slices.ContainsFunc(values, func(w float64) bool { return w != 0 }) {
		return weights, input.Errorf("filter", input.FormatSizes(filter.Shape), "it cancels the window, so every sum is 0")
	}
	return window.Weights{Shape: sizes, Values: values}, nil
}
