package space

import (
	"math"
	"strconv"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/input"
)

// Sizes is one shape or, on a line, every length from that shape's up to the longest.
type Sizes struct {
	Shape
	Longest float64 // on the first axis
}

// IsContinuum reports whether there is more than the one shape.
func (s Sizes) IsContinuum() bool { return s.Longest > s.Size[0] }

// MaxShapes is the most that scan one pattern together.
const MaxShapes = 1000

// ParseSizes reads a shape in which any length, or the radius, may be a range FIRST:LAST or FIRST:LAST:STEP.
// On more than one axis a range with no step stands for a few sizes, and stepped is then the text with those written out.
func ParseSizes(argument, text string, axes int, dates bool) (sizes []Sizes, stepped string, err error) {
	radius, round := strings.CutPrefix(strings.TrimSpace(text), "circle:")
	prefix, parts := "", splitAxes(text)
	if round {
		prefix, parts = "circle:", []string{radius}
	}
	ranges := 0
	for _, part := range parts {
		ranges += min(1, strings.Count(part, ":"))
	}
	if ranges == 0 || len(parts) > input.MaxAxes {
		shape, err := ParseShape(argument, text, axes, dates)
		return []Sizes{{shape, shape.Size[0]}}, "", err
	}

	specs, listed, isThinned := []string{prefix}, make([]string, len(parts)), false
	for axis, part := range parts {
		r, ok := parseLengths(part, dates && axis == len(parts)-1)
		if !ok {
			return nil, "", input.Errorf(argument, text, "on points, a range is FIRST:LAST or FIRST:LAST:STEP with 0 < FIRST ≤ LAST, such as 2:30 or circle:1:8; a unit such as 3d needs dates")
		}
		isWhole := r.step == 0 && r.last > r.first
		if isWhole && axes == 1 && !round && len(parts) == 1 {
			return []Sizes{{Shape{Spec: text, Axes: 1, Size: Point{r.first}}, r.last}}, "", nil
		}
		lengths := r.spelled(ranges)
		if len(specs)*len(lengths) > MaxShapes {
			return nil, "", input.Errorf(argument, text, "it has too many sizes, want at most %d", MaxShapes)
		}
		specs = joined(specs, strings.Repeat("x", min(axis, 1)), lengths)
		listed[axis], isThinned = strings.Join(lengths, ", "), isThinned || isWhole
	}
	for _, spec := range specs {
		shape, err := ParseShape(argument, spec, axes, dates)
		if err != nil {
			return nil, "", err
		}
		sizes = append(sizes, Sizes{shape, shape.Size[0]})
	}
	if isThinned {
		stepped = prefix + "{" + strings.Join(listed, "}x{") + "}"
	}
	return sizes, stepped, nil
}

func joined(starts []string, separator string, ends []string) (specs []string) {
	for _, start := range starts {
		for _, end := range ends {
			specs = append(specs, start+separator+end)
		}
	}
	return specs
}

// lengths is a range on one axis. Its step is 0 if it has none.
type lengths struct {
	first, last, step float64
	isTime            bool
}

// parseLengths also takes a lone length.
func parseLengths(text string, isTime bool) (lengths, bool) {
	var numbers []float64
	for part := range strings.SplitSeq(text, ":") {
		x, ok := parseLength(part, isTime)
		if !ok || !(shortest <= x && x <= longest) || len(numbers) == 3 {
			return lengths{}, false
		}
		numbers = append(numbers, x)
	}
	r := lengths{first: numbers[0], last: numbers[min(1, len(numbers)-1)], isTime: isTime}
	if len(numbers) == 3 {
		r.step = numbers[2]
	}
	return r, r.first <= r.last
}

// spelled lists the lengths, or more than MaxShapes of them. With no step they rise by equal factors,
// which are larger when several axes have ranges, since their numbers multiply.
func (r lengths) spelled(ranges int) (list []string) {
	const (
		// A cluster between two sizes then keeps about nine tenths of its log likelihood ratio on each axis, or eight.
		factorAlone, factorAmongOthers = 1.25, 1.5
		// These digits make sizes that can be stated in full, and drop the rounding of a sum of steps.
		statedDigits, summedDigits, allDigits = 3, 14, -1
	)
	if r.step > 0 {
		steps := math.Floor((r.last-r.first)/r.step + 1e-9)
		for i := 0.0; i <= min(steps, MaxShapes); i++ {
			list = append(list, formatLength(r.first+float64(i*r.step), summedDigits, r.isTime))
		}
		return list
	}
	factor := factorAlone
	if ranges > 1 {
		factor = factorAmongOthers
	}
	steps := math.Ceil(math.Log(r.last/r.first)/math.Log(factor) - 1e-9)
	list = append(list, formatLength(r.first, allDigits, r.isTime))
	for i := 1.0; i < steps; i++ {
		list = append(list, formatLength(r.first*math.Pow(r.last/r.first, i/steps), statedDigits, r.isTime))
	}
	if r.last > r.first {
		list = append(list, formatLength(r.last, allDigits, r.isTime))
	}
	return list
}

// rounded keeps so many significant digits, or with −1 all.
func rounded(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return x
}

// Decimal returns the number of up to 13 digits that x is but for some rounding, or else x.
func Decimal(x float64) float64 {
	if short := rounded(x, 13); math.Abs(short-x) <= 1e-14*x {
		return short
	}
	return x
}

func formatLength(x float64, digits int, isTime bool) string {
	x = rounded(x, digits)
	if isTime {
		return formatPlace(x, false) + "d"
	}
	return formatPlace(x, false)
}

// FormatLength spells a length that was found in data, without the rounding of the difference that gave it.
func FormatLength(x float64, isTime bool) string {
	const digits = 9
	return formatLength(x, digits, isTime)
}
