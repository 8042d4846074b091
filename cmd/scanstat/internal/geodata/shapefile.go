package geodata

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/twpayne/go-geom"
	"github.com/twpayne/go-geom/xy"
)

// The layouts here are those of ESRI's Shapefile Technical Description (1998), and of dBASE III.

// IsShapefile reports whether data are those of a .shp file.
func IsShapefile(data []byte) bool { return bytes.HasPrefix(data, []byte("\x00\x00\x27\x0a")) }

// ParseShapefile reads the files .shp, .dbf and .prj, of which the last may be empty. decode turns an attribute into UTF-8.
func ParseShapefile(shp, dbf, prj []byte, decode func([]byte) (string, error)) (*Map, error) {
	shapes, err := parseShapes(shp)
	if err != nil {
		return nil, err
	}
	m := &Map{}
	deleted, err := m.parseAttributes(dbf, decode)
	if err != nil {
		return nil, fmt.Errorf("its .dbf file: %w", err)
	}
	if len(deleted) != len(shapes) {
		return nil, fmt.Errorf("it has %d shapes, but its .dbf file has %d rows", len(shapes), len(deleted))
	}
	for i, shape := range shapes {
		if !deleted[i] {
			m.Shapes = append(m.Shapes, shape)
		}
	}
	switch text := strings.TrimSpace(string(prj)); {
	case strings.HasPrefix(text, "GEOG"):
		m.System = System{Known: true, LonLat: true}
	case strings.HasPrefix(text, "PROJ"):
		m.System = System{Known: true, Name: text}
	}
	return m, nil
}

var errCutShort = errors.New("it is cut short")

func parseShapes(data []byte) (shapes []geom.T, _ error) {
	const fileHeader, recordHeader, word = 100, 8, 2
	if len(data) < fileHeader {
		return nil, errCutShort
	}
	for data = data[fileHeader:]; len(data) >= recordHeader; {
		end := recordHeader + word*int64(binary.BigEndian.Uint32(data[4:]))
		if end > int64(len(data)) {
			return nil, rowError(len(shapes), errCutShort)
		}
		shape, err := parseShape(data[recordHeader:end])
		if err != nil {
			return nil, rowError(len(shapes), err)
		}
		shapes, data = append(shapes, shape), data[end:]
	}
	return shapes, nil
}

// cursor reads little-endian numbers, and gives zeros once it has run out.
type cursor struct {
	data  []byte
	short bool
}

func (c *cursor) take(size int64) []byte {
	if size > int64(len(c.data)) {
		c.short, c.data = true, nil
		return nil
	}
	taken := c.data[:size]
	c.data = c.data[size:]
	return taken
}

func (c *cursor) count() int64 {
	if taken := c.take(4); taken != nil {
		return int64(binary.LittleEndian.Uint32(taken))
	}
	return 0
}

func (c *cursor) points(n int64) (flat []float64) {
	for number := range slices.Chunk(c.take(16*n), 8) {
		flat = append(flat, math.Float64frombits(binary.LittleEndian.Uint64(number)))
	}
	return flat
}

func parseShape(record []byte) (shape geom.T, err error) {
	const (
		none, point, polygon, multiPoint = 0, 1, 5, 8
		variants, lastVariant            = 10, 28 // each kind has two more, whose heights and measures come last
		boundingBox                      = 32
	)
	c := &cursor{data: record}
	kind := c.count()
	if kind <= lastVariant {
		kind %= variants
	}
	switch kind {
	case none:
	case point:
		shape = geom.NewPointFlat(geom.XY, c.points(1))
	case multiPoint:
		c.take(boundingBox)
		shape = geom.NewMultiPointFlat(geom.XY, c.points(c.count()))
	case polygon:
		c.take(boundingBox)
		parts, points := c.count(), c.count()
		starts := &cursor{data: c.take(4 * parts)}
		shape, err = joinRings(starts, c.points(points))
	default:
		err = errors.New("its shape is a line or a solid, want polygons or points")
	}
	if c.short {
		return nil, errCutShort
	}
	return shape, err
}

// joinRings makes polygons of rings. An outer one runs clockwise, and a hole belongs to an outer one that holds it.
func joinRings(starts *cursor, flat []float64) (geom.T, error) {
	var outers []*geom.Polygon
	var holes []*geom.LinearRing
	for more, first := len(starts.data) > 0, 2*starts.count(); more; {
		end := int64(len(flat))
		more = len(starts.data) > 0
		if more {
			end = 2 * starts.count()
		}
		if first > end || end > int64(len(flat)) {
			return nil, errors.New("the rings of its polygon are out of order")
		}
		ring := geom.NewLinearRingFlat(geom.XY, flat[first:end:end])
		if err := checkRing(ring); err != nil {
			return nil, err
		}
		if xy.SignedArea(geom.XY, ring.FlatCoords()) < 0 { // which is anticlockwise
			holes = append(holes, ring)
		} else {
			outers = append(outers, polygonOf(ring))
		}
		first = end
	}
	for _, hole := range holes {
		holds := func(outer *geom.Polygon) bool {
			return xy.IsPointInRing(geom.XY, hole.Coord(0), outer.LinearRing(0).FlatCoords())
		}
		if i := slices.IndexFunc(outers, holds); i < 0 { // some programs ignore the rule of direction
			outers = append(outers, polygonOf(hole))
		} else if err := outers[i].Push(hole); err != nil {
			return nil, err
		}
	}
	polygons := geom.NewMultiPolygon(geom.XY)
	for _, outer := range outers {
		if err := polygons.Push(outer); err != nil {
			return nil, err
		}
	}
	return polygons, nil
}

func polygonOf(ring *geom.LinearRing) *geom.Polygon {
	return geom.NewPolygonFlat(geom.XY, ring.FlatCoords(), []int{len(ring.FlatCoords())})
}

// parseAttributes sets the header and the rows that stand, and returns which of all rows are marked as deleted.
func (m *Map) parseAttributes(data []byte, decode func([]byte) (string, error)) (deleted []bool, _ error) {
	const descriptor, nameBytes, kindAt, widthAt, endOfHeader = 32, 11, 11, 16, '\r'
	if len(data) < descriptor {
		return nil, errCutShort
	}
	rows, start, rowBytes := int64(binary.LittleEndian.Uint32(data[4:])), int(binary.LittleEndian.Uint16(data[8:])), int(binary.LittleEndian.Uint16(data[10:]))
	if int64(start)+rows*int64(rowBytes) > int64(len(data)) {
		return nil, errCutShort
	}
	var fields [][]byte
	used := 1 // by the mark of deletion
	for at := descriptor; at+descriptor <= start && data[at] != endOfHeader; at += descriptor {
		written, _, _ := bytes.Cut(data[at:at+nameBytes], []byte{0})
		name, err := decode(written)
		if err != nil {
			return nil, err
		}
		m.Header, fields = append(m.Header, name), append(fields, data[at:])
		used += max(1, int(data[at+widthAt]))
	}
	if used > rowBytes {
		return nil, errors.New("its columns are wider than its rows")
	}
	for row := range slices.Chunk(data[start:][:int(rows)*rowBytes], rowBytes) {
		deleted = append(deleted, row[0] == '*')
		if row[0] == '*' {
			continue
		}
		cells, rest := make([]string, len(fields)), row[1:]
		for i, field := range fields {
			text, err := decode(bytes.Trim(rest[:field[widthAt]], " \x00"))
			if err != nil {
				return nil, rowError(len(m.Rows), err)
			}
			cells[i], rest = plainAttribute(text, field[kindAt]), rest[field[widthAt]:]
		}
		m.Rows = append(m.Rows, cells)
	}
	return deleted, nil
}

// plainAttribute drops the zeros that pad a number's decimals, and spaces out a date.
func plainAttribute(text string, kind byte) string {
	switch {
	case (kind == 'N' || kind == 'F') && strings.Contains(text, ".") && !strings.ContainsAny(text, "eE"):
		return strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	case kind == 'D' && len(text) == len("20200131"):
		return text[:4] + "-" + text[4:6] + "-" + text[6:]
	}
	return text
}
