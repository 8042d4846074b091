package problem

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/coordinates"
	"github.com/scanstat/scanstat/engine/internal/input"
)

// duration is a length of time. A month has no days, and only a year has both.
type duration struct{ days, months float64 }

var durationUnits = map[string]duration{
	"s": {days: 1.0 / 86400}, "min": {days: 1.0 / 1440}, "h": {days: 1.0 / 24}, "d": {days: 1}, "w": {days: 7},
	"mo": {months: 1}, "y": {days: 365.25, months: 12},
}

func parseDuration(text string) (duration, bool) {
	text = strings.ToLower(strings.TrimSpace(text))
	number := strings.TrimRight(text, "abcdefghijklmnopqrstuvwxyz")
	unit, isUnit := durationUnits[text[len(number):]]
	x, isNumber := input.Number(number)
	return duration{x * unit.days, x * unit.months}, isUnit && isNumber
}

// InCells respells a box whose side is a length of time, such as "7d" or "3d:14d", in cells.
// It returns any other window's spelling as it is.
func (w Window) InCells(frame *coordinates.Frame) (_ string, err error) {
	if !w.Weights.IsZero() {
		return w.Spec, nil
	}
	sides := strings.Split(strings.NewReplacer("X", "x", "×", "x").Replace(w.Spec), "x")
	timed := false
	for axis, side := range sides {
		parts := strings.Split(side, ":")
		var lengths []duration
		for _, part := range parts {
			if length, isTime := parseDuration(part); isTime {
				lengths = append(lengths, length)
			}
		}
		if lengths == nil {
			continue
		}
		if len(lengths) != len(parts) || len(parts) > 3 {
			return "", input.Errorf("window", w.Spec, "a length of time is the side of a box, such as 7d, or every part of a range, such as 3d:14d")
		}
		if sides[axis], err = sideInCells(lengths, frame.Timeline(axis, len(sides))); err != nil {
			return "", input.Errorf("window", w.Spec, "%v", err)
		}
		timed = true
	}
	if !timed {
		return w.Spec, nil
	}
	return strings.Join(sides, "x"), nil
}

// sideInCells respells one length, the ends of a range, or those and its stride. Without a stride, the ends may lie between whole numbers of cells.
func sideInCells(lengths []duration, t *coordinates.Timeline) (string, error) {
	switch {
	case t == nil:
		return "", errors.New("a length of time needs dates along that axis of the data, which have none; give a number of cells")
	case t.Fault != "":
		return "", fmt.Errorf("a length of time needs evenly spaced dates, but %s; give each date once and in order, with 0 or a missing value where there is no count", t.Fault)
	}
	steps := make([]float64, len(lengths))
	for i, length := range lengths {
		switch {
		case length.days+length.months <= 0:
			return "", errors.New("want a length of time above 0")
		case t.Months > 0 && length.months == 0:
			return "", fmt.Errorf("the dates step by months, which differ in length; want months or years, such as %dmo", 2*t.Months)
		case t.Months == 0 && length.days == 0:
			return "", fmt.Errorf("months differ in length, and the dates step by %s; want days or weeks, such as 28d", spellStep(t))
		}
		steps[i] = stepsIn(length, t)
	}
	if len(steps) > 1 && steps[0] > steps[1] {
		return "", errors.New("want the shorter length first")
	}
	if len(steps) == 2 && math.Ceil(steps[0]) <= steps[1] {
		steps = slices.Compact([]float64{math.Ceil(steps[0]), math.Floor(steps[1])})
	}
	parts := make([]string, len(steps))
	for i, cells := range steps {
		switch {
		case cells > float64(t.Cells):
			return "", fmt.Errorf("it is longer than the data, which have %d dates that step by %s", t.Cells, spellStep(t))
		case cells != math.Trunc(cells):
			return "", fmt.Errorf("the dates step by %s, so want a multiple of that", spellStep(t))
		}
		parts[i] = strconv.Itoa(int(cells))
	}
	return strings.Join(parts, ":"), nil
}

// stepsIn is a whole number if it is one within the doubt that jitter at the two ends leaves about the step.
func stepsIn(d duration, t *coordinates.Timeline) float64 {
	if t.Months > 0 {
		return d.months / float64(t.Months)
	}
	steps := d.days / t.Days
	doubt := coordinates.Jitter * min(1, 2*steps/float64(t.Cells-1))
	if whole := math.Round(steps); math.Abs(steps-whole) <= doubt {
		return whole
	}
	return steps
}

func spellStep(t *coordinates.Timeline) string {
	if t.Months > 0 {
		return fmt.Sprintf("%dmo", t.Months)
	}
	name := "s"
	for _, longer := range []string{"min", "h", "d"} {
		if t.Days >= (1-coordinates.Jitter)*durationUnits[longer].days {
			name = longer
		}
	}
	return fmt.Sprintf("%.4g%s", t.Days/durationUnits[name].days, name)
}
