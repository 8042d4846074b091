package geodata

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"
)

func asIs(text []byte) (string, error) { return string(text), nil }

// plots was written by pyshp: a square of side 4 with a unit hole at (2, 2), and squares of sides 1 and 2 at x = 10 and 20.
func plots(t testing.TB) (shp, dbf []byte) {
	shp, err := os.ReadFile("testdata/plots.shp")
	dbf, otherErr := os.ReadFile("testdata/plots.dbf")
	if err != nil || otherErr != nil {
		t.Fatal(err, otherErr)
	}
	return shp, dbf
}

func expectCentroids(t *testing.T, m *Map, want ...[2]float64) {
	t.Helper()
	for i, centre := range want {
		x, y, err := Centroid(m.Shapes[i], m.System.LonLat)
		if err != nil || math.Hypot(x-centre[0], y-centre[1]) > 1e-9 {
			t.Errorf("centroid %d is (%v, %v), %v; want %v", i, x, y, err, centre)
		}
	}
}

func TestShapefile(t *testing.T) {
	shp, dbf := plots(t)
	m, err := ParseShapefile(shp, dbf, []byte(`PROJCS["x"]`), asIs)
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(m.Header, m.Rows, m.System.LonLat); got != "[ZIP NAME PEOPLE SEEN] [[00501 Åre 120 2020-01-31] [00502 Two parts 0.5 2021-02-01]] false" {
		t.Errorf("it holds %s", got)
	}
	holed := (16*2 - 2.5) / 15
	expectCentroids(t, m, [2]float64{holed, holed}, [2]float64{(10.5 + 4*21) / 5, (0.5 + 4) / 5})
	for cut := range len(shp) {
		if _, err := ParseShapefile(shp[:cut], dbf, nil, asIs); err == nil {
			t.Fatalf("the first %d bytes pass for a whole file", cut)
		}
	}
}

const fiji = `{"type": "FeatureCollection", "features": [
{"type": "Feature", "id": 7, "properties": {"zip": "007", "n": 12345678901234567890}, "geometry": {"type": "MultiPolygon", "coordinates":
  [[[[179, 0], [180, 0], [180, 1], [179, 1], [179, 0]]], [[[-180, 0], [-177, 0], [-177, 1], [-180, 1], [-180, 0]]]]}},
{"type": "Feature", "id": "b", "properties": {"zip": null, "n": 3.0}, "geometry": {"type": "Point", "coordinates": [1, 2, 3]}}]}`

func TestGeoJSON(t *testing.T) {
	m, err := ParseGeoJSON(fiji)
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(m.Header, m.Rows); got != "[id n zip] [[7 12345678901234567890 007] [b 3 ]]" {
		t.Errorf("it holds %s", got)
	}
	expectCentroids(t, m, [2]float64{181, 0.5}, [2]float64{1, 2})
	for good, bad := range map[string]string{`"Point"`: `"LineString"`, "[1, 2, 3]": "[null, 2]"} {
		if _, err := ParseGeoJSON(strings.Replace(fiji, good, bad, 1)); err == nil || !strings.Contains(err.Error(), "row 2") {
			t.Errorf("%s gives %v", bad, err)
		}
	}
}

func checkMap(t *testing.T, m *Map, err error) {
	if err != nil {
		return
	}
	if len(m.Rows) != len(m.Shapes) {
		t.Fatalf("%d rows for %d shapes", len(m.Rows), len(m.Shapes))
	}
	for _, shape := range m.Shapes {
		if x, y, err := Centroid(shape, true); err == nil && math.IsNaN(x+y) {
			t.Fatal("a centroid is not a number")
		}
	}
}

func FuzzShapefile(f *testing.F) {
	shp, dbf := plots(f)
	f.Add(shp, dbf)
	f.Fuzz(func(t *testing.T, shp, dbf []byte) {
		m, err := ParseShapefile(shp, dbf, nil, asIs)
		checkMap(t, m, err)
	})
}

func FuzzGeoJSON(f *testing.F) {
	f.Add(fiji)
	f.Fuzz(func(t *testing.T, text string) {
		m, err := ParseGeoJSON(text)
		checkMap(t, m, err)
	})
}
