// Package window turns the spelling of a window into its array of weights.
package window

import (
	"strings"

	"github.com/scanstat/scanstat/engine/internal/input"
)

// MaxCells is the most cells in a window's bounding box.
const MaxCells = 1 << 22

// Weights is a window on 1 to 3 axes. Values is in row-major order.
type Weights struct {
	Shape  []int
	Values []float64
}

// spelling is the text being parsed and the argument that it was given for.
type spelling struct{ argument, text string }

func (s spelling) errorf(rule string, args ...any) error {
	return input.Errorf(s.argument, s.text, rule, args...)
}

// checkSize takes floats so that sizes can be refused before they overflow an int.
func (s spelling) checkSize(rows, columns float64) error {
	if rows*columns > MaxCells {
		return s.errorf("its bounding box may hold at most %d cells", MaxCells)
	}
	return nil
}

// Parse returns the window that spec spells. Errors name argument.
func Parse(argument, spec string) (Weights, error) {
	s := spelling{argument, spec}
	if IsRange(spec) {
		return Weights{}, s.errorf("want one size here, and not a range")
	}
	name, parameters, hasParameters := strings.Cut(spec, ":")
	switch strings.ToLower(strings.TrimSpace(name)) {
	case "circle":
		return parseCircle(s, parameters)
	case "annulus":
		return parseAnnulus(s, parameters)
	case "ellipse":
		return parseEllipse(s, parameters)
	case "polygon":
		return parsePolygon(s, parameters)
	case "file":
		return Weights{}, s.errorf("the engine reads no files; pass the weights as an array")
	}
	if hasParameters || !strings.ContainsAny(spec, "0123456789") {
		return Weights{}, s.errorf("want a box such as 11x12, circle:R, annulus:OUTER,INNER, " +
			"ellipse:ROW_RADIUS,COL_RADIUS, polygon:R,C/R,C/R,C or file:PATH")
	}
	return parseBox(s)
}

func parseBox(s spelling) (Weights, error) {
	shape, err := input.Sizes(s.argument, s.text, MaxCells)
	if err != nil {
		return Weights{}, err
	}
	box := blank(shape...)
	for i := range box.Values {
		box.Values[i] = 1
	}
	return box, nil
}

func blank(shape ...int) Weights {
	return Weights{Shape: shape, Values: make([]float64, input.Cells(shape))}
}
