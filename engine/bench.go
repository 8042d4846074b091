package engine

import (
	"cmp"
	"context"

	"github.com/scanstat/scanstat/engine/internal/bench"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/kernels/cpu"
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
	fixedCount := *cmp.Or(r.Iterations, new(int64(0)))
	if r.Iterations != nil && (fixedCount < 1 || fixedCount > bench.MaxCount) {
		return nil, input.Errorf("iterations", fixedCount, "want a whole number from 1 to %g", bench.MaxCount)
	}
	seed, err := given.Seed()
	if err != nil {
		return nil, err
	}
	chosen, err := given.Runner()
	if err != nil {
		return nil, err
	}
	report, err := bench.Run(ctx, chosen, uint64(seed), fixedCount, given.Progress())
	if report == nil {
		return nil, err
	}
	result := &BenchResult{Header: newHeader("bench", nil), CPU: cpu.Processor(), Threads: chosen.Threads, GPUs: report.GPUs}
	result.Seed, result.Backend, result.Warnings = &seed, report.Backend, append(result.Warnings, report.Warnings...)
	for _, row := range report.Rows {
		result.Rows = append(result.Rows, BenchRow(row))
	}
	return result, err
}
