package gridfile

import (
	"fmt"
	"slices"
	"strings"
)

// settleBlanks decides whether empty rows and columns are layout or missing cells.
func (t *table) settleBlanks(width int) error {
	var empty place // the first empty cell in a row that has numbers
	filledColumns := make([]bool, width)
	for at := range t.everyCell(width) {
		if at.text != "" {
			filledColumns[at.column-t.margin-1] = true
		} else if empty.line == 0 {
			empty = at
		}
	}
	if column := slices.Index(filledColumns, false); column >= 0 {
		t.warnf("column %d is empty and was read as missing cells; delete it if it is only spacing", t.margin+column+1)
	}
	if empty.line != 0 && width > 1 {
		t.keepEmptyRows(width, empty)
	}
	if t.Kind != Mask && t.shape == nil {
		t.noteEmptyEdges(width)
	}
	blank := t.firstBlankLine()
	switch {
	case blank == 0 || t.shape != nil:
	case width == 1:
		return blankInSeries(blank)
	default:
		t.warnf("rows without numbers were skipped, the first being row %d; write NA in their cells if they are missing", blank)
	}
	return nil
}

func blankInSeries(line int) error {
	return fmt.Errorf("row %d is blank, which may be spacing or a missing cell; delete it or write NA", line)
}

// keepEmptyRows reads rows of bare separators as missing cells, in a file that writes its missing cells so.
func (t *table) keepEmptyRows(width int, example place) {
	first, last := t.rows[0].line, t.rows[len(t.rows)-1].line
	kept := 0
	for _, r := range t.emptyRows {
		if first < r.line && r.line < last && t.rowNames == nil && r.fields >= t.margin+width {
			t.rows = append(t.rows, r)
			kept++
			if kept == 1 {
				t.warnf("row %d is empty and was read as missing cells, like row %d, column %d; delete it if it is only spacing",
					r.line, example.line, example.column)
			}
		}
	}
	slices.SortFunc(t.rows, func(a, b row) int { return a.line - b.line })
}

// noteEmptyEdges tells of the empty columns and rows that the file shows around the grid, which are set aside.
// Each may be missing cells, unless labels stand between it and the grid or give it no name.
func (t *table) noteEmptyEdges(width int) {
	var doubtful []string
	isLayout := false
	note := func(edge string, number int, mayBeCells bool) {
		if mayBeCells {
			doubtful = append(doubtful, fmt.Sprint(edge, " ", number))
		} else {
			isLayout = true
		}
	}
	hasHeader, hasRowNames := t.header != nil, t.rowNames != nil
	if t.margin > 0 && !hasRowNames {
		note("column", t.margin, !hasHeader)
	}
	lacksNextColumn := func(r row) bool { return r.fields <= t.margin+width }
	if t.separator != ' ' && !slices.ContainsFunc(t.rows, lacksNextColumn) {
		note("column", t.margin+width+1, !hasHeader)
	}
	for _, r := range t.emptyRows {
		isAbove := r.line == t.rows[0].line-1
		isBelow := r.line == t.rows[len(t.rows)-1].line+1
		if isAbove || isBelow {
			note("row", r.line, !hasRowNames)
		}
	}
	if isLayout {
		t.Labels = append(t.Labels, "an empty edge")
	}
	if doubtful == nil {
		return
	}
	warning := "what is empty at the edge of the grid was set aside: " + strings.Join(doubtful, ", ")
	if t.allowsMissing() {
		warning += "; if it is missing cells, write NA in one of them"
	}
	t.warnf("%s", warning)
}

// firstBlankLine returns the first line between two rows, or 0.
func (t *table) firstBlankLine() int {
	for i, r := range t.rows[1:] {
		if above := t.rows[i]; r.line > above.line+1+strings.Count(above.joined, "\n") {
			return above.line + 1
		}
	}
	return 0
}
