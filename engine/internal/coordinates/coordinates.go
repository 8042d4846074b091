// Package coordinates says where cells lie in the data's own terms: labels, dates, or places on a map or in the sky.
package coordinates

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/input"
)

// Coordinate has the fields of engine.Coordinate, which describes them.
type Coordinate struct {
	Name, Unit string
	Axis       int
	Labels     []string
	Values     []float64
	Start      float64
	Steps      []float64
	Dates      bool
	Tangent    *float64
}

// Span has the fields of engine.CoordinateSpan, which describes them.
type Span struct {
	Name, Unit  string
	First, Last any
	Centre      *float64
}

// Frame is the checked coordinates of an array.
type Frame struct {
	shape       []int
	coordinates []Coordinate
	sky         []int // the indices of the longitude and the latitude of a tangent plane, if there is one
}

// NewFrame checks the coordinates of an array of some shape.
func NewFrame(shape []int, coordinates []Coordinate) (*Frame, error) {
	const mostCoordinates = 100
	if len(coordinates) > mostCoordinates {
		return nil, input.Errorf("coordinates", "", "there are %d, want at most %d", len(coordinates), mostCoordinates)
	}
	f := &Frame{shape: shape, coordinates: coordinates}
	for i, c := range coordinates {
		if c.Name == "" || slices.ContainsFunc(coordinates[:i], func(other Coordinate) bool { return other.Name == c.Name }) {
			return nil, input.Errorf("coordinates", c.Name, "each wants a name of its own")
		}
		if rule := c.brokenRule(shape); rule != "" {
			return nil, input.Errorf("coordinates", c.Name, "%s; the data are %s", rule, input.FormatSizes(shape))
		}
		if c.Tangent != nil {
			f.sky = append(f.sky, i)
		}
	}
	if f.sky != nil && (len(f.sky) != 2 || math.Abs(*coordinates[f.sky[1]].Tangent) > 90) {
		return nil, input.Errorf("coordinates", "", "want a tangent in two of them: a longitude, and then a latitude from -90 to 90")
	}
	return f, nil
}

func (c Coordinate) isLinear() bool { return len(c.Steps) > 0 }

// brokenRule is empty for a coordinate that gives every cell a label or a finite number.
func (c Coordinate) brokenRule(shape []int) string {
	listed := len(c.Labels) + len(c.Values)
	switch {
	case c.isLinear() == (listed > 0), len(c.Labels) > 0 && len(c.Values) > 0:
		return "want one of labels, values and steps"
	case c.isLinear() && (len(c.Steps) != len(shape) || c.Axis != 0):
		return "want a step for each axis, and no axis of its own"
	case !c.isLinear() && (c.Axis < 0 || c.Axis >= len(shape) || listed != shape[c.Axis] || c.Start != 0):
		return "want an axis, counted from 0, with a label or a value for each of its cells, and no start"
	case c.Tangent != nil && (!c.isLinear() || c.Dates || !array.IsFinite(*c.Tangent)):
		return "a tangent is a finite number of degrees, and needs steps"
	case c.Dates && len(c.Labels) > 0:
		return "dates are numbers of days since 1970-01-01, and not labels"
	}
	low, high := c.bounds(shape)
	switch {
	case !array.IsFinite(low) || !array.IsFinite(high):
		return "want finite numbers"
	case c.Dates && (low < firstDay || high >= lastDay+1):
		return "want dates in the years 1 to 9999, as days since 1970-01-01"
	}
	return ""
}

// bounds returns the least and the greatest number of any cell, or NaN if there is one.
func (c Coordinate) bounds(shape []int) (low, high float64) {
	if len(c.Values) > 0 {
		return slices.Min(c.Values), slices.Max(c.Values)
	}
	low, high = c.Start, c.Start
	for axis, step := range c.Steps {
		across := step * float64(shape[axis]-1)
		low, high = low+min(across, 0), high+max(across, 0)
	}
	return low, high
}

// Spans describes a box of cells, which may run past the end of an axis and on from its start.
// On a helix, it then goes on in the next row. A box of no cells has no spans.
func (f *Frame) Spans(origin, extent []float64, helix bool) []Span {
	if slices.Contains(extent, 0) {
		return nil
	}
	axes := len(f.shape)
	first, last, middle := make([]float64, axes), make([]float64, axes), make([]float64, axes)
	for i := range origin {
		axis := f.dataAxis(i, len(origin))
		first[axis], last[axis], middle[axis] = origin[i], origin[i]+extent[i]-1, origin[i]+(extent[i]-1)/2
	}
	if helix {
		last[0] += math.Floor(last[1] / float64(f.shape[1]))
	}
	wraps := false
	for axis, size := range f.shape {
		wraps = wraps || last[axis] >= float64(size)
		last[axis] = math.Mod(last[axis], float64(size))
	}

	var spans []Span
	for i, c := range f.coordinates {
		span := Span{Name: c.Name, Unit: c.Unit}
		switch {
		case len(c.Labels) > 0:
			span.First, span.Last = c.Labels[int(first[c.Axis])], c.Labels[int(last[c.Axis])]
		case c.Dates:
			span.First, span.Last = formatDate(c.at(first)), formatDate(c.at(last))
		default:
			span.First, span.Last = f.number(i, first), f.number(i, last)
			if !wraps {
				span.Centre = new(f.number(i, middle))
			}
		}
		spans = append(spans, span)
	}
	return spans
}

// dataAxis is the data's axis for one of a window's, since a lone row or column may be scanned as a series.
func (f *Frame) dataAxis(axis, windowAxes int) int {
	if windowAxes == 1 {
		return slices.Index(f.shape, slices.Max(f.shape))
	}
	return axis
}

// at returns the number at some indices, which may lie halfway between cells, before any projection.
func (c Coordinate) at(place []float64) float64 {
	if !c.isLinear() {
		index := place[c.Axis]
		return c.Values[int(index)]/2 + c.Values[int(math.Ceil(index))]/2
	}
	x := c.Start
	for axis, step := range c.Steps {
		x += float64(step * place[axis])
	}
	return x
}

// number returns one of the coordinates at some indices.
func (f *Frame) number(coordinate int, place []float64) float64 {
	if !slices.Contains(f.sky, coordinate) {
		return f.coordinates[coordinate].at(place)
	}
	east, north := f.coordinates[f.sky[0]], f.coordinates[f.sky[1]]
	longitude, latitude := fromTangentPlane(east.at(place), north.at(place), *east.Tangent, *north.Tangent)
	if coordinate == f.sky[0] {
		return longitude
	}
	return latitude
}

// fromTangentPlane inverts the gnomonic projection, for a plane that touches the sphere at
// (longitude0, latitude0). All angles are in degrees, and the longitude is from 0 to 360.
func fromTangentPlane(east, north, longitude0, latitude0 float64) (longitude, latitude float64) {
	const degree = math.Pi / 180
	sin, cos := math.Sincos(latitude0 * degree)
	// The point, in axes whose x points to longitude0 on the equator and whose z to the pole.
	x, y, z := cos-north*degree*sin, east*degree, sin+north*degree*cos
	longitude = math.Mod(longitude0+math.Atan2(y, x)/degree, 360)
	if longitude < 0 {
		longitude += 360
	}
	return longitude, math.Atan2(z, math.Hypot(x, y)) / degree
}
