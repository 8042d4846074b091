package satscan

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// precision is that of the times of cases. For dates, it is how many of their fields count.
type precision int

const (
	untimed precision = iota
	years
	months
	days
	generic
)

// moment is a year and perhaps a month and a day, or one generic number.
type moment []int

// clock reads the times of one analysis.
type clock struct {
	precision   precision
	first, last moment // of the period
}

func (c *clock) rule() string {
	if c.precision == generic {
		return "want a whole number"
	}
	return "want a date that exists, as Y/M/D, M/D/YYYY, Y/M, M/YYYY or Y"
}

func (c *clock) parse(text string) (at moment, ok bool) {
	if c.precision == generic {
		number, err := strconv.Atoi(text)
		return moment{number}, err == nil
	}
	fields := strings.Split(strings.NewReplacer("-", "/", ".", "/", "*", "/").Replace(text), "/")
	if last := len(fields) - 1; len(fields[last]) == 4 && len(fields[0]) <= 2 {
		fields = append(fields[last:], fields[:last]...)
	}
	for _, field := range fields {
		number, err := strconv.ParseUint(field, 10, 16)
		if err != nil || len(at) == int(days) {
			return nil, false
		}
		at = append(at, int(number))
	}
	if len(fields[0]) <= 2 && c.first != nil { // the century is the one that brings it nearest to the period
		middle := (c.first[0] + c.last[0]) / 2
		at[0] += (middle - at[0] + 50) / 100 * 100
	}
	full := slices.Concat(at, moment{1, 1})
	date := time.Date(full[0], time.Month(full[1]), full[2], 0, 0, 0, 0, time.UTC)
	return at, 1000 <= full[0] && full[0] <= 9999 && int(date.Month()) == full[1] && date.Day() == full[2]
}

// spell writes a time as the engine takes it.
func (c *clock) spell(at moment) string {
	if len(at) == 0 {
		return ""
	}
	text := strconv.Itoa(at[0])
	for _, field := range at[1:] {
		text += fmt.Sprintf("-%02d", field)
	}
	return text
}

func (c *clock) period() string {
	if c.precision == generic { // a sign keeps four digits from being a year
		return fmt.Sprintf("%+d:%+d", c.first[0], c.last[0])
	}
	return c.spell(c.first) + ":" + c.spell(c.last)
}

// holds reports whether a time meets the period.
func (c *clock) holds(at moment) bool {
	compare := func(end moment) int {
		shared := min(len(at), len(end))
		return slices.Compare(at[:shared], end[:shared])
	}
	return compare(c.first) >= 0 && compare(c.last) <= 0
}
