package runner

import (
	"cmp"
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cuda"
)

// inOwnProcess runs a test on the stand-in driver in a new process, since a
// process probes only once. The settings are those of its driver.cpp.
func inOwnProcess(t *testing.T, settings []string, test func(*testing.T)) {
	t.Helper()
	standIn := os.Getenv("SCANSTAT_TEST_STANDIN")
	if standIn == "" {
		t.Skip("make test-cuda runs this")
	}
	if os.Getenv("SCANSTAT_TEST_CHILD") != "" {
		test(t)
		return
	}
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run", "^"+strings.ReplaceAll(t.Name(), "/", "$/^")+"$")
	child.Env = slices.Concat(os.Environ(), []string{"SCANSTAT_TEST_CHILD=1", "LD_LIBRARY_PATH=" + standIn, "CUDA_VISIBLE_DEVICES=0,1"}, settings)
	if output, err := child.CombinedOutput(); err != nil || !strings.Contains(string(output), "--- PASS: "+t.Name()) {
		t.Fatalf("%v\n%s", err, output)
	}
}

func fault(spelling string) []string { return []string{"STANDIN_FAULT=" + spelling} }

func newRunner(t *testing.T, name string, threads int) *Runner {
	t.Helper()
	r, err := New(name, threads)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

var (
	square = kernels.NewWindow(kernels.Shape{3, 1, 3}, slices.Repeat([]int64{1}, 9))
	coin   = kernels.NewSampler([]int32{0, 1}, []float64{0.5, 0.5})
)

// smallRange is quick to run, but claims a cost that makes auto turn to GPUs.
func smallRange(index int64) Range {
	plan := &kernels.Plan{
		Field: kernels.Shape{8, 1, 8}, Window: square, LaneBytes: 2, Cells: coin, Levels: []int64{5, 6, 7},
		Importance: &kernels.Importance{Steps: []float64{1, 2, 4}},
		Patch: &kernels.Patch{
			Shape: square.Shape, Groups: []kernels.PatchGroup{{Cells: []int32{0, 1, 2, 3, 4, 5, 6, 7, 8}, Weight: 1, Sampler: coin}},
			Rejection: &kernels.Rejection{Chances: []float64{0.3, 0.6, 1}},
		},
	}
	const count = 150
	return Range{Plan: plan, First: index * count, Count: count, Cost: 1e9, Meter: NewMeter(0, nil)}
}

// A job runs the index-th of its parts, and returns what that gives.
type job func(t *testing.T, r *Runner, index int64) (any, error)

// The meter counts each replicate that is finished, so it shows any that is run twice.
func checkNoneRepeated(t *testing.T, work Range, err error) {
	if err == nil && work.Meter.replicates != work.Count {
		t.Errorf("%d replicates were run for %d", work.Meter.replicates, work.Count)
	}
}

func tallyJob(t *testing.T, r *Runner, index int64) (any, error) {
	work := smallRange(index)
	tally := kernels.NewTally(work.Plan)
	err := r.Tally(t.Context(), work, tally)
	checkNoneRepeated(t, work, err)
	return tally, err
}

func maximaJob(t *testing.T, r *Runner, index int64) (any, error) {
	work := smallRange(index)
	maxima, err := r.Maxima(t.Context(), work)
	checkNoneRepeated(t, work, err)
	return maxima, err
}

// arrayJob shares its array out as SumArray would a far larger one.
func arrayJob(t *testing.T, r *Runner, index int64) (any, error) {
	field := kernels.Shape{30, 1, 40}
	positions := field.Positions(square.Shape)
	sums := make([]int64, positions.Cells())
	var written atomic.Int64
	array := &kernels.ArraySums[int64]{
		Field: field, Window: square,
		Read: func(row, column int, cells []int64) {
			for i := range cells {
				cells[i] = index + int64(row*row*(column+i)%101)
			}
		},
		Write: func(row, column int, values []int64) {
			written.Add(int64(copy(sums[row*positions[2]+column:], values)))
		},
	}
	gpus, err := r.gpusFor(t.Context(), 1e12, 1e12)
	if err == nil {
		err = sumArrayWith(t.Context(), r, gpus, array)
	}
	if err == nil && written.Load() != int64(len(sums)) {
		t.Errorf("%d sums were written for %d", written.Load(), len(sums))
	}
	return sums, err
}

var jobs = map[string]job{"tally": tallyJob, "maxima": maximaJob, "array": arrayJob}

// runChecked returns the error of one part, and otherwise compares it with the CPU's.
func runChecked(t *testing.T, r *Runner, run job, index int64) error {
	t.Helper()
	got, err := run(t, r, index)
	if err != nil {
		return err
	}
	if want, err := run(t, newRunner(t, "go", 1), index); err != nil || !reflect.DeepEqual(got, want) {
		t.Fatalf("part %d differs from the CPU's (%v)", index, err)
	}
	return nil
}

func checkWarnings(t *testing.T, r *Runner, count int, cause string) {
	t.Helper()
	warnings := r.Warnings()
	if len(warnings) != count || slices.ContainsFunc(warnings, func(w string) bool { return !strings.Contains(w, cause) }) {
		t.Errorf("the warnings are %q, want %d of %q", warnings, count, cause)
	}
}

func TestWithoutAUsableGPU(t *testing.T) {
	// An empty library hides any real driver.
	noDriver := t.TempDir()
	if err := os.WriteFile(filepath.Join(noDriver, "libcuda.so.1"), nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		settings []string
		cause    string
		warnings int
	}{
		"no-driver":  {[]string{"LD_LIBRARY_PATH=" + noDriver}, "no CUDA driver", 0},
		"no-device":  {[]string{"CUDA_VISIBLE_DEVICES="}, "no CUDA device", 0},
		"old-driver": {fault("old-driver"), "too old: it is for CUDA 10.2", 1},
		"mismatch":   {fault("mismatch"), "did not start: driver mismatch", 1},
		"old-device": {fault("old-device"), "compute capability is 3", 2},
		"compiler":   {fault("compiler"), "compiling the kernels: CUDA error 222", 2},
		"memory":     {fault("memory"), "out of memory", 2},
		"crash":      {fault("crash"), "launch failure", 2},
		"wrong":      {fault("wrong"), "self-test", 2},
	} {
		t.Run(name, func(t *testing.T) {
			inOwnProcess(t, c.settings, func(t *testing.T) {
				r := newRunner(t, "auto", 2)
				for _, run := range jobs {
					if err := runChecked(t, r, run, 0); err != nil || r.Name() != r.Backend.Name {
						t.Errorf("auto gave %v on %s", err, r.Name())
					}
				}
				checkWarnings(t, r, c.warnings, c.cause)
				if _, err := New(CUDA, 2); err == nil || !strings.Contains(err.Error(), c.cause) {
					t.Errorf("cuda gave %v, want %q", err, c.cause)
				}
			})
		})
	}
}

// These faults strike well after the self-test.
func TestGPUsThatFailDuringARun(t *testing.T) {
	for _, c := range []struct {
		name, backend, fault, job, cause string
		failing                          int
		ran                              string // "" for the CPU as well, and "error" for no result
	}{
		{"crash", "auto", "crash -1 300", "tally", "launch failure", 2, ""},
		{"refusal", "auto", "refusal -1 300", "maxima", "too many resources", 2, ""},
		{"memory", "auto", "memory -1 300", "tally", "out of memory", 2, ""},
		{"crash-in-array", "auto", "crash -1 300", "array", "launch failure", 2, ""},
		{"second-crashes", "auto", "crash 1 300", "tally", "GPU 1 (stand-in 1)", 1, CUDA},
		{"cuda-first-crashes", CUDA, "crash 0 300", "tally", "GPU 0 (stand-in 0)", 1, CUDA},
		{"cuda-crash", CUDA, "crash -1 300", "tally", "launch failure", 2, "error"},
		{"cuda-memory", CUDA, "memory -1 300", "array", "out of memory", 2, "error"},
	} {
		t.Run(c.name, func(t *testing.T) {
			inOwnProcess(t, fault(c.fault), func(t *testing.T) {
				r := newRunner(t, c.backend, 1) // so that the CPU has nothing to do until a GPU fails
				var err error
				for index, after := int64(0), 0; err == nil && after < 2 && index < 2000; index++ {
					err = runChecked(t, r, jobs[c.job], index)
					if len(r.Warnings()) == c.failing {
						after++
					}
				}
				checkWarnings(t, r, c.failing, c.cause)
				switch {
				case c.ran == "error":
					if err == nil || !strings.Contains(err.Error(), c.cause) || r.Name() != CUDA {
						t.Errorf("got %v on %s, want %q", err, r.Name(), c.cause)
					}
				case err != nil || r.Name() != cmp.Or(c.ran, CUDA+"+"+r.Backend.Name):
					t.Errorf("got %v on %s", err, r.Name())
				}
			})
		})
	}
}

func TestGPUThatFailsItsSelfTestIsLeftOut(t *testing.T) {
	inOwnProcess(t, fault("wrong 0"), func(t *testing.T) {
		r := newRunner(t, CUDA, 1)
		if err := runChecked(t, r, tallyJob, 0); err != nil || r.Name() != CUDA {
			t.Errorf("got %v on %s", err, r.Name())
		}
		checkWarnings(t, r, 1, "GPU 0 (stand-in 0): it failed its self-test")
	})
}

func TestOnlyVisibleGPUsAreUsed(t *testing.T) {
	inOwnProcess(t, append(fault("crash 0"), "CUDA_VISIBLE_DEVICES=1"), func(t *testing.T) {
		r := newRunner(t, CUDA, 1)
		if err := runChecked(t, r, tallyJob, 0); err != nil || len(r.gpus) != 1 || r.gpus[0].Name != "GPU 0 (stand-in 1)" {
			t.Errorf("got %v with %v", err, r.gpus)
		}
		checkWarnings(t, r, 0, "")
	})
}

func TestCPUAndGPUShareARange(t *testing.T) {
	inOwnProcess(t, []string{"CUDA_VISIBLE_DEVICES=0", "GOMAXPROCS=3"}, func(t *testing.T) {
		r := newRunner(t, "auto", 3)
		for index := int64(0); r.Name() != CUDA+"+"+r.Backend.Name; index++ {
			if err := runChecked(t, r, tallyJob, index); err != nil || index == 2000 {
				t.Fatalf("got %v on %s", err, r.Name())
			}
		}
	})
}

func TestSmallJobsDoNotStartGPUs(t *testing.T) {
	inOwnProcess(t, nil, func(t *testing.T) {
		small, limited, cpuOnly := smallRange(0), smallRange(0), smallRange(0)
		small.Cost = worthStarting / 2 / float64(small.Count)
		limited.Meter = NewMeter(time.Second, nil)
		for work, backend := range map[Range]string{small: "auto", limited: "auto", cpuOnly: "go"} {
			if _, err := newRunner(t, backend, 1).Maxima(t.Context(), work); err != nil || cuda.Probed() {
				t.Fatalf("%+v gave %v; probed: %v", work, err, cuda.Probed())
			}
		}
		// The same range is worth it as the start of a long request.
		small.Meter.Expect(2 * worthStarting)
		r := newRunner(t, "auto", 1)
		if _, err := r.Maxima(t.Context(), small); err != nil || r.Name() != CUDA {
			t.Errorf("got %v on %s", err, r.Name())
		}
	})
}

func TestCancellingAndStallingAreNoFaultOfAGPU(t *testing.T) {
	inOwnProcess(t, nil, func(t *testing.T) {
		r, work := newRunner(t, CUDA, 1), smallRange(0)
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		endless := work
		endless.Count, endless.Meter = 1e12, NewMeter(0, func(float64, int64, time.Duration) { cancel() })
		tally := kernels.NewTally(work.Plan)
		if err := r.Tally(ctx, endless, tally); !errors.Is(err, context.Canceled) || tally.Replicates != endless.Meter.replicates {
			t.Errorf("got %v, with %d of %d replicates", err, tally.Replicates, endless.Meter.replicates)
		}
		work.Count, work.Plan.LaneBytes, work.Plan.Levels = 1, 8, []int64{20, 21, 22}
		if _, err := r.Maxima(t.Context(), work); !errors.Is(err, kernels.ErrStalled) {
			t.Errorf("got %v", err)
		}
		checkWarnings(t, r, 0, "")
	})
}

func TestPlanWithoutKernelsRunsOnTheCPU(t *testing.T) {
	inOwnProcess(t, nil, func(t *testing.T) {
		r, work := newRunner(t, CUDA, 1), smallRange(0)
		inner := work.Plan
		work.Plan = &kernels.Plan{LaneBytes: inner.LaneBytes, Custom: &kernels.Custom{
			NewWorker: func(string) kernels.Worker { return r.Backend.NewWorker(inner) }, WorkerBytes: 1,
		}}
		if _, err := r.Maxima(t.Context(), work); err != nil || r.Name() != r.Backend.Name {
			t.Errorf("got %v on %s", err, r.Name())
		}
		checkWarnings(t, r, 1, "no GPU kernels")
	})
}
