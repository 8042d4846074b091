// Package raster reads the image formats of science: TIFF and GeoTIFF, FITS and NIfTI.
//
// Each gives the array that its usual Python reader gives, and the coordinates that the file states.
// The cells are allocated only once the file is known to hold them all. Errors continue a sentence about the file.
package raster

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine"
)

// Image is what a file holds.
type Image struct {
	Shape       []int
	Values      []float64 // in row-major order; NaN is a missing cell
	Coordinates []engine.Coordinate
	Notes       []string // how it was read
	Warnings    []string

	// GreyBits is the depth of an image whose cells are plain grey levels, and otherwise 0.
	GreyBits int
}

// The limits are stated in docs/files.md.
const (
	MaxAxes  = 3
	MaxCells = 100_000_000
)

var (
	ErrNoNumbers    = errors.New("it holds no numbers")
	ErrTooManyCells = fmt.Errorf("a file may hold at most %d million cells", MaxCells/1_000_000)
)

// CountCells multiplies sizes that a file claims, without overflow.
func CountCells(shape ...int) (int, error) {
	cells := 1
	for _, size := range shape {
		if size < 1 {
			return 0, ErrNoNumbers
		}
		if size > MaxCells/cells {
			return 0, fmt.Errorf("its shape is %v, but %w", shape, ErrTooManyCells)
		}
		cells *= size
	}
	return cells, nil
}

// DescribeCell names a cell by its rank in row-major order.
func DescribeCell(shape []int, rank int) string {
	names := [][]string{1: {"cell"}, 2: {"row", "column"}, 3: {"layer", "row", "column"}}[len(shape)]
	for axis, size := range slices.Backward(shape) {
		names[axis] += fmt.Sprintf(" %d", rank%size+1)
		rank /= size
	}
	return strings.Join(names, ", ")
}

// ColumnMajorRank is where a cell is stored if the first axis runs fastest.
func ColumnMajorRank(shape []int, rowMajor int) (rank int) {
	for axis := len(shape) - 1; axis >= 0; axis-- {
		rank, rowMajor = rank*shape[axis]+rowMajor%shape[axis], rowMajor/shape[axis]
	}
	return rank
}

// section returns the bytes that a header promises, which it calls what.
func section(data []byte, what string, offset, size int) ([]byte, error) {
	if offset < 0 || size < 0 {
		return nil, fmt.Errorf("it is damaged: it gives a negative place or size for %s", what)
	}
	if offset > len(data) || size > len(data)-offset {
		return nil, fmt.Errorf("it is cut short: it has %d bytes, and needs %.0f for %s", len(data), float64(offset)+float64(size), what)
	}
	return data[offset : offset+size], nil
}

// toInt converts a count or an offset that a file claims. One that no file could have stays too large, and any other fault is −1.
func toInt(x float64) int {
	const vast = 1 << 53
	if !(x >= 0) || x != math.Trunc(x) {
		return -1
	}
	return int(min(x, vast))
}

// keptAxes lists the axes of a shape that an image keeps: all, or if they are too many, those longer than 1.
func keptAxes(shape []int) (kept []int, err error) {
	for axis, size := range shape {
		if len(shape) <= MaxAxes || size > 1 {
			kept = append(kept, axis)
		}
	}
	if len(kept) > MaxAxes {
		return nil, fmt.Errorf("its shape is %v, want at most %d axes that are longer than 1; save one volume of it", shape, MaxAxes)
	}
	if kept == nil {
		kept = []int{0}
	}
	return kept, nil
}

func pick[T any](items []T, indices []int) []T {
	picked := make([]T, len(indices))
	for i, index := range indices {
		picked[i] = items[index]
	}
	return picked
}

// setCoordinates takes linear ones, with a step for each of the file's axes. It leaves out those that do not vary.
func (m *Image) setCoordinates(kept []int, coordinates ...engine.Coordinate) {
	for _, c := range coordinates {
		c.Steps = pick(c.Steps, kept)
		const largest = 1e100 // which leaves room to step across any image
		if slices.ContainsFunc(append([]float64{c.Start}, c.Steps...), func(x float64) bool { return !(math.Abs(x) < largest) }) {
			m.Coordinates = nil
			m.warnOfCoordinates("they are not finite")
			return
		}
		if c.Tangent != nil || slices.ContainsFunc(c.Steps, func(step float64) bool { return step != 0 }) {
			m.Coordinates = append(m.Coordinates, c)
		}
	}
}

func (m *Image) warnOfCoordinates(reason string, args ...any) {
	m.Warnings = append(m.Warnings, "clusters are not given in its coordinates, since "+fmt.Sprintf(reason, args...))
}
