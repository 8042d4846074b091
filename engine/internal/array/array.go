// Package array checks and reads the arrays that a caller passes.
package array

import (
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/memory"
)

// Array has the fields of engine.Array, which describes them.
type Array struct {
	Shape, Strides []int
	Values         any
}

// maxArrayCells is needed because a stride of 0 lets a short slice stand for any shape.
const maxArrayCells = 1 << 30

// IsZero reports that no array was given.
func (a Array) IsZero() bool {
	return len(a.Shape) == 0 && len(a.Strides) == 0 && a.Values == nil
}

// Check reports whether a is well formed. It does not look at the cells.
func (a Array) Check(argument string) error {
	refuse := func(rule string, args ...any) error {
		return input.Errorf(argument, input.FormatSizes(a.Shape), rule, args...)
	}
	if len(a.Shape) < 1 || len(a.Shape) > input.MaxAxes {
		return refuse("want an array with 1 to %d axes", input.MaxAxes)
	}
	cells := 1
	for _, size := range a.Shape {
		if size < 1 {
			return refuse("each axis must have at least 1 cell")
		}
		if size > maxArrayCells/cells {
			return refuse("an array may hold at most %d cells", maxArrayCells)
		}
		cells *= size
	}
	if a.cellReader() == nil {
		return refuse("its values are %T, want a slice of floats or integers", a.Values)
	}
	length := reflect.ValueOf(a.Values).Len()
	if a.Strides == nil {
		if length != cells {
			return refuse("it has %d values, want %d", length, cells)
		}
		return nil
	}
	if len(a.Strides) != len(a.Shape) {
		return refuse("its strides are %v, want one for each axis", a.Strides)
	}
	room := length - 1 // how much further the last cell's index may go
	for axis, stride := range a.Strides {
		if stride < 0 {
			return refuse("its strides are %v, want none negative", a.Strides)
		}
		steps := a.Shape[axis] - 1
		if room < 0 || steps > 0 && stride > room/steps {
			return refuse("its strides %v reach past its %d values", a.Strides, length)
		}
		room -= steps * stride
	}
	return nil
}

// Floats checks a and returns its cells in row-major order. The slice may be
// the caller's own, so it must not be written to.
func (a Array) Floats(argument string) ([]float64, error) { return a.read(argument, false) }

// FloatsWithGaps is Floats for an array in which NaN marks a missing cell.
func (a Array) FloatsWithGaps(argument string) ([]float64, error) { return a.read(argument, true) }

// HasGaps reports whether a is well formed and has a missing cell.
func (a Array) HasGaps() bool {
	suspect := false // strides may step over a NaN, but there is seldom one to look for
	switch values := a.Values.(type) {
	case []float64:
		suspect = slices.ContainsFunc(values, math.IsNaN)
	case []float32:
		suspect = slices.ContainsFunc(values, func(x float32) bool { return math.IsNaN(float64(x)) })
	}
	if !suspect {
		return false
	}
	values, _ := a.FloatsWithGaps("")
	return slices.ContainsFunc(values, math.IsNaN)
}

func (a Array) read(argument string, gaps bool) ([]float64, error) {
	if err := a.Check(argument); err != nil {
		return nil, err
	}
	shape, strides := a.OnThreeAxes()
	cells := shape[0] * shape[1] * shape[2]
	if values, ok := a.Values.([]float64); ok && a.isRowMajor() {
		for cell, x := range values[:cells] {
			if !IsFinite(x) && (!gaps || !math.IsNaN(x)) {
				return nil, a.cellError(argument, cell, cell)
			}
		}
		return values[:cells:cells], nil
	}

	if err := memory.Check(8 * cells); err != nil {
		return nil, err
	}
	read := a.cellReader()
	values := make([]float64, 0, cells)
	for i := range shape[0] {
		for j := range shape[1] {
			for k := range shape[2] {
				index := i*strides[0] + j*strides[1] + k*strides[2]
				x, ok := read(index)
				if !ok && (!gaps || !math.IsNaN(x)) {
					return nil, a.cellError(argument, len(values), index)
				}
				values = append(values, x)
			}
		}
	}
	return values, nil
}

// OnThreeAxes pads the shape and strides with leading axes of length 1.
func (a Array) OnThreeAxes() (shape, strides [input.MaxAxes]int) {
	shape = [...]int{1, 1, 1}
	padding := input.MaxAxes - len(a.Shape)
	copy(shape[padding:], a.Shape)
	strides = [...]int{shape[1] * shape[2], shape[2], 1}
	copy(strides[padding:], a.Strides)
	return shape, strides
}

func (a Array) isRowMajor() bool {
	step := 1
	for axis := len(a.Strides) - 1; axis >= 0; axis-- {
		if a.Shape[axis] > 1 && a.Strides[axis] != step {
			return false
		}
		step *= a.Shape[axis]
	}
	return true
}

// cellError refuses a cell, given by its row-major rank and its index in Values.
func (a Array) cellError(argument string, rank, index int) error {
	place := make([]int, len(a.Shape))
	for axis := len(place) - 1; axis >= 0; axis-- {
		rank, place[axis] = rank/a.Shape[axis], rank%a.Shape[axis]
	}
	value := reflect.ValueOf(a.Values).Index(index)
	rule := "want a finite number"
	if !value.CanFloat() {
		rule = "want an integer that a 64-bit float holds exactly"
	}
	return input.Errorf(argument, "", "%s is %v, %s", DescribeCell(place), value, rule)
}

// DescribeCell names a cell, for a message.
func DescribeCell(place []int) string {
	text := ""
	for _, index := range place {
		text += fmt.Sprintf("[%d]", index)
	}
	return "cell " + text + " (counted from 0)"
}

// cellReader returns a function that converts Values[index] and reports whether
// the result is finite and exact. It is nil when Values has no supported type.
func (a Array) cellReader() func(index int) (float64, bool) {
	switch values := a.Values.(type) {
	case []float64:
		return floatCellReader(values)
	case []float32:
		return floatCellReader(values)
	case []int:
		return integerCellReader(values, math.MaxInt+1)
	case []int8:
		return integerCellReader(values, 1<<7)
	case []int16:
		return integerCellReader(values, 1<<15)
	case []int32:
		return integerCellReader(values, 1<<31)
	case []int64:
		return integerCellReader(values, 1<<63)
	case []uint8:
		return integerCellReader(values, 1<<8)
	case []uint16:
		return integerCellReader(values, 1<<16)
	case []uint32:
		return integerCellReader(values, 1<<32)
	case []uint64:
		return integerCellReader(values, 1<<64)
	}
	return nil
}

func floatCellReader[T float32 | float64](values []T) func(int) (float64, bool) {
	return func(index int) (float64, bool) {
		x := float64(values[index])
		return x, IsFinite(x)
	}
}

// integerCellReader takes the least value that overflows T, because a cell can
// round up to it, and converting that back differs between processors.
func integerCellReader[T int | int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64](
	values []T, overflow float64,
) func(int) (float64, bool) {
	return func(index int) (float64, bool) {
		x := float64(values[index])
		return x, x < overflow && T(x) == values[index]
	}
}

// IsFinite reports whether x is neither infinite nor NaN.
func IsFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
