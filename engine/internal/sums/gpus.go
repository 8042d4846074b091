package sums

import (
	"context"

	"github.com/scanstat/scanstat/engine/internal/runner"
	"github.com/scanstat/scanstat/kernels"
)

// convolveWithGPUs does convolve's work, to the same bits, if the runner has GPUs for it.
func (a *source[S]) convolveWithGPUs(ctx context.Context) (taken bool, err error) {
	return runner.SumReals(ctx, a.Runner, runner.RealSums{
		Field: a.Field, Window: a.Window, Weights: a.Weights,
		Read: func(row, column int, cells []float64) {
			values, stride := a.row(row, column)
			for i := range cells {
				cells[i] = float64(values[i*stride])
			}
		},
		Write: func(row, column int, sums []float64) { copy(a.Into[row*a.positions[2]+column:], sums) },
	}, a.convolvePart)
}

// convolvePart sums, on one thread, a part that no GPU has taken.
func (j *Job) convolvePart(ctx context.Context, part runner.RealSums) error {
	field, positions := part.Field, part.Field.Positions(j.Window)
	own := *j
	own.Runner, own.Into = &runner.Runner{Backend: j.Runner.Backend, Threads: 1}, make([]float64, positions.Cells())
	own.Field, own.Strides = field, kernels.Shape{field[1] * field[2], field[2], 1}
	cells := make([]float64, field.Cells())
	for row := range field[0] * field[1] {
		part.Read(row, 0, cells[row*field[2]:][:field[2]])
	}
	if err := (&source[float64]{Job: &own, values: cells, positions: positions}).convolve(ctx); err != nil {
		return err
	}
	for row := range positions[0] * positions[1] {
		part.Write(row, 0, own.Into[row*positions[2]:][:positions[2]])
	}
	return nil
}
