package windowsums

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/geometry"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/window"
	"github.com/scanstat/scanstat/kernels"
)

// tieTolerance is within what another sum ties with that at a position. Sums
// that are equal as decimals, such as 0.1 + 0.2 and 0.3, do.
func tieTolerance(cells array.Array, weights window.Weights, position int) float64 {
	field, shape, values := kernels.ShapeOf(cells.Shape), kernels.ShapeOf(weights.Shape), cells.Values.([]float64)
	corner, size := field.Index(field.Positions(shape).Place(position)), 0.0
	for k, w := range weights.Values {
		size += math.Abs(w * values[corner+field.Index(shape.Place(k))])
	}
	return min(0.5, 4e-15*size)
}

type peak struct {
	place []int
	sum   float64
}

// peaks returns up to so many of the largest sums whose windows share no cell,
// taking the first in array order among ties. It overwrites the sums.
func peaks(ctx context.Context, cells, sums array.Array, g geometry.Geometry, weights window.Weights, most int) (found []peak, err error) {
	values := sums.Values.([]float64)
	var overlaps []kernels.Shape
	for {
		top := floats.MaxIdx(values)
		largest, tolerance := values[top], tieTolerance(cells, weights, top)
		if math.IsInf(largest, -1) || ctx.Err() != nil {
			return found, ctx.Err()
		}
		best := slices.IndexFunc(values, func(sum float64) bool { return sum >= largest-tolerance })
		found = append(found, peak{array.PlaceIn(sums.Shape, best), largest})
		if len(found) == most {
			return found, nil
		}
		if overlaps == nil {
			if overlaps, err = overlapsOf(weights); err != nil {
				return nil, err
			}
		}
		strikeOut(values, kernels.ShapeOf(sums.Shape), g.KernelWraps(), best, overlaps)
	}
}

// overlapsOf returns the shifts after which a window still shares a cell with itself.
func overlapsOf(weights window.Weights) (shifts []kernels.Shape, err error) {
	const mostRuns = 1 << 14 // as all their pairs are tried
	shape := kernels.ShapeOf(weights.Shape)
	type run struct{ a, b, first, last int }
	var runs []run
	for i, w := range weights.Values {
		switch at := shape.Place(i); {
		case w == 0:
		case at[2] > 0 && weights.Values[i-1] != 0:
			runs[len(runs)-1].last++
		default:
			runs = append(runs, run{at[0], at[1], at[2], at[2]})
		}
	}
	if len(runs) > mostRuns {
		return nil, input.Errorf("max_clusters", "", "secondary clusters need a window whose cells lie in at most %d unbroken runs", mostRuns)
	}
	// Each pair of runs overlaps over a range of shifts along C, marked here by its ends.
	span := kernels.Shape{2*shape[0] - 1, 2*shape[1] - 1, 2 * shape[2]}
	changes := make([]int32, span.Cells())
	for _, p := range runs {
		for _, q := range runs {
			row := span.Index(kernels.Shape{p.a - q.a + shape[0] - 1, p.b - q.b + shape[1] - 1, shape[2] - 1})
			changes[row+p.first-q.last]++
			changes[row+p.last-q.first+1]--
		}
	}
	depth := int32(0)
	for i, change := range changes {
		depth += change
		if depth > 0 {
			at := span.Place(i)
			shifts = append(shifts, kernels.Shape{at[0] - shape[0] + 1, at[1] - shape[1] + 1, at[2] - shape[2] + 1})
		}
	}
	return shifts, nil
}

// strikeOut lowers to −Inf the sums at some shifts from a position.
func strikeOut(sums []float64, positions kernels.Shape, wraps [3]bool, position int, shifts []kernels.Shape) {
	centre := positions.Place(position)
	for _, at := range shifts {
		inside := true
		for axis, size := range positions {
			at[axis] += centre[axis]
			if wraps[axis] {
				at[axis] = (at[axis] + size) % size
			}
			inside = inside && 0 <= at[axis] && at[axis] < size
		}
		if inside {
			sums[positions.Index(at)] = math.Inf(-1)
		}
	}
}
