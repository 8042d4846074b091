// Package correlation models the correlation of normal cells (model.go), and fits that to data (fit.go). For
// every other null, which takes cells to be independent, it checks that those of an observed grid are.
//
// The check rests on signs. Among four cells in a row, a, b, c and d, the concordance is sign(a − d) × sign(b − c). Its mean is 0
// whenever b and c are independent and alike, whatever their law and their level. It is positive when near
// cells are more alike than far ones. A cluster therefore shows only where its edge passes between b and c,
// which a line of cells does twice. docs/correlated.md has the whole test.
package correlation

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scanstat/scanstat/engine/internal/window"
	"github.com/scanstat/scanstat/kernels"
)

// Field is a grid, in array order, and how the null lets its cells differ.
type Field struct {
	Shape  kernels.Shape
	Values []float64
	// Sizes is 0 where a cell is missing, and equal for cells that have one law. It is nil if all do.
	Sizes []float64
	// Counts says that the values are counts whose means are in proportion to the sizes.
	Counts bool
	// Means, unless nil, are taken from the values before they are compared.
	Means []float64
}

const (
	// The chances of a false alarm: from the cells themselves, and from all the sizes of block together.
	// They leave the rest of 1% for the normal approximation.
	cellLevel, blockLevel = 0.004, 0.002
	// shortestLine is the fewest cells on an axis that say more than a cluster's edges could.
	shortestLine = 10
	// leastWidest is the side up to which blocks are tried however small the window is.
	leastWidest = 4
)

// Check warns of a field whose neighbours are correlated. It tries the cells, and then blocks of 2, 4, … cells
// a side, up to the windows' longest side: noise hides from single cells a correlation that is weak but reaches far.
func Check(ctx context.Context, warn func(format string, args ...any), f Field, windows ...window.Weights) error {
	cells, widest := f, leastWidest
	for _, w := range windows {
		widest = max(widest, slices.Max(w.Shape))
	}
	blockSizes := math.Floor(math.Log2(float64(widest)))
	for side := 1; side <= widest; side *= 2 {
		// An edge lies between two cells, but may lie inside a block and so part two pairs of them.
		level, edgeTerms := cellLevel, 2
		if side > 1 {
			f, level, edgeTerms = f.blocks(), blockLevel/blockSizes, 4
		}
		score, axes, err := f.score(ctx, edgeTerms)
		if axes == 0 || err != nil {
			return err
		}
		subsetsOfAxes := float64(int(1)<<axes - 1)
		if score > -distuv.UnitNormal.Quantile(level/subsetsOfAxes) {
			warn("neighbouring cells are correlated, by %.1f standard errors more than the null and a cluster explain, "+
				"so the p-value may be far too small; %s", score, cells.remedy())
			return nil
		}
	}
	return nil
}

// remedy says how to model the correlation of such cells.
func (f *Field) remedy() string {
	isNotBit := func(x float64) bool { return x != 0 && x != 1 }
	if slices.Max(f.Shape[:]) == f.Shape.Cells() && !slices.ContainsFunc(f.Values, isNotBit) {
		return "for 0s and 1s that depend on the one before, use the model markov"
	}
	return "for normal cells use --correlation ar or gaussian; or give a known smoothing as the filter or a trend as the baseline, or use larger cells"
}

// score returns the concordance that a cluster cannot explain, in standard errors, and how many axes it is from.
func (f *Field) score(ctx context.Context, edgeTerms int) (score float64, axes int, _ error) {
	squares := 0.0
	for axis, length := range f.Shape {
		if length < shortestLine {
			continue
		}
		c, err := f.concordanceAlong(ctx, axis, edgeTerms)
		if err != nil {
			return 0, 0, err
		}
		axes++
		if excess := c.sum - c.edges; excess > 0 {
			squares += excess * excess / c.variance()
		}
	}
	return math.Sqrt(squares), axes, nil
}
