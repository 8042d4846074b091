package correlation

import (
	"context"
	"math"

	"github.com/scanstat/scanstat/kernels"
)

// concordance adds up the terms of one axis, one for each four cells in a row.
type concordance struct {
	sum, squares float64
	edges        float64 // the most that the edges of one cluster could have added
	terms, signs float64 // how many terms there are, and how many of their inner pairs scored ±1
}

// variance returns that of the sum under the null. Terms that overlap are correlated, which multiplies
// it by 67/45 for values without ties and by 2 for 0s and 1s, half of whose pairs at least are ties.
func (c *concordance) variance() float64 {
	ties := 1 - c.signs/c.terms
	return min(2, 1.5+ties) * c.squares
}

// gains are the positive terms of one line of cells.
type gains struct{ sum, largest float32 }

// concordanceAlong allows each line of cells so many positive terms for a cluster's edges.
func (f *Field) concordanceAlong(ctx context.Context, axis, edgeTerms int) (c concordance, _ error) {
	const (
		span = 3 // from the first of four cells to the last
		// A large field gives only one in every few stretches of cells, since so many terms already show a correlation of 0.01.
		enoughTerms, stretch = 1 << 20, 1024
	)
	var step kernels.Shape
	step[axis] = 1
	stride, length := f.Shape.Index(step), f.Shape[axis]
	every := len(f.Values)/enoughTerms | 1 // odd, to fall on every column
	lines := make([]gains, stride)         // those that lie side by side
	for start := 0; start < len(f.Values); start += stride * length {
		clear(lines)
		end := start + (length-span)*stride
		for number := start / stretch; number*stretch < end; number++ {
			if number%every != 0 {
				continue
			}
			if err := ctx.Err(); err != nil {
				return c, err
			}
			c.add(f, max(start, number*stretch), min(end, (number+1)*stretch), lines)
		}
		for _, line := range lines {
			c.edges += float64(min(line.sum, float32(edgeTerms)*line.largest))
		}
	}
	return c, nil
}

// add takes the terms whose first cells run from first up to end.
func (c *concordance) add(f *Field, first, end int, lines []gains) {
	stride := len(lines)
	line := first % stride
	for a := first; a < end; a++ {
		inner := f.compare(a+stride, a+2*stride)
		term := inner * f.compare(a, a+3*stride)
		c.sum += term
		c.squares += term * term
		c.signs += float64(indicator(math.Abs(inner) == 1))
		gain := float32(max(0, term))
		lines[line] = gains{lines[line].sum + gain, max(lines[line].largest, gain)}
		line++
		if line == stride {
			line = 0
		}
	}
	c.terms += float64(end - first)
}

// compare returns a score for one cell being above another, whose mean is 0 under the null.
func (f *Field) compare(i, j int) float64 {
	x, y := f.Values[i], f.Values[j]
	if f.Sizes != nil {
		m, n := f.Sizes[i], f.Sizes[j]
		switch {
		case m == 0 || n == 0:
			return 0
		case m == n:
		case f.Counts && x+y > 0: // given their total, two counts share it by their sizes at any rate
			return (x*n - y*m) / math.Sqrt((x+y)*m*n)
		default:
			return 0
		}
	}
	// Equal values stay tied, or a smooth baseline would order the zeros of sparse data.
	if f.Means != nil && x != y {
		x, y = x-f.Means[i], y-f.Means[j]
	}
	return float64(indicator(x > y) - indicator(x < y))
}

// indicator compiles without a branch, which random data would mispredict.
func indicator(holds bool) int32 {
	if holds {
		return 1
	}
	return 0
}
