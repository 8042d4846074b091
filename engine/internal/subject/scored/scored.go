// Package scored is the subject of a scan through the caller's own transform or
// score. It draws the fields, and has the caller's function turn them into scores.
package scored

import (
	"context"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/subject"
	"github.com/scanstat/scanstat/engine/internal/subject/grid"
	"github.com/scanstat/scanstat/engine/internal/sums"
	"github.com/scanstat/scanstat/engine/internal/window"
	"github.com/scanstat/scanstat/kernels"
)

// Subject is such a scan.
type Subject struct{ *problem.Scored }

// Distribution implements subject.Distributed.
func (p Subject) Distribution(s *estimate.Session) (estimate.Distribution, error) {
	if err := s.CheckMethod(estimate.Haiman, estimate.MonteCarlo); err != nil {
		return nil, err
	}
	box := kernels.ShapeOf(grown(p.Window.Shape, p.Block, 1))
	if box.Cells() > window.MaxCells {
		return nil, input.Errorf("window", p.WindowName, "at most %d cells can be simulated", window.MaxCells)
	}
	region := p.Geometry.Region
	boxSums, err := linear.New(p.Model.Law, kernels.ShapeOf(grown(region, p.Block, 1)), [3]bool{}, box, slices.Repeat([]float64{1}, box.Cells()))
	if err != nil {
		return nil, err
	}
	scored := &grid.Scored{Box: boxSums, Session: s, Scores: (&scorer{p.Scored, s}).scores}
	if scored.Field().Cells() > grid.MaxScoredCells {
		return nil, input.Errorf("region", input.FormatSizes(region), "a field for a function may have at most %d cells; the method haiman needs only small ones", grid.MaxScoredCells)
	}
	return scored, nil
}

type scorer struct {
	*problem.Scored
	session *estimate.Session
}

// grown adds to sizes what a box needs beyond one cell, or for a sign of −1 takes it off.
func grown(sizes, box []int, sign int) []int {
	sizes = slices.Clone(sizes)
	for axis := range sizes {
		sizes[axis] += sign * (box[axis] - 1)
	}
	return sizes
}

func (c *scorer) scores(ctx context.Context, field kernels.Shape, first, count int64) ([]float64, error) {
	cells, err := c.draw(ctx, field, first, count)
	if err != nil {
		return nil, err
	}
	shape := array.OwnAxes(field, len(c.Block))
	transformed := grown(shape, c.Block, -1)
	positions := grown(transformed, c.Window.Shape, -1)
	outputShape := transformed
	if c.Scores {
		outputShape = positions
	}
	each := input.Cells(outputShape)
	output, err := c.Function(array.Array{Shape: []int{int(count), field.Cells()}, Values: cells}, shape, outputShape)
	if err != nil {
		return nil, err
	}
	if len(output) != int(count)*each {
		return nil, input.Errorf("output", "", "the function gave %d numbers, want %d for each of %d fields", len(output), each, count)
	}
	if i := slices.IndexFunc(output, func(x float64) bool { return !array.IsFinite(x) }); i >= 0 {
		return nil, input.Errorf("output", output[i], "the function must give finite numbers")
	}
	if c.Scores {
		return output, nil
	}

	// Stacked along their first axis the fields are summed at once; the positions that straddle two are dropped.
	stacked := array.Array{Shape: slices.Concat([]int{int(count) * transformed[0]}, transformed[1:]), Values: output}
	windowSums, err := sums.Of(ctx, c.session.Runner, stacked, c.Window, nil)
	if err != nil {
		return nil, err
	}
	scores, kept := windowSums.Values.([]float64), input.Cells(positions)
	for i := range int(count) {
		copy(scores[i*kept:], scores[i*transformed[0]*input.Cells(positions[1:]):][:kept])
	}
	return scores[:int(count)*kept], nil
}

func (c *scorer) draw(ctx context.Context, field kernels.Shape, first, count int64) ([]float64, error) {
	single, err := linear.New(c.Model.Law, field, [3]bool{}, kernels.Shape{1, 1, 1}, []float64{1})
	if err != nil {
		return nil, err
	}
	plan, err := single.Dense(c.session.Seed, nil)
	if err != nil {
		return nil, err
	}
	levels := make([]int64, int(count)*field.Cells())
	if _, err := c.session.Runner.Backend.Fields(ctx, plan, first, plan.Center, levels); err != nil {
		return nil, err
	}
	return subject.ValuesOf(levels, single.Value), nil
}
