package gridfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/raster"
	"github.com/scanstat/scanstat/engine"
)

var esriKeys = []string{"ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize", "dx", "dy", "nodata_value"}

func isESRI(text string) bool {
	words := strings.Fields(text[:min(len(text), 256)])
	return len(words) > 1 && (strings.EqualFold(words[0], "ncols") || strings.EqualFold(words[0], "nrows")) && isNumber(words[1])
}

// readESRI reads an ESRI ASCII grid, whose first row is the northmost and whose line breaks mean nothing.
func readESRI(text string, o *Options) (Content, error) {
	if o.Kind == Points {
		return Content{}, errors.New("it is an ESRI grid, want a row for each point")
	}
	header, body := splitESRI(text)
	shape := make([]int, 2)
	for axis, key := range []string{"nrows", "ncols"} {
		var err error
		if shape[axis], err = strconv.Atoi(header[key]); err != nil || shape[axis] < 1 {
			return Content{}, fmt.Errorf("its %s is %.40q, want a whole number from 1", key, header[key])
		}
	}
	cells, err := raster.CountCells(shape...)
	if err != nil {
		return Content{}, err
	}
	noData, ok := esriNumber(header["nodata_value"])
	if !ok {
		return Content{}, fmt.Errorf("its NODATA_value is %.40q, want a number", header["nodata_value"])
	}
	if found := countWords(body); found != cells {
		return Content{}, fmt.Errorf("it has %d cells, but its header states %d rows of %d", found, shape[0], shape[1])
	}
	values := make([]float64, 0, cells)
	for word := range strings.FieldsFuncSeq(body, func(r rune) bool { return r <= ' ' }) { // as countWords has them
		x, ok := esriNumber(word)
		if !ok {
			return Content{}, fmt.Errorf("%s of the grid is %.40q: want a finite number", raster.DescribeCell(shape, len(values)), word)
		}
		if isNoData(x, noData) {
			x = math.NaN()
		}
		values = append(values, x)
	}
	return Content{Array: engine.Array{Shape: shape, Values: values}, Coordinates: esriCoordinates(header, shape[0])}, nil
}

// esriCoordinates is nil unless the header gives the size of a cell, and the corner or the centre of the lower left one.
func esriCoordinates(header map[string]string, rows int) []engine.Coordinate {
	number := func(keys ...string) float64 {
		x, ok := esriNumber(cmp.Or(header[keys[0]], header[keys[len(keys)-1]]))
		if !ok {
			return math.NaN()
		}
		return x
	}
	width, height := number("cellsize", "dx"), number("cellsize", "dy")
	left, bottom := number("xllcenter"), number("yllcenter")
	if math.IsNaN(left + bottom) {
		left, bottom = number("xllcorner")+width/2, number("yllcorner")+height/2
	}
	const largest = 1e100 // which leaves room to step across any grid
	if !(width > 0 && height > 0 && math.Abs(left)+math.Abs(bottom)+width+height < largest) {
		return nil
	}
	return []engine.Coordinate{
		{Name: "x", Start: left, Steps: []float64{0, width}},
		{Name: "y", Start: bottom + float64(rows-1)*height, Steps: []float64{-height, 0}},
	}
}

func splitESRI(text string) (header map[string]string, body string) {
	header = map[string]string{"nodata_value": "-9999"} // the format's default
	for text != "" {
		line, rest, _ := strings.Cut(text, "\n")
		if words := strings.Fields(line[:min(len(line), 1024)]); len(words) == 2 && slices.Contains(esriKeys, strings.ToLower(words[0])) {
			header[strings.ToLower(words[0])] = words[1]
		} else if strings.TrimSpace(line) != "" {
			break
		}
		text = rest
	}
	return header, text
}

// esriNumber also takes the decimal comma that ArcGIS writes in some locales. The format has no thousands.
func esriNumber(word string) (float64, bool) {
	if isMissing(word) {
		return math.NaN(), true
	}
	return parsePlain(strings.Replace(word, ",", ".", 1))
}

// isNoData allows for the extreme float32, which headers and cells round differently.
func isNoData(x, noData float64) bool {
	return x == noData || math.Abs(noData) > 1e30 && math.Abs(x/noData-1) < 1e-4
}
