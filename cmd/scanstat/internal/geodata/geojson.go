package geodata

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/twpayne/go-geom"
	"github.com/twpayne/go-geom/encoding/geojson"
)

// IsGeoJSON reports whether a text is meant as such.
func IsGeoJSON(text string) bool { return strings.HasPrefix(strings.TrimSpace(text), "{") }

// ParseGeoJSON reads a FeatureCollection. A feature's own id is the column id, unless a property has that name.
func ParseGeoJSON(text string) (*Map, error) {
	var file struct {
		Type     string
		CRS      struct{ Properties struct{ Name string } }
		Features []struct {
			ID         json.RawMessage
			Geometry   *geojson.Geometry
			Properties map[string]json.RawMessage // raw, so that a number that is an id keeps its digits
		}
	}
	if err := json.Unmarshal([]byte(text), &file); err != nil {
		return nil, fmt.Errorf("want GeoJSON: %w", err)
	}
	if file.Type != "FeatureCollection" {
		return nil, fmt.Errorf("its type is %.40q, want a GeoJSON FeatureCollection", file.Type)
	}
	names := map[string]bool{}
	for _, feature := range file.Features {
		for name := range feature.Properties {
			names[name] = true
		}
	}
	ownID := !names["id"] && len(file.Features) > 0 && file.Features[0].ID != nil
	if ownID {
		names["id"] = true
	}
	const mostCells = 1 << 26
	if len(names)*len(file.Features) > mostCells {
		return nil, fmt.Errorf("it has more than %d attributes in all", mostCells)
	}
	m := &Map{Header: slices.Sorted(maps.Keys(names)), System: systemNamed(file.CRS.Properties.Name)}
	for i, feature := range file.Features {
		shape, err := decodeGeometry(feature.Geometry)
		if err != nil {
			return nil, rowError(i, err)
		}
		var cells []string
		for _, name := range m.Header {
			value := feature.Properties[name]
			if ownID && name == "id" {
				value = feature.ID
			}
			cells = append(cells, textOf(value))
		}
		m.Rows, m.Shapes = append(m.Rows, cells), append(m.Shapes, shape)
	}
	return m, nil
}

// systemNamed reads the member crs, which files from before RFC 7946 may have. Any other is in longitude and latitude.
func systemNamed(name string) System {
	// WGS 84, NAD83, NAD27, ETRS89 and GDA94.
	for _, geographic := range []string{"CRS84", ":4326", ":4269", ":4267", ":4258", ":4283"} {
		if strings.HasSuffix(cmp.Or(name, "CRS84"), geographic) {
			return System{Known: true, LonLat: true}
		}
	}
	return System{Name: name}
}

// textOf spells a property. Programs write the whole number 37009 as 37009.0 in a column of floats.
func textOf(value json.RawMessage) (text string) {
	if json.Unmarshal(value, &text) == nil {
		return text
	}
	return strings.TrimSuffix(string(value), ".0")
}

func decodeGeometry(written *geojson.Geometry) (geom.T, error) {
	if written == nil {
		return nil, nil
	}
	if !slices.Contains([]string{"Point", "MultiPoint", "Polygon", "MultiPolygon"}, written.Type) {
		return nil, fmt.Errorf("its geometry is a %.40q, want polygons or points", written.Type)
	}
	if written.Coordinates != nil && bytes.Contains(*written.Coordinates, []byte("null")) { // which would be read as 0
		return nil, errors.New("one of its coordinates is null, want a number")
	}
	shape, err := written.Decode()
	if err != nil {
		return nil, fmt.Errorf("its geometry cannot be read: %w", err)
	}
	if len(shape.FlatCoords()) == 0 {
		return nil, nil
	}
	if polygon, ok := shape.(*geom.Polygon); ok {
		shape = geom.NewMultiPolygonFlat(polygon.Layout(), polygon.FlatCoords(), [][]int{polygon.Ends()})
	}
	polygons, _ := shape.(*geom.MultiPolygon)
	for i := 0; polygons != nil && i < polygons.NumPolygons(); i++ {
		if len(polygons.Endss()[i]) == 0 {
			return nil, errors.New("one of its polygons is empty")
		}
		polygon := polygons.Polygon(i)
		for ring := range polygon.NumLinearRings() {
			if err := checkRing(polygon.LinearRing(ring)); err != nil {
				return nil, err
			}
		}
	}
	return shape, nil
}
