// Package space holds continuous regions and the shapes that slide in them, with their spellings.
package space

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/sweep"
)

// Point is a place or a size. Axes that are not in use hold 0.
type Point = sweep.Point

// Region is a closed box.
type Region struct {
	Axes      int
	Low, High Point
	Wraps     [3]bool // for each axis, whether its ends join
}

// Shape is a box, or the disc or ellipse that fits in it.
type Shape struct {
	Spec  string
	Axes  int
	Size  Point
	Round bool
}

// Lengths stay where their products neither overflow nor vanish.
const shortest, longest = 1e-100, 1e100

const secondsPerDay = 86400

// splitAxes leaves all that is beyond the axes there can be in one last part.
func splitAxes(text string) []string {
	return strings.SplitN(strings.NewReplacer("X", "x", "×", "x").Replace(text), "x", input.MaxAxes+1)
}

// ParseRegion reads lengths or ranges joined by x, such as "0:1x-1:0". With
// dates, the last axis is in days and may be written with units or ISO dates.
func ParseRegion(text string, dates bool) (Region, error) {
	parts := splitAxes(text)
	region := Region{Axes: len(parts)}
	for axis, part := range parts {
		ok := axis < input.MaxAxes
		if ok {
			region.Low[axis], region.High[axis], ok = parseRange(part, dates && axis == len(parts)-1)
		}
		if !ok && dates {
			return region, input.Errorf("region", text, "want 1 to 3 lengths or ranges joined by x, with time last, such as 0:10x2020-01-01:2025-01-01")
		}
		if !ok {
			return region, input.Errorf("region", text, "want 1 to 3 lengths or ranges joined by x, such as 18.93x18.93 or 0:1x-1:0; dates need data whose last coordinate is a date")
		}
	}
	if !region.IsSolid() {
		return region, input.Errorf("region", text, "each side must run from low to high, with a length from %g to %g", shortest, longest)
	}
	return region, nil
}

// IsSolid reports whether every side has a length that can be worked with.
func (r Region) IsSolid() bool {
	for axis := range r.Axes {
		if side := r.High[axis] - r.Low[axis]; !(shortest <= side && side <= longest) {
			return false
		}
	}
	return true
}

func parseRange(text string, isTime bool) (low, high float64, ok bool) {
	if high, ok = parseLength(text, isTime); ok {
		return 0, high, true
	}
	const mostColons = 7 // of two times of day with offsets, and the one between them
	if strings.Count(text, ":") > mostColons {
		return 0, 0, false
	}
	for i := range text {
		if text[i] == ':' {
			low, lowOK := parsePlace(text[:i], isTime)
			if high, ok = parsePlace(text[i+1:], isTime); ok && lowOK {
				return low, high, true
			}
		}
	}
	return 0, 0, false
}

func parsePlace(text string, isTime bool) (float64, bool) {
	if x, ok := input.Number(text); ok || !isTime {
		return x, ok
	}
	text = strings.Replace(strings.TrimSpace(text), " ", "T", 1)
	for _, layout := range []string{time.DateOnly, time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04"} {
		if t, err := time.Parse(layout, text); err == nil {
			return (float64(t.Unix()) + float64(t.Nanosecond())/1e9) / secondsPerDay, true
		}
	}
	return 0, false
}

var timeUnits = []struct {
	name    string
	seconds float64
}{{"s", 1}, {"min", 60}, {"h", 3600}, {"d", secondsPerDay}, {"w", 7 * secondsPerDay}, {"y", 365.25 * secondsPerDay}}

func parseLength(text string, isTime bool) (float64, bool) {
	for _, unit := range timeUnits {
		if number, found := strings.CutSuffix(strings.TrimSpace(text), unit.name); found && isTime {
			x, ok := input.Number(number)
			return x * unit.seconds / secondsPerDay, ok
		}
	}
	return input.Number(text)
}

// Format is the inverse of ParseRegion, with times to the microsecond.
func (r Region) Format(dates bool) string {
	parts := make([]string, r.Axes)
	for axis := range parts {
		isTime := dates && axis == r.Axes-1
		parts[axis] = formatPlace(r.Low[axis], isTime) + ":" + formatPlace(r.High[axis], isTime)
	}
	return strings.Join(parts, "x")
}

func formatPlace(x float64, isTime bool) string {
	const firstDay, lastDay = -719162, 2932896 // of the years with four digits
	if isTime && firstDay <= x && x <= lastDay {
		t := time.UnixMicro(int64(math.Round(x * secondsPerDay * 1e6))).UTC()
		return strings.TrimSuffix(t.Format(time.RFC3339Nano), "T00:00:00Z")
	}
	if size := math.Abs(x); 1e-4 <= size && size < 1e16 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// ParseShape reads a box such as "1.5x30d", or "circle:R", for a region of so many axes.
func ParseShape(argument, text string, axes int, dates bool) (Shape, error) {
	parts := splitAxes(text)
	radius, round := strings.CutPrefix(strings.TrimSpace(text), "circle:")
	if round {
		parts = []string{radius, radius}
		if dates {
			return Shape{}, input.Errorf(argument, text, "a circle needs two axes of space, but the last one is time")
		}
	}
	shape := Shape{Spec: text, Axes: axes, Round: round}
	for axis, part := range parts {
		length, ok := parseLength(part, dates && axis == len(parts)-1)
		switch {
		case !ok && dates:
			return shape, input.Errorf(argument, text, "want lengths joined by x, of which the last may have a unit (s, min, h, d, w, y), such as 30d")
		case !ok:
			return shape, input.Errorf(argument, text, "on points, want lengths joined by x, such as 0.1x0.1, or circle:R; a unit such as 30d needs data whose last coordinate is a date")
		case !(shortest <= length && length <= longest):
			return shape, input.Errorf(argument, text, "each length must be from %g to %g", shortest, longest)
		case round:
			length *= 2
		}
		if axis < axes {
			shape.Size[axis] = length
		}
	}
	if len(parts) != axes {
		return shape, input.Errorf(argument, text, "it must have as many axes as the region, which has %d", axes)
	}
	return shape, nil
}

// Box returns the shape that fills the region.
func (r Region) Box() Shape {
	box := Shape{Axes: r.Axes}
	for axis := range r.Axes {
		box.Size[axis] = r.High[axis] - r.Low[axis]
	}
	return box
}

// Volume returns the length, area or volume.
func (s Shape) Volume() float64 {
	volume := 1.0
	if s.Round {
		volume = math.Pi / 4
	}
	for _, length := range s.Size[:s.Axes] {
		volume *= length
	}
	return volume
}

// Steps returns how many times a length goes into the distance from the region's
// low side to a coordinate: a whole number if it is so as written in decimals.
func (r Region) Steps(axis int, to, length float64) float64 {
	return Snapped((to-r.Low[axis])/length, sweep.Slack(r.Low[axis], r.High[axis], 0)/length)
}

// Measure returns the region's sides in those of a shape, which must fit in it.
func (r Region) Measure(argument string, shape Shape) (sides Point, err error) {
	const mostSteps, finest, leastRoundDisc = 1e9, 1e-13, 1 + 1e-6
	for axis := range r.Axes {
		switch sides[axis] = r.Steps(axis, r.High[axis], shape.Size[axis]); {
		case shape.Size[axis] < finest*max(math.Abs(r.Low[axis]), math.Abs(r.High[axis])):
			return sides, input.Errorf(argument, shape.Spec, "it is lost in the rounding of coordinates as large as %g", max(-r.Low[axis], r.High[axis]))
		case sides[axis] < 1:
			return sides, input.Errorf(argument, shape.Spec, "it must fit in the region, but is %g long where that is %g", shape.Size[axis], r.High[axis]-r.Low[axis])
		case shape.Round && r.Wraps[axis] && sides[axis] < leastRoundDisc:
			return sides, input.Errorf(argument, shape.Spec, "it would meet itself round a side of %g; want a smaller radius", r.High[axis]-r.Low[axis])
		case sides[axis] > mostSteps:
			return sides, input.Errorf(argument, shape.Spec, "a side of the region may be at most %g times as long", mostSteps)
		}
	}
	return sides, nil
}

// Snapped makes whole a number that is so but for rounding, as 0.29 × 100 is.
// slack is any error that it has beyond that of a few operations.
func Snapped(x, slack float64) float64 {
	if whole := math.Round(x); math.Abs(x-whole) <= 1e-15*x+slack {
		return whole
	}
	return x
}
