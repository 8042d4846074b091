// Package bench times a fixed set of problems on the processor and on the GPUs, and compares their results.
package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"time"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/runner"
	"github.com/scanstat/scanstat/kernels/cuda"
)

// MaxCount is the largest size of a problem.
const MaxCount = 1e12

// Row has the fields of engine.BenchRow, which describes them.
type Row struct {
	Problem, Unit string
	CPURate       float64
	GPURate       *float64
	Count         int64
	Equal         *bool
}

// Report is the outcome of a bench.
type Report struct {
	Backend, Driver string
	GPUs            []*cuda.GPU // that started
	StartTime       time.Duration
	Warnings        []string
	Rows            []Row
}

// Run compares the back end of a runner with all GPUs. fixedCount is the size of each problem, or 0
// to let them grow. If any results differ, or the GPUs fail on the way, it returns the report and an error.
func Run(ctx context.Context, chosen *runner.Runner, seed uint64, fixedCount int64, progress func(float64, int64, time.Duration)) (*Report, error) {
	b := bench{processor: &runner.Runner{Backend: chosen.Backend, Threads: chosen.Threads}, fixedCount: fixedCount}
	report := &Report{Backend: b.processor.Name()}
	gpus, err := report.start(ctx, chosen.Threads)
	switch {
	case err == nil:
		b.gpus, report.Backend = gpus, runner.CUDA+"+"+report.Backend
		defer gpus.Close()
		defer func() { report.Warnings = gpus.Warnings() }()
	case ctx.Err() != nil || chosen.Name() == runner.CUDA:
		return nil, err
	default:
		reason := err.Error()
		if refusal, ok := errors.AsType[*input.Error](err); ok {
			reason = refusal.Rule
		}
		report.Warnings = []string{"only the CPU was timed: " + reason}
	}

	var unequal []string
	start := time.Now()
	for i, problem := range benchProblems {
		row, err := b.compare(ctx, problem, seed)
		if err != nil {
			return report, fmt.Errorf("%s: %w", problem.name(), err)
		}
		report.Rows = append(report.Rows, row)
		if row.Equal != nil && !*row.Equal {
			unequal = append(unequal, row.Problem)
		}
		if progress != nil {
			done := float64(i+1) / float64(len(benchProblems))
			progress(done, 0, time.Duration(float64(time.Since(start))*(1-done)/done))
		}
	}
	if unequal != nil {
		return report, fmt.Errorf("the GPUs' results differ from the CPU's for %s", strings.Join(unequal, "; "))
	}
	return report, nil
}

// start returns a runner whose GPUs are ready, and notes what they are.
func (r *Report) start(ctx context.Context, threads int) (*runner.Runner, error) {
	began := time.Now()
	r.Driver = cuda.List().Driver
	gpus, err := runner.New(runner.CUDA, threads)
	if err != nil {
		return nil, err
	}
	if r.GPUs, err = gpus.StartGPUs(ctx); err != nil {
		gpus.Close()
		return nil, err
	}
	r.StartTime = time.Since(began)
	return gpus, nil
}

type bench struct {
	processor, gpus *runner.Runner // gpus may be nil
	fixedCount      int64          // or 0
}

// timing is one run of a workload.
type timing struct {
	count   int64
	outcome any
	elapsed time.Duration
}

func (t timing) rate() float64 { return float64(t.count) / max(t.elapsed, time.Nanosecond).Seconds() }

func (b bench) compare(ctx context.Context, problem benchProblem, seed uint64) (Row, error) {
	const firstCount = 1024
	work, err := problem.workload(ctx, seed, b.processor)
	if err != nil {
		return Row{}, err
	}
	_, onCPU, err := b.time(ctx, work, b.processor, cmp.Or(b.fixedCount, firstCount))
	row := Row{Problem: problem.name(), Unit: work.unit, CPURate: onCPU.rate(), Count: onCPU.count}
	if err != nil || b.gpus == nil {
		return row, err
	}
	same, onGPUs, err := b.time(ctx, work, b.gpus, onCPU.count)
	row.GPURate, row.Equal = new(onGPUs.rate()), new(reflect.DeepEqual(same.outcome, onCPU.outcome))
	return row, err
}

// time runs a workload at a given size, and then larger until it is long enough to time.
func (b bench) time(ctx context.Context, work workload, machine *runner.Runner, count int64) (first, last timing, err error) {
	const longEnough, growth = 200 * time.Millisecond, 4
	for ; ; count *= growth {
		last.count = min((count+work.multiple-1)/work.multiple*work.multiple, work.most)
		run := work.prepare(last.count)
		start := time.Now()
		last.outcome, err = run(ctx, machine)
		last.elapsed = time.Since(start)
		if first.count == 0 {
			first = last
		}
		if err != nil || b.fixedCount > 0 || last.elapsed >= longEnough || last.count == work.most {
			return first, last, err
		}
	}
}
