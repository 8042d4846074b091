package gridfile

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/raster"
	"github.com/scanstat/scanstat/engine"
)

// readMatrix reads a table that has a number for each cell of the grid.
func (t *table) readMatrix() error {
	if t.shape == nil {
		if err := t.removeLabels(); err != nil {
			return err
		}
	}
	width := len(t.header)
	for _, r := range t.rows {
		width = max(width, min(t.width(r), t.rows[0].fields-t.margin))
	}
	if err := t.checkRowLengths(width); err != nil {
		return err
	}
	if err := t.settleBlanks(width); err != nil {
		return err
	}
	cells, err := raster.CountCells(len(t.rows), width)
	if err != nil {
		return err
	}
	if err := t.settleDecimalMark(t.everyCell(width)); err != nil {
		return err
	}
	values := make([]float64, 0, cells)
	for at := range t.everyCell(width) {
		x, err := t.number(at, t.allowsMissing())
		if err != nil {
			if t.header != nil && isName(at.text) {
				return fmt.Errorf("%w; %s, and for events --points", err, t.longTableAdvice())
			}
			return err
		}
		if width == 2 && at.column == t.margin+2 {
			if err := t.checkDecimalComma(at); err != nil {
				return err
			}
		}
		values = append(values, x)
	}
	t.Array = engine.Array{Shape: []int{len(t.rows), width}, Values: values}

	if t.shape != nil {
		if int64(t.shape[0])*int64(t.shape[1]) != int64(len(t.rows)) || t.shape[2] != width {
			return fmt.Errorf("it has %d rows of %d cells, which is not the shape stated in row 1", len(t.rows), width)
		}
		t.Array.Shape = t.shape
	} else if t.header != nil && t.Header == Guess && (namesCoordinates(t.header) || isLongTable(values, width)) {
		return fmt.Errorf("columns %.20q and %.20q look like coordinates; %s; for events give --points, and for a matrix %s",
			t.header[0], t.header[1], t.longTableAdvice(), t.flag("header", "yes"))
	}
	return t.labelMatrix()
}

func (t *table) longTableAdvice() string {
	return fmt.Sprintf("for a long table give %s and %s", t.flag("value", "COL"), t.flag("coords", "COL,COL"))
}

// everyCell yields the cells of each row, with empty ones up to the width.
func (t *table) everyCell(width int) func(func(place) bool) {
	return func(yield func(place) bool) {
		for _, r := range t.rows {
			rest := r.joined
			for column := 1; column <= t.margin+width; column++ {
				var cell string
				cell, rest, _ = strings.Cut(rest, cellBreak)
				if column > t.margin && !yield(place{r.line, column, cell}) {
					return
				}
			}
		}
	}
}

// checkRowLengths lets a row end early only where separators show its empty cells.
func (t *table) checkRowLengths(width int) error {
	for _, r := range t.rows {
		filled, fields := t.width(r), r.fields-t.margin
		if t.separator == ' ' {
			fields = filled
		}
		if filled > width || fields < width {
			return fmt.Errorf("row %d ends at column %d, want every row to end at column %d", r.line, t.margin+filled, t.margin+width)
		}
	}
	return nil
}

// namesCoordinates reports whether a header opens like that of a list of locations.
func namesCoordinates(header []string) bool {
	pairs := []string{"x,y", "row,col", "col,row", "row,column", "lon,lat", "lat,lon", "long,lat", "lat,long", "longitude,latitude", "latitude,longitude"}
	return len(header) >= 2 && slices.Contains(pairs, strings.ToLower(strings.Join(header[:2], ",")))
}

// isLongTable reports whether the first two columns list every cell of a grid once.
func isLongTable(values []float64, width int) bool {
	const fewestRows = 9 // fewer do so by chance
	rows := len(values) / width
	if rows < fewestRows || width < 3 {
		return false
	}
	firsts, seconds, pairs := map[float64]bool{}, map[float64]bool{}, map[[2]float64]bool{}
	for cells := range slices.Chunk(values, width) {
		firsts[cells[0]], seconds[cells[1]], pairs[[2]float64(cells)] = true, true, true
		if len(firsts)*len(seconds) > rows || math.IsNaN(cells[0]+cells[1]) {
			return false
		}
	}
	return len(pairs) == rows && len(firsts) > 1 && len(seconds) > 1
}
