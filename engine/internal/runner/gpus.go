package runner

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/kernels"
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

// The CPU's time, in nanoseconds, above which auto turns to GPUs.
const (
	worthStarting  = 2e9  // of the rest of a request: making contexts, compiling and self-tests
	worthLaunching = 10e6 // of one range: allocating and copying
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
	for _, err := range r.leftOut {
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

// gpusForPlan returns the GPUs that are to share a range, if any.
func (r *Runner) gpusForPlan(ctx context.Context, work Range) ([]*cuda.Device, error) {
	if err := cuda.CheckPlan(work.Plan); err != nil {
		r.decline(err)
		return nil, nil
	}
	cost := float64(work.Count) * work.Cost
	return r.gpusFor(ctx, cost, work.Meter.remaining(cost, r.Threads))
}

func (r *Runner) decline(reason error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if warning := "run on the CPU: " + reason.Error(); r.gpuUse == onlyGPUs && !slices.Contains(r.declined, warning) {
		r.declined = append(r.declined, warning)
	}
}

// gpusFor returns the GPUs for work of a given cost, out of the cost that its request has left.
func (r *Runner) gpusFor(ctx context.Context, cost, remaining float64) ([]*cuda.Device, error) {
	threads := float64(r.Threads)
	worthwhile := cost/threads >= worthLaunching && (cuda.Probed() || remaining/threads >= worthStarting)
	if r.gpuUse == noGPUs || r.gpuUse == gpusIfWorthwhile && !worthwhile {
		return nil, nil
	}
	// The driver cannot be interrupted, so a cancelled request leaves it to finish alone.
	found := make(chan struct{})
	go func() {
		cuda.Probe()
		close(found)
	}()
	select {
	case <-found:
		return r.usableGPUs()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// usableGPUs fails when there are none and nothing else will do.
func (r *Runner) usableGPUs() ([]*cuda.Device, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if !r.probed {
		machine := cuda.Probe()
		r.probed, r.gpus, r.leftOut = true, slices.Clone(machine.Devices), slices.Clone(machine.LeftOut)
	}
	if len(r.gpus) == 0 && r.gpuUse == onlyGPUs {
		return nil, errors.New(Reasons(r.leftOut))
	}
	return slices.Clone(r.gpus), nil
}

// leaveOut keeps a GPU from the rest of the request.
func (r *Runner) leaveOut(gpu *cuda.Device, cause error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.gpus = slices.DeleteFunc(r.gpus, func(other *cuda.Device) bool { return other == gpu })
	r.leftOut = append(r.leftOut, fmt.Errorf("%s: %w", gpu.Name, cause))
}

// crew is those who drain a queue.
type crew struct {
	gpus    []*cuda.Device
	threads int // the most that work on the CPU
	onGPU   func(context.Context, *cuda.Device) error
	onCPU   func(context.Context) error
}

// share gives each GPU a thread, and the other threads work on the CPU unless only
// GPUs are wanted. What a failed GPU gives back falls to the rest.
func (r *Runner) share(ctx context.Context, q *queue, c crew) error {
	if r.gpuUse == onlyGPUs && len(c.gpus) > 0 {
		c.threads = 0
	}
	for {
		err := Parallel(ctx, max(len(c.gpus), c.threads), func(ctx context.Context, thread int) error {
			if thread < len(c.gpus) {
				err := c.onGPU(ctx, c.gpus[thread])
				if err == nil || errors.Is(err, ctx.Err()) || errors.Is(err, kernels.ErrStalled) {
					return err
				}
				r.leaveOut(c.gpus[thread], err)
			}
			if thread < c.threads {
				return c.onCPU(ctx)
			}
			return nil
		})
		if err != nil || q.finished() {
			return err
		}
		if c.gpus, err = r.usableGPUs(); err != nil {
			return err
		}
	}
}

// DeviceNames lists the GPUs that can be used.
func DeviceNames(machine cuda.Machine) []string {
	names := make([]string, len(machine.Devices))
	for i, device := range machine.Devices {
		names[i] = device.Name
	}
	return names
}
