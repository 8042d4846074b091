package gridfile

import (
	"encoding/csv"
	"errors"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/raster"
)

// ShapeComment opens a file whose rows are the last axis of a larger array: "# shape: 3x4x5".
const ShapeComment = "# shape: "

// table is a file cut into cells. Removing labels narrows it to the numbers, which fill its Content.
type table struct {
	*Options
	Content

	separator rune
	shape     []int // stated by a ShapeComment
	rows      []row // none blank
	emptyRows []row // of bare separators
	margin    int   // columns of the file to the left of the table

	mark        byte // the decimal one
	markShownBy place

	warnedOfQuotes bool
}

// sheetSeparator stands for the separator of a spreadsheet, which has none.
const sheetSeparator = 0

func newTable(o *Options) *table { return &table{Options: o, margin: math.MaxInt} }

// row keeps its cells in one string, since a string for each would be many times the file's size.
type row struct {
	line   int
	joined string // up to the last cell that is not empty
	fields int    // counting the empty cells after that
}

// cellBreak cannot occur in decoded text.
const cellBreak = "\x00"

// cells returns the cells of r within the table, up to the last that is not empty.
func (t *table) cells(r row) []string {
	cells := strings.Split(r.joined, cellBreak)
	return cells[min(t.margin, len(cells)):]
}

func (t *table) width(r row) int {
	return max(strings.Count(r.joined, cellBreak)+1-t.margin, 0)
}

func (t *table) widest() (width int) {
	for _, r := range t.rows {
		width = max(width, t.width(r))
	}
	return width
}

var (
	separatorLine = lazyRegexp(`^"?sep=(.)"?\n`) // Excel's
	shapeLine     = lazyRegexp(`^` + ShapeComment + `(\d{1,9})x(\d{1,9})x(\d{1,9})\b`)
)

func splitTable(text string, o *Options) (*table, error) {
	t := newTable(o)
	if match := shapeLine().FindStringSubmatch(text); match != nil {
		for _, digits := range match[1:] {
			size, _ := strconv.Atoi(digits) // nine digits always fit
			t.shape = append(t.shape, size)
		}
	}
	whole := text
	text = withoutComments(text)
	if match := separatorLine().FindStringSubmatch(text); match != nil {
		t.separator, text = []rune(match[1])[0], text[len(match[0])-1:]
	} else {
		t.separator = detectSeparator(text, o)
	}
	if err := checkFields(text, t.separator, maxCells); err != nil {
		return nil, err
	}

	reader := newReader(text, t.separator)
	for {
		start := reader.InputOffset()
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		line, _ := reader.FieldPos(0)
		if err := t.checkQuotes(line, cells, text[start:reader.InputOffset()]); err != nil {
			return nil, err
		}
		t.addRow(line, cells, len(cells))
	}
	if len(t.rows) == 0 {
		return nil, raster.ErrNoNumbers
	}
	t.warnOfCommentedRows(whole)
	return t, nil
}

// checkQuotes lets a cell run over several lines only if it is properly quoted,
// since a stray quote would otherwise swallow the rows below it.
func (t *table) checkQuotes(line int, cells []string, written string) error {
	if !strings.Contains(written, `"`) {
		return nil
	}
	for i, cell := range cells {
		_, below, found := strings.Cut(cell, "\n")
		if !found {
			continue
		}
		strict := newReader(written, t.separator)
		strict.LazyQuotes = false
		if _, err := strict.Read(); err != nil {
			return place{line, i + 1, cell}.errorf("want its quote closed within the row")
		}
		if !t.warnedOfQuotes && len(cells) > 1 && t.separator != ' ' && strings.Count(below, string(t.separator)) >= max(i, 1) {
			t.warnedOfQuotes = true
			t.warnf("%v, which runs over several lines; if those are rows, remove its quotes", place{line, i + 1, cell})
		}
		break
	}
	return nil
}

func (t *table) addRow(line int, cells []string, fields int) {
	// This is how pandas writes a missing value in a lone column: "".
	missing := t.separator == '\t' && len(cells) == 1 && cells[0] == ""
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(cell)
	}
	joined := strings.TrimRight(strings.Join(cells, cellBreak), cellBreak)
	if joined == "" && !missing {
		if fields > 1 && t.separator != ' ' {
			t.emptyRows = append(t.emptyRows, row{line: line, fields: fields})
		}
		return
	}
	t.rows = append(t.rows, row{line: line, joined: joined, fields: fields})
	t.margin = min(t.margin, len(joined)-len(strings.TrimLeft(joined, cellBreak)))
}

func newReader(text string, separator rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = separator
	reader.FieldsPerRecord = -1
	reader.LazyQuotes = true
	reader.ReuseRecord = true
	// This also makes a run of spaces one separator, which must not happen to tabs.
	reader.TrimLeadingSpace = separator != '\t'
	return reader
}
