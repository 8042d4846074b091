package engine

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"strings"
	"time"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/runner"
	"github.com/scanstat/scanstat/kernels/cpu"
	"github.com/scanstat/scanstat/kernels/cuda"
)

// BenchResult compares this machine's GPUs with its processor.
type BenchResult struct {
	Header
	CPU     string     `json:"cpu"`
	Threads int        `json:"threads"`
	GPUs    []string   `json:"gpus"`
	Rows    []BenchRow `json:"rows"`
}

// BenchRow is one problem. What concerns GPUs is nil when there are none.
type BenchRow struct {
	Problem string `json:"problem"`
	Unit    string `json:"unit"` // "replicates" or "sums"
	// Units a second, on all threads and on all GPUs.
	CPURate float64  `json:"cpu_rate"`
	GPURate *float64 `json:"gpu_rate"`
	// Equal reports whether both gave the same bits for the first Count units.
	Count int64 `json:"count"`
	Equal *bool `json:"equal"`
}

// Bench times a fixed set of problems on the processor and on the GPUs, and checks
// that both give the same results. Where they do not, it returns the result and
// an error. Request.Iterations fixes the size of each problem, which otherwise
// grows until it takes a good part of a second.
func Bench(ctx context.Context, r Request) (_ *BenchResult, err error) {
	defer recoverInto(&err)
	given, err := r.given("bench")
	if err != nil {
		return nil, err
	}
	if r.Iterations != nil && (*r.Iterations < 1 || *r.Iterations > maxBenchCount) {
		return nil, input.Errorf("iterations", *r.Iterations, "want a whole number from 1 to %g", maxBenchCount)
	}
	seed, err := given.Seed()
	if err != nil {
		return nil, err
	}
	chosen, err := given.Runner()
	if err != nil {
		return nil, err
	}
	b := bench{processor: &runner.Runner{Backend: chosen.Backend, Threads: chosen.Threads}}
	if r.Iterations != nil {
		b.fixedCount = *r.Iterations
	}
	machine := cuda.Probe()
	result := &BenchResult{Header: newHeader("bench", b.processor), CPU: cpu.Processor(), Threads: chosen.Threads, GPUs: deviceNames(machine)}
	result.Seed = &seed
	if len(machine.Devices) == 0 {
		result.warn("only the CPU was timed: %s", runner.Reasons(machine.LeftOut))
	} else if b.gpus, err = runner.New(runner.CUDA, chosen.Threads); err != nil {
		return nil, err
	}

	var unequal []string
	start := time.Now()
	for i, problem := range benchProblems {
		row, err := b.compare(ctx, problem, uint64(seed))
		if err != nil {
			return nil, err
		}
		result.Rows = append(result.Rows, row)
		if row.Equal != nil && !*row.Equal {
			unequal = append(unequal, row.Problem)
		}
		if r.Progress != nil {
			done := float64(i+1) / float64(len(benchProblems))
			r.Progress(Progress{Fraction: done, Remaining: time.Duration(float64(time.Since(start)) * (1 - done) / done)})
		}
	}
	if b.gpus != nil {
		result.Backend, result.Warnings = runner.CUDA+"+"+result.Backend, append(result.Warnings, b.gpus.Warnings()...)
	}
	if unequal != nil {
		return result, fmt.Errorf("the GPUs' results differ from the CPU's for %s", strings.Join(unequal, "; "))
	}
	return result, nil
}

const maxBenchCount = 1e12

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

func (b bench) compare(ctx context.Context, problem benchProblem, seed uint64) (BenchRow, error) {
	const firstCount = 1024
	work, err := problem.workload(seed)
	if err != nil {
		return BenchRow{}, err
	}
	_, onCPU, err := b.time(ctx, work, b.processor, cmp.Or(b.fixedCount, firstCount))
	row := BenchRow{Problem: problem.name(), Unit: work.unit, CPURate: onCPU.rate(), Count: onCPU.count}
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
