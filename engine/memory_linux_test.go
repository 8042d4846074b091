package engine_test

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

// capMemory leaves this process so many more bytes of address space.
func capMemory(t *testing.T, more uint64) {
	var pages uint64
	sizes, err := os.ReadFile("/proc/self/statm")
	if err == nil {
		_, err = fmt.Sscan(string(sizes), &pages)
	}
	if err == nil {
		limit := pages*uint64(os.Getpagesize()) + more
		err = syscall.Setrlimit(syscall.RLIMIT_AS, &syscall.Rlimit{Cur: limit, Max: limit})
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestTooLittleMemoryIsAnError(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector needs address space of its own")
	}
	if os.Getenv("SCANSTAT_TEST_CAPPED") == "" { // a cap cannot be lifted, so it gets its own process
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), "SCANSTAT_TEST_CAPPED=1", "GOMAXPROCS=2")
		if output, err := child.CombinedOutput(); err != nil {
			t.Fatalf("%v: %.2000s", err, output)
		}
		return
	}
	capMemory(t, 500<<20)
	for fields, side := range map[string]int{
		`"command": "sums", "window": "2x2"`:                                                                                   1 << 15,
		`"command": "test", "window": "2x2"`:                                                                                   1 << 15,
		`"command": "test", "window": "2x2", "boundary": "torus", "model": "empirical"`:                                        5000,
		`"command": "test", "windows": ["2x2", "3x3"]`:                                                                         3000,
		`"command": "sample", "model": "poisson:1", "region": 9, "window": "2", "draws": 1e8`:                                  0,
		`"command": "sample", "model": "poisson:1", "region": "1e4x1e4", "field": true`:                                        0,
		`"command": "test", "points": [[0, 0], [9999, 9999]], "cell_size": "1x1", "window": "2x2"`:                             0,
		`"command": "dist", "model": "poisson:1", "region": "4000x4000", "window": "2000x2000", "at": 4.01e6, "iterations": 9`: 0,
	} {
		r := requestOf(t, fields)
		r.Seed = nil
		if side > 0 {
			r.Data = engine.Array{Shape: []int{side, side}, Strides: []int{0, 0}, Values: []uint8{1}}
		}
		if _, err := engine.Run(t.Context(), r); err == nil || !strings.Contains(err.Error(), "system refuses") {
			t.Errorf("%s gave %v", fields, err)
		}
	}
	rowsOf(t, requestOf(t, `"model": "poisson:1", "region": "50x50", "window": "3x3", "at": 25`))
}
