package correlated

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/correlation"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/runner"
	"github.com/scanstat/scanstat/engine/internal/sums"
	"github.com/scanstat/scanstat/engine/internal/window"
	"github.com/scanstat/scanstat/kernels"
)

// observed holds the scores of a test's data.
type observed struct {
	*Subject
	machine *runner.Runner
	cells   []float64 // NaN where missing
	fit     *correlation.Fit
	// scores are those of each window, on the side that is sought. They are −Inf where it has no cell or has been struck out.
	scores        [][]float64
	uncertainties []correlation.Uncertainty // nil until the fit is final
}

// peak is a window at one position.
type peak struct {
	window int
	origin kernels.Shape
	score  float64 // as if the null were known
}

// score sets the scan, and the scores, from the fit as it stands.
func (o *observed) score(ctx context.Context, present []bool) (err error) {
	if o.scan == nil || o.scan.model != o.fit.Model {
		if o.scan, err = newScan(ctx, o.Correlated, o.fit.Model, present); err != nil {
			return err
		}
	}
	const farthest = 1e100 // so that a score's square is finite
	standard := make([]float64, len(o.cells))
	for cell, x := range o.cells {
		if !math.IsNaN(x) {
			standard[cell] = o.sign() * (x - o.fit.Mean) / o.fit.SD
		}
		if math.Abs(standard[cell]) > farthest {
			return input.Errorf("data", "", "%s is %v, which is over %g SDs from the mean", array.CellNamer(o.Data.Shape)(cell), x, farthest)
		}
	}
	o.scores = nil
	for i, w := range o.scan.windows {
		summed, err := sums.Of(ctx, o.machine, array.Array{Shape: o.Geometry.Region, Values: standard}, o.Windows[i], nil)
		if err != nil {
			return err
		}
		scores := summed.Values.([]float64)
		for position, sum := range scores {
			if o.TwoSided {
				sum = math.Abs(sum)
			}
			switch {
			case w.scales == nil:
				scores[position] = sum / w.sd
			case w.scales[position] > 0:
				scores[position] = sum / w.sd * w.scales[position]
			default:
				scores[position] = math.Inf(-1)
			}
		}
		o.scores = append(o.scores, scores)
	}
	return nil
}

// best returns the highest peak. Among ties it takes the first origin in array order, and then the first window.
func (o *observed) best() peak {
	// Sums that are equal as decimals need not be as floats.
	tying := func(score float64) float64 { return score - 1e-12*(1+math.Abs(score)) }
	best := peak{score: math.Inf(-1)}
	for i, scores := range o.scores {
		highest := floats.Max(scores)
		position := slices.IndexFunc(scores, func(score float64) bool { return score >= tying(highest) })
		own := peak{i, o.scan.windows[i].positions.Place(position), o.asIfKnown(i, highest)}
		isEarlier := o.scan.region.Index(own.origin) < o.scan.region.Index(best.origin)
		if tying(own.score) > best.score || isEarlier && own.score >= tying(best.score) {
			best = own
		}
	}
	return best
}

// eachCell visits the window's cells when it lies at a place in a field.
func (w *scanWindow) eachCell(field, place kernels.Shape, visit func(cell int, weight float64)) {
	eachRow(field, place, w.shape, func(inField, inWindow int) {
		for column, weight := range w.weights[inWindow:][:w.shape[2]] {
			if weight != 0 {
				visit(inField+column, weight)
			}
		}
	})
}

// strikeOut lowers to −Inf the scores of the windows that share a cell with a peak.
func (o *observed) strikeOut(ctx context.Context, found peak) error {
	taken, rank := &o.scan.windows[found.window], len(o.Geometry.Region)
	for i, w := range o.scan.windows {
		// Only the cells within a window's length of the peak matter.
		var origin, near kernels.Shape
		for axis, length := range w.shape {
			origin[axis] = max(0, found.origin[axis]-length+1)
			near[axis] = min(o.scan.region[axis], found.origin[axis]+taken.shape[axis]+length-1) - origin[axis]
		}
		marks, mask := make([]float64, near.Cells()), make([]float64, len(w.weights))
		taken.eachCell(near, less(found.origin, origin), func(cell int, _ float64) { marks[cell] = 1 })
		w.eachCell(w.shape, kernels.Shape{}, func(cell int, _ float64) { mask[cell] = 1 })
		shared, err := sums.Of(ctx, o.machine, array.Array{Shape: array.OwnAxes(near, rank), Values: marks}, window.Weights{Shape: o.Windows[i].Shape, Values: mask}, nil)
		if err != nil {
			return err
		}
		positions := near.Positions(w.shape)
		eachRow(w.positions, origin, positions, func(inField, inNear int) {
			for column, count := range shared.Values.([]float64)[inNear:][:positions[2]] {
				if count > 0 {
					o.scores[i][inField+column] = math.Inf(-1)
				}
			}
		})
	}
	return ctx.Err()
}
