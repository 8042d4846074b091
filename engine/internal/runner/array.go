package runner

import (
	"context"
	"unsafe"

	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
	"github.com/scanstat/scanstat/kernels/cuda"
)

// SumArray writes the window sums of an array.
func SumArray[T int32 | int64](ctx context.Context, r *Runner, job *kernels.ArraySums[T]) error {
	const tapCostPerByte = 0.006
	return sumArrayAt(ctx, r, job, float64(job.Window.Cost())*tapCostPerByte*float64(unsafe.Sizeof(T(0))))
}

// sumArrayAt is SumArray at a given cost for each sum.
func sumArrayAt[T int32 | int64](ctx context.Context, r *Runner, job *kernels.ArraySums[T], sumCost float64) error {
	taken, err := shareArray(ctx, r, job.Field.Positions(job.Window.Shape), sumCost,
		func() *cuda.Array[T] { return cuda.IntegerArray(job) },
		func(ctx context.Context, part *cuda.Array[T]) error {
			return sumOnCPU(ctx, r.Backend, 1, &kernels.ArraySums[T]{Field: part.Field, Window: job.Window, Read: part.Read, Write: part.Write})
		})
	if taken {
		return err
	}
	return sumOnCPU(ctx, r.Backend, r.Threads, job)
}

func sumOnCPU[T int32 | int64](ctx context.Context, backend cpu.Backend, threads int, job *kernels.ArraySums[T]) error {
	pieces := cpu.Pieces(job.Field, job.Window.Shape, threads)
	threads = min(threads, len(pieces))
	return Parallel(ctx, threads, func(ctx context.Context, thread int) error {
		for i := thread; i < len(pieces); i += threads {
			if err := cpu.SumPiece(ctx, backend, job, pieces[i]); err != nil {
				return err
			}
		}
		return nil
	})
}

// RealSums asks for the sums of an array under real weights, as [cuda.RealArray] defines them.
type RealSums struct {
	Field, Window kernels.Shape
	Weights       []float64
	Read, Write   func(row, column int, values []float64)
}

// SumReals writes the sums if GPUs are to take part, and reports whether they are.
// onCPU sums a part of the array on one thread.
func SumReals(ctx context.Context, r *Runner, job RealSums, onCPU func(context.Context, RealSums) error) (taken bool, err error) {
	const weightCost = 0.15
	return shareArray(ctx, r, job.Field.Positions(job.Window), weightCost*float64(len(job.Weights)),
		func() *cuda.Array[float64] {
			return cuda.RealArray(job.Field, job.Window, job.Weights, job.Read, job.Write)
		},
		func(ctx context.Context, part *cuda.Array[float64]) error {
			return onCPU(ctx, RealSums{part.Field, job.Window, job.Weights, part.Read, part.Write})
		})
}

// cutForGPUs reports whether to cut an array into pieces that GPUs can take, which costs the CPU a little. It comes
// before any rate is seen, so it goes by the cost of a sum beyond that of copying it to a GPU and back.
func (r *Runner) cutForGPUs(positions kernels.Shape, sumCost float64) bool {
	const copyCost = 5
	saved := float64(positions.Cells()) * (sumCost - copyCost)
	return r.gpuUse == onlyGPUs || r.gpuUse == gpusIfWorthwhile && saved >= float64(startTime()) && cuda.Installed()
}

// shareArray sums an array by pieces if GPUs may take part, and otherwise leaves it to its caller and the CPU.
func shareArray[T cuda.Number](ctx context.Context, r *Runner, positions kernels.Shape, sumCost float64,
	newArray func() *cuda.Array[T], onCPU func(context.Context, *cuda.Array[T]) error) (taken bool, _ error) {
	if !r.cutForGPUs(positions, sumCost) {
		r.ranOnCPU.Store(true)
		return false, nil
	}
	const piecesPerThread = 8 // so that no one waits long for another's last
	least := piecesPerThread * r.Threads
	if r.gpuUse == onlyGPUs {
		members, err := r.gpus().await(ctx)
		if err != nil {
			return true, err
		}
		least = len(members)
	}
	array := newArray()
	pieces, err := array.Pieces(least)
	if !r.accepts(err) {
		r.ranOnCPU.Store(true)
		return false, nil
	}
	by := func(sum func(context.Context, *cuda.Array[T]) error) run {
		return func(ctx context.Context, piece span) error {
			if err := ctx.Err(); err != nil {
				return err
			}
			return sum(ctx, array.Part(pieces[piece.first]))
		}
	}
	return true, r.share(ctx, &job{
		queue: newQueue(span{0, int64(len(pieces))}), cost: sumCost * float64(pieces[0].Positions.Cells()),
		chunk: 1, threads: r.Threads, meter: NewMeter(0, nil),
		onCPU:     func() run { return by(onCPU) },
		checkGPUs: func() error { return nil },
		onGPU: func(gpu *cuda.Device, _ cuda.Host) (*feeder, error) {
			onGPU := func(_ context.Context, part *cuda.Array[T]) error { return part.SumOn(gpu) }
			return &feeder{run: by(onGPU), step: 1, close: func() {}}, nil
		},
	})
}
