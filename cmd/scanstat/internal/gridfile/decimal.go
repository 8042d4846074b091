package gridfile

import (
	"iter"
	"strings"
)

// settleDecimalMark finds the first cell that is a number with only one of the
// two marks. Cells such as 1,234 and 1.234 are numbers with either.
func (t *table) settleDecimalMark(cells iter.Seq[place]) error {
	if t.mark = t.Decimal; t.mark != 0 {
		return nil
	}
	t.mark = '.'
	var point, comma, whole place // the first of each
	for at := range cells {
		first := &point
		if strings.Contains(at.text, ",") {
			first = &comma
		} else if !strings.Contains(at.text, ".") {
			first = &whole
		}
		if first != &whole {
			_, withPoint := parseNumber(at.text, '.')
			_, withComma := parseNumber(at.text, ',')
			if withPoint != withComma {
				t.markShownBy = at
				if withComma {
					t.mark = ','
				}
				return nil
			}
			if !withPoint {
				continue
			}
		}
		if first.text == "" {
			*first = at
		}
	}
	const ambiguous = "the %s may mark decimals or thousands; say which mark is the decimal one with %s or %s"
	ifPoint, ifComma := t.flag("decimal", "point"), t.flag("decimal", "comma")
	switch {
	case comma.text != "":
		return comma.errorf(ambiguous, "comma", ifPoint, ifComma)
	case point.text != "" && t.separator == ';':
		return point.errorf(ambiguous, "point", ifPoint, ifComma)
	case point.text != "" && whole.text != "" && t.separator != ',' && t.separator != sheetSeparator:
		t.warnf("%v and its point was read as a decimal mark; if it marks thousands, give %s", point, ifComma)
	}
	return nil
}

// checkDecimalComma refuses a row such as 2,05, which is more likely one number than two.
func (t *table) checkDecimalComma(second place) error {
	if t.separator == ',' && t.Decimal == 0 && len(second.text) > 1 && second.text[0] == '0' && isDigits(second.text) {
		return second.errorf("the comma before it may be a decimal mark; give %s if so, or else %s",
			t.flag("decimal", "comma"), t.flag("decimal", "point"))
	}
	return nil
}

func isDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }
