package sums

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/runner"
)

// windowRow returns the row of cells under a row of the window, for a row of positions.
func (a *source[S]) windowRow(positionRow, row int) int {
	return (positionRow/a.positions[1]+row/a.Window[1])*a.Field[1] + positionRow%a.positions[1] + row%a.Window[1]
}

// direct adds up one window.
func (a *source[S]) direct(positionRow, column int) (sum float64) {
	for row := range a.Window[0] * a.Window[1] {
		values, stride := a.row(a.windowRow(positionRow, row), column)
		for i, w := range a.Weights[row*a.Window[2]:][:a.Window[2]] {
			sum += float64(w * float64(values[i*stride]))
		}
	}
	return sum
}

// convolve adds up every window, a weight at a time. Real weights have as many
// corners as cells, so prefix sums would gain nothing.
func (a *source[S]) convolve(ctx context.Context) error {
	if taken, err := a.convolveWithGPUs(ctx); taken {
		return err
	}
	const stretch = 1024 // positions, which stay in the first cache
	rows, columns := a.positions[0]*a.positions[1], a.positions[2]
	perRow := (columns + stretch - 1) / stretch
	threads := min(a.Runner.Threads, rows*perRow)
	return runner.Parallel(ctx, threads, func(ctx context.Context, thread int) error {
		cells := make([]float64, stretch+a.Window[2]-1)
		for piece := thread; piece < rows*perRow; piece += threads {
			positionRow, column := piece/perRow, piece%perRow*stretch
			out := a.Into[positionRow*columns+column:][:min(stretch, columns-column)]
			clear(out)
			for row := range a.Window[0] * a.Window[1] {
				if err := ctx.Err(); err != nil {
					return err
				}
				values, stride := a.row(a.windowRow(positionRow, row), column)
				for i := range len(out) + a.Window[2] - 1 {
					cells[i] = float64(values[i*stride])
				}
				for i, w := range a.Weights[row*a.Window[2]:][:a.Window[2]] {
					if w != 0 {
						floats.AddScaled(out, w, cells[i:i+len(out)])
					}
				}
			}
		}
		return nil
	})
}
