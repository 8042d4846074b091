package correlation

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/kernels"
)

// standardErrors make a false alarm rare, though several things are checked.
const standardErrors = 3.5

// Check warns of what the null leaves unexplained in the kept cells. widest is the longest side of a window.
func (f *Fit) Check(warn func(format string, args ...any), widest int) {
	f.checkNormality(warn)
	f.checkBlocks(warn, widest)
}

// checkNormality warns of cells that are skewed, or else of ones whose tails are heavy.
func (f *Fit) checkNormality(warn func(format string, args ...any)) {
	const tooSkewed, tooHeavy = 0.3, 0.5
	const fewest = 100 // effective cells, below which a kurtosis strays much further than its standard error says
	var cells []float64
	for cell, x := range f.values {
		if f.kept[cell] {
			cells = append(cells, (x-f.Mean)/f.SD)
		}
	}
	skewness, kurtosis, effective := stat.Skew(cells, nil), stat.ExKurtosis(cells, nil), f.effectiveCells()
	switch {
	case math.Abs(skewness) > max(tooSkewed, standardErrors*math.Sqrt(6/effective)):
		warn("away from the cluster the cells have a skewness of %.2g, so they are not normal and the p-value may be far off; "+
			"a square root or a logarithm may make them so", skewness)
	case effective >= fewest && kurtosis > max(tooHeavy, standardErrors*math.Sqrt(24/effective)):
		warn("away from the cluster the cells have an excess kurtosis of %.2g, so they are not normal and the p-value may be far too small; "+
			"if a background is filled with one value, mark it as missing", kurtosis)
	}
}

// checkBlocks warns if the sums of blocks of kept cells vary more than the null allows. It tries blocks of 1, 2, 4, …
// cells a side, up to the longest side of a window, and names the worst.
func (f *Fit) checkBlocks(warn func(format string, args ...any), widest int) {
	const tooMuch = 1.2
	worstRatio, worstBlock := tooMuch, kernels.Shape{}
	for t := f.tiled(0); len(t.Values) >= fewestBlocks && slices.Max(t.block[:]) <= max(widest, leastWidest); t = t.doubled() {
		squares, blocks := 0.0, 0.0
		for i, sum := range t.Values {
			if t.Sizes[i] == float64(t.block.Cells()) {
				squares, blocks = squares+sum*sum, blocks+1
			}
		}
		variance := func(m Model) float64 { return m.boxVariance(t.block) }
		ratio, freedom := squares/blocks/variance(f.Model), blocks
		for axis, a := range f.Axes {
			freedom /= min(1+(a.overlap(0)-1)/float64(t.block[axis]), float64(t.Shape[axis]))
		}
		if ratio > worstRatio && math.Log(ratio) > standardErrors*math.Sqrt(2/freedom+f.noise(variance)) {
			worstRatio, worstBlock = ratio, t.block
		}
	}
	if worstRatio > tooMuch {
		warn("away from the cluster, the sums of blocks of size %s have %.3g times the variance that the model and the correlation give them, "+
			"so the p-value may be far too small", input.FormatSizes(array.OwnAxes(worstBlock, f.rank)), worstRatio)
	}
}
