package gridfile

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// lazyRegexp keeps compilation out of the program's start.
func lazyRegexp(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

// parsePlain is strconv.ParseFloat without NaN, Inf, hexadecimal and underscores.
func parsePlain(cell string) (float64, bool) {
	for i := range len(cell) {
		if c := cell[i]; (c < '0' || c > '9') && c != '.' && c != '-' && c != '+' && c != 'e' && c != 'E' {
			return 0, false
		}
	}
	x, err := strconv.ParseFloat(cell, 64)
	return x, err == nil
}

var (
	groupedBeforePoint = lazyRegexp(`^[-+]?[1-9]\d{0,2}((,\d\d)+,\d{3}|([,' \x{a0}\x{202f}’]\d{3})+)(\.\d+)?$`)
	groupedBeforeComma = lazyRegexp(`^[-+]?[1-9]\d{0,2}([.' \x{a0}\x{202f}’]\d{3})+(,\d+)?$`)
)

// parseNumber reads a cell with the given decimal mark. Thousands may be grouped, and TRUE and FALSE are 1 and 0.
func parseNumber(cell string, mark byte) (float64, bool) {
	if len(cell) == 1 { // most counts
		return float64(cell[0] - '0'), '0' <= cell[0] && cell[0] <= '9'
	}
	cell = strings.ReplaceAll(cell, "−", "-")
	if mark == '.' {
		if x, ok := parsePlain(cell); ok {
			return x, true
		}
	} else if !strings.Contains(cell, ".") && !strings.HasSuffix(cell, ",") {
		if x, ok := parsePlain(strings.Replace(cell, ",", ".", 1)); ok {
			return x, true
		}
	}
	grouped := groupedBeforePoint
	if mark != '.' {
		grouped = groupedBeforeComma
	}
	switch {
	case strings.EqualFold(cell, "true"):
		return 1, true
	case strings.EqualFold(cell, "false"):
		return 0, true
	case !grouped().MatchString(cell):
		return 0, false
	}
	return parsePlain(strings.Map(func(r rune) rune {
		if r == rune(mark) {
			return '.'
		} else if '0' <= r && r <= '9' || r == '-' {
			return r
		}
		return -1
	}, cell))
}

// parseEither reads a cell whose decimal mark is not known yet.
func parseEither(cell string) (float64, bool) {
	if x, ok := parseNumber(cell, '.'); ok {
		return x, true
	}
	return parseNumber(cell, ',')
}

func isNumber(cell string) bool {
	_, ok := parseEither(cell)
	return ok
}

var (
	missingMarks = []string{"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "."}
	// Accountants' formats show 0 as a dash.
	dashes = []string{"-", "–", "—"}
)

func isMissing(cell string) bool { return slices.Contains(missingMarks, strings.ToLower(cell)) }

// isName reports whether cell can be the label of a row or a column.
func isName(cell string) bool {
	_, err := strconv.ParseFloat(cell, 64) // Inf and 1e999 are bad numbers, not names
	return errors.Is(err, strconv.ErrSyntax) && !isNumber(cell) && !isMissing(cell) && !slices.Contains(dashes, cell)
}

// place is a cell and where it stands in the file.
type place struct {
	line, column int
	text         string
}

func (p place) String() string {
	return fmt.Sprintf("row %d, column %d is %.40q", p.line, p.column, p.text)
}

func (p place) errorf(rule string, args ...any) error {
	return fmt.Errorf("%v: %s", p, fmt.Sprintf(rule, args...))
}

// number reads a cell, once the decimal mark is settled.
func (t *table) number(at place, mayBeMissing bool) (float64, error) {
	x, ok := parseNumber(at.text, t.mark)
	switch {
	case ok:
		return x, nil
	case isMissing(at.text) && mayBeMissing:
		return math.NaN(), nil
	case isMissing(at.text):
		return 0, at.errorf("missing values cannot be used here, want a number")
	case slices.Contains(dashes, at.text):
		return 0, at.errorf("a dash may mean 0 or a missing cell; write 0 or NA")
	case isNumber(at.text) && t.Decimal == 0:
		return 0, at.errorf("%v; want one decimal mark", t.markShownBy)
	case isNumber(at.text):
		return 0, at.errorf("want the decimal mark %q, as --decimal says", t.Decimal)
	}
	return 0, at.errorf("want a finite number")
}
