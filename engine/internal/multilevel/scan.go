package multilevel

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/kernels"
)

// Scan is a problem, with what the stages need to know of its window.
type Scan struct {
	*linear.Problem
	window *kernels.Window // for meshes
	edges  [3][]int

	weightSum, absoluteSum, squaredNorm float64
	weighted                            int // cells
	// coreWeight is the positive weight that holds most of the variance. coreShare is its part of squaredNorm.
	coreWeight int64
	coreShare  float64
	weights    []int64 // the distinct ones, less 0

	correlations [3]correlation
	// These count the cells in a box of the window that have the core's weight, and that have any.
	likeCore, nonzero *boxCounts

	idle idleWorkers
}

// New returns the scan of a problem.
func New(p *linear.Problem) *Scan {
	s := &Scan{Problem: p, window: kernels.NewMeshWindow(p.Window.Shape, p.Window.Weights)}
	counts := map[int64]int{}
	for first, all := 0, p.Window.Weights; first < len(all); {
		end := first + 1
		for end < len(all) && all[end] == all[first] {
			end++
		}
		if counts[all[first]] == 0 && all[first] != 0 {
			s.weights = append(s.weights, all[first])
		}
		counts[all[first]] += end - first
		first = end
	}
	for _, weight := range s.weights {
		w, n := float64(weight), float64(counts[weight])
		s.weightSum, s.absoluteSum, s.squaredNorm = s.weightSum+n*w, s.absoluteSum+n*math.Abs(w), s.squaredNorm+n*w*w
		s.weighted += counts[weight]
		if weight > 0 && n*w*w > s.coreShare {
			s.coreWeight, s.coreShare = weight, n*w*w
		}
	}
	s.coreShare /= s.squaredNorm
	for axis := range s.edges {
		s.edges[axis], s.correlations[axis] = s.window.Edges(axis), s.correlationAlong(axis)
	}
	return s
}

// Monotone reports that no two weights differ in sign.
func (s *Scan) Monotone() bool { return slices.Min(s.weights) > 0 || slices.Max(s.weights) < 0 }

// correlation is that of two window sums, at the lags 1, 2, 4, … that are shorter than the window.
type correlation struct {
	atPowers []float64
	length   int
}

// correlationAlong returns it for one axis, made to fall steadily.
func (s *Scan) correlationAlong(axis int) correlation {
	shape, weights := s.window.Shape, s.window.Weights
	c := correlation{length: shape[axis]}
	var unit kernels.Shape
	unit[axis] = 1
	stride, previous := shape.Index(unit), 1.0
	for lag := 1; lag < c.length; lag *= 2 {
		sum := 0.0
		for start := 0; start < len(weights); start += stride * c.length {
			slab := weights[start : start+stride*c.length]
			for i, w := range slab[lag*stride:] {
				sum += float64(float64(w) * float64(slab[i]))
			}
		}
		previous = max(0, min(previous, sum/s.squaredNorm))
		c.atPowers = append(c.atPowers, previous)
	}
	return c
}

// fallsAlongAxes reports that the correlations along the axes account for those at all lags. They
// do not for a diagonal window, or for a box on a helix, whose near positions are far apart on an axis.
func (s *Scan) fallsAlongAxes() bool {
	const mostMissed = 3
	all := s.weightSum * s.weightSum / s.squaredNorm // the sum of the correlations
	for _, c := range s.correlations {
		along, from, before := 0.0, 0, 1.0
		for i, after := range append(slices.Clip(c.atPowers), 0) {
			to := min(1<<i, c.length)
			along, from, before = along+(before+after)*float64(to-from), to, after
		}
		all /= along
	}
	return all <= mostMissed
}

// loss returns 1 less the correlation at a lag.
func (c *correlation) loss(lag float64) float64 {
	from, before := 0.0, 1.0
	for i := 0; ; i++ {
		to, after := float64(c.length), 0.0
		if i < len(c.atPowers) {
			to, after = float64(int(1)<<i), c.atPowers[i]
		}
		if lag <= to {
			return 1 - before + (before-after)*(lag-from)/(to-from)
		}
		if i == len(c.atPowers) {
			return 1
		}
		from, before = to, after
	}
}

// boxCounts counts the cells of a window that have some property, in any box.
type boxCounts struct {
	shape kernels.Shape // of the window
	sums  []int32       // of the cells up to and at each
}

func (s *Scan) countCells(has func(weight int64) bool) *boxCounts {
	b := &boxCounts{shape: s.window.Shape, sums: make([]int32, len(s.window.Weights))}
	for i, weight := range s.window.Weights {
		if has(weight) {
			b.sums[i] = 1
		}
	}
	stride := 1
	for axis := 2; axis >= 0; axis-- {
		slab := stride * b.shape[axis]
		for start := 0; start < len(b.sums); start += slab {
			for i := start + stride; i < start+slab; i++ {
				b.sums[i] += b.sums[i-stride]
			}
		}
		stride = slab
	}
	return b
}

// within counts them from one corner to another, both included. The box may reach outside the window.
func (b *boxCounts) within(low, high kernels.Shape) (count int) {
	for axis, size := range b.shape {
		low[axis], high[axis] = max(low[axis], 0), min(high[axis], size-1)
		if low[axis] > high[axis] {
			return 0
		}
	}
	for corner := range 8 {
		at, sign := high, 1
		for axis := range at {
			if corner>>axis&1 == 1 {
				at[axis], sign = low[axis]-1, -sign
			}
		}
		if min(at[0], at[1], at[2]) >= 0 {
			count += sign * int(b.sums[b.shape.Index(at)])
		}
	}
	return count
}
