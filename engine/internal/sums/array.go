package sums

import (
	"context"
	"errors"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/memory"
	"github.com/scanstat/scanstat/engine/internal/runner"
	"github.com/scanstat/scanstat/engine/internal/window"
	"github.com/scanstat/scanstat/kernels"
)

// Of returns the sum under every position of some weights in an array, in into unless that is nil.
func Of(ctx context.Context, machine *runner.Runner, data array.Array, weights window.Weights, into []float64) (array.Array, error) {
	job := &Job{Runner: machine, Field: kernels.ShapeOf(data.Shape), Window: kernels.ShapeOf(weights.Shape), Weights: weights.Values, Into: into}
	_, strides := data.OnThreeAxes()
	for i, axis := range kernels.AxesOf(len(data.Shape)) {
		job.Strides[axis] = strides[len(strides)-len(data.Shape)+i]
	}
	positions := job.Field.Positions(job.Window)
	if into == nil {
		if err := memory.Check(8 * positions.Cells()); err != nil {
			return array.Array{}, err
		}
		job.Into = make([]float64, positions.Cells())
	} else if len(into) != positions.Cells() {
		return array.Array{}, input.Errorf("into", "", "it has %d elements, want %d", len(into), positions.Cells())
	}
	err := computeAny(ctx, job, data.Values)
	if errors.Is(err, ErrNotFinite) {
		if _, err = data.Floats("data"); err == nil { // which names a cell that is not finite
			err = input.Errorf("data", "", "its cells are so large that a window's sum could overflow")
		}
	}
	return array.Array{Shape: array.OwnAxes(positions, len(data.Shape)), Values: job.Into}, err
}

func computeAny(ctx context.Context, job *Job, values any) error {
	switch values := values.(type) {
	case []float32:
		return Compute(ctx, job, values)
	case []int:
		return Compute(ctx, job, values)
	case []int8:
		return Compute(ctx, job, values)
	case []int16:
		return Compute(ctx, job, values)
	case []int32:
		return Compute(ctx, job, values)
	case []int64:
		return Compute(ctx, job, values)
	case []uint8:
		return Compute(ctx, job, values)
	case []uint16:
		return Compute(ctx, job, values)
	case []uint32:
		return Compute(ctx, job, values)
	case []uint64:
		return Compute(ctx, job, values)
	}
	return Compute(ctx, job, values.([]float64))
}
