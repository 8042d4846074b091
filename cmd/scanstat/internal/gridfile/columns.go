package gridfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// rowsAboveHeader is the most that a title may take.
const rowsAboveHeader = 100

func sameName(a, b string) bool {
	tidy := func(name string) string { return strings.Join(strings.Fields(norm.NFC.String(name)), " ") }
	return strings.EqualFold(tidy(a), tidy(b))
}

func listNames(names []string) string {
	const mostShown = 12
	var quoted []string
	for _, name := range names[:min(len(names), mostShown)] {
		quoted = append(quoted, fmt.Sprintf("%.30q", name))
	}
	if len(names) > mostShown {
		quoted = append(quoted, "…")
	}
	return strings.Join(quoted, ", ")
}

// wantedNames returns the names that a header should have. Numbers of columns are not among them.
func (o *Options) wantedNames() []string {
	names := append(slices.Clone(o.Coords), o.Value)
	if o.Value == "" && o.Coords == nil {
		names = namesOf(o.Like.Lattice)
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "" || isDigits(name) })
}

func hasNames(cells, names []string) bool {
	for _, name := range names {
		if !slices.ContainsFunc(cells, func(cell string) bool { return sameName(cell, name) }) {
			return false
		}
	}
	return len(names) > 0
}

// rowWithNames returns the index of the first row that has every wanted name, or -1.
func (t *table) rowWithNames() int {
	names := t.wantedNames()
	return slices.IndexFunc(t.rows[:min(len(t.rows), rowsAboveHeader)], func(r row) bool { return hasNames(t.cells(r), names) })
}

// inheritColumns reads a baseline by the data's coordinates, if it has columns of their names.
func (t *table) inheritColumns() {
	if t.Coords == nil && t.Like.Lattice != nil && (t.Value != "" || t.rowWithNames() >= 0) {
		t.Coords = namesOf(t.Like.Lattice)
	}
}

func isValue(cell string) bool { return isNumber(cell) || isDate(cell) }

// findColumns returns the index of each column, given by name or by its number in the file.
func (t *table) findColumns(names ...string) ([]int, error) {
	indices := make([]int, len(names))
	for i, name := range names {
		var err error
		if indices[i], err = t.findColumn(name); err != nil {
			return nil, err
		}
		if slices.Contains(indices[:i], indices[i]) {
			return nil, fmt.Errorf("column %.40q is asked for twice, want it once", name)
		}
	}
	return indices, nil
}

func (t *table) findColumn(name string) (int, error) {
	for _, same := range []func(a, b string) bool{func(a, b string) bool { return a == b }, sameName} {
		matches := func(cell string) bool { return same(cell, name) }
		if index := slices.IndexFunc(t.header, matches); index >= 0 {
			if other := slices.IndexFunc(t.header[index+1:], matches); other >= 0 {
				return 0, fmt.Errorf("columns %d and %d are both named %.40q; give the number of one", t.margin+index+1, t.margin+index+other+2, name)
			}
			return index, nil
		}
	}
	if n, err := strconv.Atoi(name); err == nil && t.margin < n && n <= t.margin+t.columns() {
		return n - t.margin - 1, nil
	}
	if t.header == nil {
		return 0, fmt.Errorf("it has no header, so no column %.40q; want a number from %d to %d", name, t.margin+1, t.margin+t.columns())
	}
	err := fmt.Errorf("it has no column %.40q, only %s", name, listNames(t.header))
	if strings.ContainsFunc(name, func(r rune) bool { return r > 127 }) {
		err = fmt.Errorf("%w; if those are garbled, give %s", err, t.flag("encoding", "NAME"))
	}
	return 0, err
}

func (t *table) columns() int { return max(len(t.header), t.widest()) }

// columnName is the column's name, or its number in the file.
func (t *table) columnName(index int) string {
	if index < len(t.header) && t.header[index] != "" {
		return t.header[index]
	}
	return strconv.Itoa(t.margin + index + 1)
}

// unlabelledColumns returns the indices of the columns other than that of row names.
func (t *table) unlabelledColumns() (indices []int) {
	for i := range t.columns() {
		indices = append(indices, i)
	}
	if len(indices) < 2 || t.RowNames == No {
		return indices
	}
	side := t.column(0, t.rows)
	if t.RowNames == Yes || len(t.header) > 0 && isCorner(t.header[0]) || areRowNames(side) ||
		t.Kind == Points && countsFromZeroOrOne(side) && t.guessLabels(fmt.Sprintf("column %d", t.margin+1), "row-names", side, t.column(1, t.rows)) {
		t.Labels = append(t.Labels, "row names")
		return indices[1:]
	}
	return indices
}

// parsedColumn is one column, read.
type parsedColumn struct {
	name   string
	cells  []place
	values []float64
	dates  bool // the values are days since 1970-01-01
}

func (t *table) places(index int) []place {
	cells := make([]place, len(t.rows))
	for i, text := range t.column(index, t.rows) {
		cells[i] = place{t.rows[i].line, t.margin + index + 1, text}
	}
	return cells
}

// readColumns reads columns of coordinates, which may be dates, and then any further ones of values.
func (t *table) readColumns(coordinates []int, values ...int) ([]parsedColumn, error) {
	columns := make([]parsedColumn, 0, len(coordinates)+len(values))
	for _, index := range slices.Concat(coordinates, values) {
		columns = append(columns, parsedColumn{name: t.columnName(index), cells: t.places(index)})
	}
	if t.SerialDates {
		if err := t.respellSerials(columns[:len(coordinates)]); err != nil {
			return nil, err
		}
	}
	for i := range coordinates {
		columns[i].dates = t.holdsDates(columns[i].cells)
	}
	if err := t.settleDecimalMark(func(yield func(place) bool) {
		for _, s := range columns {
			if !s.dates && slices.ContainsFunc(s.cells, func(at place) bool { return !yield(at) }) {
				return
			}
		}
	}); err != nil {
		return nil, err
	}
	for i := range columns {
		var err error
		if s := &columns[i]; s.dates {
			s.values, err = t.dates(s.cells)
		} else {
			s.values, err = t.numbers(s.cells, i >= len(coordinates) && t.allowsMissing())
		}
		if err != nil && i < len(coordinates) {
			return nil, fmt.Errorf("%w%s", err, t.serialAdvice(columns[i]))
		}
		if err != nil {
			return nil, err
		}
	}
	return columns, nil
}

func (t *table) numbers(cells []place, mayBeMissing bool) (_ []float64, err error) {
	values, mayBeDecimals := make([]float64, len(cells)), t.header == nil && cells[0].column == t.margin+2 && t.widest() == 2
	for i, at := range cells {
		if values[i], err = t.number(at, mayBeMissing); err == nil && mayBeDecimals {
			err = t.checkDecimalComma(at)
		}
		if err != nil {
			return nil, err
		}
	}
	return values, nil
}
