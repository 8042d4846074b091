package areal

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// unit is one of time. Generic time is whole numbers, with no calendar; otherwise a
// moment is a number of days since 1970-01-01.
type unit int

const (
	generic unit = iota
	day
	month
	year
)

// Timeline is the period of a study, cut into intervals.
type Timeline struct {
	bounds []int // the first moment of each interval, and the one after the last
	step   duration
}

// duration is a number of units.
type duration struct {
	count int
	unit  unit
}

func (d duration) String() string {
	return strconv.Itoa(d.count) + [...]string{"", "d", "mo", "y"}[d.unit]
}

// Start returns the first day of an interval in ISO form, or its first whole number.
func (t *Timeline) Start(interval int) any { return t.moment(t.bounds[interval]) }

// End is Start for the last.
func (t *Timeline) End(interval int) any { return t.moment(t.bounds[interval+1] - 1) }

// IntervalDays returns the usual length of an interval, in days or generic units.
func (t *Timeline) IntervalDays() float64 {
	const daysPerYear = 365.25
	return float64(t.step.count) * [...]float64{1, 1, daysPerYear / 12, daysPerYear}[t.step.unit]
}

func (t *Timeline) moment(at int) any {
	if t.step.unit == generic {
		return int64(at)
	}
	return dateOf(at).Format(time.DateOnly)
}

func (t *Timeline) whole() span { return span{first: t.bounds[0], end: t.bounds[len(t.bounds)-1]} }

func (t *Timeline) period() string {
	return fmt.Sprintf("%v to %v", t.Start(0), t.End(len(t.bounds)-2))
}

// intervalAt returns the one that holds a moment of the period.
func (t *Timeline) intervalAt(at int) int {
	after, _ := slices.BinarySearch(t.bounds, at+1)
	return after - 1
}

const secondsPerDay = 24 * 60 * 60

func dateOf(at int) time.Time     { return time.Unix(int64(at)*secondsPerDay, 0).UTC() }
func momentOf(date time.Time) int { return int(date.Unix() / secondsPerDay) }

// shift moves a moment by some units. A day that a month lacks becomes the first of the next.
func shift(at, count int, u unit) int {
	if u <= day {
		return at + count
	}
	if u == year {
		count *= 12
	}
	y, m, d := dateOf(at).Date()
	first := time.Date(y, m+time.Month(count), 1, 0, 0, 0, 0, time.UTC)
	return min(momentOf(first)+d-1, momentOf(first.AddDate(0, 1, 0)))
}

// span is the moments from first up to, but not including, end: one of a unit, or a period.
type span struct {
	first, end int
	unit       unit
}

// around returns the month or the year that holds a day.
func around(at int, u unit) span {
	y, m, _ := dateOf(at).Date()
	if u == year {
		m = time.January
	}
	first := momentOf(time.Date(y, m, 1, 0, 0, 0, 0, time.UTC))
	return span{first, shift(first, 1, u), u}
}

// parseTime reads 2021, 2021-03 or 2021-03-05, or for generic time a whole number.
func parseTime(text string, isGeneric bool) (span, bool) {
	const farthest = 1e9
	text = strings.TrimSpace(text)
	if isGeneric {
		at, err := strconv.Atoi(text)
		return span{at, at + 1, generic}, err == nil && math.Abs(float64(at)) <= farthest
	}
	u := map[int]unit{len("2021"): year, len("2021-03"): month, len("2021-03-05"): day}[len(text)]
	if u == generic {
		return span{}, false
	}
	date, err := time.Parse(time.DateOnly[:len(text)], text)
	return span{momentOf(date), shift(momentOf(date), 1, u), u}, err == nil
}

// isCalendar reports whether a time is a date, or four digits that are likely a year.
func isCalendar(text string) (isDate, mayBeYear bool) {
	text = strings.TrimSpace(text)
	return strings.LastIndex(text, "-") > 0, len(text) == 4 && (text[0] == '1' || text[0] == '2')
}

func timeRule(isGeneric bool) string {
	if isGeneric {
		return "want a whole number, or dates such as 2021-03-05 throughout"
	}
	return "want a date such as 2021-03-05, 2021-03 or 2021"
}

// parsePeriod reads FIRST:LAST, both included.
func parsePeriod(text string, isGeneric bool) (span, bool) {
	firstText, lastText, _ := strings.Cut(text, ":")
	first, firstOK := parseTime(firstText, isGeneric)
	last, lastOK := parseTime(lastText, isGeneric)
	return span{first: first.first, end: last.end}, firstOK && lastOK && first.first < last.end
}

// parseDuration reads 7d, 2w, 3mo, 1y or, for generic time, a whole number.
func parseDuration(text string) (duration, bool) {
	const longest = 1e7
	count, name, ok := splitUnit(text)
	one, known := map[string]duration{"": {1, generic}, "d": {1, day}, "w": {daysPerWeek, day}, "mo": {1, month}, "y": {1, year}}[name]
	if !ok || !known || count < 1 || count > longest || count != math.Trunc(count) {
		return duration{}, false
	}
	return duration{int(count) * one.count, one.unit}, true
}

// in returns a duration as a number of another unit, if that is exact. A bare number is in any unit.
func (d duration) in(u unit) (float64, bool) {
	switch {
	case d.unit == u || d.unit == generic:
		return float64(d.count), true
	case d.unit == year && u == month:
		return 12 * float64(d.count), true
	}
	return float64(d.count) / 12, d.unit == month && u == year
}

// units returns how many whole ones a period holds, counted back from its end.
func (s span) units(u unit) int {
	if u <= day {
		return s.end - s.first
	}
	count := 0
	for shift(s.end, -count-1, u) >= s.first {
		count++
	}
	return count
}

// newTimeline counts intervals back from a period's end. What is left over joins the earliest.
func newTimeline(period span, step duration, intervals int) *Timeline {
	t := &Timeline{bounds: []int{period.first}, step: step}
	for back := intervals - 1; back >= 0; back-- {
		t.bounds = append(t.bounds, shift(period.end, -back*step.count, step.unit))
	}
	return t
}

// spacing returns the step at which some times were evidently recorded.
func spacing(times []span) duration {
	const fewestDistinct = 3
	coarsest := slices.MaxFunc(times, func(a, b span) int { return cmp.Compare(a.unit, b.unit) }).unit
	if coarsest != day || len(times) < fewestDistinct {
		return duration{1, coarsest}
	}
	for _, u := range []unit{year, month} {
		if !slices.ContainsFunc(times, func(t span) bool { return around(t.first, u).first != t.first }) {
			return duration{1, u}
		}
	}
	if areApartBy(times, daysPerWeek) {
		return duration{daysPerWeek, day}
	}
	return duration{1, day}
}

func areApartBy(times []span, step int) bool {
	return !slices.ContainsFunc(times, func(t span) bool { return (t.first-times[0].first)%step != 0 })
}

// periodAround returns the shortest that holds some ascending times, each of which may stand for its whole step.
func periodAround(times []span, step duration) span {
	period := span{first: times[0].first}
	period.end = slices.MaxFunc(times, func(a, b span) int { return cmp.Compare(a.end, b.end) }).end
	switch {
	case step.unit > day:
		period.first, period.end = around(period.first, step.unit).first, around(period.end-1, step.unit).end
	case areApartBy(times, step.count):
		period.end = max(period.end, times[len(times)-1].first+step.count)
	}
	return period
}
