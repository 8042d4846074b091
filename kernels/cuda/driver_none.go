//go:build !(cuda && cgo && linux && amd64)

package cuda

func loadDriver() error {
	return absence("this build has no CUDA back end; make build includes it on Linux x86-64")
}

func holdExit(int) {}

func renewExitHold() {}

func findGPUs() (Machine, error) { return Machine{}, loadDriver() }
