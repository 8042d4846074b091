package array

import (
	"slices"

	"github.com/scanstat/scanstat/kernels"
)

// PlaceIn returns the indices of an array's index-th cell.
func PlaceIn(shape []int, index int) []int {
	return OwnAxes(kernels.ShapeOf(shape).Place(index), len(shape))
}

// OwnAxes picks an array's own axes from the kernels' three.
func OwnAxes(shape kernels.Shape, axes int) (own []int) {
	for _, axis := range kernels.AxesOf(axes) {
		own = append(own, shape[axis])
	}
	return own
}

// ToFloats converts a place or a shape.
func ToFloats(integers []int) []float64 {
	numbers := make([]float64, len(integers))
	for i, n := range integers {
		numbers[i] = float64(n)
	}
	return numbers
}

// IsLine reports whether a shape is a single row or column of a table.
func IsLine(shape []int) bool { return len(shape) == 2 && slices.Min(shape) == 1 }

// CellNamer returns a function that names the index-th cell of a shape, for a message.
func CellNamer(shape []int) func(index int) string {
	return func(index int) string { return DescribeCell(PlaceIn(shape, index)) }
}
