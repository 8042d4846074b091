package runner

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/kernels/cuda"
)

// fleet is the GPUs of one request. They start in the background, and are given back when it is closed.
type fleet struct {
	listed chan struct{} // closed once members is set
	// members has one for each GPU that was listed.
	members []*member

	mutex   sync.Mutex
	closed  bool
	leftOut []error
}

// member is a GPU of a fleet.
type member struct {
	*cuda.GPU
	settled chan struct{} // closed once it has started, has failed to, or is no longer wanted
	device  *cuda.Device  // nil unless it has started
	failed  atomic.Bool
	// overhead is how long it last took, in nanoseconds, to get ready for a job, take a first step and clear up.
	overhead atomic.Int64
}

// lastStart is how long the latest GPU to start in this process took, in nanoseconds.
var lastStart atomic.Int64

// startTime returns how long a start is expected to take.
func startTime() time.Duration {
	if observed := lastStart.Load(); observed > 0 {
		return time.Duration(observed)
	}
	return time.Second // between loading the kernels from the driver's cache and compiling them
}

// startFleet returns at once.
func startFleet() *fleet {
	f := &fleet{listed: make(chan struct{})}
	cuda.InBackground(func() {
		machine := cuda.List()
		f.mutex.Lock()
		defer f.mutex.Unlock()
		if f.closed {
			return
		}
		f.leftOut = machine.LeftOut
		for _, gpu := range machine.GPUs {
			m := &member{GPU: gpu, settled: make(chan struct{})}
			f.members = append(f.members, m)
			cuda.InBackground(func() { f.start(m) }, func(panicked error) {
				if panicked != nil {
					f.leaveOut(m, panicked)
				}
				close(m.settled)
			})
		}
	}, func(panicked error) {
		if panicked != nil {
			f.mutex.Lock()
			f.leftOut = append(f.leftOut, panicked)
			f.mutex.Unlock()
		}
		close(f.listed)
	})
	return f
}

// startTurns maps a GPU's name to the mutex that its starts hold.
var startTurns sync.Map

// start waits for any other of the same GPU, and is dropped if the request has ended by then. Otherwise a
// loop of short requests would begin starts faster than they end, and hold the GPU long after the last.
func (f *fleet) start(m *member) {
	stored, _ := startTurns.LoadOrStore(m.Name, new(sync.Mutex))
	turn := stored.(*sync.Mutex)
	turn.Lock()
	defer turn.Unlock()
	if f.isClosed() {
		return
	}
	began := time.Now()
	device, err := m.Start()
	if err != nil {
		f.leaveOut(m, err)
		return
	}
	lastStart.Store(int64(time.Since(began)))
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.closed { // the request has ended without it
		device.Close()
		return
	}
	m.device = device
}

func (f *fleet) isClosed() bool {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	return f.closed
}

// close does not wait for GPUs that are still starting, since the driver cannot be interrupted.
func (f *fleet) close() {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.closed = true
	for _, m := range f.members {
		if m.device != nil {
			m.device.Close()
		}
	}
	cuda.RenewExitHold()
}

// leaveOut keeps a GPU from the rest of the request.
func (f *fleet) leaveOut(m *member, cause error) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if !m.failed.Swap(true) {
		f.leftOut = append(f.leftOut, fmt.Errorf("%s: %w", m.Name, cause))
	}
}

func (f *fleet) reasons() []error {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	return slices.Clone(f.leftOut)
}

// await waits for every start, and returns the members that have not failed, or else why there are none.
func (f *fleet) await(ctx context.Context) (usable []*member, _ error) {
	if !comesFirst(f.listed, ctx.Done()) {
		return nil, ctx.Err()
	}
	for _, m := range f.members {
		if !comesFirst(m.settled, ctx.Done()) {
			return nil, ctx.Err()
		}
		if !m.failed.Load() {
			usable = append(usable, m)
		}
	}
	if usable == nil {
		return nil, withoutGPUs(f.reasons())
	}
	return usable, nil
}

// withoutGPUs returns the error of a request for GPUs that has none. It is the request's own fault unless a cause may pass.
func withoutGPUs(causes []error) error {
	if slices.ContainsFunc(causes, cuda.MayPass) {
		return errors.New(Reasons(causes))
	}
	return input.Errorf("backend", CUDA, "%s", Reasons(causes))
}

// comesFirst waits for an event, and reports whether that came before an end.
func comesFirst(event, end <-chan struct{}) bool {
	select {
	case <-event:
		return true
	case <-end:
		return false
	}
}
