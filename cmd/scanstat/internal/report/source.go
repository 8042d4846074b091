package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/twpayne/go-geom"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/calendar"
	"github.com/scanstat/scanstat/cmd/scanstat/internal/geodata"
	"github.com/scanstat/scanstat/engine"
)

// Source is what a result does not say about its input.
type Source struct {
	Files  []File
	Points bool     // origins are coordinates, not cell indices
	Dates  bool     // the last coordinate is in days since 1970-01-01
	Axes   []string // the names of the coordinates, if the file had any

	Coordinates []engine.Coordinate // where the cells lie

	Areas, LonLat bool
	Tables        []string          // what was read of areas
	Shapes        map[string]geom.T // of their ids, if a map was read
	System        geodata.System    // of the shapes

	LowerTail bool // errors and levels are those of the cdf
	// For a command with no data, the request's own.
	Alternative string
	Total       *float64

	pointAxes []engine.PointAxis // of the test that is being printed
}

// File is what was read from one file.
type File struct {
	Role   string // the key in the request, such as data, points, baseline or window
	Name   string
	Array  engine.Array
	Notes  []string // how it was read, such as which columns
	Labels []string // what the reader set aside
}

// String states the shape and total, by which a person can tell that the file was read as meant.
func (f File) String() string {
	parts := []string{fmt.Sprintf("%d points", f.Array.Shape[0])}
	if f.Role != "points" {
		cells := Values(f.Array)
		present := slices.DeleteFunc(slices.Clone(cells), math.IsNaN)
		parts = []string{sizes(f.Array.Shape) + " cells", "total " + rounded(floats.SumCompensated(present))}
		if missing := len(cells) - len(present); missing > 0 {
			parts = append(parts, fmt.Sprintf("%d missing", missing))
		}
	}
	text := f.Name + ": " + strings.Join(parts, ", ")
	notes := slices.Clone(f.Notes)
	if f.Labels != nil {
		notes = append(notes, "set aside: "+strings.Join(f.Labels, ", "))
	}
	if len(notes) > 0 {
		text += " (" + strings.Join(notes, "; ") + ")"
	}
	return text
}

// files states each file that was read in one of the roles, and reports whether there was any.
func (p page) files(label string, roles ...string) (found bool) {
	for _, file := range p.Files {
		if slices.Contains(roles, file.Role) {
			p.fact(label, file.String())
			found = true
		}
	}
	return found
}

var (
	indexNames      = [][]string{1: {"cell"}, 2: {"row", "column"}, 3: {"layer", "row", "column"}}
	coordinateNames = []string{"x", "y", "z"}
)

// AxisName names one of the coordinates of points.
func (s Source) AxisName(axis, axes int) string {
	switch {
	case len(s.Axes) == axes:
		return s.Axes[axis]
	case s.Dates && axis == axes-1:
		return "date"
	}
	return coordinateNames[axis]
}

// location describes a box, or with a nil extent its low corner, and how it is counted.
func (s Source) location(origin, extent []float64) string {
	if s.Points {
		return s.box(origin, extent)
	}
	return s.box(origin, extent) + " (counted from 1)"
}

func (s Source) box(origin, extent []float64) string {
	parts := make([]string, len(origin))
	for axis, first := range origin {
		if !s.Points {
			name := indexNames[len(origin)][axis]
			parts[axis] = name + " " + allDigits(first+1)
			if extent != nil && extent[axis] > 1 {
				parts[axis] = fmt.Sprintf("%ss %s to %s", name, allDigits(first+1), allDigits(first+extent[axis]))
			}
			continue
		}
		format := rounded
		if extent != nil {
			format = func(x float64) string { return coordinate(x, extent[axis]) }
		}
		var side engine.PointAxis
		if s.pointAxes != nil {
			side = s.pointAxes[axis]
		}
		if s.Dates && axis == len(origin)-1 {
			format = calendar.Format
			if side.Wraps && side.High-side.Low == 1 { // all days are one
				format = func(days float64) string { return calendar.Moment(days).Format(time.TimeOnly) }
			}
		}
		parts[axis] = s.AxisName(axis, len(origin)) + " " + format(first)
		if extent != nil {
			last := first + extent[axis]
			if side.Wraps && last > side.High {
				last -= side.High - side.Low
			}
			parts[axis] += " to " + format(last)
		}
	}
	return strings.Join(parts, ", ")
}

// coordinate shows x to five digits of a window's length, however far it is from 0.
func coordinate(x, length float64) string {
	decimals := max(0, 4-int(math.Floor(math.Log10(length))))
	shorter, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'f', decimals, 64), 64)
	return allDigits(shorter + 0) // which is never −0
}

func (s Source) hasPoints() bool {
	return slices.ContainsFunc(s.Files, func(f File) bool { return f.Role == "points" })
}
