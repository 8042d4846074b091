package gridfile

import (
	"fmt"
	"slices"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/raster"
)

// removeColumnLabels sets aside the title and the header of a table whose rows are records.
func (t *table) removeColumnLabels() error {
	if top := t.cells(t.rows[0]); len(t.rows) == 1 && !slices.ContainsFunc(top, isValue) && isHeader(top) {
		return raster.ErrNoNumbers
	}
	start, hasHeader := t.rowWithNames(), true
	if start < 0 || t.Header == No {
		start, hasHeader = t.guessHeaderRow()
	}
	if start > 0 {
		t.noteTitle(t.rows[start].line)
	}
	t.rows = t.rows[start:]
	if !hasHeader {
		return t.checkRecordLengths(t.widest(), t.rows[0].line)
	}
	header := t.rows[0]
	t.header, t.rows = t.cells(header), t.rows[1:]
	if len(t.rows) == 0 {
		return raster.ErrNoNumbers
	}
	if t.lacksCorner() {
		t.header = append([]string{""}, t.header...)
	}
	return t.checkRecordLengths(len(t.header), header.line)
}

// guessHeaderRow returns the index of the first row below any title, and whether that row is a header.
func (t *table) guessHeaderRow() (start int, hasHeader bool) {
	width := t.width(t.rows[len(t.rows)/2])
	firstRecord := t.firstRecord(width)
	if t.Header == No {
		return firstRecord, false
	}
	if firstRecord > 0 {
		if above := t.width(t.rows[firstRecord-1]); above > 1 || width == 1 && above == 1 || t.separator == ',' && width == 2 && above == 1 {
			return firstRecord - 1, true
		}
	}
	top := t.cells(t.rows[firstRecord])
	if t.Header == Yes || len(top) > 1 && top[0] == "" && countsFromZeroOrOne(top[1:]) {
		return firstRecord, true
	}
	if countsFromZeroOrOne(top) && top[0] == "0" && len(top) > 1 {
		t.warnf("row %d counts from 0, like pandas' header, but was read as data; %s or %s settles it",
			t.rows[firstRecord].line, t.flag("header", "yes"), t.flag("header", "no"))
	}
	return firstRecord, false
}

// firstRecord returns the index of the first row below the title and any header of names.
func (t *table) firstRecord(width int) (index int) {
	fields, belowHeader := t.rows[len(t.rows)/2].fields, false
	for i, r := range t.rows[:min(len(t.rows)-1, rowsAboveHeader)] {
		cells := slices.DeleteFunc(t.cells(r), func(cell string) bool { return cell == "" })
		if len(cells) > 0 && (!isHeader(cells[:1]) || isDate(cells[0])) {
			break
		}
		hasValue := slices.ContainsFunc(cells, func(cell string) bool { return isValue(cell) || isMissing(cell) })
		// A row is wider than the others if it alone has a note in the last column.
		isFull := t.width(r) == width || t.width(r) > width && r.fields == fields
		switch {
		case width > 1 && isFull && isHeader(t.cells(r)) && !hasValue:
			if slices.ContainsFunc(t.cells(t.rows[i+1]), isValue) {
				return i + 1 // rows such as "Exported, 2020-01-31" above it were no records
			}
			if index == i {
				index, belowHeader = i+1, true
			}
		case index == i && !belowHeader && (!isFull || !hasValue):
			index = i + 1
		}
	}
	return index
}

// lacksCorner reports whether the header has no cell above the row names, as R's write.table leaves it.
func (t *table) lacksCorner() bool {
	if t.RowNames == No || t.widest() != len(t.header)+1 || t.maySplitDecimals() {
		return false
	}
	side := t.column(0, t.rows)
	return t.RowNames == Yes || countsFromZeroOrOne(side) || areRowNames(side)
}

// areRowNames tells names from dates, and from a word that stands before every number.
func areRowNames(cells []string) bool {
	return len(cells) > 1 && cells[0] != cells[1] && allNames(cells) && !isDate(cells[0])
}

// checkRecordLengths refuses a row whose cells may not lie under their names.
func (t *table) checkRecordLengths(width, modelLine int) error {
	for _, r := range t.rows {
		filled := t.width(r)
		if filled > width || r.fields-t.margin < width || t.separator == ' ' && filled < width {
			err := fmt.Errorf("row %d ends at column %d, want it to end at column %d", r.line, t.margin+filled, t.margin+width)
			if filled > width && t.separator == ',' {
				err = fmt.Errorf("%w like row %d; if its commas mark decimals, give %s", err, modelLine, t.flag("decimal", "comma"))
			}
			return err
		}
	}
	last := t.rows[len(t.rows)-1]
	if i := slices.IndexFunc(t.cells(last), isTotal); i >= 0 && len(t.rows) > 1 && !isTotal(t.column(i, t.rows[len(t.rows)-2:])[0]) {
		return place{last.line, t.margin + i + 1, t.cells(last)[i]}.errorf("want the rows without their total")
	}
	return nil
}

// warnOfEmptyRecords tells of the first row of bare separators that lies between two lines of the file.
func (t *table) warnOfEmptyRecords(first, last int, advice string) {
	for _, r := range t.emptyRows {
		if first <= r.line && r.line <= last {
			t.warnf("row %d is empty and was skipped; %s", r.line, advice)
			return
		}
	}
}
