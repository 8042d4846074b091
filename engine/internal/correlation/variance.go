package correlation

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/kernels"
)

// The variances here are those of sums of cells whose own variance is 1.

// negligible is a correlation that a float64 cannot add to 1.
const negligible = 1e-17

// RunVariances returns the variance of the sum of 0, 1, … and n consecutive cells.
func (a Axis) RunVariances(n int) []float64 {
	variances, added := make([]float64, n+1), 1.0
	reach := a.Reach(negligible, n)
	for length := 1; length <= n; length++ {
		variances[length] = variances[length-1] + added
		if length <= reach {
			added += 2 * a.At(length)
		}
	}
	return variances
}

func (m Model) boxVariance(shape kernels.Shape) float64 {
	variance := 1.0
	for axis, length := range shape {
		variance *= m.Axes[axis].RunVariances(length)[length]
	}
	return variance
}

// Variance returns that of a weighted sum, whose weights are in array order.
func (m Model) Variance(shape kernels.Shape, weights []float64) float64 {
	if slices.Min(weights) == slices.Max(weights) {
		return weights[0] * weights[0] * m.boxVariance(shape)
	}
	return floats.Dot(weights, m.covariances(shape, weights))
}

// covariances returns that of a weighted sum with each of its cells.
func (m Model) covariances(shape kernels.Shape, weights []float64) []float64 {
	stride := shape.Cells()
	for axis, length := range shape {
		slab := stride
		stride /= length
		spread := slices.Clone(weights)
		for start := 0; start < len(weights) && length > 1; start += slab {
			m.Axes[axis].spread(spread[start:][:slab], weights[start:][:slab], stride)
		}
		weights = spread
	}
	return weights
}

// spread adds to each element of dst the others of src, times their correlation with it. A step along the axis is a stride.
func (a Axis) spread(dst, src []float64, stride int) {
	if a.isGaussian {
		for distance := range a.Reach(negligible, len(src)/stride-1) {
			shift, correlation := (distance+1)*stride, a.At(distance+1)
			floats.AddScaled(dst[shift:], correlation, src[:len(src)-shift])
			floats.AddScaled(dst[:len(src)-shift], correlation, src[shift:])
		}
		return
	}
	for first := range stride {
		before, after := 0.0, 0.0
		for i, j := first, len(src)-stride+first; j >= 0; i, j = i+stride, j-stride {
			dst[i] += before
			dst[j] += after
			before, after = a.value*(before+src[i]), a.value*(after+src[j])
		}
	}
}

// EachPartial visits each position of a window in a field, in array order, with the variance of its sum over
// the cells that are present, and the total size of their weights.
func (m Model) EachPartial(ctx context.Context, field kernels.Shape, present []bool, shape kernels.Shape, weights []float64, visit func(variance, size float64)) error {
	p := newPartial(m, shape, weights)
	positions, absentBefore := field.Positions(shape), make([]int32, len(present)+1)
	for cell, isPresent := range present {
		absentBefore[cell+1] = absentBefore[cell]
		if !isPresent {
			absentBefore[cell+1]++
		}
	}
	rows := make([]int, shape[0]*shape[1]) // where each of the window's starts
	for row := range rows {
		rows[row] = field.Index(shape.Place(row * shape[2]))
	}
	for position := range positions.Cells() {
		corner, absent := field.Index(positions.Place(position)), 0
		for _, row := range rows {
			absent += int(absentBefore[corner+row+shape[2]] - absentBefore[corner+row])
		}
		switch absent {
		case 0:
			visit(p.variance, p.size)
		case len(weights):
			visit(0, 0)
		default:
			if err := ctx.Err(); err != nil {
				return err
			}
			p.absent = p.absent[:0]
			for i, row := range rows {
				for column, isPresent := range present[corner+row:][:shape[2]] {
					if cell := i*shape[2] + column; !isPresent && weights[cell] != 0 {
						p.absent = append(p.absent, cell)
					}
				}
			}
			visit(p.withoutAbsent())
		}
	}
	return nil
}

// partial finds the variance of a window's sum when some of its cells are absent.
type partial struct {
	Model
	shape                kernels.Shape
	weights, covariances []float64
	variance, size       float64 // of the whole
	cells                int     // whose weights are not 0
	correlations         [3][]float64
	places               []kernels.Shape
	absent               []int
}

func newPartial(m Model, shape kernels.Shape, weights []float64) *partial {
	p := &partial{Model: m, shape: shape, weights: weights, covariances: m.covariances(shape, weights), size: floats.Norm(weights, 1)}
	p.variance, p.cells = floats.Dot(weights, p.covariances), floats.Count(func(w float64) bool { return w != 0 }, weights)
	for axis, length := range shape {
		for distance := range length {
			p.correlations[axis] = append(p.correlations[axis], m.Axes[axis].At(distance))
		}
	}
	for cell := range weights {
		p.places = append(p.places, shape.Place(cell))
	}
	return p
}

// withoutAbsent takes the absent cells off the whole pair by pair, if they are few, and otherwise starts afresh.
func (p *partial) withoutAbsent() (variance, size float64) {
	const pairsPerCell = 20 // that cost as much as starting afresh
	switch absent := len(p.absent); {
	case absent == p.cells:
		return 0, 0
	case absent*absent > pairsPerCell*len(p.weights):
		left := slices.Clone(p.weights)
		for _, cell := range p.absent {
			left[cell] = 0
		}
		return p.Variance(p.shape, left), floats.Norm(left, 1)
	}
	variance, size = p.variance, p.size
	apart := func(i, j int) int { return max(i-j, j-i) }
	for k, cell := range p.absent {
		weight, at, withEarlier := p.weights[cell], &p.places[cell], 0.0
		for _, other := range p.absent[:k] {
			to := &p.places[other]
			withEarlier += p.weights[other] * p.correlations[0][at[0]-to[0]] * p.correlations[1][apart(at[1], to[1])] * p.correlations[2][apart(at[2], to[2])]
		}
		variance += weight * (weight + 2*withEarlier - 2*p.covariances[cell])
		size -= math.Abs(weight)
	}
	return variance, size
}
