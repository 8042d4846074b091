package raster

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine"
)

// world is the world coordinate system of a FITS header. Its axes are numbered from 1, and the first runs fastest.
type world struct {
	fitsHeader
	axes int // which may be more than the image has
	// The longitude and the latitude of a projection, or 0.
	longitude, latitude int
}

// setWorldCoordinates gives the coordinates that are linear or in the TAN projection, and warns of any others.
func (m *Image) setWorldCoordinates(h fitsHeader, imageAxes int, kept []int) {
	const mostAxes = 9
	w := world{fitsHeader: h, axes: max(imageAxes, h.count("WCSAXES", 0))}
	if w.axes > mostAxes {
		return
	}
	for i := 1; i <= w.axes; i++ {
		switch kind, algorithm := w.axisType(i); {
		case algorithm == "":
		case kind == "RA" || len(kind) == 4 && (strings.HasSuffix(kind, "LON") || strings.HasSuffix(kind, "LN")):
			w.longitude = i
		case kind == "DEC" || len(kind) == 4 && (strings.HasSuffix(kind, "LAT") || strings.HasSuffix(kind, "LT")):
			w.latitude = i
		}
	}
	if keyword := w.firstKeyword(distortion); keyword != "" {
		m.warnOfCoordinates("the distortion that %s starts is not supported", keyword)
		return
	}

	var coordinates []engine.Coordinate
	if w.longitude+w.latitude > 0 {
		if reason := w.whyNoSky(); reason != "" {
			m.warnOfCoordinates("%s", reason)
			return
		}
		coordinates = w.sky(imageAxes)
	}
	for i := 1; i <= w.axes; i++ {
		if i == w.longitude || i == w.latitude || !w.describes(i) {
			continue
		}
		if _, algorithm := w.axisType(i); algorithm != "" || w.number(numbered("CROTA", i), 0) != 0 && !w.hasMatrix("PC") && !w.hasMatrix("CD") {
			m.Warnings = append(m.Warnings, fmt.Sprintf("clusters are not given in its coordinate %d, %q, which is not linear or is turned by CROTA", i, h[numbered("CTYPE", i)]))
			continue
		}
		c := w.offsets(i, imageAxes)
		c.Start += w.number(numbered("CRVAL", i), 0)
		if c.Name == "" || slices.ContainsFunc(coordinates, func(other engine.Coordinate) bool { return other.Name == c.Name }) {
			c.Name = numbered("axis", i)
		}
		coordinates = append(coordinates, c)
	}
	m.setCoordinates(kept, coordinates...)
}

var (
	// Polynomials of SIP, lookup tables, and the plate solutions of the Digitized Sky Survey.
	distortion     = regexp.MustCompile(`^([AB]_ORDER|(CPDIS|CQDIS|D2IMDIS)\d|D2IMEXT|AXISCORR|AMD[XY]1)$`)
	matrixElements = map[string]*regexp.Regexp{"PC": regexp.MustCompile(`^PC(\d_\d|00\d00\d)$`), "CD": regexp.MustCompile(`^CD(\d_\d|00\d00\d)$`)}
)

// firstKeyword returns the first in alphabetical order that matches a pattern, or "".
func (w world) firstKeyword(pattern *regexp.Regexp) (first string) {
	for keyword := range w.fitsHeader {
		if (first == "" || keyword < first) && pattern.MatchString(keyword) {
			first = keyword
		}
	}
	return first
}

// axisType splits a CTYPE such as RA---TAN. A linear axis has no algorithm.
func (w world) axisType(i int) (kind, algorithm string) {
	text := strings.ToUpper(w.fitsHeader[numbered("CTYPE", i)])
	if len(text) < len("RA---TAN") || text[4] != '-' {
		return strings.TrimRight(text, "-"), ""
	}
	return strings.TrimRight(text[:4], "-"), strings.Trim(text[5:], "-")
}

func (w world) describes(i int) bool {
	return slices.ContainsFunc([]string{"CRVAL", "CDELT", fmt.Sprintf("CD%d_", i)}, func(keyword string) bool { return w.has(numbered(keyword, i)) })
}

// whyNoSky is empty for a plain TAN projection in degrees.
func (w world) whyNoSky() string {
	if w.longitude == 0 || w.latitude == 0 {
		return "it has only one axis of a projection"
	}
	for _, i := range []int{w.longitude, w.latitude} {
		if _, algorithm := w.axisType(i); algorithm != "TAN" {
			return fmt.Sprintf("its projection is %s, and only TAN is supported", algorithm)
		}
		if unit := strings.ToLower(w.fitsHeader[numbered("CUNIT", i)]); unit != "" && !strings.HasPrefix(unit, "deg") {
			return fmt.Sprintf("its angles are in %s, and only degrees are supported", unit)
		}
	}
	parameter := regexp.MustCompile(fmt.Sprintf(`^(PV[%d%d]_\d+|PROJP\d)$`, w.longitude, w.latitude))
	if keyword := w.firstKeyword(parameter); keyword != "" {
		return fmt.Sprintf("the projection's parameter %s is not supported", keyword)
	}
	if !(math.Abs(w.number(numbered("CRVAL", w.latitude), 0)) <= 90) || math.IsNaN(w.number(numbered("CRVAL", w.longitude), 0)) {
		return "its CRVAL is no place in the sky"
	}
	return ""
}

func (w world) sky(imageAxes int) []engine.Coordinate {
	x, y := w.offsets(w.longitude, imageAxes), w.offsets(w.latitude, imageAxes)
	x.Tangent, y.Tangent = new(w.number(numbered("CRVAL", w.longitude), 0)), new(w.number(numbered("CRVAL", w.latitude), 0))
	x.Unit, y.Unit = "deg", "deg"

	// x points east and y north if LONPOLE is 180, which is its default except at the north pole.
	pole := 180.0
	if *y.Tangent == 90 {
		pole = 0
	}
	sin, cos := math.Sincos((180 - w.number("LONPOLE", pole)) * math.Pi / 180)
	turn := func(east, north *float64) { *east, *north = *east*cos-*north*sin, *north*cos+*east*sin }
	turn(&x.Start, &y.Start)
	for axis := range x.Steps {
		turn(&x.Steps[axis], &y.Steps[axis])
	}
	return []engine.Coordinate{x, y}
}

// offsets returns coordinate i less its value at the reference pixel, with steps in NumPy's order.
func (w world) offsets(i, imageAxes int) engine.Coordinate {
	kind, _ := w.axisType(i)
	c := engine.Coordinate{Name: strings.ToLower(kind), Unit: w.fitsHeader[numbered("CUNIT", i)], Steps: make([]float64, imageAxes)}
	step := w.steps()
	for j := 1; j <= w.axes; j++ {
		c.Start += step(i, j) * (1 - w.number(numbered("CRPIX", j), 0)) // the first pixel is 1
		if j <= imageAxes {
			c.Steps[imageAxes-j] = step(i, j)
		}
	}
	return c
}

func (w world) hasMatrix(name string) bool { return w.firstKeyword(matrixElements[name]) != "" }

// element also reads the older spelling, such as PC001002.
func (w world) element(matrix string, i, j int, otherwise float64) float64 {
	return w.number(fmt.Sprintf("%s%d_%d", matrix, i, j), w.number(fmt.Sprintf("%s%03d%03d", matrix, i, j), otherwise))
}

// steps returns the change in coordinate i from one pixel to the next on axis j.
// A header states it in one of three ways: by PC and CDELT, by CD, or by CDELT and CROTA.
func (w world) steps() func(i, j int) float64 {
	delta := func(i int) float64 { return w.number(numbered("CDELT", i), 1) }
	hasPC := w.hasMatrix("PC")
	if !hasPC && w.hasMatrix("CD") {
		return func(i, j int) float64 { return w.element("CD", i, j, 0) }
	}
	sin, cos := math.Sincos(w.number(numbered("CROTA", w.latitude), 0) * math.Pi / 180)
	isSky := func(i int) bool { return !hasPC && (i == w.longitude || i == w.latitude) }
	return func(i, j int) float64 {
		switch {
		case i == j && isSky(i):
			return delta(j) * cos
		case i == j:
			return delta(i) * w.element("PC", i, j, 1)
		case isSky(i) && j == w.latitude:
			return -delta(j) * sin
		case isSky(i) && j == w.longitude:
			return delta(j) * sin
		}
		return delta(i) * w.element("PC", i, j, 0)
	}
}
