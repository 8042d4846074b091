package gridfile

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
)

// sheet turns a worksheet into a table of text: numbers as they are stored, not as shown, and dates in ISO form.
type sheet struct {
	*workbook
	table    *table
	hasValue bool
	fault    error // of a cell, which matters only if this sheet is chosen

	width, bytes int
	line, column int      // of the last row and the last cell that have ended
	cells        []string // of the open row, up to the last that is not empty

	// The last line and column that hold text of no letters, as which programs store a missing cell.
	blankLine, blankColumn int

	stored    []byte // in the open cell
	isFormula bool
}

func (b *workbook) readSheet(part string, o *Options) (*sheet, error) {
	s := &sheet{workbook: b, table: newTable(o)}
	s.table.separator = sheetSeparator
	err := b.walk(part, func(e, parent *element) error {
		switch {
		case e.name == "v" && parent.name == "c", isShownText(e, parent):
			s.stored = append(s.stored, e.text...)
		case e.name == "f" && parent.name == "c":
			s.isFormula = true
		case e.name == "c" && parent.name == "row":
			return s.endCell(e, parent)
		case e.name == "row" && parent.name == "sheetData":
			return s.endRow(e)
		}
		return nil
	})
	if last := s.lastFilledLine(); s.blankLine > last {
		s.table.emptyRows = append(s.table.emptyRows, row{line: last + 1})
	}
	for _, rows := range [][]row{s.table.rows, s.table.emptyRows} {
		for i := range rows {
			rows[i].fields = max(s.width, s.blankColumn)
		}
	}
	return s, err
}

// lineOf returns the number of the open row, which without one follows the last.
func (s *sheet) lineOf(row *element) (int, error) {
	line := s.line + 1
	if written := row.attribute("r"); written != "" {
		line, _ = strconv.Atoi(written) // anything else is out of range
	}
	if line <= s.line || line > maxSheetRows {
		return 0, damagedWorkbook("the row after row %d is out of order, or beyond row %d", s.line, maxSheetRows)
	}
	return line, nil
}

func (s *sheet) endRow(e *element) error {
	line, err := s.lineOf(e)
	if err != nil {
		return err
	}
	if len(s.cells) > 1 || len(s.cells) == 1 && !isComment(s.cells[0]) {
		for empty := s.lastFilledLine() + 1; empty < line; empty++ {
			s.table.emptyRows = append(s.table.emptyRows, row{line: empty})
		}
		s.table.addRow(line, s.cells, 0)
	}
	s.line, s.column, s.cells = line, 0, s.cells[:0]
	return nil
}

func (s *sheet) lastFilledLine() int {
	if rows := s.table.rows; len(rows) > 0 {
		return rows[len(rows)-1].line
	}
	return 0
}

func (s *sheet) endCell(cell, row *element) error {
	line, err := s.lineOf(row)
	if err != nil {
		return err
	}
	at := place{line, s.column + 1, strings.TrimSpace(string(s.stored))}
	if name := cell.attribute("r"); name != "" {
		at.column = columnOf(name, line)
	}
	if at.column <= s.column || at.column > maxSheetColumns {
		return damagedWorkbook("a cell of row %d is out of order, or beyond column %d", line, maxSheetColumns)
	}
	text, fault := s.cellText(cell, at)
	s.column, s.stored, s.isFormula, s.fault = at.column, s.stored[:0], false, cmp.Or(s.fault, fault)
	s.hasValue = s.hasValue || fault != nil || isValue(text)
	if text == "" {
		if kind := cell.attribute("t"); kind != "" && kind != "n" {
			s.blankLine, s.blankColumn = line, max(s.blankColumn, at.column)
		}
		return nil
	}
	if s.width = max(s.width, at.column); line > maxSheetCells/s.width {
		return fmt.Errorf("a sheet may span at most %d million cells; save it as CSV", maxSheetCells/1_000_000)
	}
	if s.bytes += len(text); s.bytes > maxWorkbookBytes { // many cells can share one text
		return errWorkbookTooLarge
	}
	s.cells = append(append(s.cells, make([]string, at.column-1-len(s.cells))...), text)
	return nil
}

// columnOf reads a name such as AB12. It returns 0 unless that is a cell of the line.
func columnOf(name string, line int) (column int) {
	digits := strings.TrimLeft(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	letters := name[:len(name)-len(digits)]
	if n, _ := strconv.Atoi(digits); n != line || len(letters) > 3 {
		return 0
	}
	for _, letter := range letters {
		column = 26*column + int(letter-'A') + 1
	}
	return column
}

func (s *sheet) cellText(cell *element, at place) (string, error) {
	kind := cmp.Or(cell.attribute("t"), "n")
	// Programs that cannot compute a formula store nothing for it, or 0.
	if s.isFormula && kind != "str" && (at.text == "" || at.text == "0" && s.uncomputed) {
		return "", at.errorf("its formula was never computed; open the workbook, recalculate it and save it")
	}
	if kind == "s" && at.text != "" {
		index, err := strconv.Atoi(at.text)
		if err != nil || index < 0 || index >= len(s.texts) {
			return "", damagedWorkbook("row %d, column %d refers to a text that it lacks", at.line, at.column)
		}
		return strings.TrimSpace(strings.ReplaceAll(s.texts[index], "_x000D_", "")), nil // an escaped \r
	}
	x, isNumber := parsePlain(at.text)
	if kind != "n" || !isNumber {
		return at.text, nil
	}
	if style, _ := strconv.Atoi(cell.attribute("s")); 0 <= style && style < len(s.isDateStyle) && s.isDateStyle[style] {
		return s.dateText(x, at)
	}
	return withoutPoint(x), nil
}

// dateText spells a serial number of days to the millisecond.
func (s *sheet) dateText(serial float64, at place) (string, error) {
	const lastSerial, march1900, serialOf1904 = 2958466, 61, 1462
	if serial < 0 || serial >= lastSerial {
		return "", at.errorf("it is formatted as a date, but is none")
	}
	if s.from1904 {
		serial += serialOf1904
	} else if serial < march1900 { // the format counts a 29 February 1900
		serial++
	}
	return spellSerial(serial), nil
}

// withoutPoint spells 1.234 as 1234e-3, so that a stored number neither follows
// nor settles the decimal mark of the numbers that were typed as text.
func withoutPoint(x float64) string {
	whole, fraction, found := strings.Cut(strconv.FormatFloat(x, 'f', -1, 64), ".")
	if !found {
		return whole
	}
	return whole + fraction + "e-" + strconv.Itoa(len(fraction))
}
