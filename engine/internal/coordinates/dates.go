package coordinates

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

const (
	secondsPerDay     = 24 * 60 * 60
	firstDay, lastDay = -719162, 2932896 // of the years with four digits

	// Jitter is how far a date may lie from its even place, in steps. It admits the hour of summer time in daily data.
	Jitter = 0.05
)

func moment(days float64) time.Time {
	return time.UnixMilli(int64(math.Round(days * secondsPerDay * 1000))).UTC()
}

// formatDate spells a date as RFC 3339 does, with the time of day unless it is midnight.
func formatDate(days float64) string {
	return strings.TrimSuffix(moment(days).Format(time.RFC3339Nano), "T00:00:00Z")
}

// Timeline is how the dates along an axis are spaced. Exactly one of Days, Months and Fault is set.
type Timeline struct {
	Cells  int
	Days   float64 // from one cell to the next
	Months int
	Fault  string // how the dates fail to be evenly spaced, such as "2024-01-05 is repeated"
}

// Timeline returns the spacing of the dates along one of a window's axes, or nil if it has fewer than two.
func (f *Frame) Timeline(axis, windowAxes int) *Timeline {
	axis = f.dataAxis(axis, windowAxes)
	if axis >= len(f.shape) || f.shape[axis] < 2 {
		return nil
	}
	for _, c := range f.coordinates {
		if !c.Dates || !c.followsOnly(axis) {
			continue
		}
		if c.isLinear() {
			days := make([]float64, f.shape[axis])
			for i := range days {
				days[i] = c.Start + float64(i)*c.Steps[axis]
			}
			return timelineOf(days)
		}
		return timelineOf(c.Values)
	}
	return nil
}

func (c Coordinate) followsOnly(axis int) bool {
	for other, step := range c.Steps {
		if (step != 0) != (other == axis) {
			return false
		}
	}
	return c.isLinear() || c.Axis == axis
}

// timelineOf takes dates that rise or that fall.
func timelineOf(days []float64) *Timeline {
	t := &Timeline{Cells: len(days)}
	if days[0] > days[len(days)-1] {
		days = slices.Clone(days)
		slices.Reverse(days)
	}
	if t.Fault = orderFault(days); t.Fault != "" {
		return t
	}
	if months := monthsOf(days); months != nil {
		if t.Fault = spacingFault(months, days); t.Fault == "" {
			t.Months = int(months[1] - months[0])
		}
		// Dates 28 or 365 days apart can all fall on one day of the month.
		if t.Fault == "" || spacingFault(days, days) != "" {
			return t
		}
	}
	if t.Fault = spacingFault(days, days); t.Fault == "" {
		t.Days = meanStep(days)
	}
	return t
}

func orderFault(days []float64) string {
	for i, day := range days[1:] {
		switch previous := days[i]; {
		case day == previous:
			return formatDate(day) + " is repeated"
		case day < previous:
			return fmt.Sprintf("%s and %s are out of order", formatDate(day), formatDate(previous))
		}
	}
	return ""
}

func meanStep(positions []float64) float64 {
	return (positions[len(positions)-1] - positions[0]) / float64(len(positions)-1)
}

// spacingFault names the widest gap among rising positions, by their dates, unless they are evenly spaced.
func spacingFault(positions, days []float64) string {
	step, isEven, widest := meanStep(positions), true, 0
	for i, x := range positions[1:] {
		isEven = isEven && math.Abs((x-positions[0])/step-float64(i+1)) <= Jitter
		if x-positions[i] > positions[widest+1]-positions[widest] {
			widest = i
		}
	}
	if isEven {
		return ""
	}
	return fmt.Sprintf("there is a gap between %s and %s", formatDate(days[widest]), formatDate(days[widest+1]))
}

// monthsOf numbers the months of rising dates that all fall on one day of the month, or all on the last. For others it returns nil.
func monthsOf(days []float64) []float64 {
	// A day later, the last of a month is a first. Midnight in an eastern zone is up to 14 hours before UTC's.
	const east = 14.0 / 24
	for _, shift := range []float64{0, 1, east, 1 + east} {
		var months []float64
		dayOfMonth := moment(days[0] + shift).Day()
		for i, x := range days {
			year, month, day := moment(x + shift).Date()
			number := float64(12*year + int(month))
			if day != dayOfMonth || i > 0 && number == months[i-1] {
				break
			}
			months = append(months, number)
		}
		if len(months) == len(days) {
			return months
		}
	}
	return nil
}
