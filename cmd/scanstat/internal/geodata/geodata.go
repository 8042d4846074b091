// Package geodata reads maps of polygons or points, with their attributes, from GeoJSON and shapefiles.
package geodata

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/twpayne/go-geom"
	"github.com/twpayne/go-geom/xy"
	"gonum.org/v1/gonum/floats"
)

// Map is some features.
type Map struct {
	Header []string
	Rows   [][]string // the attributes of each
	// Shapes has each one's *geom.Point, *geom.MultiPoint or *geom.MultiPolygon, or nil.
	Shapes []geom.T
	System System
}

// System is what a file says of its coordinates.
type System struct {
	Known, LonLat bool
	Name          string // of a projection, as GDAL takes it
}

// Centroid returns the centre of gravity of a shape. One in longitude and latitude may cross the date line.
func Centroid(shape geom.T, lonLat bool) (x, y float64, err error) {
	if shape == nil || len(shape.FlatCoords()) == 0 {
		return 0, 0, errors.New("it has no geometry")
	}
	flat := slices.Clone(shape.FlatCoords())
	if bounds := shape.Bounds(); lonLat && bounds.Max(0)-bounds.Min(0) > 180 {
		for i := 0; i < len(flat); i += shape.Stride() {
			flat[i] = Near(flat[i], flat[0])
		}
	}
	centre := xy.PointsCentroidFlat(shape.Layout(), flat)
	if polygons, ok := shape.(*geom.MultiPolygon); ok {
		centre = xy.MultiPolygonCentroid(geom.NewMultiPolygonFlat(shape.Layout(), flat, polygons.Endss()))
	}
	if math.IsNaN(centre[0]+centre[1]) || math.IsInf(centre[0]+centre[1], 0) {
		return 0, 0, errors.New("its geometry has no centre")
	}
	if lonLat && centre[0] < -180 {
		centre[0] += 360
	}
	return centre[0], centre[1], nil
}

// Near returns the longitude of a meridian that is within 180 degrees of another.
func Near(longitude, other float64) float64 {
	return longitude - 360*math.Round((longitude-other)/360)
}

// checkRing refuses one that cannot bound an area.
func checkRing(ring *geom.LinearRing) error {
	const fewest = 4 // a triangle, closed
	if ring.NumCoords() < fewest {
		return fmt.Errorf("a ring of its polygon has %d points, want at least %d", ring.NumCoords(), fewest)
	}
	return nil
}

func rowError(index int, err error) error { return fmt.Errorf("row %d: %w", index+1, err) }

// KilometresPerDegree is that of a great circle, on the sphere that the engine takes.
const KilometresPerDegree = 6367 * math.Pi / 180

// Distance returns that between two positions: in a straight line, or in kilometres over the Earth.
func Distance(a, b []float64, lonLat bool) float64 {
	if !lonLat {
		return floats.Distance(a, b, 2)
	}
	const radians = math.Pi / 180
	haversine := func(degrees float64) float64 { return math.Pow(math.Sin(degrees*radians/2), 2) }
	h := haversine(a[1]-b[1]) + math.Cos(a[1]*radians)*math.Cos(b[1]*radians)*haversine(a[0]-b[0])
	return 2 * math.Asin(min(1, math.Sqrt(h))) / radians * KilometresPerDegree
}
