// Package gridfile reads grids and points from files as people and programs save them.
//
// What a file marks, such as its format, its encoding or a header of names, is
// followed. What is only likely is followed with a warning. Anything else is an
// error that gives the row and column in the file, counted from 1, and the flag
// that settles it. See docs/files.md.
package gridfile

import (
	"bytes"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/raster"
	"github.com/scanstat/scanstat/engine"
)

// Content is what a file holds.
type Content struct {
	// Array is of float64, in row-major order. NaN is a missing cell. Points have a row each.
	Array    engine.Array
	Notes    []string // how it was read, such as which columns
	Labels   []string // what was set aside, such as "a header row"
	Warnings []string // the guesses that were made

	Coordinates []engine.Coordinate // where the cells lie, if the file says

	Lattice []Axis   // where the cells of a long table lie
	Names   []string // of the coordinates of points, if they have any
	Dates   bool     // the last coordinate of the points is in days since 1970-01-01

	header, rowNames []string
	corner           string // above the row names
}

func (c *Content) warnf(format string, args ...any) {
	c.Warnings = append(c.Warnings, fmt.Sprintf(format, args...))
}

func (c *Content) values() []float64 {
	values, _ := c.Array.Values.([]float64)
	return values
}

// Parse reads a file of any format. The format is told by the data, except that
// a name that ends in .json insists on JSON. The data must not be changed afterwards.
func Parse(name string, data []byte, o Options) (Content, error) {
	content, err := parse(name, data, &o)
	if err != nil {
		return Content{}, err
	}
	if !slices.ContainsFunc(content.values(), func(x float64) bool { return !math.IsNaN(x) }) {
		return Content{}, raster.ErrNoNumbers
	}
	if o.Kind == Observations {
		content.warnOfSentinels()
	}
	content.checkSamePlace(o.Like)
	err = content.checkOrder(o.Like)
	return content, err
}

func startsWith(data []byte, magic string) bool { return bytes.HasPrefix(data, []byte(magic)) }

func parse(name string, data []byte, o *Options) (_ Content, err error) {
	if startsWith(data, gzipMagic) {
		if err := checkPackedShape(data, o); err != nil {
			return Content{}, err
		}
		if data, err = gunzip(data, MaxBytes); err != nil {
			return Content{}, err
		}
		name = strings.TrimSuffix(strings.ToLower(name), ".gz")
	}
	if o.HDU != "" && !raster.IsFITS(data) {
		return Content{}, o.notFITS()
	}
	if startsWith(data, zipMagic) {
		t, err := readWorkbook(data, o)
		if err != nil {
			return Content{}, err
		}
		return t.content()
	}
	if err := refuseUnreadFormat(data); err != nil {
		return Content{}, err
	}
	if o.Sheet != "" {
		return Content{}, fmt.Errorf("it is not an xlsx workbook, so %s does not apply", o.flag("sheet", o.Sheet))
	}
	if format, read := binaryFormat(data); read != nil {
		return readArray(format, read, data, o)
	}

	text, err := decode(data, o.Encoding)
	switch {
	case err != nil:
		return Content{}, err
	case isESRI(text):
		return readArray("an ESRI grid", readESRI, text, o)
	case strings.EqualFold(filepath.Ext(name), ".json"), isJSON(text):
		return readArray("JSON", readJSON, text, o)
	}
	t, err := splitTable(text, o)
	if err != nil {
		return Content{}, err
	}
	return t.content()
}

// binaryFormat names the format of an array or an image, and returns its reader or nil.
func binaryFormat(data []byte) (string, func([]byte, *Options) (Content, error)) {
	switch {
	case startsWith(data, npyMagic):
		return "a NumPy array", readNPY
	case startsWith(data, pngMagic):
		return "a PNG image", readPNG
	case raster.IsTIFF(data):
		return "a TIFF image", readTIFF
	case raster.IsFITS(data):
		return "a FITS image", readFITS
	case raster.IsNIfTI(data):
		return "a NIfTI image", readNIfTI
	}
	return "", nil
}

// content reads a table as points, as a long table or as a matrix.
func (t *table) content() (Content, error) {
	t.inheritColumns()
	t.findDatedSeries()
	var err error
	switch {
	case t.Kind == Points:
		err = t.readPoints()
	case t.Value != "" || t.Coords != nil:
		err = t.readLong()
	default:
		err = t.readMatrix()
	}
	return t.Content, err
}
