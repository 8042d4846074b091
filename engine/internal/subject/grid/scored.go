package grid

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/kernels"
)

// Scored is the estimate.Distribution of the largest score, where a score is any
// function of the independent cells in a box. Nothing is known of one position's
// tail, so Haiman's small regions are simulated plainly, from one sample of the largest.
type Scored struct {
	// Box is a problem whose window is that box.
	Box     *linear.Problem
	Session *estimate.Session
	// Scores returns, field after field, the score at each position of count replicates.
	Scores func(ctx context.Context, field kernels.Shape, first, count int64) ([]float64, error)
}

// MaxScoredCells is the most cells of one field.
const MaxScoredCells = 1 << 26

// levelOf orders numbers as their bits do. It drops the last few, so that scores
// which differ only by rounding mostly tie.
func levelOf(x float64) int64 {
	level := int64(math.Float64bits(math.Abs(x))+1<<5) >> 6
	if x < 0 {
		return -level
	}
	return level
}

// Above implements estimate.Scale.
func (*Scored) Above(t float64) linear.Threshold { return linear.Threshold{Level: levelOf(t)} }

// AtLeast implements estimate.Scale.
func (*Scored) AtLeast(t float64) linear.Threshold { return linear.Threshold{Level: levelOf(t) - 1} }

// AtLevel implements estimate.Scale.
func (*Scored) AtLevel(level int64) linear.Threshold { return linear.Threshold{Level: level} }

// Value implements estimate.Scale.
func (*Scored) Value(level int64) float64 {
	return math.Copysign(math.Float64frombits(uint64(max(level, -level))<<6), float64(level))
}

// Step implements estimate.Scale.
func (*Scored) Step() float64 { return math.SmallestNonzeroFloat64 }

// Support implements estimate.Scale.
func (*Scored) Support() (low, high float64) { return math.Inf(-1), math.Inf(1) }

// Continuous is false because a score may have atoms.
func (*Scored) Continuous() bool { return false }

// Span implements estimate.Distribution.
func (*Scored) Span(_, _ float64) (low, high int64) {
	return levelOf(-math.MaxFloat64), levelOf(math.MaxFloat64)
}

// QuickBounds implements estimate.Distribution.
func (*Scored) QuickBounds(linear.Threshold) estimate.Estimate { return estimate.Between(0, 1) }

// Tails implements estimate.Distribution.
func (s *Scored) Tails(ctx context.Context, thresholds []linear.Threshold, tolerance float64) ([]estimate.Estimate, error) {
	return s.Session.Tails(ctx, s, thresholds, tolerance)
}

// EventOf implements estimate.Simulator.
func (s *Scored) EventOf(t linear.Threshold) sample.Event {
	return sample.DiscreteAbove(s.Value(t.Level), t.Level, s.Step())
}

// Open implements estimate.Simulator.
func (s *Scored) Open(t linear.Threshold) (estimate.Row, bool) {
	return estimate.Row{Threshold: t, Estimate: s.QuickBounds(t), QuickBounds: s.QuickBounds(t)}, true
}

// design extends what it can for haiman, and for auto when the region is large:
// a hit costs about as many cells either way, and the whole region adds no approximation.
func (s *Scored) design() *design {
	const largeRegion = 1 << 16
	method := s.Session.Method
	return newDesign(s.Box, method == estimate.Haiman || method == estimate.Auto && s.Box.Region.Cells() > largeRegion)
}

// Field returns the shape of the fields that will be drawn.
func (s *Scored) Field() kernels.Shape { return s.design().field }

// Jobs implements estimate.Simulator.
func (s *Scored) Jobs(_ context.Context, rows []*estimate.Row) ([]*estimate.Job, error) {
	// The costs are guesses at a function in Python or R, so that the budget still ends a run.
	const cellCost, fieldCost, batchCells = 50, 500, 1 << 20
	d := s.design()
	plan := &kernels.Plan{
		Seed: s.Session.Seed, Field: d.field, LaneBytes: kernels.LineBytes,
		Custom: &kernels.Custom{Cost: fieldCost + cellCost*float64(d.field.Cells())},
	}
	for _, r := range rows {
		plan.Levels = append(plan.Levels, r.Level)
	}
	job := s.Session.PlainJob(rows, plan, nil)
	if len(d.Axes) > 0 {
		plan.Custom.Sums = len(rows) * len(d.Coverage())
		job.Reader = &sample.Blocks{Design: d.Design}
	}
	job.Most = int64(max(1, batchCells/d.field.Cells()))
	job.Run = func(ctx context.Context, first, count int64, into *kernels.Tally) error {
		for end := first + count; first < end; first += job.Most {
			scores, err := s.Scores(ctx, d.field, first, min(job.Most, end-first))
			if err != nil {
				return err
			}
			s.tally(d, plan.Levels, scores, into)
		}
		return nil
	}
	return []*estimate.Job{job}, nil
}

// tally counts the fields by their maximum or, if they are to be extended, by
// their pattern at each level.
func (s *Scored) tally(d *design, levels []int64, scores []float64, into *kernels.Tally) {
	positions := d.field.Positions(s.Box.Window.Shape)
	partOf := make([]uint8, positions.Cells())
	for i := range partOf {
		for axis, at := range positions.Place(i) {
			if d.halved[axis] {
				partOf[i] = 2*partOf[i] + uint8(2*at/positions[axis])
			}
		}
	}
	largest := make([]float64, len(d.Coverage()[0]))
	for ; len(scores) > 0; scores = scores[len(partOf):] {
		if len(d.Axes) == 0 {
			into.AddMaximum(levels, levelOf(floats.Max(scores[:len(partOf)])))
			continue
		}
		for part := range largest {
			largest[part] = -math.MaxFloat64
		}
		for i, part := range partOf {
			largest[part] = max(largest[part], scores[i])
		}
		into.Replicates++
		for l, level := range levels {
			pattern := 0
			for part, score := range largest {
				if levelOf(score) > level {
					pattern |= 1 << part
				}
			}
			into.Sums[l*len(d.Coverage())+pattern].Add(1)
		}
	}
}
