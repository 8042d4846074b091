package gridfile

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/calendar"
	"github.com/scanstat/scanstat/cmd/scanstat/internal/raster"
)

// Records is a table whose columns are asked for one by one, by name or by number.
type Records struct{ t *table }

// ParseRecords reads text or a workbook. Any header holds the names given, which help to find it below a title.
func ParseRecords(data []byte, o Options, names ...string) (_ Records, err error) {
	o.Kind, o.Value, o.Coords = Complete, "", names
	if startsWith(data, gzipMagic) {
		data, err = gunzip(data, MaxBytes)
		if err != nil {
			return Records{}, err
		}
	}
	t, err := readCells(data, &o)
	if err != nil {
		return Records{}, err
	}
	if err := t.removeColumnLabels(); errors.Is(err, raster.ErrNoNumbers) {
		return Records{}, errNoRows
	} else if err != nil {
		return Records{}, err
	}
	return Records{t}, nil
}

var errNoRows = errors.New("it has no rows of data")

func readCells(data []byte, o *Options) (*table, error) {
	if o.HDU != "" {
		return nil, o.notFITS()
	}
	if startsWith(data, zipMagic) {
		return readWorkbook(data, o)
	}
	if err := refuseUnreadFormat(data); err != nil {
		return nil, err
	}
	if o.Sheet != "" {
		return nil, errors.New("it is not an xlsx workbook, so " + o.flag("sheet", o.Sheet) + " does not apply")
	}
	text, err := decode(data, o.Encoding)
	if err != nil {
		return nil, err
	}
	t, err := splitTable(text, o)
	if errors.Is(err, raster.ErrNoNumbers) {
		return nil, errNoRows
	}
	if err == nil && o.Encoding == "" && detectEncoding(data) == charmap.Windows1252 {
		t.warnf("it is not UTF-8, and was read as windows-1252; if its ids look garbled, give %s", o.flag("encoding", "NAME"))
	}
	return t, err
}

// NewRecords returns those of another format, such as a map's attributes. Its rows count from 1.
func NewRecords(header []string, rows [][]string, o Options) (Records, error) {
	o.Kind = Complete
	t := &table{Options: &o}
	t.header = header
	for i, cells := range rows {
		for j, cell := range cells {
			cells[j] = strings.TrimSpace(strings.ReplaceAll(cell, cellBreak, " "))
		}
		t.rows = append(t.rows, row{line: i + 1, joined: strings.Join(cells, cellBreak), fields: len(cells)})
	}
	if len(rows) == 0 {
		return Records{}, errNoRows
	}
	return Records{t}, nil
}

// DecodeAs returns text in a named encoding, or with no name in the one that it seems to have.
func DecodeAs(data []byte, encoding string) (string, error) { return decode(data, encoding) }

// Rows returns the number of each in its file.
func (r Records) Rows() []int {
	lines := make([]int, len(r.t.rows))
	for i, row := range r.t.rows {
		lines[i] = row.line
	}
	return lines
}

// Warnings returns the guesses that have been made so far.
func (r Records) Warnings() []string { return r.t.Warnings }

// Has reports whether there is a column.
func (r Records) Has(name string) bool {
	_, err := r.t.findColumn(name)
	return err == nil || slices.ContainsFunc(r.t.header, func(cell string) bool { return sameName(cell, name) })
}

// Texts returns a column as it is written, but with accents composed, so that those of two files match.
func (r Records) Texts(name string) ([]string, error) {
	index, err := r.t.findColumn(name)
	if err != nil {
		return nil, err
	}
	texts := r.t.column(index, r.t.rows)
	for i, text := range texts {
		texts[i] = norm.NFC.String(text)
	}
	return texts, nil
}

// Numbers returns some columns, which share a decimal mark. No cell may be missing.
func (r Records) Numbers(names ...string) ([][]float64, error) {
	indices, err := r.t.findColumns(names...)
	if err != nil || len(names) == 0 {
		return nil, err
	}
	serial := r.t.SerialDates
	r.t.SerialDates = false // which concerns only times
	defer func() { r.t.SerialDates = serial }()
	columns, err := r.t.readColumns(nil, indices...)
	var numbers [][]float64
	for _, column := range columns {
		numbers = append(numbers, column.values)
	}
	return numbers, err
}

var yearAndMonth = lazyRegexp(`^\d{4}-\d\d$`)

// Times returns a column of dates as 2020-01-31, of months as 2020-01, or of plain numbers.
func (r Records) Times(name string) ([]string, error) {
	index, err := r.t.findColumn(name)
	if err != nil {
		return nil, err
	}
	times := r.t.column(index, r.t.rows)
	if !slices.ContainsFunc(times, func(cell string) bool { return !yearAndMonth().MatchString(cell) }) {
		return times, nil
	}
	columns, err := r.t.readColumns([]int{index})
	if err != nil {
		return nil, err
	}
	for i, x := range columns[0].values {
		if columns[0].dates {
			times[i] = calendar.Moment(math.Floor(x)).Format(time.DateOnly)
		} else {
			times[i] = strconv.FormatFloat(x, 'f', -1, 64)
		}
	}
	return times, nil
}

// ParseLists reads a list of words from each line. Tabs, semicolons or commas part them, or else spaces.
func ParseLists(text string) ([][]string, error) {
	separator := ' '
	for _, mark := range ",;\t" {
		if strings.ContainsRune(text, mark) {
			separator = mark
		}
	}
	reader := newReader(text, separator)
	reader.ReuseRecord, reader.LazyQuotes, reader.Comment = false, false, '#'
	lines, err := reader.ReadAll()
	var lists [][]string
	for _, cells := range lines {
		for i, cell := range cells {
			cells[i] = norm.NFC.String(strings.TrimSpace(cell))
		}
		cells = slices.DeleteFunc(cells, func(cell string) bool { return cell == "" })
		if len(cells) > 0 {
			lists = append(lists, cells)
		}
	}
	if err == nil && lists == nil {
		err = errNoRows
	}
	return lists, err
}
