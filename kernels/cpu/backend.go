package cpu

import (
	"slices"

	"github.com/klauspost/cpuid/v2"

	"github.com/scanstat/scanstat/kernels"
)

// Backend is one instruction set.
type Backend struct {
	Name string
	// Missing says why the back end cannot run here, and is empty if it can.
	Missing  string
	routines *routines
}

// Backends lists every back end, fastest first. The last one always runs.
func Backends() []Backend {
	backends := []Backend{{Name: "avx512"}, {Name: "avx2"}, {Name: "neon"}}
	for i := range backends {
		backends[i].routines, backends[i].Missing = assembly(backends[i].Name)
	}
	return append(backends, Backend{Name: "go", routines: &goRoutines})
}

// routinesOf returns those of the back end with a name, which can run here.
func routinesOf(name string) *routines {
	backends := Backends()
	return backends[slices.IndexFunc(backends, func(b Backend) bool { return b.Name == name })].routines
}

// Processor returns the name of this machine's processor, if it has one.
func Processor() string { return cpuid.CPU.BrandName }

// NewWorker returns a worker for a plan. It holds about WorkerBytes of memory.
func (b Backend) NewWorker(plan *kernels.Plan) kernels.Worker {
	if plan.Custom != nil {
		return plan.Custom.NewWorker(b.Name)
	}
	if plan.Sparse != nil {
		return newSparseWorker(plan)
	}
	switch plan.LaneBytes {
	case 1:
		return newWorker[int8](b.routines, plan)
	case 2:
		return newWorker[int16](b.routines, plan)
	case 4:
		return newWorker[int32](b.routines, plan)
	}
	return newWorker[int64](b.routines, plan)
}

// MaxWorkerBytes is the most that WorkerBytes may be: taps have 32-bit offsets.
const MaxWorkerBytes = 1<<31 - 1

// WorkerBytes returns the memory that a worker for the plan needs.
func WorkerBytes(plan *kernels.Plan) int {
	if plan.Custom != nil {
		return max(1, plan.Custom.WorkerBytes)
	}
	if plan.Sparse != nil {
		return sparseWorkerBytes(plan)
	}
	lines := newTiling(plan).lines()
	if plan.Patch != nil {
		lines += 3 * plan.Patch.Shape.Cells()
	}
	return lines * kernels.LineBytes
}
