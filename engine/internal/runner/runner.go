// Package runner spreads the replicates of a plan over the CPU's cores and the GPUs.
package runner

import (
	"context"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/memory"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
	"github.com/scanstat/scanstat/kernels/cuda"
)

// Runner runs the plans of one request.
type Runner struct {
	Backend cpu.Backend // for the work that stays on the CPU
	Threads int
	gpuUse  gpuUse

	ranOnCPU, ranOnGPU atomic.Bool

	began       time.Time
	starting    sync.Once
	fleet       atomic.Pointer[fleet] // nil until GPUs are wanted
	beforeChunk func()                // lets a test slow the CPU down

	mutex    sync.Mutex
	declined []string // warnings of work that no GPU can run
}

// New returns the runner of a named back end. That of "auto" uses the fastest on
// the CPU, and GPUs as well for long work. No more threads are used than there are cores.
// It holds nothing until it runs, and must then be closed.
func New(name string, threads int) (*Runner, error) {
	names := []string{"auto", CUDA}
	r := &Runner{Threads: min(threads, max(runtime.NumCPU(), runtime.GOMAXPROCS(0))), began: time.Now()}
	switch name {
	case "auto":
		r.gpuUse = gpusIfWorthwhile
	case CUDA:
		r.gpuUse = onlyGPUs
		if machine := cuda.List(); len(machine.GPUs) == 0 {
			return nil, input.Errorf("backend", name, "%s", Reasons(machine.LeftOut))
		}
	}
	for _, r.Backend = range cpu.Backends() {
		names = append(names, r.Backend.Name)
		if r.Backend.Missing == "" && (name == r.Backend.Name || r.gpuUse != noGPUs) {
			return r, nil
		}
		if name == r.Backend.Name {
			return nil, input.Errorf("backend", name, "%s", r.Backend.Missing)
		}
	}
	return nil, input.Errorf("backend", name, "want one of %s", strings.Join(names, ", "))
}

// Range is some replicates of a plan.
type Range struct {
	Plan         *kernels.Plan
	First, Count int64
	Cost         float64 // of one, as by Plan.Cost
	Meter        *Meter
}

// Tally adds a range to a tally. After an error the tally has gained whole
// replicates only, though not always the first ones.
func (r *Runner) Tally(ctx context.Context, work Range, into *kernels.Tally) error {
	var mutex sync.Mutex
	var tallies []*kernels.Tally
	err := r.spread(ctx, work, func(worker kernels.Worker) task {
		tally := kernels.NewTally(work.Plan)
		mutex.Lock()
		defer mutex.Unlock()
		tallies = append(tallies, tally)
		return func(ctx context.Context, first, count int64) error { return worker.Tally(ctx, first, count, tally) }
	})
	for _, tally := range tallies {
		into.Merge(tally)
	}
	return err
}

// Maxima returns the largest window sum of each replicate of a range.
func (r *Runner) Maxima(ctx context.Context, work Range) ([]int64, error) {
	maxima := make([]int64, work.Count)
	return maxima, r.spread(ctx, work, func(worker kernels.Worker) task {
		return func(ctx context.Context, first, count int64) error {
			return worker.Maxima(ctx, first, maxima[first-work.First:][:count])
		}
	})
}

// Field returns the first replicate's cells, and the place of its patch, for a
// plan whose window is one cell.
func (r *Runner) Field(ctx context.Context, plan *kernels.Plan) ([]int64, kernels.Shape, error) {
	if !fits(plan) {
		return nil, kernels.Shape{}, ErrTooLarge
	}
	r.ranOnCPU.Store(true)
	return r.Backend.Field(ctx, plan, 0, plan.Center)
}

// task runs some replicates on one worker.
type task func(ctx context.Context, first, count int64) error

const (
	chunkCost = 200e3 // what a thread takes at a time
	// memoryBudget is shared by the workers of one run; it can only cost threads.
	memoryBudget = 4 << 30
)

// fits reports whether a worker for the plan stays within the limit on memory.
func fits(plan *kernels.Plan) bool { return cpu.WorkerBytes(plan) <= cpu.MaxWorkerBytes }

// ErrTooLarge reports a plan that does not fit.
var ErrTooLarge = input.Errorf("window", "", "simulating one so large needs more than 2 GiB for each thread")

func (r *Runner) spread(ctx context.Context, work Range, newTask func(kernels.Worker) task) error {
	if !fits(work.Plan) {
		return ErrTooLarge
	}
	// The tasks are batches, so that none is run twice.
	batch, end := int64(work.Plan.Lanes()), work.First+work.Count
	if work.Plan.Sparse != nil {
		batch = 1
	}
	all := span{work.First / batch, ceilDiv(end, batch)}
	runOn := func(worker kernels.Worker) run {
		task := newTask(worker)
		return func(ctx context.Context, taken span) error {
			first := max(taken.first*batch, work.First)
			count := min(taken.end*batch, end) - first
			if err := task(ctx, first, count); err != nil {
				return err
			}
			work.Meter.add(count, work.Cost)
			return nil
		}
	}

	j := &job{queue: newQueue(all), cost: work.Cost * float64(batch), meter: work.Meter}
	j.chunk = int64(max(1, chunkCost/j.cost))
	j.threads = min(r.Threads, int(ceilDiv(all.count(), j.chunk)), memoryBudget/cpu.WorkerBytes(work.Plan))
	if err := memory.Check(j.threads * cpu.WorkerBytes(work.Plan)); err != nil {
		return err
	}
	j.onCPU = func() run { return runOn(r.Backend.NewWorker(work.Plan)) }
	j.checkGPUs = func() error { return cuda.CheckPlan(work.Plan) }
	j.feeders = cuda.MostWorkers(work.Plan)
	j.onGPU = func(gpu *cuda.Device, host cuda.Host) (*feeder, error) {
		worker, err := gpu.WorkerFor(work.Plan, host)
		if err != nil {
			return nil, err
		}
		return &feeder{run: runOn(worker), step: worker.Step() / batch, close: worker.Close}, nil
	}
	return r.share(ctx, j)
}

func ceilDiv(n, divisor int64) int64 { return (n + divisor - 1) / divisor }
