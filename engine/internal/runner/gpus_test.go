package runner

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cuda"
)

// inOwnProcess runs a test on the stand-in driver in a new process, since a
// process opens only one driver. The settings are those of its driver.cpp.
func inOwnProcess(t *testing.T, settings []string, test func(*testing.T)) {
	t.Helper()
	child := ownProcess(t, settings)
	if child == nil {
		test(t)
		return
	}
	if output, err := child.CombinedOutput(); err != nil || !strings.Contains(string(output), "--- PASS: "+t.Name()) {
		t.Fatalf("%v\n%s", err, output)
	}
}

// ownProcess returns the command that runs a test so, or nil within that.
func ownProcess(t *testing.T, settings []string) *exec.Cmd {
	t.Helper()
	standIn := os.Getenv("SCANSTAT_TEST_STANDIN")
	if standIn == "" {
		t.Skip("make test-cuda runs this")
	}
	if os.Getenv("SCANSTAT_TEST_CHILD") != "" {
		return nil
	}
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run", "^"+strings.ReplaceAll(t.Name(), "/", "$/^")+"$")
	child.Env = slices.Concat(os.Environ(), []string{"SCANSTAT_TEST_CHILD=1", "LD_LIBRARY_PATH=" + standIn, "CUDA_VISIBLE_DEVICES=0,1"},
		[]string{"STANDIN_CONTEXTS=" + filepath.Join(t.TempDir(), "contexts")}, settings)
	return child
}

func fault(spelling string) []string { return []string{"STANDIN_FAULT=" + spelling} }

func newRunner(t *testing.T, name string, threads int) *Runner {
	t.Helper()
	r, err := New(name, threads)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(r.Close)
	return r
}

// newAuto returns a runner whose GPUs have started, or failed to, and whose CPU is slower than they are.
func newAuto(t *testing.T, threads int) *Runner {
	t.Helper()
	r := newRunner(t, "auto", threads)
	_, _ = r.StartGPUs(t.Context()) // the warnings have any failure
	r.beforeChunk = func() { time.Sleep(2 * time.Millisecond) }
	return r
}

// contexts returns how many the stand-in driver holds, and how many it has made.
func contexts() (held, made int) {
	text, _ := os.ReadFile(os.Getenv("STANDIN_CONTEXTS")) // it is written once the driver starts
	_, _ = fmt.Sscan(string(text), &held, &made)
	return held, made
}

// eventually waits for a condition. Its limit only tells a hang from a slow machine.
func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(time.Millisecond) {
		if time.Since(start) > 2*time.Minute {
			t.Fatalf("it never happened that %s", what)
		}
	}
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

// A testJob runs the index-th of its parts, and returns what that gives.
type testJob func(t *testing.T, r *Runner, index int64) (any, error)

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
	err := sumArrayAt(t.Context(), r, array, 1e9)
	if err == nil && written.Load() != int64(len(sums)) {
		t.Errorf("%d sums were written for %d", written.Load(), len(sums))
	}
	return sums, err
}

var jobs = map[string]testJob{"tally": tallyJob, "maxima": maximaJob, "array": arrayJob, "assisted": assistedJob}

// runChecked returns the error of one part, and otherwise compares it with the CPU's.
func runChecked(t *testing.T, r *Runner, run testJob, index int64) error {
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
		mayPass  bool // so that it is not an error in the request, whose exit status is 2
	}{
		"no-driver":  {[]string{"LD_LIBRARY_PATH=" + noDriver}, "no CUDA driver", 0, false},
		"stub":       {fault("stub"), "is a toolkit's stub", 0, false},
		"no-device":  {[]string{"CUDA_VISIBLE_DEVICES="}, "no CUDA device", 0, false},
		"old-driver": {fault("old-driver"), "too old: it is for CUDA 10.2", 1, false},
		"mismatch":   {fault("mismatch"), "did not start: driver mismatch", 1, false},
		"old-device": {fault("old-device"), "compute capability is 3.7", 2, false},
		"compiler":   {fault("compiler"), "compiling the kernels: CUDA error 222", 2, false},
		"wrong":      {fault("wrong"), "self-test", 2, false},
		"busy":       {fault("busy"), "device is busy", 2, true},
		"memory":     {fault("memory"), "out of memory", 2, true},
		"crash":      {fault("crash"), "launch failure", 2, true},
	} {
		t.Run(name, func(t *testing.T) {
			inOwnProcess(t, c.settings, func(t *testing.T) {
				r := newAuto(t, 2)
				for _, run := range jobs {
					if err := runChecked(t, r, run, 0); err != nil || r.Name() != r.Backend.Name {
						t.Errorf("auto gave %v on %s", err, r.Name())
					}
				}
				checkWarnings(t, r, c.warnings, c.cause)
				r, err := New(CUDA, 2)
				if err == nil {
					_, err = tallyJob(t, r, 0)
				}
				if err == nil || !strings.Contains(err.Error(), c.cause) || errors.As(err, new(*input.Error)) == c.mayPass {
					t.Errorf("cuda gave %#v, want %q", err, c.cause)
				}
				if held, _ := contexts(); held != 0 {
					t.Errorf("%d contexts are held", held)
				}
			})
		})
	}
}

// These faults strike once the GPUs have run one part.
func TestGPUsThatFailDuringARun(t *testing.T) {
	for _, c := range []struct {
		name, backend, fault, job, cause string
		failing                          int
	}{
		{"crash", "auto", "crash", "tally", "launch failure", 2},
		{"refusal", "auto", "refusal", "maxima", "too many resources", 2},
		{"memory", "auto", "memory", "tally", "out of memory", 2},
		{"crash-in-array", "auto", "crash", "array", "launch failure", 2},
		{"crash-while-assisting", "auto", "crash", "assisted", "launch failure", 2},
		{"second-crashes", "auto", "crash 1", "tally", "GPU 1 (stand-in 1)", 1},
		{"cuda-first-crashes", CUDA, "crash 0", "tally", "GPU 0 (stand-in 0)", 1},
		{"cuda-first-is-reset", CUDA, "reset 0", "tally", "context is destroyed", 1},
		{"cuda-crash", CUDA, "crash", "tally", "launch failure", 2},
		{"cuda-memory", CUDA, "memory", "array", "out of memory", 2},
	} {
		t.Run(c.name, func(t *testing.T) {
			inOwnProcess(t, nil, func(t *testing.T) {
				r := newRunner(t, CUDA, 1)
				if c.backend == "auto" {
					r = newAuto(t, 1)
				}
				index, err := int64(0), error(nil)
				runUntil := func(what string, holds func() bool) {
					eventually(t, what, func() bool {
						forgetOverheads(r)
						index++
						err = runChecked(t, r, jobs[c.job], index)
						return err != nil || holds()
					})
				}
				runUntil("a GPU ran", r.ranOnGPU.Load)
				t.Setenv("STANDIN_FAULT", c.fault)
				runUntil("the GPUs failed", func() bool { return len(r.Warnings()) == c.failing })
				runUntil("another part ran", func() bool { return true })
				checkWarnings(t, r, c.failing, c.cause)
				if noneLeft := c.backend == CUDA && c.failing == 2; (err != nil) != noneLeft || noneLeft && !strings.Contains(err.Error(), c.cause) {
					t.Errorf("got %v on %s", err, r.Name())
				}
			})
		})
	}
}

// forgetOverheads lets GPUs join jobs that are too short to repay them.
func forgetOverheads(r *Runner) {
	if gpus := r.fleet.Load(); gpus != nil {
		for _, m := range gpus.members {
			m.overhead.Store(0)
		}
	}
}

func TestAFailureThatPassesIsNotKept(t *testing.T) {
	for _, passing := range []string{"busy", "memory", "crash"} {
		t.Run(passing, func(t *testing.T) {
			inOwnProcess(t, append(fault(passing), "CUDA_VISIBLE_DEVICES=0"), func(t *testing.T) {
				if _, err := tallyJob(t, newRunner(t, CUDA, 1), 0); err == nil {
					t.Fatal("the fault did not strike")
				}
				// Between these requests another library resets the context.
				for _, setting := range []string{"", "reset"} {
					t.Setenv("STANDIN_FAULT", setting)
					r := newRunner(t, CUDA, 1)
					if err := runChecked(t, r, tallyJob, 0); err != nil {
						t.Fatal(err)
					}
					checkWarnings(t, r, 0, "")
					r.Close()
				}
			})
		})
	}
}

func TestContextsLastOnlyAsLongAsARequest(t *testing.T) {
	inOwnProcess(t, nil, func(t *testing.T) {
		check := func(when string, wantHeld, wantMade int) {
			if held, made := contexts(); held != wantHeld || made != wantMade {
				t.Errorf("%s %d contexts are held and %d were made", when, held, made)
			}
		}
		r := newRunner(t, CUDA, 1)
		if machine := cuda.List(); len(machine.GPUs) != 2 || machine.GPUs[1].Capability != "8.0" || machine.GPUs[1].MemoryBytes != 16<<20 {
			t.Errorf("the list is %+v", machine)
		}
		check("after listing", 0, 0)
		if err := runChecked(t, r, tallyJob, 0); err != nil {
			t.Fatal(err)
		}
		check("in a request", 2, 2)
		r.Close()
		check("after it", 0, 2)
	})
}

// neverStarts holds GPUs in their start until the test sets STANDIN_START to 0.
var neverStarts = []string{"STANDIN_START=1e9", "CUDA_VISIBLE_DEVICES=0"}

// runWhileStarting runs parts until a GPU is in its start, and then one more.
func runWhileStarting(t *testing.T, r *Runner) {
	t.Helper()
	r.beforeChunk = func() { time.Sleep(2 * time.Millisecond) }
	eventually(t, "a start began", func() bool {
		_, made := contexts()
		work := smallRange(0)
		work.Meter.Expect(1e18)
		if _, err := r.Maxima(t.Context(), work); err != nil {
			t.Fatal(err)
		}
		return made > 0
	})
}

func TestARunNeitherBeginsNorEndsWithAWaitForGPUs(t *testing.T) {
	inOwnProcess(t, neverStarts, func(t *testing.T) {
		r := newRunner(t, "auto", 2)
		runWhileStarting(t, r)
		r.Close()
		if r.Name() != r.Backend.Name {
			t.Errorf("it ran on %s", r.Name())
		}
		t.Setenv("STANDIN_START", "0")
		eventually(t, "the late GPU was given back", func() bool { held, _ := contexts(); return held == 0 })
	})
}

func TestRequestsThatEndDuringAStartLeaveNoMoreStartsBehind(t *testing.T) {
	inOwnProcess(t, neverStarts, func(t *testing.T) {
		first := newRunner(t, "auto", 1)
		runWhileStarting(t, first)
		first.Close()
		t.Setenv("STANDIN_FAULT", "busy") // so that a start which reaches the driver leaves a warning
		second := newRunner(t, "auto", 1)
		<-second.gpus().listed
		second.Close()
		t.Setenv("STANDIN_START", "0")
		<-second.gpus().members[0].settled
		checkWarnings(t, second, 0, "")
	})
}

// The stand-in aborts if one of its exit handlers runs while a GPU is starting.
func TestExitWaitsAheadOfHandlersThatAStartHasAdded(t *testing.T) {
	child := ownProcess(t, slices.Concat(neverStarts, fault("late-handler")))
	if child == nil {
		r := newRunner(t, "auto", 1)
		runWhileStarting(t, r)
		r.Close()
		t.Setenv("STANDIN_FAULT", "exit")
		eventually(t, "the process exited", func() bool { return false })
	}
	if output, err := child.CombinedOutput(); child.ProcessState.ExitCode() != 7 {
		t.Errorf("%v\n%s", err, output)
	}
}

// With one core, the CPU finishes a short job before any GPU is considered.
func TestAGPUIsNotPreparedForAFinishedJob(t *testing.T) {
	inOwnProcess(t, []string{"CUDA_VISIBLE_DEVICES=0", "GOMAXPROCS=1"}, func(t *testing.T) {
		r := newAuto(t, 1)
		r.beforeChunk = nil
		for range 100 {
			j := &job{
				queue: newQueue(span{}), cost: 1, chunk: 1, threads: 1,
				onCPU: func() run { return nil }, checkGPUs: func() error { return nil },
				onGPU: func(*cuda.Device, cuda.Host) (*feeder, error) { return nil, errors.New("it was prepared") },
			}
			if err := r.onBoth(t.Context(), j); err != nil {
				t.Fatal(err)
			}
		}
		checkWarnings(t, r, 0, "")
	})
}

func TestAGPUJoinsARangeThatTheCPUHasBegun(t *testing.T) {
	inOwnProcess(t, neverStarts, func(t *testing.T) {
		r, chunks := newRunner(t, "auto", 1), 0
		runWhileStarting(t, r)
		r.beforeChunk = func() {
			chunks++
			if chunks == 2 {
				t.Setenv("STANDIN_START", "0")
				eventually(t, "the GPU joined", r.ranOnGPU.Load)
			}
		}
		if err := runChecked(t, r, tallyJob, 0); err != nil || r.Name() != CUDA+"+"+r.Backend.Name {
			t.Errorf("got %v on %s", err, r.Name())
		}
	})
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
		gpus, _ := r.StartGPUs(t.Context())
		if err := runChecked(t, r, tallyJob, 0); err != nil || len(gpus) != 1 || gpus[0].Name != "GPU 0 (stand-in 1)" {
			t.Errorf("got %v with %v", err, gpus)
		}
		checkWarnings(t, r, 0, "")
	})
}

// Each case is a job that has run for a second, in which each thread did so much of what the formula expected.
func TestGPUsStartWhenTheObservedWorkRepaysIt(t *testing.T) {
	inOwnProcess(t, nil, func(t *testing.T) {
		for name, c := range map[string]struct {
			threads         int
			speed, expected float64
			limit           time.Duration
			want            bool
		}{
			"short":                             {2, 1, 0.2e9, 0, false},
			"long":                              {2, 1, 5e9, 0, true},
			"the default budget on 128 threads": {128, 1, 80e9, 0, true},
			"slower than its formula":           {2, 0.01, 0.2e9, 0, true},
			"quicker than its formula":          {2, 1000, 5e9, 0, false},
			"near its time limit":               {2, 1, 80e9, time.Second / 2, false},
		} {
			const cost = 1e6
			r := &Runner{}
			j := &job{queue: newQueue(span{0, 10}), cost: cost, chunk: 1, meter: NewMeter(c.limit, nil), checkGPUs: func() error { return nil }}
			j.meter.Expect(c.expected)
			p, stopped := newPace(j, c.threads), make(chan struct{})
			p.busy.Store(int64(c.threads) * int64(time.Second))
			p.doneOnCPU.Store(int64(c.speed * float64(c.threads) * 1e9 / cost))
			close(stopped)
			if got := r.awaitWorth(j, p, stopped); got != c.want {
				t.Errorf("%s: got %v", name, got)
			}
		}
	})
}

func TestSmallJobsAndNamedBackEndsLeaveTheDriverAlone(t *testing.T) {
	inOwnProcess(t, nil, func(t *testing.T) {
		for _, backend := range []string{"auto", "go"} {
			r, work := newRunner(t, backend, 1), smallRange(0)
			if backend == "auto" {
				work.Cost = work.Plan.Cost(1)
			}
			r.began = r.began.Add(-time.Minute)
			if _, err := r.Maxima(t.Context(), work); err != nil || r.fleet.Load() != nil {
				t.Errorf("%s gave %v, and the fleet %v", backend, err, r.fleet.Load())
			}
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
