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
	Platform string `json:"platform"`
	CPU      string `json:"cpu"`
	Threads  int    `json:"threads"`
	// Driver is the version of CUDA that the driver is for, such as "12.6". It is empty without one.
	Driver string `json:"driver"`
	// GPUs names those that started, and Devices describes them.
	GPUs    []string      `json:"gpus"`
	Devices []BenchDevice `json:"devices"`
	// StartSeconds is how long they took to be ready, side by side: their contexts, compiling and self-tests.
	StartSeconds *float64   `json:"start_seconds"`
	Rows         []BenchRow `json:"rows"`
}

// BenchDevice is one GPU.
type BenchDevice struct {
	Name        string `json:"name"`
	Capability  string `json:"capability"` // its compute capability, such as "7.5"
	MemoryBytes int64  `json:"memory_bytes"`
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
// that both give the same results. Where they do not, or the GPUs fail on the way, it returns
// the result so far and an error. Request.Iterations fixes the size of each problem, which otherwise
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
	result := &BenchResult{
		Header: newHeader("bench", nil), Platform: platform, CPU: cpu.Processor(), Threads: chosen.Threads,
		Driver: report.Driver, GPUs: []string{}, Devices: []BenchDevice{}, Rows: []BenchRow{},
	}
	for _, gpu := range report.GPUs {
		result.GPUs, result.Devices = append(result.GPUs, gpu.Name), append(result.Devices, BenchDevice{gpu.Name, gpu.Capability, gpu.MemoryBytes})
		result.StartSeconds = new(report.StartTime.Seconds())
	}
	result.Seed, result.Backend, result.Warnings = &seed, report.Backend, append(result.Warnings, report.Warnings...)
	for _, row := range report.Rows {
		result.Rows = append(result.Rows, BenchRow(row))
	}
	return result, err
}
