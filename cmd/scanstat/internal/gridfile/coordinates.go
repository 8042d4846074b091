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
	if len(t.Array.Shape) != 2 || t.Kind != Observations {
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
	cells := t.cells(r)
	index := slices.IndexFunc(cells, t.isDated)
	if index < 0 || slices.ContainsFunc(cells[index+1:], t.isDated) {
		return -1
	}
	return index
}

// findDatedSeries takes the column of dates for the coordinate, where the window is a length of time and one column has the values.
func (t *table) findDatedSeries() {
	if !t.Timed || t.Coords != nil {
		return
	}
	middle := t.rows[len(t.rows)/2] // which is no title or footnote
	others := t.width(middle) - 1
	if others == 2 && strings.HasPrefix(t.rows[0].joined, cellBreak) && t.dateColumn(middle) > 0 { // R's and pandas' numbers of the rows
		others--
	}
	if index := t.dateColumn(middle); index >= 0 && (t.Value != "" || others == 1) {
		t.Coords = []string{strconv.Itoa(t.margin + index + 1)}
	}
}

// dateSeries labels a series, which is in the order of its rows, by its column of dates.
func (t *table) dateSeries() error {
	index := t.dateColumn(t.rows[0])
	if index < 0 || t.Kind != Observations {
		return nil
	}
	return t.labelAxis(0, t.columnName(index), t.places(index))
}

// checkSamePlace warns of a baseline whose image lies elsewhere than the data's, by more than a small part of a cell.
func (c *Content) checkSamePlace(data Content) {
	const tolerance = 0.05
	for _, ours := range c.Coordinates {
		i := slices.IndexFunc(data.Coordinates, func(theirs engine.Coordinate) bool { return theirs.Name == ours.Name })
		if i < 0 || ours.Steps == nil || len(data.Coordinates[i].Steps) != len(ours.Steps) {
			continue
		}
		theirs := data.Coordinates[i]
		drift, cell := math.Abs(ours.Start-theirs.Start), 0.0
		if ours.Tangent != nil && theirs.Tangent != nil {
			drift += math.Abs(*ours.Tangent - *theirs.Tangent)
		}
		for axis, step := range theirs.Steps {
			drift += math.Abs(ours.Steps[axis]-step) * float64(c.Array.Shape[axis]-1)
			cell = max(cell, math.Abs(step))
		}
		if drift > tolerance*cell {
			c.warnf("its coordinate %s is not that of the data, but its cells were matched to the data's by position", ours.Name)
			return
		}
	}
}
