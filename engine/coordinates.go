package engine

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/coordinates"
	"github.com/scanstat/scanstat/engine/internal/input"
)

// Coordinate says where the cells of Request.Data lie, in the data's own terms. It has one of Labels, Values and Steps.
type Coordinate struct {
	Name string `json:"name"`
	Unit string `json:"unit,omitempty"` // such as "mm", which results only repeat

	// Labels or Values has an item for each cell along Axis, which is counted from 0.
	Axis   int       `json:"axis,omitempty"`
	Labels []string  `json:"labels,omitempty"`
	Values []float64 `json:"values,omitempty"`

	// With a step for each axis, the centre of cell (i, j) lies at Start + i·Steps[0] + j·Steps[1].
	Start float64   `json:"start,omitempty"`
	Steps []float64 `json:"steps,omitempty"`

	// Dates says that the numbers are days since 1970-01-01, in UTC. A window's
	// side on that axis may then be a length of time, such as "7d" or "3d:14d".
	Dates bool `json:"dates,omitempty"`
	// Tangent is for an image of the sky in the gnomonic (TAN) projection. Two coordinates have it:
	// the longitude and then the latitude, in degrees, at which the image's plane touches the sphere.
	// Their Start and Steps give the degrees east and north of that point, in the plane.
	Tangent *float64 `json:"tangent,omitempty"`
}

// CoordinateSpan is where a cluster lies by one [Coordinate].
type CoordinateSpan struct {
	Name string `json:"name"`
	Unit string `json:"unit,omitempty"`
	// First is the coordinate of the cell at Cluster.Origin, and Last that of the cell in the opposite corner
	// of the bounding box. Each is a float64, or a string for a label or for a date, which is in ISO form.
	First any `json:"first"`
	Last  any `json:"last"`
	// Centre is that of the middle of the box. It is nil for labels and dates, and if the box wraps round.
	Centre *float64 `json:"centre,omitempty"`
}

// located is what a test's result owes to the coordinates of its data.
type located struct {
	frame    *coordinates.Frame // nil unless there are data
	warnings []string
}

// locate checks the coordinates, and respells in cells the windows that are lengths of time. The
// coordinates then have no part in what is simulated.
func (r *Request) locate() (l located, err error) {
	data := array.Array(r.Data)
	if data.IsZero() {
		if len(r.Coordinates) > 0 {
			return l, input.Errorf("coordinates", "", "they are those of the cells of data, and there are none")
		}
		return l, nil
	}
	if err := data.Check("data"); err != nil {
		return l, err
	}
	given := make([]coordinates.Coordinate, len(r.Coordinates))
	for i, c := range r.Coordinates {
		given[i] = coordinates.Coordinate(c)
	}
	if l.frame, err = coordinates.NewFrame(data.Shape, given); err != nil {
		return l, err
	}

	r.Windows = slices.Clone(r.Windows) // which are the caller's
	windows := []*Window{&r.Window}
	for i := range r.Windows {
		windows = append(windows, &r.Windows[i])
	}
	for _, w := range windows {
		if w.Spec, err = w.internal().InCells(l.frame); err != nil {
			return l, err
		}
	}
	for axis := range data.Shape {
		if t := l.frame.Timeline(axis, len(data.Shape)); t != nil && t.Fault != "" {
			l.warnings = append(l.warnings, "the dates are not evenly spaced: "+t.Fault+"; the cells were scanned as they stand, so a window's length in time varies")
		}
	}
	return l, nil
}

func (l located) addTo(result *TestResult) {
	result.Warnings = append(result.Warnings, l.warnings...)
	if l.frame == nil {
		return
	}
	for i := range result.Clusters {
		cluster := &result.Clusters[i]
		for _, span := range l.frame.Spans(cluster.Origin, cluster.Extent, result.Boundary == "helix") {
			cluster.Coordinates = append(cluster.Coordinates, CoordinateSpan(span))
		}
	}
}

// unmarshalCoordinates refuses an unknown key, and a null in a list, which encoding/json would leave as 0.
func (r *Request) unmarshalCoordinates(value []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(value))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&r.Coordinates)
	if err != nil && strings.HasPrefix(err.Error(), "json: unknown field") {
		return input.Errorf("coordinates", "", "%.100s", strings.TrimPrefix(err.Error(), "json: "))
	}
	if err != nil || bytes.Contains(value, []byte("null")) && listsNull(value) {
		return input.Errorf("coordinates", "", `want a list such as [{"name": "year", "axis": 0, "values": [2001, 2002]}], with no null`)
	}
	return nil
}
