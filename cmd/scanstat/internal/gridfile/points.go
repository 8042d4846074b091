package gridfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/raster"
	"github.com/scanstat/scanstat/engine"
)

// readPoints reads an event from each row. A column of dates becomes the last coordinate.
func (t *table) readPoints() error {
	isEmpty := func(r row) bool { return r.joined == "" }
	for _, r := range t.rows {
		if isEmpty(r) {
			t.emptyRows = append(t.emptyRows, r)
		}
	}
	if t.rows = slices.DeleteFunc(t.rows, isEmpty); len(t.rows) == 0 {
		return raster.ErrNoNumbers
	}
	if err := t.removeColumnLabels(); err != nil {
		return err
	}
	if blank := t.firstBlankLine(); blank != 0 && t.columns() == 1 { // as a spreadsheet saves an empty cell
		t.emptyRows = append(t.emptyRows, row{line: blank})
	}
	t.warnOfEmptyRecords(t.rows[0].line, t.rows[len(t.rows)-1].line, "an event with no location cannot be counted")
	indices, err := t.findColumns(t.Coords...)
	if err != nil {
		return err
	}
	if t.Coords == nil {
		indices = t.withoutText(t.unlabelledColumns())
	}
	if len(indices) > maxAxes {
		return fmt.Errorf("it has %d columns, want 1 to %d coordinates; name them with %s", len(indices), maxAxes, t.flag("coords", "COL,COL"))
	}
	columns, err := t.readColumns(indices)
	if err != nil {
		if t.Coords == nil && len(indices) > 1 {
			err = fmt.Errorf("%w; if not every column is a coordinate, give %s", err, t.flag("coords", "COL,COL"))
		}
		return err
	}
	isDates := func(s parsedColumn) bool { return s.dates }
	if first := slices.IndexFunc(columns, isDates); first >= 0 {
		dates := columns[first]
		if columns = slices.Delete(columns, first, first+1); slices.ContainsFunc(columns, isDates) {
			return fmt.Errorf("it has several columns of dates, want one; name the coordinates with %s", t.flag("coords", "COL,COL"))
		}
		columns, t.Dates = append(columns, dates), true
	}

	values, names := make([]float64, len(t.rows)*len(columns)), make([]string, len(columns))
	for axis, s := range columns {
		names[axis] = s.name
		for i, x := range s.values {
			values[i*len(columns)+axis] = x
		}
	}
	if t.header != nil {
		t.Names = names
	}
	note := "column "
	if len(names) > 1 {
		note = "columns "
	}
	t.Notes = append(t.Notes, note+strings.Join(names, ", "))
	t.Array = engine.Array{Shape: []int{len(t.rows), len(columns)}, Values: values}
	return nil
}

// withoutText sets aside the named columns that hold words and no value, unless all do.
func (t *table) withoutText(indices []int) []int {
	var kept []int
	var labels []string
	for _, index := range indices[:min(len(indices), widestGuessed)] {
		cells := t.column(index, t.rows)
		if t.header != nil && !slices.ContainsFunc(cells, isValue) && slices.ContainsFunc(cells, isName) {
			labels = append(labels, "column "+t.columnName(index))
		} else {
			kept = append(kept, index)
		}
	}
	if kept == nil || len(indices) > widestGuessed {
		return indices
	}
	t.Labels = append(t.Labels, labels...)
	return kept
}

// widestGuessed bounds the work, which is a pass over the table for each column.
const widestGuessed = 32
