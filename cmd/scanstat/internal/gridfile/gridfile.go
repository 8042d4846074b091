// Package gridfile reads grids and points from files as people and programs save them.
//
// What a file marks, such as its format, its encoding or a header of names, is
// followed. What is only likely is followed with a warning. Anything else is an
// error that gives the row and column in the file, counted from 1, and the flag
// that settles it. See docs/files.md.
package gridfile

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine"
)

// Content is what a file holds.
type Content struct {
	// Array is of float64, in row-major order. NaN is a missing cell. Points have a row each.
	Array    engine.Array
	Notes    []string // how it was read, such as which columns
	Labels   []string // what was set aside, such as "a header row"
	Warnings []string // the guesses that were made

	Lattice []Axis   // where the cells of a long table lie
	Names   []string // of the coordinates of points, if they have any
	Dates   bool     // the last coordinate of the points is in days since 1970-01-01

	header, rowNames []string
}

func (c *Content) warnf(format string, args ...any) {
	c.Warnings = append(c.Warnings, fmt.Sprintf(format, args...))
}

func (c *Content) values() []float64 {
	values, _ := c.Array.Values.([]float64)
	return values
}

var errNoNumbers = errors.New("it holds no numbers")

// Parse reads a file of any format. The format is told by the data, except that
// a name that ends in .json insists on JSON. The data must not be changed afterwards.
func Parse(name string, data []byte, o Options) (Content, error) {
	content, err := parse(name, data, &o)
	if err != nil {
		return Content{}, err
	}
	if !slices.ContainsFunc(content.values(), func(x float64) bool { return !math.IsNaN(x) }) {
		return Content{}, errNoNumbers
	}
	if o.Kind == Observations {
		content.warnOfSentinels()
	}
	err = content.checkOrder(o.Like)
	return content, err
}

func startsWith(data []byte, magic string) bool { return bytes.HasPrefix(data, []byte(magic)) }

func parse(name string, data []byte, o *Options) (_ Content, err error) {
	if startsWith(data, gzipMagic) {
		if data, err = gunzip(data, MaxBytes); err != nil {
			return Content{}, err
		}
		name = strings.TrimSuffix(strings.ToLower(name), ".gz")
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
	switch {
	case startsWith(data, npyMagic):
		return readArray("a NumPy array", readNPY, data, o)
	case startsWith(data, pngMagic):
		return readArray("a PNG image", readPNG, data, o)
	case startsWith(data, "II*\x00"), startsWith(data, "MM\x00*"):
		return readArray("a TIFF image", readTIFF, data, o)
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

// content reads a table as points, as a long table or as a matrix.
func (t *table) content() (Content, error) {
	t.inheritColumns()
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
