package gridfile

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/calendar"
	"github.com/scanstat/scanstat/engine"
)

// Axis is a run of evenly spaced coordinates.
type Axis struct {
	name        string
	start, step float64
	size        int
	unit        string  // days or months, if the coordinates are dates
	dayOfMonth  int     // of monthly dates; the latest, since a short month may end before it
	tolerance   float64 // in steps
}

func (a Axis) String() string {
	text := a.name + " " + a.label(0)
	if a.size > 1 {
		text += " to " + a.label(a.size-1)
	}
	if a.unit != "" {
		return text + fmt.Sprintf(" by %.6g %s", a.step, a.unit)
	} else if a.step != 1 {
		return text + fmt.Sprintf(" by %.6g", a.step)
	}
	return text
}

func (a Axis) label(index int) string {
	switch x := a.at(index); a.unit {
	case "days":
		return calendar.Format(x)
	case "months":
		return calendar.Moment(x).Format("2006-01")
	default:
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
}

// at returns the coordinate of a cell. That of a date is in days since 1970-01-01.
func (a Axis) at(index int) float64 {
	x := a.start + float64(index)*a.step
	switch a.unit {
	case "days":
		return x
	case "months":
		day := min(a.dayOfMonth, time.Date(0, time.Month(x)+1, 0, 0, 0, 0, 0, time.UTC).Day())
		return float64(time.Date(0, time.Month(x), day, 0, 0, 0, 0, time.UTC).Unix()) / calendar.SecondsPerDay
	}
	// Five digits of the step hide the rounding of the sum.
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'f', max(0, 4-int(math.Floor(math.Log10(a.step)))), 64), 64)
	return x + 0 // which is never −0
}

// coordinate has the values that the table lists, and even ones in any gaps between them.
func (a Axis) coordinate(axis int, listed []float64) engine.Coordinate {
	values := slices.Repeat([]float64{math.NaN()}, a.size)
	for _, x := range listed {
		index, _ := a.index(x)
		values[index] = x
	}
	for index, x := range values {
		if math.IsNaN(x) {
			values[index] = a.at(index)
		}
	}
	return engine.Coordinate{Name: a.name, Axis: axis, Values: values, Dates: a.unit != ""}
}

func namesOf(axes []Axis) (names []string) {
	for _, axis := range axes {
		names = append(names, axis.name)
	}
	return names
}

// position is a coordinate in the unit of the axis.
func (a Axis) position(x float64) float64 {
	if a.unit != "months" {
		return x
	}
	year, month, _ := calendar.Moment(x).Date()
	return float64(12*year + int(month))
}

func (a Axis) index(x float64) (int, bool) {
	steps := (a.position(x) - a.start) / a.step
	index := math.Round(steps)
	return int(index), math.Abs(steps-index) <= a.tolerance && 0 <= index && index < float64(a.size)
}

// fitAxis finds the widest spacing that has every coordinate on it, in rising order.
func fitAxis(s parsedColumn) (Axis, error) {
	distinct := slices.Compact(slices.Sorted(slices.Values(s.values)))
	a := Axis{name: s.name, step: 1, size: 1}
	if s.dates {
		a.unit = "days"
		if len(distinct) > 1 && isMonthly(distinct) {
			a.unit = "months"
			for _, x := range distinct {
				a.dayOfMonth = max(a.dayOfMonth, calendar.Moment(x).Day())
			}
		}
	}
	positions := make([]float64, len(distinct))
	for i, x := range distinct {
		positions[i] = a.position(x)
	}
	a.start = positions[0]
	if len(positions) == 1 {
		return a, nil
	}

	span := positions[len(positions)-1] - a.start
	var steps float64
	if slices.ContainsFunc(positions, func(x float64) bool { return x != math.Trunc(x) }) {
		a.tolerance, steps = 0.05, countSteps(positions) // such coordinates are often rounded: 0.33, 0.67, 1
	} else {
		steps = span / commonDivisor(positions)
	}
	if !(steps < maxCells) {
		return a, fmt.Errorf("column %.40q is not evenly spaced within %d million cells; if the rows are events, give --points", s.name, maxCells/1_000_000)
	}
	a.step, a.size = span/steps, int(steps)+1
	for _, x := range distinct {
		if _, ok := a.index(x); !ok {
			return a, s.cells[slices.Index(s.values, x)].errorf("want evenly spaced coordinates; if the rows are events, give --points")
		}
	}
	return a, nil
}

// countSteps measures each gap between sorted positions by the smallest.
func countSteps(positions []float64) (steps float64) {
	smallest := math.Inf(1)
	for i, x := range positions[1:] {
		smallest = min(smallest, x-positions[i])
	}
	for i, x := range positions[1:] {
		steps += math.Round((x - positions[i]) / smallest)
	}
	return steps
}

// commonDivisor is the greatest common divisor of the gaps between sorted whole numbers.
func commonDivisor(positions []float64) (divisor float64) {
	for i, x := range positions[1:] {
		for gap := x - positions[i]; gap > 0; { // an infinite gap gives NaN, which ends it
			divisor, gap = gap, math.Mod(divisor, gap)
		}
	}
	return divisor
}

// isMonthly reports whether the dates all fall on one day of the month, or all on the last.
func isMonthly(days []float64) bool {
	sameDay, lastDay := true, true
	for _, x := range days {
		if x != math.Trunc(x) {
			return false
		}
		sameDay = sameDay && calendar.Moment(x).Day() == calendar.Moment(days[0]).Day()
		lastDay = lastDay && calendar.Moment(x+1).Day() == 1
	}
	return sameDay || lastDay
}
