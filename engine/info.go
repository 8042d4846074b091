package engine

import (
	"runtime"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/runner"
	"github.com/scanstat/scanstat/kernels/cpu"
	"github.com/scanstat/scanstat/kernels/cuda"
)

const platform = runtime.GOOS + "/" + runtime.GOARCH

// Info describes this build, and the back ends that it finds on this machine.
// It lists any GPUs without starting them, so it takes none of their memory; [Bench] tests them.
func Info() *InfoResult {
	info := &InfoResult{
		Header: newHeader("info", nil), Platform: platform,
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
	info.addGPUs(cuda.List())
	return info
}

func (info *InfoResult) addGPUs(machine cuda.Machine) {
	described := BackendInfo{Name: runner.CUDA, Available: len(machine.GPUs) > 0, Detail: runner.Reasons(machine.LeftOut)}
	if described.Available {
		var names []string
		for _, gpu := range machine.GPUs {
			names = append(names, gpu.Name)
		}
		detail := strings.Join(names, ", ") + "; auto keeps small jobs on " + info.Backend
		if len(machine.LeftOut) > 0 {
			detail += "; left out: " + described.Detail
		}
		info.Backend, described.Detail = runner.CUDA, detail
	}
	info.Backends = slices.Insert(info.Backends, 0, described)
}
