package cuda

import (
	"errors"
	"fmt"
	"sync"
)

// Machine is what [List] finds.
type Machine struct {
	Driver string // the version of CUDA that it is for, if that is known
	GPUs   []*GPU
	// LeftOut says why each other GPU, or the driver, cannot be used. It is
	// not empty when GPUs is.
	LeftOut []error
}

// GPU is one that is visible and recent enough. It holds nothing until it is started.
type GPU struct {
	Name        string // such as "GPU 0 (Tesla T4)"
	Capability  string // its compute capability, such as "7.5"
	MemoryBytes int64
	ordinal     int
	open        func() (deviceContext, error)
}

// absence is the error of a machine or a build that simply has no CUDA.
type absence string

func (a absence) Error() string { return string(a) }

// IsAbsence tells a lack of driver, device or back end from one that is faulty.
func IsAbsence(err error) bool { return errors.As(err, new(absence)) }

// defect is the error of a driver or a GPU that cannot run the kernels, however often it is tried.
type defect string

func (d defect) Error() string { return string(d) }

// MayPass reports whether a failure, such as a full GPU, may be gone at the next attempt.
func MayPass(err error) bool { return !IsAbsence(err) && !errors.As(err, new(defect)) }

// Installed reports whether there is a driver, without starting it.
func Installed() bool { return loadDriver() == nil }

// List starts the driver, which can take seconds the first time, and makes no context.
func List() (machine Machine) {
	err := guard(func() (err error) {
		machine, err = findGPUs()
		return err
	})
	if err != nil {
		machine.LeftOut = append(machine.LeftOut, err)
	}
	return machine
}

// Device is a started GPU that has reproduced the CPU's results. Any number of
// goroutines may use it at once.
type Device struct {
	Name    string
	context deviceContext
	limits  limits
	tables  *tables
}

// limits size the launches. They change no result.
type limits struct {
	workspaceBytes int     // the memory that the launches of one step share
	launchReads    float64 // of words, by one launch
	sharedBytes    int     // for a tile
	spareEvents    float64 // room in a stretch's list, in standard deviations of their count
	threadSteps    int     // the cells of a grid with a baseline that one thread takes in turn
}

var defaultLimits = limits{
	workspaceBytes: 256 << 20, // enough threads to fill a large GPU
	launchReads:    1 << 33,   // tens of milliseconds at the rate of shared memory
	sharedBytes:    32 << 10,  // so that a multiprocessor holds several blocks
	spareEvents:    8,
	threadSteps:    512, // which repays a leap of its generator
}

// verdicts maps a GPU's ordinal to the outcome, nil or a defect, of a self-test that ran to its end.
// It is all that one start leaves to the next.
var verdicts sync.Map

// Start makes a context, compiles the kernels, and tests them unless this process has. That
// can take seconds, and cannot be interrupted. The device must be closed.
func (g *GPU) Start() (*Device, error) {
	verdict, tested := verdicts.Load(g.ordinal)
	if verdict != nil {
		return nil, verdict.(error)
	}
	d := &Device{Name: g.Name, limits: defaultLimits, tables: new(tables)}
	err := guard(func() (err error) {
		d.context, err = g.open()
		if err != nil || tested {
			return err
		}
		err = d.selfTest()
		if err == nil || !MayPass(err) {
			verdicts.Store(g.ordinal, err)
		}
		return err
	})
	if err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

// Close gives the context back. The device's workers have been closed.
func (d *Device) Close() {
	if d.context != nil {
		d.tables.dropUnused()
		d.context.close()
		d.context = nil
	}
}

// InBackground runs work that calls the driver and may outlive its request, and then gives done any panic of it. A host
// program in C, Python or R that exits meanwhile waits for it, since its exit handlers would take the driver apart.
func InBackground(work func(), done func(panicked error)) {
	holdExit(1)
	go func() {
		defer holdExit(-1)
		done(guard(func() error { work(); return nil }))
	}()
}

// RenewExitHold is for when a request leaves work in the background. It puts the wait
// for that ahead of the exit handlers that the driver has added since the work began.
func RenewExitHold() { renewExitHold() }

// guard turns a panic into an error.
func guard(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	return work()
}
