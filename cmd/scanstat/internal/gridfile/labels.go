package gridfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/raster"
)

// Consecutive integers along an edge may be labels or data. A run of
// suspectRun is kept with a warning; one of convincingRun is dropped with one.
// Other numbers that only rise or fall are kept, from suspectAxis with a warning.
const (
	suspectRun    = 3
	convincingRun = 5
	suspectAxis   = 7
)

// removeLabels sets aside a title, a header row and a column of row names.
func (t *table) removeLabels() error {
	t.removeTitle()
	first := t.rows[0]
	if len(t.rows) == 1 && (t.Header == Yes || isHeader(t.cells(first))) {
		return raster.ErrNoNumbers
	}
	if len(t.rows) == 1 || t.Header == No {
		return t.removeRowNames(false)
	}
	top, namesMarked := t.findHeader()
	if top == nil {
		return t.removeRowNames(false)
	}
	if below := t.rows[1]; len(top) < t.width(below) {
		return fmt.Errorf("the names in row %d end at column %d, but row %d goes on to column %d; "+
			"want a name for each column, or %s if the first holds labels, or %s if commas mark decimals",
			first.line, t.margin+len(top), below.line, t.margin+t.width(below), t.flag("row-names", "yes"), t.flag("decimal", "comma"))
	}
	t.header, t.rows = top, t.rows[1:]
	t.Labels = append(t.Labels, "a header row")
	if last := len(top) - 1; last > 0 && isTotal(top[last]) {
		return place{first.line, t.margin + t.width(first), top[last]}.errorf("want the cells without their totals; %s", t.longTableAdvice())
	}
	return t.removeRowNames(namesMarked)
}

// findHeader returns the first row if it is a header, and whether it shows that the first column holds row names.
func (t *table) findHeader() (header []string, namesMarked bool) {
	first := t.rows[0]
	top := t.cells(first)
	side, width := t.column(0, t.rows[1:]), t.width(t.rows[1])
	sideIsLabels := t.RowNames == Yes || t.RowNames == Guess && (allNames(side) || isAxis(side))
	isNames := t.Header == Yes || isHeader(top)
	switch {
	case len(top) == 0:
	case len(top) == width-1 && t.widest() == width && sideIsLabels && !t.maySplitDecimals() && (isNames || t.separator == ' ' && countsFromZeroOrOne(top)):
		// R's write.table and a printed data frame have no cell above the row names.
		return append([]string{""}, top...), true
	case len(top) > 1 && (top[0] == "" && sideIsLabels || isName(top[0]) && isAxis(side)) && isAxis(top[1:]):
		return top, true
	case isNames:
		return top, isCorner(top[0])
	case len(top) > convincingRun && isName(top[0]) && allNames(side) && areConsecutive(top[1:]):
		t.warnf("row %d counts from %s to %s and was taken for a header; if it is data, give %s",
			first.line, top[1], top[len(top)-1], t.flag("header", "no"))
		return top, false
	case (countsFromZeroOrOne(top) || len(top) >= convincingRun) &&
		t.guessLabels(fmt.Sprintf("row %d", first.line), "header", top, t.cells(t.rows[1])):
		return top, false
	}
	return nil, false
}

// maySplitDecimals reports whether the last row, such as 2,5, may be one number and not a label and a number.
func (t *table) maySplitDecimals() bool {
	last := t.cells(t.rows[len(t.rows)-1])
	return t.separator == ',' && t.RowNames == Guess && len(last) == 2 && isNumber(last[0]) && isDigits(last[1])
}

// isCorner reports whether a header's first cell is what R or pandas put above row names.
func isCorner(cell string) bool { return cell == "" || cell == "Unnamed: 0" || cell == "...1" }

// removeTitle drops the lines of text above the header or the numbers.
func (t *table) removeTitle() {
	// The last row may be a footnote, and the middle one of a short file a title.
	width := max(t.width(t.rows[len(t.rows)-1]), t.width(t.rows[len(t.rows)/2]))
	start := t.rows[0].line
	for len(t.rows) > 1 {
		top := t.cells(t.rows[0])
		if len(top) == 0 || t.rows[0].joined != "" && !isName(top[0]) {
			break
		}
		next := t.nextFilledRow()
		// Below a header, a name and bare separators are a row of missing cells.
		isEmptyRecord := t.width(next) < min(len(top), width) && next.fields-t.margin >= width
		aboveHeader := !slices.ContainsFunc(top, isNumber) && isHeader(t.cells(next)) && !isEmptyRecord
		if !aboveHeader && (len(top) >= width-1 || t.rows[0].joined == "") {
			break
		}
		t.rows = t.rows[1:]
	}
	if line := t.rows[0].line; line > start {
		t.noteTitle(line)
	}
}

func (t *table) noteTitle(lineBelow int) {
	t.Labels = append(t.Labels, "a title")
	t.warnf("the text above row %d was taken for a title", lineBelow)
}

// nextFilledRow returns the second row, or the third if that is a lone column's empty cell.
func (t *table) nextFilledRow() row {
	if t.rows[1].joined == "" && len(t.rows) > 2 {
		return t.rows[2]
	}
	return t.rows[1]
}

// removeRowNames drops the first column if it is marked as names, or looks like them.
func (t *table) removeRowNames(marked bool) error {
	if t.RowNames == No || t.RowNames == Guess && t.widest() < 2 {
		return nil
	}
	names := t.column(0, t.rows)
	// Unless a header says so, one name alone is more likely a mistyped number.
	marked = marked || t.RowNames == Yes || allNames(names) && (len(names) > 1 || t.header != nil)
	if !marked && !t.guessLabels(fmt.Sprintf("column %d", t.margin+1), "row-names", names, t.column(1, t.rows)) {
		return nil
	}
	if last := len(names) - 1; last > 0 && isTotal(names[last]) {
		return place{t.rows[last].line, t.margin + 1, names[last]}.errorf("want the cells without their totals")
	}
	if isDate(names[0]) && !t.Located {
		t.warnf("column %d holds dates, which were taken for row names; to order the rows by them and find gaps, give %s and %s",
			t.margin+1, t.flag("coords", "COL"), t.flag("value", "COL"))
	}
	t.margin, t.rowNames = t.margin+1, names
	if t.header != nil {
		t.corner, t.header = t.header[0], t.header[1:]
	}
	t.Labels = append(t.Labels, "row names")
	return nil
}

// guessLabels reports whether the integers in edge number the rows or columns.
// If their neighbours in next run on in the same way, the grid is just a ramp.
func (t *table) guessLabels(where, flag string, edge, next []string) bool {
	if len(edge) >= suspectAxis && !areConsecutive(edge) && isAxis(edge) && !isAxis(next) {
		t.warnf("%s only rises or falls, like labels, but was read as data; %s or %s settles it", where, t.flag(flag, "yes"), t.flag(flag, "no"))
	}
	if len(edge) < suspectRun || !areConsecutive(edge) || areConsecutive(next) {
		return false
	}
	counts := fmt.Sprintf("%s counts from %s to %s", where, edge[0], edge[len(edge)-1])
	if len(edge) < convincingRun {
		t.warnf("%s but was read as data; %s or %s settles it", counts, t.flag(flag, "yes"), t.flag(flag, "no"))
		return false
	}
	t.warnf("%s and was taken for labels; if it is data, give %s", counts, t.flag(flag, "no"))
	return true
}

func (t *table) column(index int, rows []row) []string {
	column := make([]string, len(rows))
	for i, r := range rows {
		rest := r.joined
		for range t.margin + index + 1 {
			column[i], rest, _ = strings.Cut(rest, cellBreak)
		}
	}
	return column
}

func allNames(cells []string) bool {
	return len(cells) > 0 && !slices.ContainsFunc(cells, func(cell string) bool { return !isName(cell) })
}

// isHeader reports whether cells are all names, but for an empty corner.
func isHeader(cells []string) bool {
	if len(cells) > 1 && cells[0] == "" {
		cells = cells[1:]
	}
	if len(cells) == 1 { // "1O" or "#DIV/0!" is a spoiled number
		first, _ := utf8.DecodeRuneInString(cells[0])
		return isName(cells[0]) && (unicode.IsLetter(first) || first == '[')
	}
	return allNames(cells)
}

func isTotal(name string) bool {
	return slices.Contains([]string{"total", "totals", "grand total", "sum", "all", "mean", "average"}, strings.ToLower(name))
}

// areConsecutive reports whether cells are consecutive integers.
func areConsecutive(cells []string) bool {
	previous := 0
	for i, cell := range cells {
		n, err := strconv.Atoi(cell)
		if err != nil || i > 0 && n != previous+1 {
			return false
		}
		previous = n
	}
	return len(cells) > 0
}

// countsFromZeroOrOne reports whether cells count from 0 or from 1.
func countsFromZeroOrOne(cells []string) bool {
	return areConsecutive(cells) && (cells[0] == "0" || cells[0] == "1")
}

// isAxis reports whether cells are a count, or coordinates that only rise or only fall.
func isAxis(cells []string) bool {
	rising, falling, previous := true, true, 0.0
	for i, cell := range cells {
		x, ok := parseEither(cell)
		if !ok {
			return false
		}
		if i > 0 {
			rising, falling = rising && x > previous, falling && x < previous
		}
		previous = x
	}
	return countsFromZeroOrOne(cells) || len(cells) >= suspectRun && (rising || falling)
}
