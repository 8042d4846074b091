package gridfile

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/scanstat/scanstat/engine"
)

// addCoordinate names dates that have only a column's number, and numbers a name that is taken.
func (c *Content) addCoordinate(coordinate engine.Coordinate) {
	if coordinate.Dates && (isDigits(coordinate.Name) || coordinate.Name == "row" || coordinate.Name == "column") {
		coordinate.Name = "date"
	}
	for slices.ContainsFunc(c.Coordinates, func(other engine.Coordinate) bool { return other.Name == coordinate.Name }) {
		coordinate.Name += "_" + strconv.Itoa(coordinate.Axis+1)
	}
	c.Coordinates = append(c.Coordinates, coordinate)
}

// labelMatrix makes coordinates of the row names and the header. One name alone says what the cells are, and not where.
func (t *table) labelMatrix() error {
	if len(t.Array.Shape) != 2 || !t.Located {
		return nil
	}
	rows, columns := make([]place, len(t.rowNames)), make([]place, len(t.header))
	for i, name := range t.rowNames[:min(len(t.rows), len(t.rowNames))] {
		rows[i] = place{t.rows[i].line, t.margin, name}
	}
	for i, name := range t.header {
		columns[i] = place{t.rows[0].line - 1, t.margin + i + 1, name}
	}
	corner := t.corner
	if isCorner(corner) {
		corner = ""
	}
	return cmp.Or(t.labelAxis(0, cmp.Or(corner, "row"), rows), t.labelAxis(1, "column", columns))
}

// labelAxis reads labels as dates or as numbers if they all are.
func (t *table) labelAxis(axis int, name string, labels []place) error {
	if len(labels) < 2 || len(labels) != t.Array.Shape[axis] {
		return nil
	}
	c := engine.Coordinate{Name: name, Axis: axis}
	if t.isDated(labels[0].text) {
		days, err := t.dates(labels)
		if err == nil {
			c.Values, c.Dates = days, true
			t.addCoordinate(c)
			return nil
		}
		if t.Timed {
			return err
		}
		t.warnf("its dates were taken for mere labels, and not checked for gaps: %v", err)
	}
	for _, at := range labels {
		c.Labels = append(c.Labels, at.text)
		// 007 is a name, and no number.
		if x, ok := parsePlain(at.text); ok && (len(at.text) < 2 || at.text[0] != '0' || at.text[1] == '.') {
			c.Values = append(c.Values, x)
		}
	}
	if len(c.Values) == len(labels) {
		c.Labels = nil
	} else {
		c.Values = nil
	}
	t.addCoordinate(c)
	return nil
}

func (t *table) isDated(cell string) bool { return isDate(withDashes(cell, t.DateOrder)) }

// dateColumn returns the index of the one column that has a date in a row, or −1.
func (t *table) dateColumn(r row) int {
	isDated := func(cell string) bool { return t.isDated(cell) || t.SerialDates && isSerial(place{text: cell}) }
	cells := t.cells(r)
	index := slices.IndexFunc(cells, isDated)
	if index < 0 || slices.ContainsFunc(cells[index+1:], isDated) {
		return -1
	}
	return index
}

// findDatedSeries takes the column of dates for the coordinate, where the window is a length of time and one column has the values.
func (t *table) findDatedSeries() {
	if !t.Timed || t.Coords != nil {
		return
	}
	dates := t.dateColumn(t.rows[len(t.rows)/2]) // which is no title or footnote
	if dates < 0 {
		return
	}
	numberOf := func(index int) string { return strconv.Itoa(t.margin + index + 1) }
	if t.Value == "" {
		var values []string
		for index := range min(t.widest(), widestGuessed) {
			numbersRows := index == 0 && strings.HasPrefix(t.rows[0].joined, cellBreak) // as R and pandas write them
			if index != dates && !numbersRows && slices.ContainsFunc(t.column(index, t.rows[1:]), isNumber) {
				values = append(values, numberOf(index))
			}
		}
		if len(values) != 1 || t.widest() > widestGuessed {
			return
		}
		t.Value = values[0]
	}
	t.Coords = []string{numberOf(dates)}
}

// dateSeries labels a series, which is in the order of its rows, by its column of dates.
func (t *table) dateSeries() error {
	index := t.dateColumn(t.rows[0])
	if index < 0 || !t.Located || t.SerialDates {
		return nil
	}
	return t.labelAxis(0, t.columnName(index), t.places(index))
}

// checkSamePlace warns of a baseline that has other dates than the data, or whose image lies elsewhere.
func (c *Content) checkSamePlace(data Content) {
	for _, ours := range c.Coordinates {
		for _, theirs := range data.Coordinates {
			otherDates := ours.Dates && theirs.Dates && ours.Axis == theirs.Axis && !slices.Equal(ours.Values, theirs.Values)
			if otherDates && c.Lattice == nil || ours.Name == theirs.Name && liesElsewhere(ours, theirs, c.Array.Shape) {
				c.warnf("its coordinate %s is not that of the data, but its cells were matched to the data's by position", ours.Name)
				return
			}
		}
	}
}

// liesElsewhere reports whether two linear coordinates can differ by more than a small part of a cell.
func liesElsewhere(a, b engine.Coordinate, shape []int) bool {
	const tolerance = 0.05
	if a.Steps == nil || len(a.Steps) != len(b.Steps) {
		return false
	}
	drift, cell := math.Abs(a.Start-b.Start), 0.0
	if a.Tangent != nil && b.Tangent != nil {
		drift += math.Abs(*a.Tangent - *b.Tangent)
	}
	for axis, step := range b.Steps {
		drift += math.Abs(a.Steps[axis]-step) * float64(shape[axis]-1)
		cell = max(cell, math.Abs(step))
	}
	return drift > tolerance*cell
}
