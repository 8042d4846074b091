package window

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/input"
)

// MaxWindows is the most that scan one field together.
const MaxWindows = 1000

// IsRange reports whether a spelling is that of a range of sizes: 2:30, 3x2:6 or circle:1:8.
func IsRange(spec string) bool {
	name, rest, hasColon := strings.Cut(strings.TrimSpace(spec), ":")
	if isCircle(name) {
		return strings.Contains(rest, ":")
	}
	return hasColon && name != "" && '0' <= name[0] && name[0] <= '9'
}

func isCircle(name string) bool { return strings.EqualFold(strings.TrimSpace(name), "circle") }

// Sizes returns the spelling of each window in a range, with the last axis running
// fastest. Any other spelling stands for itself. Errors name argument.
func Sizes(argument, spec string) ([]string, error) {
	if !IsRange(spec) {
		return []string{spec}, nil
	}
	s := spelling{argument, spec}
	prefix, axes, least := "", strings.Split(strings.NewReplacer("X", "x", "×", "x").Replace(spec), "x"), 1.0
	if name, radii, _ := strings.Cut(spec, ":"); isCircle(name) {
		prefix, axes, least = "circle:", []string{radii}, 0
	}
	if len(axes) > input.MaxAxes {
		return nil, s.errorf("want 1 to %d sizes or ranges joined by x, such as 2:6x2:6", input.MaxAxes)
	}
	ranges, count := make([]sizeRange, len(axes)), 1.0
	for axis, text := range axes {
		var ok bool
		if ranges[axis], ok = parseSizeRange(text, least); !ok {
			return nil, s.errorf("a range is FIRST:LAST or FIRST:LAST:STEP, in whole numbers with %v ≤ FIRST ≤ LAST ≤ %d", least, MaxCells)
		}
		count *= float64(ranges[axis].count())
	}
	if count > MaxWindows {
		return nil, s.errorf("it has %.0f sizes, want at most %d; a step thins a range, as in 10:2000:10", count, MaxWindows)
	}
	specs := []string{prefix}
	for axis, r := range ranges {
		specs = r.after(specs, strings.Repeat("x", min(axis, 1)))
	}
	return specs, nil
}

// sizeRange includes both its ends, if the step reaches the last.
type sizeRange struct{ first, last, step int }

func (r sizeRange) count() int { return (r.last-r.first)/r.step + 1 }

// after returns each of some spellings followed by each size.
func (r sizeRange) after(starts []string, separator string) (specs []string) {
	for _, start := range starts {
		for size := r.first; size <= r.last; size += r.step {
			specs = append(specs, fmt.Sprint(start, separator, strconv.Itoa(size)))
		}
	}
	return specs
}

// parseSizeRange also takes a lone size.
func parseSizeRange(text string, least float64) (sizeRange, bool) {
	numbers, ok := input.Numbers(text, ":")
	if !ok || len(numbers) > 3 {
		return sizeRange{}, false
	}
	first, last, step := numbers[0], numbers[min(1, len(numbers)-1)], 1.0
	if len(numbers) == 3 {
		step = numbers[2]
	}
	ok = input.Whole(first, least, MaxCells) && input.Whole(last, first, MaxCells) && input.Whole(step, 1, MaxCells)
	return sizeRange{int(first), int(last), int(step)}, ok
}
