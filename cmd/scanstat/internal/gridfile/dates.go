package gridfile

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/calendar"
)

// DateOrders lists the orders of day, month and year.
var DateOrders = []string{"dmy", "mdy", "ymd"}

// Serial stands in place of an order, for Options.SerialDates.
const Serial = "serial"

// writtenDate is a date whose order may not be known yet.
type writtenDate struct {
	fields  [3]string // digits, or the name of a month
	seconds float64   // since midnight, in UTC
	dotted  bool
}

var (
	datePattern = lazyRegexp(`^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?` +
		`(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?([-/.,年 ]+)(\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?[-/.,月 ]+(\d{1,4})[.日]?` +
		`(?:(?:t|,? +)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)? ?(?:z|utc|gmt)?(?:([-+])(\d\d):?(\d\d)?)?)?$`)
	// SAS and Stata write 05jan2020.
	unspacedDate = lazyRegexp(`^(\d{1,2})([a-z]{3})(\d{4})$`)
)

func splitDate(cell string) (d writtenDate, ok bool) {
	const shortest, longest = len("1/1/20"), 64
	if len(cell) < shortest || len(cell) > longest {
		return d, false
	}
	cell = strings.Join(strings.Fields(strings.ToLower(cell)), " ")
	if len(cell) == len("2020-01") && cell[4] == '-' && isDigits(cell[:4]+cell[5:]) {
		cell += "-01"
	}
	match := datePattern().FindStringSubmatch(unspacedDate().ReplaceAllString(cell, "$1 $2 $3"))
	if match == nil {
		return d, false
	}
	if !isDigits(match[1]) && monthNumber(match[1]) == 0 || !isDigits(match[3]) && monthNumber(match[3]) == 0 {
		return d, false
	}
	// Without a month's name, one mark must join all three: "1 2 20" and "1.5,20" are numbers.
	if mark := strings.TrimSpace(match[2]); isDigits(match[1]+match[3]) && mark != "年" &&
		(len(mark) != 1 || mark == "," || !strings.Contains(cell, match[2]+match[3]+match[2]+match[4])) {
		return d, false
	}
	d.fields, d.dotted = [3]string{match[1], match[3], match[4]}, match[2][0] == '.'
	number := func(text string) float64 {
		x, _ := parsePlain(strings.Replace(text, ",", ".", 1)) // an absent part is 0
		return x
	}
	hour, minute, second := number(match[5]), number(match[6]), number(match[7])
	if half := match[8]; half != "" {
		if hour < 1 || hour > 12 {
			return d, false
		}
		hour = math.Mod(hour, 12)
		if half == "pm" {
			hour += 12
		}
	}
	offset := 3600*number(match[10]) + 60*number(match[11])
	if match[9] == "-" {
		offset = -offset
	}
	d.seconds = 3600*hour + 60*minute + second - offset
	return d, hour < 24 && minute < 60 && second < 61 && number(match[10]) < 24 && number(match[11]) < 60
}

func monthNumber(field string) int {
	for month := time.January; month <= time.December && !isDigits(field); month++ {
		if strings.HasPrefix(strings.ToLower(month.String()), field) {
			return int(month)
		}
	}
	n, _ := strconv.Atoi(field) // any other word is 0, which is no month
	return n
}

// days counts from 1970-01-01. A year of four digits in front, or a month's name there, overrules the order.
func (d writtenDate) days(order string) (float64, bool) {
	switch {
	case !isDigits(d.fields[0]):
		order = "mdy"
	case len(d.fields[0]) == 4:
		order = "ymd"
	case !isDigits(d.fields[1]) && (order == "mdy" || len(d.fields[2]) == 4):
		order = "dmy"
	}
	field := func(letter string) string { return d.fields[strings.Index(order, letter)] }
	year, _ := strconv.Atoi(field("y"))
	day, _ := strconv.Atoi(field("d"))
	month := time.Month(monthNumber(field("m")))
	if len(field("y")) == 2 { // POSIX's rule
		year = 1969 + (year+31)%100
	} else if len(field("y")) != 4 {
		return 0, false
	}
	midnight := time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	return (float64(midnight.Unix()) + d.seconds) / calendar.SecondsPerDay,
		len(field("d")) <= 2 && midnight.Day() == day && midnight.Month() == month
}

func (d writtenDate) hasShortYear() bool {
	return len(d.fields[2]) != 4 && (len(d.fields[0]) != 4 || !isDigits(d.fields[0]))
}

func isDate(cell string) bool {
	if _, plain := parsePlain(cell); plain {
		return false
	}
	d, ok := splitDate(cell)
	return ok && slices.ContainsFunc(DateOrders, func(order string) bool {
		_, ok := d.days(order)
		return ok
	})
}

// withDashes respells a date such as 20200131, given its order.
func withDashes(cell, order string) string {
	switch {
	case len(cell) != 8 || !isDigits(cell) || order == "":
		return cell
	case order == "ymd":
		return cell[:4] + "-" + cell[4:6] + "-" + cell[6:]
	}
	return cell[:2] + "-" + cell[2:4] + "-" + cell[4:]
}

// holdsDates judges a column by its first cell. Eight digits are a number unless an order is given.
func (t *table) holdsDates(cells []place) bool {
	if _, ok := splitDate(withDashes(cells[0].text, t.DateOrder)); ok && (!isNumber(cells[0].text) || isDigits(cells[0].text)) {
		return true
	}
	if !slices.ContainsFunc(cells, func(at place) bool { return !isDigits(at.text) || !isDate(withDashes(at.text, "ymd")) }) {
		t.warnf("%v and was read as a number; if it is a date, give %s", cells[0], t.flag("date-order", "ymd"))
	}
	return false
}

// dates reads a column in the one order that suits all of it.
func (t *table) dates(cells []place) ([]float64, error) {
	written := make([]writtenDate, len(cells))
	for i, at := range cells {
		var ok bool
		if written[i], ok = splitDate(withDashes(at.text, t.DateOrder)); !ok {
			return nil, at.errorf("want a date such as 2020-01-31, as in row %d", cells[0].line)
		}
	}
	orders := DateOrders
	if t.DateOrder != "" {
		orders = []string{t.DateOrder}
	} else if written[0].dotted && !written[0].hasShortYear() {
		orders = []string{"dmy"} // no country writes the month first with dots
	}
	var days []float64
	var chosen string
	furthest := 0
	for _, order := range orders {
		reading := readDates(written, order)
		furthest = max(furthest, len(reading))
		if len(reading) < len(cells) {
			continue
		}
		for i := range days {
			if days[i] != reading[i] {
				return nil, cells[i].errorf("the order of day, month and year is ambiguous; give %s or %s",
					t.flag("date-order", chosen), t.flag("date-order", order))
			}
		}
		days, chosen = reading, cmp.Or(chosen, order)
	}
	if days == nil && len(orders) == 1 {
		return nil, cells[furthest].errorf("want a date that exists in the order %s; %s sets another", orders[0], t.flag("date-order", "ORDER"))
	} else if days == nil {
		return nil, cells[furthest].errorf("want a date that exists, in the same order as the rows above")
	}
	if i := slices.IndexFunc(written, writtenDate.hasShortYear); i >= 0 {
		t.warnf("%v, and was read as %s: years of two digits are taken for 1969 to 2068", cells[i], calendar.Moment(days[i]).Format(time.DateOnly))
	}
	return days, nil
}

// readDates stops at the first date that does not exist in the order.
func readDates(written []writtenDate, order string) (days []float64) {
	for _, d := range written {
		x, ok := d.days(order)
		if !ok {
			break
		}
		days = append(days, x)
	}
	return days
}
