// Package input holds the error for bad input, and the parsing of numbers and
// sizes that every spelling shares.
package input

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Error names an argument, its value and the rule that it breaks.
type Error struct {
	Argument string // the request's JSON key, such as "rel_error"
	Value    string // empty when the argument is missing
	Rule     string
}

// longestValue keeps a message to one readable line.
const longestValue = 80

// Errorf returns an *Error whose rule is formatted as by fmt.Sprintf.
func Errorf(argument string, value any, rule string, args ...any) error {
	text := []rune(fmt.Sprintf("%.*s", longestValue+1, fmt.Sprint(value)))
	if len(text) > longestValue {
		text = append(text[:longestValue], '…')
	}
	return &Error{Argument: argument, Value: string(text), Rule: fmt.Sprintf(rule, args...)}
}

func (e *Error) Error() string {
	if e.Value == "" {
		return e.Argument + ": " + e.Rule
	}
	return fmt.Sprintf("%s is %q: %s", e.Argument, e.Value, e.Rule)
}

// Number parses one finite number.
func Number(text string) (float64, bool) {
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return x, err == nil && !math.IsNaN(x) && !math.IsInf(x, 0)
}

// Numbers parses finite numbers with a separator between them.
func Numbers(text, separator string) ([]float64, bool) {
	var numbers []float64
	for part := range strings.SplitSeq(text, separator) {
		x, ok := Number(part)
		if !ok {
			return nil, false
		}
		numbers = append(numbers, x)
	}
	return numbers, true
}

// Whole reports whether x is an integer from low to high.
func Whole(x, low, high float64) bool {
	return x == math.Trunc(x) && low <= x && x <= high
}

// IsCount reports whether x is a whole number that is not negative.
func IsCount(x float64) bool { return Whole(x, 0, math.Inf(1)) }

// MaxAxes is the most axes that a region or a window has.
const MaxAxes = 3

// Sizes parses a spelling such as "250x250" whose product is at most maxCells.
func Sizes(argument, text string, maxCells float64) ([]int, error) {
	numbers, ok := Numbers(strings.NewReplacer("X", "x", "×", "x").Replace(text), "x")
	if !ok || len(numbers) > MaxAxes {
		return nil, Errorf(argument, text, "want 1 to 3 sizes joined by x, such as 30x40")
	}
	sizes, cells := make([]int, len(numbers)), 1.0
	for i, x := range numbers {
		if !Whole(x, 1, math.Inf(1)) {
			return nil, Errorf(argument, text, "each size must be a whole number, at least 1")
		}
		if cells *= x; cells > maxCells {
			return nil, Errorf(argument, text, "at most %.3g cells are supported", maxCells)
		}
		sizes[i] = int(x)
	}
	return sizes, nil
}

// Cells returns the product of some sizes.
func Cells(sizes []int) int {
	cells := 1
	for _, size := range sizes {
		cells *= size
	}
	return cells
}

// FormatSizes is the inverse of Sizes.
func FormatSizes(sizes []int) string {
	parts := make([]string, len(sizes))
	for i, n := range sizes {
		parts[i] = strconv.Itoa(n)
	}
	return strings.Join(parts, "x")
}

// SomeOf lists the first few names, for a message.
func SomeOf(names []string) string {
	const most = 5
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// MaxSpelling is the most bytes in one spelling.
const MaxSpelling = 1 << 20

// OverlongSpelling is the error for a spelling that has more.
func OverlongSpelling(argument string) error {
	return Errorf(argument, "", "a spelling may have at most %d bytes", MaxSpelling)
}
