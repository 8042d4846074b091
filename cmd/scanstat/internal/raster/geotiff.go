package raster

import (
	"encoding/xml"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/scanstat/scanstat/engine"
)

// scalings returns GDAL's no-data value, scale and offset for each band.
func (p *page) scalings() ([]scaling, error) {
	common := unscaled()
	if text := p.directory[tagGDALNoData].text(); text != "" {
		var err error
		if common.missing, err = strconv.ParseFloat(text, 64); err != nil {
			return nil, fmt.Errorf("its no-data value is %.40q, want a number", text)
		}
		if p.number.Kind == Floating && p.number.Size == 4 {
			common.missing = nearestFloat32(common.missing)
		}
	}
	const mostBands = 1<<16 - 1 // which is all that the tag's usual type holds
	if p.bands() > mostBands {
		return nil, fmt.Errorf("it has %d bands, want at most %d", p.bands(), mostBands)
	}
	scalings := slices.Repeat([]scaling{common}, p.bands())
	text := p.directory[tagGDALMetadata].text()
	if !strings.Contains(text, "role=") {
		return scalings, nil
	}
	var metadata struct {
		Items []struct {
			Role  string `xml:"role,attr"`
			Band  int    `xml:"sample,attr"`
			Value string `xml:",chardata"`
		} `xml:"Item"`
	}
	if err := xml.Unmarshal([]byte(text), &metadata); err != nil {
		return nil, fmt.Errorf("it is damaged: GDAL's metadata, which may scale its cells, cannot be read: %.80q", err.Error())
	}
	for _, item := range metadata.Items {
		if item.Role != "scale" && item.Role != "offset" || item.Band < 0 || item.Band >= len(scalings) {
			continue
		}
		x, err := strconv.ParseFloat(strings.TrimSpace(item.Value), 64)
		switch {
		case err != nil:
			return nil, fmt.Errorf("its %s is %.40q, want a number", item.Role, item.Value)
		case item.Role == "scale":
			scalings[item.Band].scale = x
		default:
			scalings[item.Band].offset = x
		}
	}
	return scalings, nil
}

// nearestFloat32 takes −3.40282e+38 and its like for the extreme float32, which writers round to few digits.
func nearestFloat32(x float64) float64 {
	if math.Abs(math.Abs(x)/math.MaxFloat32-1) < 1e-5 {
		return math.Copysign(math.MaxFloat32, x)
	}
	return float64(float32(x))
}

// The keys of GeoTIFF that we read, and their values.
const (
	keyModelType     = 1024
	keyRasterType    = 1025
	keyGeographicCRS = 2048
	keyAngularUnit   = 2054
	keyProjectedCRS  = 3072
	keyLinearUnit    = 3076

	geographicModel = 2
	pixelIsPoint    = 2
	userDefined     = 32767
)

var unitNames = map[int]string{9001: "m", 9002: "ft", 9003: "us-ft", 9102: "deg"}

// geoKey returns the value of a key that holds a code, or 0. Each key takes four numbers, as does the header before them.
func (d directory) geoKey(key int) int {
	keys := d[tagGeoKeys]
	for i := 4; i+3 < keys.count(); i += 4 {
		if keys.integer(i) == key && keys.integer(i+1) == 0 {
			return keys.integer(i + 3)
		}
	}
	return 0
}

// setMapCoordinates gives those of a GeoTIFF, in its own reference system. A page's rows and columns are the image's axes from rowAxis.
func (m *Image) setMapCoordinates(p *page, rowAxis int) {
	if rowAxis < 0 || m.Shape[rowAxis] != p.rows || m.Shape[rowAxis+1] != p.columns {
		return
	}
	scale, tie, matrix := p.directory[tagPixelScale], p.directory[tagTiePoints], p.directory[tagTransformation]
	// Each has the change from one row to the next, and from one column to the next.
	var x, y engine.Coordinate
	switch {
	case matrix.count() == 16:
		x.Start, x.Steps = matrix.real(3), []float64{matrix.real(1), matrix.real(0)}
		y.Start, y.Steps = matrix.real(7), []float64{matrix.real(5), matrix.real(4)}
	case tie.count() == 0:
		return
	case scale.count() < 2:
		m.warnOfCoordinates("it has control points in place of a regular grid")
		return
	case scale.real(1) < 0:
		m.warnOfCoordinates("programs differ on the meaning of its negative pixel height")
		return
	default:
		column, row := tie.real(0), tie.real(1)
		x.Start, x.Steps = tie.real(3)-column*scale.real(0), []float64{0, scale.real(0)}
		y.Start, y.Steps = tie.real(4)+row*scale.real(1), []float64{-scale.real(1), 0}
	}

	x.Name, y.Name = "x", "y"
	unit, system := p.geoKey(keyLinearUnit), p.geoKey(keyProjectedCRS)
	if p.geoKey(keyModelType) == geographicModel {
		x.Name, y.Name = "lon", "lat"
		unit, system = p.geoKey(keyAngularUnit), p.geoKey(keyGeographicCRS)
	}
	for _, c := range []*engine.Coordinate{&x, &y} {
		if p.geoKey(keyRasterType) != pixelIsPoint { // the file then gives a pixel's corner
			c.Start += (c.Steps[0] + c.Steps[1]) / 2
		}
		steps := make([]float64, len(m.Shape))
		copy(steps[rowAxis:], c.Steps)
		c.Unit, c.Steps = unitNames[unit], steps
	}
	m.setCoordinates([]int{0, 1, 2}[:len(m.Shape)], x, y)
	if system > 0 && system < userDefined {
		m.Notes = append(m.Notes, "EPSG:"+strconv.Itoa(system))
	}
}
