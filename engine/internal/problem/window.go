package problem

import (
	"math"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/space"
	"github.com/scanstat/scanstat/engine/internal/window"
)

// Window has the fields of engine.Window, which describes them.
type Window struct {
	Spec    string
	Weights array.Array
}

func (w Window) isZero() bool { return w.Spec == "" && w.Weights.IsZero() }

// Name is what results and messages call the window.
func (w Window) Name() string {
	if w.Spec == "" && !w.Weights.IsZero() {
		return input.FormatSizes(w.Weights.Shape) + " weights"
	}
	return w.Spec
}

// windowsAsGiven returns those of either key. There is at least one, though it may be empty.
func (c *checker) windowsAsGiven() []Window {
	several := valueOf[[]Window](c.Given, "windows")
	if len(several) == 0 {
		return []Window{c.window("window")}
	}
	return several
}

// windows is windowsAsGiven, with a window for each size in a range.
func (c *checker) windows() (windows []Window, _ error) {
	if c.has("window") && c.has("windows") {
		return nil, input.Errorf("windows", "", "give window or windows, not both")
	}
	for _, given := range c.windowsAsGiven() {
		specs := []string{given.Spec}
		if given.Weights.IsZero() {
			var err error
			if specs, err = window.Sizes("window", given.Spec); err != nil {
				return nil, err
			}
		}
		for _, spec := range specs {
			windows = append(windows, Window{spec, given.Weights})
		}
		if len(windows) > window.MaxWindows {
			return nil, input.Errorf("windows", "", "there are too many, want at most %d", window.MaxWindows)
		}
	}
	return windows, nil
}

// hasSeveralWindows is false for windows that are at fault, which any form then reports.
func (c *checker) hasSeveralWindows() bool {
	windows, _ := c.windows()
	return len(windows) > 1
}

// Checked returns the window's weights.
func (w Window) Checked(argument string) (window.Weights, error) {
	const largestWeight = 1e100
	if w.isZero() {
		return window.Weights{}, input.Errorf(argument, "", "it is required, such as 5x5 or circle:3")
	}
	if w.Weights.IsZero() {
		return window.Parse(argument, w.Spec)
	}
	if err := w.Weights.Check(argument); err != nil {
		return window.Weights{}, err
	}
	if input.Cells(w.Weights.Shape) > window.MaxCells {
		return window.Weights{}, input.Errorf(argument, w.Name(), "at most %d cells are supported", window.MaxCells)
	}
	values, err := w.Weights.Floats(argument)
	if err != nil {
		return window.Weights{}, err
	}
	if largest := max(slices.Max(values), -slices.Min(values)); math.Abs(math.Log(largest)) > math.Log(largestWeight) {
		return window.Weights{}, input.Errorf(argument, w.Name(), "its largest weight is %v, want a size from %g to %g", largest, 1/largestWeight, largestWeight)
	}
	return window.Weights{Shape: slices.Clone(w.Weights.Shape), Values: values}, nil
}

// within returns the window's weights for a region, which it must fit.
func (w Window) within(argument string, region []int) (window.Weights, error) {
	weights, err := w.Checked(argument)
	if err != nil {
		return weights, err
	}
	if !w.Weights.IsZero() && len(region) == 1 && array.IsLine(weights.Shape) {
		weights.Shape = []int{len(weights.Values)}
	}
	if len(weights.Shape) != len(region) {
		return weights, input.Errorf(argument, w.Name(), "it must have as many axes as the region %s, which has %d", input.FormatSizes(region), len(region))
	}
	for axis, size := range weights.Shape {
		if size > region[axis] {
			return weights, input.Errorf(argument, w.Name(), "it is %s, and must fit in the region %s", input.FormatSizes(weights.Shape), input.FormatSizes(region))
		}
	}
	return weights, nil
}

// Over returns the data and the weights that scan it. A table of one row or
// column, which is how a file holds a series, becomes one for a window of one axis.
func (w Window) Over(data array.Array) (array.Array, window.Weights, error) {
	if data.IsZero() {
		return data, window.Weights{}, input.Errorf("data", "", "it is required")
	}
	if err := data.Check("data"); err != nil {
		return data, window.Weights{}, err
	}
	data, weights, err := w.asScanned(data)
	if err == nil {
		weights, err = w.within("window", data.Shape)
	}
	return data, weights, err
}

// asScanned is Over for an array that has been checked, and a window that need not fit it.
func (w Window) asScanned(data array.Array) (array.Array, window.Weights, error) {
	weights, err := w.Checked("window")
	if err != nil {
		return data, weights, err
	}
	if array.IsLine(data.Shape) && (len(weights.Shape) == 1 || !w.Weights.IsZero() && array.IsLine(weights.Shape) && crosses(weights.Shape, data.Shape)) {
		if data.Strides != nil {
			along := slices.Index(data.Shape, input.Cells(data.Shape))
			data.Strides = data.Strides[along : along+1]
		}
		data.Shape = []int{input.Cells(data.Shape)}
	}
	return data, weights, nil
}

// crosses reports whether one line is a row and the other a column.
func crosses(a, b []int) bool { return (a[0] == 1) != (b[0] == 1) }

// mask returns a shape of 0s and 1s for a region. rule says why it must be one.
func (w Window) mask(argument string, region []int, rule string) (window.Weights, error) {
	mask, err := w.within(argument, region)
	if err != nil {
		return mask, err
	}
	if i := slices.IndexFunc(mask.Values, func(x float64) bool { return x != 0 && x != 1 }); i >= 0 {
		return mask, input.Errorf(argument, w.Name(), "it holds %v, %s a shape of 0s and 1s", mask.Values[i], rule)
	}
	return mask, nil
}

// filter returns the weights that make a cell of the field from independent ones.
func (w Window) filter(axes int) (window.Weights, error) {
	name, coefficients, _ := strings.Cut(w.Spec, ":")
	switch {
	case !w.Weights.IsZero():
		return w.within("filter", slices.Repeat([]int{window.MaxCells}, axes))
	case w.Spec == "minesweeper": // a cell counts its neighbours
		shape := slices.Repeat([]int{3}, axes)
		values := slices.Repeat([]float64{1}, input.Cells(shape))
		values[len(values)/2] = 0
		return window.Weights{Shape: shape, Values: values}, nil
	case name == "ma": // along the last axis
		values, ok := input.Numbers(coefficients, ",")
		if !ok {
			return window.Weights{}, input.Errorf("filter", w.Spec, "want ma:A1,A2,… with finite numbers")
		}
		shape := slices.Repeat([]int{1}, axes)
		shape[axes-1] = len(values)
		return Window{Spec: w.Spec, Weights: array.Array{Shape: shape, Values: values}}.Checked("filter")
	}
	return window.Weights{}, input.Errorf("filter", w.Spec, "want minesweeper, ma:A1,A2,… or an array of weights")
}

// shape reads the window in real lengths, for points.
func (w Window) shape(argument string, axes int, dates bool) (space.Shape, error) {
	switch {
	case w.isZero():
		return space.Shape{}, input.Errorf(argument, "", "it is required, such as 0.1x0.1 or circle:0.05")
	case !w.Weights.IsZero():
		return space.Shape{}, input.Errorf(argument, w.Name(), "on points, want a box such as 0.1x0.1 or circle:R, not a mask")
	}
	return space.ParseShape(argument, w.Spec, axes, dates)
}
