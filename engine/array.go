package engine

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/input"
)

// Array is a grid of numbers on 1 to 3 axes. The engine reads it in place and
// never writes to it. In JSON it is nested lists, with null for NaN.
type Array struct {
	Shape []int
	// Strides is the step of each axis in elements, none negative.
	// Nil means row-major order with no gaps.
	Strides []int
	// Values is a slice of float64, float32, or a signed or unsigned integer
	// type of 8, 16, 32 or 64 bits, or of int.
	Values any
}

// MarshalJSON writes the array as nested lists, and the zero Array as null.
func (a Array) MarshalJSON() ([]byte, error) {
	if array.Array(a).IsZero() {
		return []byte("null"), nil
	}
	values, err := array.Array(a).FloatsWithGaps("array")
	if err != nil {
		return nil, err
	}
	return json.Marshal(nestedLists(a.Shape, values))
}

func nestedLists(shape []int, values []float64) any {
	if len(shape) == 1 && !slices.ContainsFunc(values, math.IsNaN) {
		return values
	}
	if len(shape) == 0 {
		if math.IsNaN(values[0]) {
			return nil
		}
		return values[0]
	}
	lists := make([]any, shape[0])
	step := len(values) / len(lists)
	for i := range lists {
		lists[i] = nestedLists(shape[1:], values[i*step:(i+1)*step])
	}
	return lists
}

// UnmarshalJSON reads nested lists of numbers into row-major float64 values.
// A null cell is a missing one, NaN. Lists of unequal length are errors.
func (a *Array) UnmarshalJSON(data []byte) error { return a.unmarshal(data, true) }

// unmarshal refuses null cells unless the array may have gaps.
func (a *Array) unmarshal(data []byte, gaps bool) error {
	if isJSONNull(data) {
		return nil
	}
	if !json.Valid(data) {
		return errors.New("want valid JSON")
	}
	scanner := listScanner{rest: data}
	axes := 0
	for scanner.take('[') {
		axes++
	}
	if axes < 1 || axes > input.MaxAxes {
		return fmt.Errorf("want lists of numbers, nested 1 to %d deep", input.MaxAxes)
	}
	scanner = listScanner{
		rest:   data,
		gaps:   gaps,
		shape:  make([]int, axes),
		place:  make([]int, axes),
		values: make([]float64, 0, bytes.Count(data, []byte(","))+1),
	}
	if err := scanner.scanList(0); err != nil {
		return err
	}
	*a = Array{Shape: scanner.shape, Values: scanner.values}
	return nil
}

// listScanner reads nested lists from valid JSON. Unlike encoding/json, it
// tells null from 0 without a pointer for each cell.
type listScanner struct {
	rest   []byte
	gaps   bool
	shape  []int // 0 on an axis until its first list ends
	place  []int // of the item being read
	values []float64
}

const jsonSpace = " \t\r\n"

// take skips white space, and then c if it comes next.
func (s *listScanner) take(c byte) bool {
	s.rest = bytes.TrimLeft(s.rest, jsonSpace)
	if len(s.rest) == 0 || s.rest[0] != c {
		return false
	}
	s.rest = s.rest[1:]
	return true
}

func (s *listScanner) scanList(axis int) error {
	if !s.take('[') {
		return fmt.Errorf("%s must be a list, like the first", array.DescribeCell(s.place[:axis]))
	}
	length := 0
	for ; !s.take(']'); length++ {
		s.take(',')
		s.place[axis] = length
		if err := s.scanItem(axis); err != nil {
			return err
		}
	}
	switch {
	case length == 0:
		return errors.New("no list may be empty")
	case s.shape[axis] == 0:
		s.shape[axis] = length
	case s.shape[axis] != length:
		return fmt.Errorf("the list at %s has length %d, want %d like the first",
			array.DescribeCell(s.place[:axis]), length, s.shape[axis])
	}
	return nil
}

func (s *listScanner) scanItem(axis int) error {
	if axis+1 < len(s.shape) {
		return s.scanList(axis + 1)
	}
	end := bytes.IndexAny(s.rest, ",]") // valid JSON closes the list
	text := bytes.Trim(s.rest[:end], jsonSpace)
	x, err := strconv.ParseFloat(string(text), 64)
	if s.gaps && isJSONNull(text) {
		x, err = math.NaN(), nil
	}
	if err != nil {
		return fmt.Errorf("%s is %s, want a finite number", array.DescribeCell(s.place), describeJSONCell(text))
	}
	s.rest, s.values = s.rest[end:], append(s.values, x)
	return nil
}

// describeJSONCell says what stands where a finite number should.
func describeJSONCell(text []byte) string {
	switch text[0] {
	case '"':
		return "a string"
	case '[':
		return "a list"
	case '{':
		return "an object"
	}
	return fmt.Sprintf("%.30s", text)
}

func isJSONNull(data []byte) bool { return string(bytes.Trim(data, jsonSpace)) == "null" }

// startsJSON reports whether the value in data opens with c.
func startsJSON(data []byte, c byte) bool { return (&listScanner{rest: data}).take(c) }

// unmarshalNumberList reads a list of numbers, which may be empty, or one number.
func unmarshalNumberList(data []byte) ([]float64, error) {
	scanner := listScanner{rest: data}
	if !scanner.take('[') {
		var x float64
		if json.Unmarshal(data, &x) != nil {
			return nil, errors.New("want a finite number or a list of them")
		}
		return []float64{x}, nil
	}
	if scanner.take(']') {
		return nil, nil
	}
	if scanner.take('[') {
		return nil, errors.New("want a list of numbers, not of lists")
	}
	var list Array
	err := list.unmarshal(data, false)
	numbers, _ := list.Values.([]float64)
	return numbers, err
}
