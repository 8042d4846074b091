package correlated

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/correlation"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/memory"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/kernels"
)

// scan is the field of scores, which is that of cells with mean 0 and SD 1.
type scan struct {
	model    correlation.Model
	region   kernels.Shape
	present  []bool // nil if no cell is missing
	windows  []scanWindow
	twoSided bool

	widest kernels.Shape // of the windows, on each axis
	tested float64       // the number of scores
	// cancelling bounds (Σ|w|)² over the variance of a sum with the weights w. Two scores are at
	// most that many times as correlated as their nearest cells.
	cancelling float64
	// The relative errors that simulating leaves in a score's variance, and in how fast scores part.
	varianceError, roughnessError float64
}

// scanWindow is one of a scan's windows.
type scanWindow struct {
	shape     kernels.Shape
	weights   []float64
	positions kernels.Shape
	sd        float64 // of its sum, with no cell missing
	// scales is nil if no cell is missing. It holds sd over each position's own SD, or 0 if that has no cell.
	scales    []float64
	largestSD float64
	tested    float64
	profiles  [3][]lag
}

func newScan(ctx context.Context, p *problem.Correlated, model correlation.Model, present []bool) (*scan, error) {
	s := &scan{model: model, region: kernels.ShapeOf(p.Geometry.Region), present: present, twoSided: p.TwoSided, widest: kernels.Shape{1, 1, 1}}
	for i, given := range p.Windows {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		w := scanWindow{shape: kernels.ShapeOf(given.Shape), weights: given.Values}
		if err := s.add(ctx, w, p.WindowNames[i]); err != nil {
			return nil, err
		}
	}
	if s.tested == 0 && len(s.windows) > 0 {
		return nil, input.Errorf("data", "", "no window holds a cell that is not missing")
	}
	return s, nil
}

func (s *scan) add(ctx context.Context, w scanWindow, name string) error {
	variance, size := s.model.Variance(w.shape, w.weights), floats.Norm(w.weights, 1)
	w.positions, w.sd = s.region.Positions(w.shape), math.Sqrt(variance)
	w.tested, w.largestSD = float64(w.positions.Cells()), w.sd
	cancelling := size * size / variance
	if s.present != nil {
		if err := memory.Check(8 * w.positions.Cells()); err != nil {
			return err
		}
		w.tested, w.scales = 0, make([]float64, 0, w.positions.Cells())
		err := s.model.EachPartial(ctx, s.region, s.present, w.shape, w.weights, func(variance, size float64) {
			scale := 0.0
			if size > 0 {
				sd := math.Sqrt(variance)
				scale, w.tested, w.largestSD, cancelling = w.sd/sd, w.tested+1, max(w.largestSD, sd), max(cancelling, size*size/variance)
			}
			w.scales = append(w.scales, scale)
		})
		if err != nil {
			return err
		}
	}

	// Errors in the correlations add up over the pairs of cells, but only over those that are correlated.
	simulated, change, left := s.model.Simulated()
	pairs := floats.Dot(w.weights, w.weights)
	for axis, a := range s.model.Axes {
		pairs *= min(float64(w.shape[axis]), 1+2*a.Beyond(1))
		s.widest[axis] = max(s.widest[axis], w.shape[axis])
	}
	varianceError := left*min(cancelling, pairs/variance) + math.Abs(simulated.Variance(w.shape, w.weights)/variance-1)
	const mostCancelling, mostError = 1e10, 0.01
	if !(variance > 0 && cancelling < mostCancelling && varianceError < mostError) {
		return input.Errorf("window", name, "under the correlation %s its cells cancel too nearly to be simulated", s.model.Spec)
	}
	s.cancelling, s.varianceError, s.roughnessError = max(s.cancelling, cancelling), max(s.varianceError, varianceError), change
	s.windows, s.tested = append(s.windows, w), s.tested+w.tested
	return nil
}

// sides returns how many ways a score has to be extreme.
func (s *scan) sides() float64 {
	if s.twoSided {
		return 2
	}
	return 1
}

// tail returns the chance that one score is beyond a level.
func (s *scan) tail(level float64) float64 { return min(1, s.sides()*normalTail(level)) }

func normalTail(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

// roundingError returns the relative error that simulating can leave in the chance at a level.
func (s *scan) roundingError(level float64) float64 {
	const ofScores = 1e-6 // a float32 rounds each of some steps by 6e-8
	return (1+level*level)*(s.varianceError+ofScores) + 2*s.roughnessError
}

// isAssociated reports that no two scores are negatively correlated, so that exceedances favour each other.
func (s *scan) isAssociated() bool {
	isSigned := func(w scanWindow) bool { return slices.Min(w.weights) < 0 }
	return !s.twoSided && s.model.IsPositive() && !slices.ContainsFunc(s.windows, isSigned)
}
