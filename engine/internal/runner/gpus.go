package runner

import (
	"context"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/kernels/cuda"
)

// CUDA is the name of the back end that runs on GPUs.
const CUDA = "cuda"

// gpuUse is how far a request wants GPUs.
type gpuUse int

const (
	noGPUs gpuUse = iota
	gpusIfWorthwhile
	onlyGPUs
)

// Name returns the back ends that have done work, such as "cuda+avx2", or else the one chosen.
func (r *Runner) Name() string {
	switch onGPU, onCPU := r.ranOnGPU.Load(), r.ranOnCPU.Load(); {
	case onGPU && onCPU:
		return CUDA + "+" + r.Backend.Name
	case onGPU, !onCPU && r.gpuUse == onlyGPUs:
		return CUDA
	}
	return r.Backend.Name
}

// Warnings say why GPUs were left out.
func (r *Runner) Warnings() []string {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	warnings := slices.Clone(r.declined)
	gpus := r.fleet.Load()
	if gpus == nil {
		return warnings
	}
	for _, err := range gpus.reasons() {
		if !cuda.IsAbsence(err) {
			warnings = append(warnings, "left out of the run: "+err.Error())
		}
	}
	return warnings
}

// Reasons joins errors on one line.
func Reasons(errs []error) string {
	reasons := make([]string, len(errs))
	for i, err := range errs {
		reasons[i] = err.Error()
	}
	return strings.Join(reasons, "; ")
}

// accepts reports whether there is no reason to keep some work from GPUs, and warns of one if only they were asked for.
func (r *Runner) accepts(reason error) bool {
	if reason == nil {
		return true
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	warning := "run on the CPU: " + reason.Error()
	if r.gpuUse == onlyGPUs && !slices.Contains(r.declined, warning) {
		r.declined = append(r.declined, warning)
	}
	return false
}

// gpus returns the request's fleet, which the first call starts.
func (r *Runner) gpus() *fleet {
	r.starting.Do(func() { r.fleet.Store(startFleet()) })
	return r.fleet.Load()
}

// Close gives back the GPUs, once the request's work is over.
func (r *Runner) Close() {
	if gpus := r.fleet.Load(); gpus != nil {
		gpus.close()
	}
}

// StartGPUs waits for them, and fails if none can be used.
func (r *Runner) StartGPUs(ctx context.Context) (started []*cuda.GPU, _ error) {
	members, err := r.gpus().await(ctx)
	for _, m := range members {
		started = append(started, m.GPU)
	}
	return started, err
}
