package gridfile

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/calendar"
)

// A spreadsheet stores a date as a serial number of days, and saves it so from a cell that has no date format.
const (
	serialOf1970 = 25569
	// Those of the years 1927 to 2119 are told from other coordinates.
	leastSerial, greatestSerial = 10_000, 80_000
)

// spellSerial writes a serial number as a date, to the millisecond.
func spellSerial(serial float64) string {
	const millisecondsPerDay = 1000 * calendar.SecondsPerDay
	moment := time.UnixMilli(int64(math.Round(serial*millisecondsPerDay)) - serialOf1970*millisecondsPerDay).UTC()
	return strings.TrimSuffix(moment.Format(time.DateTime+".999"), " 00:00:00")
}

func parseSerial(cell string) (float64, bool) {
	x, ok := parseEither(cell)
	return x, ok && leastSerial <= x && x <= greatestSerial
}

func isSerial(at place) bool {
	_, ok := parseSerial(at.text)
	return ok
}

// mayHoldSerials reports whether a column has serial numbers, and besides them only dates.
func mayHoldSerials(s parsedColumn) bool {
	isOther := func(at place) bool { return !isSerial(at) && !isDate(at.text) }
	return !slices.ContainsFunc(s.cells, isOther) && slices.ContainsFunc(s.cells, isSerial)
}

// respellSerials turns into dates the last of the coordinates that may hold serial numbers.
func (t *table) respellSerials(coordinates []parsedColumn) error {
	for _, s := range slices.Backward(coordinates) {
		if !mayHoldSerials(s) {
			continue
		}
		for i, at := range s.cells {
			if serial, ok := parseSerial(at.text); ok {
				s.cells[i].text = spellSerial(serial)
			}
		}
		return nil
	}
	return fmt.Errorf("no coordinate holds a spreadsheet's serial numbers of days, from %d to %d, so %s does not apply",
		leastSerial, greatestSerial, t.flag("date-order", Serial))
}

// serialAdvice continues a message about coordinates that serial numbers would explain. It is empty for others.
func (t *table) serialAdvice(coordinates ...parsedColumn) string {
	i := slices.IndexFunc(coordinates, mayHoldSerials)
	if i < 0 {
		return ""
	}
	return fmt.Sprintf("; if column %.40q has dates that a spreadsheet saved as serial numbers, give %s", coordinates[i].name, t.flag("date-order", Serial))
}
