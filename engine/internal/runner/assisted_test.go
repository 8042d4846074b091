package runner

import (
	"context"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// exceedances is a custom worker that draws each replicate's cells from its number, and adds up how many windows exceed their limit.
type exceedances struct {
	batch *cpu.Batch
	scan  *kernels.GridScan
	gpu   kernels.GridScanner // or nil
	// drawn is called for each batch that is drawn for a GPU.
	drawn func()
}

func (*exceedances) Maxima(context.Context, int64, []int64) error { return nil }

func (w *exceedances) draw(number int64) []int32 {
	for i := range w.batch.Cells() {
		w.batch.Cells()[i] = int32((number + 3) * int64(i*i) % 7)
	}
	return w.batch.Cells()
}

func (w *exceedances) Tally(ctx context.Context, first, count int64, into *kernels.Tally) (err error) {
	const lanes = kernels.GridLanes
	var counts []int64
	batches := int(ceilDiv(first%lanes+count, lanes))
	if w.gpu != nil {
		// A failure to fill is also that of the next call.
		_ = w.gpu.Fill(batches, func(batch int) ([]int32, error) {
			w.drawn()
			return w.draw(first/lanes + int64(batch)), nil
		})
		counts, err = w.gpu.Exceeding(ctx)
	}
	for batch := 0; w.gpu == nil && batch < batches && err == nil; batch++ {
		w.draw(first/lanes + int64(batch))
		var own [lanes]int32
		own, err = w.batch.Exceeding(ctx, w.scan.Limits)
		for _, n := range own {
			counts = append(counts, int64(n))
		}
	}
	if err != nil {
		return err
	}
	for _, n := range counts[first%lanes:][:count] {
		into.Replicates++
		into.Sums[0].Add(uint64(n))
	}
	return nil
}

func assistedRange(index int64, drawn func()) Range {
	layout := &cpu.Layout{Field: kernels.Shape{8, 1, 8}}
	layout.AddWindow(square.Shape, square.Weights)
	scan := &kernels.GridScan{Field: layout.Field, Windows: layout.Windows, Limits: [][]int32{slices.Repeat([]int32{25}, layout.Positions(0).Cells())}}
	scan.NewWorker = func(backend string, gpu kernels.GridScanner) kernels.Worker {
		return &exceedances{cpu.NewBatch(backend, layout), scan, gpu, drawn}
	}
	work := smallRange(index)
	work.Plan = &kernels.Plan{LaneBytes: 4, Custom: &kernels.Custom{
		NewWorker: func(backend string) kernels.Worker { return scan.NewWorker(backend, nil) }, WorkerBytes: 1, GridScan: scan,
	}}
	return work
}

func assistedJob(t *testing.T, r *Runner, index int64) (any, error) {
	work := assistedRange(index, func() {})
	tally := kernels.NewTally(work.Plan)
	err := r.Tally(t.Context(), work, tally)
	checkNoneRepeated(t, work, err)
	return tally, err
}

func TestAThreadMakesWayForAFeederThatDraws(t *testing.T) {
	inOwnProcess(t, []string{"CUDA_VISIBLE_DEVICES=0"}, func(t *testing.T) {
		r := newAuto(t, 1)
		var chunks atomic.Int64
		var hasDrawn atomic.Bool
		r.beforeChunk = func() {
			eventually(t, "a feeder drew", hasDrawn.Load)
			chunks.Add(1)
		}
		work := assistedRange(0, func() {
			if hasDrawn.Swap(true) {
				return
			}
			time.Sleep(50 * time.Millisecond) // in which the thread could do all the rest
			if n := chunks.Load(); n > 1 {
				t.Errorf("the one thread came to %d chunks meanwhile", n)
			}
		})
		if err := r.Tally(t.Context(), work, kernels.NewTally(work.Plan)); err != nil || !r.ranOnGPU.Load() {
			t.Errorf("got %v on %s", err, r.Name())
		}
	})
}

func TestAFullGPUGetsOneFeeder(t *testing.T) {
	inOwnProcess(t, []string{"CUDA_VISIBLE_DEVICES=0", "GOMAXPROCS=4"}, func(t *testing.T) {
		// The stand-in offers a workspace of 4 MiB.
		for bytes, want := range map[int]int64{1 << 10: 4, 2 << 20: 1} {
			var made atomic.Int64
			r, work := newRunner(t, CUDA, 4), assistedRange(0, func() {})
			custom := work.Plan.Custom
			newWorker := custom.GridScan.NewWorker
			custom.WorkerBytes, custom.GridScan.NewWorker = bytes, func(backend string, gpu kernels.GridScanner) kernels.Worker {
				made.Add(1)
				return newWorker(backend, gpu)
			}
			if err := r.Tally(t.Context(), work, kernels.NewTally(work.Plan)); err != nil || made.Load() != want {
				t.Errorf("workers of %d bytes: got %v, with %d feeders", bytes, err, made.Load())
			}
			checkWarnings(t, r, 0, "")
		}
	})
}
