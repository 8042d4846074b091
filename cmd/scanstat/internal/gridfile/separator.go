package gridfile

import (
	"math"
	"strings"
)

var quotedDecimalComma = lazyRegexp(`"[-−]?[\d.]*\d,\d+(?:[eE][-+]?\d+)?"`)

// detectSeparator picks the separator that finds the columns asked for, or else
// the most numbers. Counting separators would mistake decimal commas for them.
func detectSeparator(text string, o *Options) rune {
	const sampleBytes = 1 << 20
	text = text[:min(len(text), sampleBytes)]
	separators := "\t;,| "
	if o.Decimal == ',' && !quotedDecimalComma().MatchString(text) {
		separators = "\t;| "
	}
	for _, separator := range separators {
		if findsNames(text, separator, o.wantedNames()) {
			return separator
		}
	}
	best, bestScore := '\t', math.MinInt
	for _, separator := range separators {
		if separator == ' ' && bestScore > 0 && best != ',' && strings.ContainsRune(text, best) {
			break // the spaces are inside cells, as in "1 234"
		}
		if score := scoreSeparator(text, separator); score > bestScore {
			best, bestScore = separator, score
		}
	}
	return best
}

func findsNames(text string, separator rune, names []string) bool {
	reader := newReader(text, separator)
	for i := 0; i < rowsAboveHeader && len(names) > 0; i++ {
		cells, err := reader.Read()
		if err != nil {
			break
		}
		if hasNames(cells, names) {
			return true
		}
	}
	return false
}

// scoreSeparator gives 2 for each number, 6 for a date, which has three, and
// takes 1 for each row with text. It judges the later half of the first rows,
// which is past any title.
func scoreSeparator(text string, separator rune) int {
	const sampleRows = 50
	reader := newReader(text, separator)
	totals := []int{0} // running, by row
	for len(totals) <= sampleRows {
		cells, err := reader.Read()
		if err != nil {
			break
		}
		score, penalty := 0, 0
		for _, cell := range cells {
			switch cell = strings.TrimSpace(cell); {
			case strings.Trim(cell, "\t;,| ") == "": // so that every separator is judged on the same rows
			case isNumber(cell) || isMissing(cell):
				score += 2
			case isDate(cell):
				score += 6
			default:
				penalty = 1
			}
		}
		if score+penalty > 0 {
			totals = append(totals, totals[len(totals)-1]+score-penalty)
		}
	}
	rows := len(totals) - 1
	return totals[rows] - totals[rows/2]
}
