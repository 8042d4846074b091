//go:build cuda && cgo && linux && amd64

package cuda

import (
	"embed"
	"errors"
	"fmt"
	"runtime"
	"sync"

	"gorgonia.org/cu"

	"github.com/scanstat/scanstat/kernels/cuda/internal/libcuda"
)

//go:embed *.ptx
var modules embed.FS

const (
	oldestDriver     = 11000 // CUDA 11.0, as the driver writes it
	oldestCapability = 5     // the target of the PTX
)

func loadDriver() error {
	if err := libcuda.Load(); err != nil {
		return absence(fmt.Sprintf("no CUDA driver (%v)", err))
	}
	return nil
}

func holdExit(change int) { libcuda.HoldExit(change) }

func renewExitHold() { libcuda.RenewExitHold() }

// startDriver returns the version of CUDA that the driver is for, if it gets that far.
func startDriver() (version string, err error) {
	if err := loadDriver(); err != nil {
		return "", err
	}
	number, status := libcuda.Version()
	if status == int(cu.Success) {
		version = fmt.Sprint(number/1000, ".", number%1000/10)
		if number < oldestDriver {
			return version, defect(fmt.Sprintf("the CUDA driver is too old: it is for CUDA %s, and %d.0 is needed", version, oldestDriver/1000))
		}
		status = libcuda.Init()
	}
	switch status {
	case int(cu.Success):
		return version, nil
	case int(cu.NoDevice):
		return version, errNoDevice
	case libcuda.StubLibrary:
		return "", absence("no CUDA driver (the libcuda.so.1 that was found is a toolkit's stub; if there is a driver, take the stub out of LD_LIBRARY_PATH)")
	}
	return version, fmt.Errorf("the CUDA driver did not start: %s", libcuda.Describe(status))
}

const errNoDevice = absence("no CUDA device is visible")

func findGPUs() (machine Machine, err error) {
	if machine.Driver, err = startDriver(); err != nil {
		return machine, err
	}
	count, err := cu.NumDevices()
	if err != nil {
		return machine, explain("counting CUDA devices", err)
	}
	if count == 0 {
		return machine, errNoDevice
	}
	for ordinal := range count {
		gpu, err := describe(ordinal)
		if err != nil {
			machine.LeftOut = append(machine.LeftOut, fmt.Errorf("%s: %w", gpu.Name, err))
		} else {
			machine.GPUs = append(machine.GPUs, gpu)
		}
	}
	return machine, nil
}

// describe asks only what the driver can answer without a context.
func describe(ordinal int) (*GPU, error) {
	gpu := &GPU{Name: fmt.Sprint("GPU ", ordinal), ordinal: ordinal}
	device, err := cu.GetDevice(ordinal)
	if err != nil {
		return gpu, explain("finding it", err)
	}
	if name, err := device.Name(); err == nil {
		gpu.Name += " (" + name + ")"
	}
	major, majorErr := device.Attribute(cu.ComputeCapabilityMajor)
	minor, minorErr := device.Attribute(cu.ComputeCapabilityMinor)
	bytes, memoryErr := device.TotalMem()
	if err := errors.Join(majorErr, minorErr, memoryErr); err != nil {
		return gpu, explain("reading its properties", err)
	}
	gpu.Capability, gpu.MemoryBytes = fmt.Sprint(major, ".", minor), bytes
	if major < oldestCapability {
		return gpu, defect(fmt.Sprintf("its compute capability is %s, and %d.0 is needed", gpu.Capability, oldestCapability))
	}
	gpu.open = func() (deviceContext, error) { return openContext(device) }
	return gpu, nil
}

// explain says what was being done, and puts an error of cu in the driver's words.
func explain(doing string, err error) error {
	if err == nil {
		return nil
	}
	if status := cu.Success; errors.As(err, &status) {
		return fmt.Errorf("%s: %s", doing, libcuda.Describe(int(status)))
	}
	return fmt.Errorf("%s: %w", doing, err)
}

// cuContext is the device's primary context, which any other CUDA library in the process
// shares: a second one would take as much memory again, and be refused in exclusive mode.
type cuContext struct {
	device    cu.Device
	context   cu.CUContext
	modules   []cu.Module
	functions sync.Map // from a kernel's name to its cu.Function
}

func openContext(device cu.Device) (deviceContext, error) {
	c := &cuContext{device: device}
	var err error
	if c.context, err = device.RetainPrimaryCtx(); err != nil {
		return nil, explain("making a context", err)
	}
	if err := c.within(c.compile); err != nil {
		c.close()
		return nil, err
	}
	return c, nil
}

func (c *cuContext) compile() error {
	files, _ := modules.ReadDir(".") // embedded files cannot fail to be read
	for _, file := range files {
		ptx, _ := modules.ReadFile(file.Name())
		module, err := cu.LoadData(string(ptx))
		if errors.Is(err, cu.OutOfMemory) {
			return explain("loading the kernels", err)
		}
		if err != nil {
			return defect(explain("compiling the kernels", err).Error())
		}
		c.modules = append(c.modules, module)
	}
	return nil
}

// Nothing can be done about a failure to give something back, so close, leave and free drop it.

// close unloads the modules, since another library may keep the context alive.
func (c *cuContext) close() {
	_ = c.within(func() error {
		for _, module := range c.modules {
			_ = module.Unload()
		}
		return nil
	})
	_ = c.device.ReleasePrimaryCtx()
}

func (c *cuContext) within(work func() error) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	leave, err := c.enter()
	if err != nil {
		return err
	}
	defer leave()
	return work()
}

// enter makes the context current, and leave restores what the host program had on this thread. In
// between, capture is relaxed: otherwise allocating would spoil a graph that another thread is capturing.
func (c *cuContext) enter() (leave func(), _ error) {
	if err := cu.PushCurrentCtx(c.context); err != nil {
		return nil, explain("entering the context", err)
	}
	mode := libcuda.ExchangeCaptureMode(libcuda.RelaxedCapture)
	return func() {
		libcuda.ExchangeCaptureMode(mode)
		_, _ = cu.PopCurrentCtx()
	}, nil
}

func (c *cuContext) function(kernel string) (function cu.Function, err error) {
	if known, ok := c.functions.Load(kernel); ok {
		return known.(cu.Function), nil
	}
	for _, module := range c.modules {
		function, err = module.Function(kernel)
		if !errors.Is(err, cu.NotFound) {
			break
		}
	}
	if err == nil {
		c.functions.Store(kernel, function)
	}
	return function, explain("finding "+kernel, err)
}

func (c *cuContext) newStream() driver { return &cuStream{context: c} }
