package engine

import (
	"runtime"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/runner"
	"github.com/scanstat/scanstat/kernels/cpu"
	"github.com/scanstat/scanstat/kernels/cuda"
)

// Info describes this build, and the back ends that it finds on this machine.
// The first call starts and tests any GPUs, which can take seconds.
func Info() *InfoResult {
	info := &InfoResult{
		Header: newHeader("info", nil), Platform: runtime.GOOS + "/" + runtime.GOARCH,
		CPU: cpu.Processor(), Threads: runtime.GOMAXPROCS(0),
	}
	for _, backend := range cpu.Backends() {
		described := BackendInfo{Name: backend.Name, Available: backend.Missing == "", Detail: backend.Missing}
		switch {
		case !described.Available:
		case info.Backend == "":
			info.Backend, described.Detail = backend.Name, "the fastest on this processor"
		default:
			described.Detail = "slower than " + info.Backend
		}
		info.Backends = append(info.Backends, described)
	}
	info.addGPUs(cuda.Probe())
	return info
}

func (info *InfoResult) addGPUs(machine cuda.Machine) {
	described := BackendInfo{Name: runner.CUDA, Available: len(machine.Devices) > 0, Detail: runner.Reasons(machine.LeftOut)}
	if described.Available {
		detail := strings.Join(runner.DeviceNames(machine), ", ") + "; auto keeps small jobs on " + info.Backend
		if len(machine.LeftOut) > 0 {
			detail += "; left out: " + described.Detail
		}
		info.Backend, described.Detail = runner.CUDA, detail
	}
	info.Backends = slices.Insert(info.Backends, 0, described)
}
