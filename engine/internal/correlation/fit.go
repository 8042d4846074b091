package correlation

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/kernels"
)

// Null is the law of a field of correlated normal cells.
type Null struct {
	Model
	Mean, SD float64
}

// Fit is a null, with what it left open fitted to the cells of a field that lie clear of any cluster.
type Fit struct {
	Null
	given  Null // whose SD is 0 if that and the mean are open
	shape  kernels.Shape
	values []float64 // NaN where missing

	kept           []bool
	cells, present int     // how many are kept, and not missing
	meanVariance   float64 // of the fitted mean, over that of a cell
}

// NewFit fits what a null leaves open: its correlation, unless that is given, and the mean and the SD, if the SD is 0.
// It starts from medians, which a cluster moves little, and leaves out the cells that stand out from the fit.
func NewFit(ctx context.Context, given Null, shape kernels.Shape, values []float64) (*Fit, error) {
	const mostRounds = 4
	f := &Fit{Null: given, given: given, shape: shape, values: values}
	f.keepAll()
	f.present = f.cells
	if !f.byMedians() {
		if err := f.byMoments(); err != nil {
			return nil, err
		}
	}
	for round := range mostRounds {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		before := f.cells
		f.keepAll()
		f.leaveOutOutliers()
		if f.cells == before && round > 0 {
			break
		}
		if err := f.byMoments(); err != nil {
			return nil, err
		}
	}
	return f, nil
}

func (f *Fit) keepAll() {
	f.kept, f.cells = make([]bool, len(f.values)), 0
	for cell, x := range f.values {
		if !math.IsNaN(x) {
			f.kept[cell] = true
			f.cells++
		}
	}
}

// IsOpen reports that something is fitted.
func (f *Fit) IsOpen() bool { return f.given.SD == 0 || !f.given.IsGiven() }

// eachPair visits the values of the kept cells that are adjacent along an axis.
func (f *Fit) eachPair(axis int, visit func(x, y float64)) {
	var step kernels.Shape
	step[axis] = 1
	stride := f.shape.Index(step)
	for slab := 0; slab < len(f.values); slab += stride * f.shape[axis] {
		for cell := slab; cell < slab+stride*(f.shape[axis]-1); cell++ {
			if f.kept[cell] && f.kept[cell+stride] {
				visit(f.values[cell], f.values[cell+stride])
			}
		}
	}
}

// byMedians fits roughly, to an evenly spread sample of the cells. It fails if too many are equal.
func (f *Fit) byMedians() bool {
	if !f.IsOpen() {
		return true
	}
	const sampled = 2000 // or up to twice as many
	every, seen := max(1, f.cells/sampled), 0
	isSampled := func() bool {
		seen++
		return seen%every == 0
	}
	var cells []float64
	for cell, x := range f.values {
		if f.kept[cell] && isSampled() {
			cells = append(cells, x)
		}
	}
	centre := median(cells)
	for i, x := range cells {
		cells[i] = math.Abs(x - centre)
	}
	sd := median(cells) / distuv.UnitNormal.Quantile(0.75)
	var neighbours [3]float64
	for axis := range neighbours {
		var sums, differences []float64
		f.eachPair(axis, func(x, y float64) {
			if isSampled() {
				sums, differences = append(sums, math.Abs(x+y-2*centre)), append(differences, math.Abs(x-y))
			}
		})
		if len(sums) == 0 {
			continue
		}
		sum, difference := median(sums), median(differences)
		if sum == 0 || difference == 0 {
			return false
		}
		ratio := math.Pow(difference/sum, 2) // which is (1 − ρ) / (1 + ρ)
		neighbours[axis] = (1 - ratio) / (1 + ratio)
	}
	f.set(centre, sd, neighbours)
	return sd > 0
}

// median sorts its values.
func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

// set takes those of some estimates that are not given.
func (f *Fit) set(mean, sd float64, neighbours [3]float64) {
	if f.given.SD == 0 {
		f.Mean, f.SD = mean, sd
	}
	if !f.given.IsGiven() {
		f.Model = f.given.withNeighbours(neighbours)
	}
}

// byMoments fits to the mean of the kept cells, their variance, and the squared differences of neighbours.
func (f *Fit) byMoments() error {
	if !f.IsOpen() {
		return nil
	}
	const fewestCells = 10
	if f.cells < fewestCells {
		return input.Errorf("correlation", f.given.Spec, "a fit needs at least %d cells outside the cluster, but there are %d; give the model's and the correlation's values", fewestCells, f.cells)
	}
	mean, variance := f.meanAndVariance()
	if sd := math.Sqrt(variance); !(1e-100 <= sd && max(sd, math.Abs(mean)) <= 1e100) {
		return input.Errorf("data", "", "outside the cluster its cells have the mean %.3g and the SD %.3g, but a fit needs an SD from 1e-100 to 1e100, and a mean within ±1e100", mean, sd)
	}
	var differences, squares [3]float64 // their means, over the pairs
	var pairs, possible float64
	for axis, length := range f.shape {
		own := 0.0
		f.eachPair(axis, func(x, y float64) {
			differences[axis] += (x - y) * (x - y)
			squares[axis] += (x-mean)*(x-mean) + (y-mean)*(y-mean)
			own++
		})
		if own == 0 && length > 1 && !f.given.IsGiven() {
			return input.Errorf("correlation", f.given.Spec, "a fit needs adjacent cells along each axis, outside the cluster and not missing; give its values")
		}
		differences[axis], squares[axis] = differences[axis]/max(1, own), squares[axis]/max(1, own)
		pairs, possible = pairs+own, possible+float64(f.cells)*float64(length-1)/float64(length)
	}
	// Squares about a fitted mean fall short by its variance, which is known only once the correlation is.
	fit := func(shortfall float64) {
		var neighbours [3]float64
		for axis, difference := range differences {
			if squares[axis] > 0 {
				neighbours[axis] = 1 - difference/(squares[axis]+2*shortfall)
			}
		}
		f.set(mean, math.Sqrt(variance+shortfall), neighbours)
	}
	fit(0)
	if f.given.SD == 0 {
		f.meanVariance = f.varianceOfMean(min(1, pairs/possible))
		fit(variance * f.meanVariance / (1 - f.meanVariance))
	}
	return nil
}

// meanAndVariance returns those of the kept cells, or the given mean and the variance about it.
func (f *Fit) meanAndVariance() (mean, variance float64) {
	mean = f.given.Mean
	if f.given.SD == 0 {
		origin, sum := f.values[slices.Index(f.kept, true)], 0.0
		for cell, x := range f.values {
			if f.kept[cell] {
				sum += x - origin
			}
		}
		mean = origin + sum/float64(f.cells)
	}
	for cell, x := range f.values {
		if f.kept[cell] {
			variance += (x - mean) * (x - mean)
		}
	}
	return mean, variance / float64(f.cells)
}

// varianceOfMean returns about that of the kept cells' mean, over a cell's. density is the share of their neighbours that are kept too.
func (f *Fit) varianceOfMean(density float64) float64 {
	const most = 0.5 // beyond which the field is as good as one cell
	inflation := f.boxVariance(f.shape) / float64(f.shape.Cells())
	return min(most, (1+(inflation-1)*density)/float64(f.cells))
}

// Uncertainty says how little the fit knows of a weighted sum's law.
type Uncertainty struct {
	// OfMean is the variance of the sum's fitted mean, over the sum's own.
	OfMean float64
	// Freedom is the degrees of freedom of a chi-square that is as noisy as the sum's fitted variance. It is +Inf if that is known.
	Freedom float64
}

// Uncertainty returns that of a window.
func (f *Fit) Uncertainty(shape kernels.Shape, weights []float64) Uncertainty {
	total := 0.0
	for _, w := range weights {
		total += w
	}
	variance := func(m Model) float64 { return m.Variance(shape, weights) }
	return Uncertainty{total * total * f.meanVariance / variance(f.Model), 2 / f.noise(variance)}
}

// noise returns the variance of the logarithm of a sum's fitted variance, by the delta method.
// The sample variance and the sample correlations have the covariances of Bartlett's formula.
func (f *Fit) noise(variance func(Model) float64) float64 {
	if !f.IsOpen() {
		return 0
	}
	shared, own := 0.0, 0.0
	if f.given.SD == 0 {
		shared = 1
	}
	for axis, a := range f.Axes {
		if f.shape[axis] == 1 || f.given.IsGiven() {
			continue
		}
		overlap, neighbours := a.overlap(0), a.At(1)
		step, moved := 1e-3*(1-math.Abs(neighbours)), f.Model
		moved.Axes[axis] = a.withNeighbours(neighbours + step)
		slope := math.Log(variance(moved)/variance(f.Model)) / step
		first, second := a.overlap(1)/overlap, a.overlap(2)/overlap
		shared += slope * (first - neighbours)
		own += slope * slope * max(0, 1+second-2*first*first)
	}
	return (2*shared*shared + own) / f.effectiveCells()
}

// effectiveCells returns how many independent cells would give a variance as precisely as the kept ones do.
func (f *Fit) effectiveCells() float64 {
	cells := float64(f.cells)
	for axis, a := range f.Axes {
		cells /= min(a.overlap(0), float64(f.shape[axis]))
	}
	return cells
}

// overlap returns the sum, over all distances d, of the correlation at d times that at d + lag.
func (a Axis) overlap(lag int) (sum float64) {
	if !a.isGaussian {
		square := a.value * a.value
		return a.At(lag) * ((1+square)/(1-square) + float64(lag))
	}
	const farthest = 1 << 20
	reach := cmp.Or(a.Reach(negligible, farthest), 1)
	for d := -reach - lag; d <= reach; d++ {
		sum += a.At(max(d, -d)) * a.At(max(d+lag, -d-lag))
	}
	return sum
}
