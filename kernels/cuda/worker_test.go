package cuda

import (
	"context"
	"errors"
	"flag"
	"math/rand/v2"
	"os"
	"reflect"
	"regexp"
	"slices"
	"testing"

	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// Expected values come from package cpu, whose own tests check it against naive sums.
var processor = func() cpu.Backend {
	backends := cpu.Backends()
	return backends[slices.IndexFunc(backends, func(b cpu.Backend) bool { return b.Missing == "" })]
}()

var plansOfEachKind = flag.Int("plans", 50, "how many random plans of each kind to compare")

// spy notes what is asked of a device.
type spy struct {
	deviceContext
	launches map[string]int
	held     int
	onLaunch func()
	skipped  string // a kernel that is not run
}

type spiedStream struct {
	driver
	spy *spy
}

func (s *spy) newStream() driver { return spiedStream{s.deviceContext.newStream(), s} }

func (s spiedStream) launch(kernel string, size grid, arguments []uint64) error {
	s.spy.launches[kernel]++
	if s.spy.onLaunch != nil {
		s.spy.onLaunch()
	}
	if kernel == s.spy.skipped {
		return nil
	}
	return s.driver.launch(kernel, size, arguments)
}

func (s spiedStream) allocate(bytes int) (pointer, error) {
	s.spy.held++
	return s.driver.allocate(bytes)
}

func (s spiedStream) free(at pointer) {
	s.spy.held--
	s.driver.free(at)
}

// testDevices starts the GPUs, with spies that share a count of launches. The
// test fails if it leaves memory allocated.
func testDevices(t *testing.T) (devices []*Device, launches map[string]int) {
	t.Helper()
	if os.Getenv("SCANSTAT_TEST_CUDA") == "" {
		t.Skip("make test-cuda runs this")
	}
	machine := List()
	if len(machine.LeftOut) > 0 {
		t.Fatal(machine.LeftOut)
	}
	launches = map[string]int{}
	for _, gpu := range machine.GPUs {
		d, err := gpu.Start()
		if err != nil {
			t.Fatal(err)
		}
		watched := &spy{deviceContext: d.context, launches: launches}
		d.context, devices = watched, append(devices, d)
		t.Cleanup(func() {
			d.Close()
			if watched.held != 0 {
				t.Errorf("%d allocations are left on %s", watched.held, d.Name)
			}
		})
	}
	return devices, launches
}

// checkAllLaunched demands a launch of every kernel of a module.
func checkAllLaunched(t *testing.T, module string, launches map[string]int) {
	t.Helper()
	ptx, err := os.ReadFile(module)
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range regexp.MustCompile(`\.entry (\w+)`).FindAllSubmatch(ptx, -1) {
		if launches[string(entry[1])] == 0 {
			t.Errorf("%s was never launched", entry[1])
		}
	}
}

// randomDevice often has limits so low that a small plan is cut up as a huge one would be.
func randomDevice(r *rand.Rand, devices []*Device) *Device {
	d := *devices[r.IntN(len(devices))]
	d.limits.workspaceBytes = []int{d.limits.workspaceBytes, 256 << 10, 24 << 10}[r.IntN(3)]
	d.limits.sharedBytes = []int{d.limits.sharedBytes, 4 << 10, 1 << 10, 64}[r.IntN(4)]
	d.limits.spareEvents = []float64{d.limits.spareEvents, 0}[r.IntN(2)]
	return &d
}

func newWorker(t *testing.T, d *Device, plan *kernels.Plan) *Worker {
	t.Helper()
	worker, err := d.NewWorker(plan)
	if err != nil {
		t.Fatal(err)
	}
	return worker
}

// checkPlan compares maxima and tallies. A plan without levels gets them from its maxima.
func checkPlan(t *testing.T, d *Device, plan *kernels.Plan, first int64, count int) {
	t.Helper()
	wantMaxima, gotMaxima := make([]int64, count), make([]int64, count)
	if err := processor.NewWorker(plan).Maxima(t.Context(), first, wantMaxima); err != nil {
		t.Fatal(err)
	}
	if plan.Levels == nil {
		plan.Levels = slices.Compact(slices.Sorted(slices.Values(wantMaxima[:(count+1)/2])))
	}
	worker := newWorker(t, d, plan)
	defer worker.Close()
	want, got := kernels.NewTally(plan), kernels.NewTally(plan)
	if err := errors.Join(processor.NewWorker(plan).Tally(t.Context(), first, int64(count), want),
		worker.Maxima(t.Context(), first, gotMaxima), worker.Tally(t.Context(), first, int64(count), got)); err != nil {
		t.Fatal(err)
	}
	if maximaAgree, talliesAgree := slices.Equal(gotMaxima, wantMaxima), reflect.DeepEqual(got, want); !maximaAgree || !talliesAgree {
		t.Fatalf("maxima agree: %v, tallies agree: %v, for %d replicates from %d with %+v of\n%+v\nwindow %v",
			maximaAgree, talliesAgree, count, first, d.limits, plan, plan.Window.Shape)
	}
}

func TestEveryKernelMatchesTheCPU(t *testing.T) {
	devices, launches := testDevices(t)
	for name, newPlan := range map[string]func(*rand.Rand) *kernels.Plan{
		"plain": plainPlan, "clustered": clusteredPlan, "rejection": rejectionPlan, "projection": projectionPlan, "sparse": sparsePlan,
	} {
		t.Run(name, func(t *testing.T) {
			r := rand.New(rand.NewPCG(3, 4))
			for range *plansOfEachKind {
				plan := newPlan(r)
				checkPlan(t, randomDevice(r, devices), plan, r.Int64N(1<<46)>>r.IntN(46), 1+r.IntN(2*plan.Lanes()))
			}
		})
	}
	t.Run("each width by each route", func(t *testing.T) {
		for _, laneBytes := range []int{1, 2, 4, 8} {
			for _, sharedBytes := range []int{defaultLimits.sharedBytes, 64} {
				d := *devices[0]
				d.limits.sharedBytes = sharedBytes
				checkPlan(t, &d, &kernels.Plan{
					Field: kernels.Shape{7, 8, 21}, Wraps: [3]bool{true, true, true}, Window: boxWindow(kernels.Shape{4, 5, 6}),
					LaneBytes: laneBytes, Cells: kernels.NewSampler(evenLaw(-20, 1, 60)),
				}, 0, 70)
			}
		}
	})
	t.Run("arrays", func(t *testing.T) { checkArrays(t, devices) })
	checkAllLaunched(t, "kernels.ptx", launches)
}

// The window covers the field, so every cell counts towards the maximum. Among these 4
// million, about 30 normal pairs have a far radius and 250 codes tie with their alias entry.
func TestRareRefinementsMatchTheCPU(t *testing.T) {
	devices, _ := testDevices(t)
	field, wide := kernels.Shape{1, 1, 1 << 10}, kernels.NewAlias(evenLaw(0, 1, 3<<16))
	for _, cells := range []*kernels.Sampler{
		{NormalSD: 1 << 26}, {Digits: []*kernels.Alias{wide}}, {Digits: []*kernels.Alias{kernels.NewAlias(evenLaw(0, 1, 2)), wide}},
	} {
		checkPlan(t, devices[0], &kernels.Plan{Field: field, Window: boxWindow(field), LaneBytes: 4, Cells: cells}, 0, 1<<12)
	}
}

// Random plans are too small to fill the largest blocks, and to add to several copies of a tally.
func TestLargerPlansMatchTheCPU(t *testing.T) {
	devices, _ := testDevices(t)
	coin := kernels.NewSampler(evenLaw(0, 1, 2))
	for i, c := range []struct{ field, window kernels.Shape }{
		{kernels.Shape{250, 1, 250}, kernels.Shape{11, 1, 12}},
		{kernels.Shape{150, 1, 300}, kernels.Shape{100, 1, 100}},
		{kernels.Shape{40, 40, 40}, kernels.Shape{5, 5, 5}},
		{kernels.Shape{1, 1, 40000}, kernels.Shape{1, 1, 9000}},
	} {
		d := devices[i%len(devices)]
		checkPlan(t, d, &kernels.Plan{Field: c.field, Window: boxWindow(c.window), LaneBytes: 2, Cells: coin}, 0, 32)
		sparse := &kernels.Sparse{Stretch: 20000, GapScale: float64(c.window.Cells()), Values: kernels.NewChoice(evenLaw(1, 1, 1))}
		checkPlan(t, d, &kernels.Plan{Field: c.field, Window: boxWindow(c.window), LaneBytes: 1, Sparse: sparse}, 0, 8)
	}
	for _, test := range selfTests() {
		checkPlan(t, devices[0], test.plan, 1000, 3000)
	}
}

// The stand-in's 16 MiB have no room for both sizes.
func TestABufferThatGrowsIsNotHeldTwice(t *testing.T) {
	devices, _ := testDevices(t)
	s, growing := devices[0].newSession(), new(buffer)
	defer s.close()
	if err := s.do(func() error {
		s.reserve(growing, 9<<20)
		s.reserve(growing, 10<<20)
		return nil
	}); err != nil {
		t.Error(err)
	}
}

func TestUnreachableLevelStalls(t *testing.T) {
	devices, _ := testDevices(t)
	one, coin := kernels.Shape{1, 1, 1}, kernels.NewSampler(evenLaw(0, 1, 2))
	worker := newWorker(t, devices[0], &kernels.Plan{
		Field: one, Window: boxWindow(one), LaneBytes: 8, Cells: coin, Levels: []int64{5},
		Patch: &kernels.Patch{
			Shape: one, Groups: []kernels.PatchGroup{{Cells: []int32{0}, Weight: 1, Sampler: coin}}, Rejection: &kernels.Rejection{Chances: []float64{1}},
		},
	})
	defer worker.Close()
	if err := worker.Maxima(t.Context(), 0, make([]int64, 1)); !errors.Is(err, kernels.ErrStalled) {
		t.Errorf("got %v", err)
	}
}

func TestCancellingStopsWithinOneReplicate(t *testing.T) {
	devices, launches := testDevices(t)
	d := devices[0]
	d.limits.workspaceBytes = 64 << 10
	for _, plan := range []*kernels.Plan{
		{Cells: kernels.NewSampler(evenLaw(0, 1, 2))},
		{Sparse: &kernels.Sparse{Stretch: 1000, GapScale: 100, Values: kernels.NewChoice(evenLaw(1, 1, 1))}},
	} {
		plan.Field, plan.Window, plan.LaneBytes, plan.Levels = kernels.Shape{1 << 20, 1, 1 << 20}, boxWindow(kernels.Shape{2, 1, 2}), 1, []int64{3}
		ctx, cancel := context.WithCancel(t.Context())
		clear(launches)
		d.context.(*spy).onLaunch = cancel
		worker, tally := newWorker(t, d, plan), kernels.NewTally(plan)
		err := worker.Tally(ctx, 0, 1, tally)
		worker.Close()
		if !errors.Is(err, context.Canceled) || tally.Replicates != 0 || launches["draw_field_8"]+launches["scan_events"] != 1 {
			t.Errorf("got %v, with %d replicates, after %v", err, tally.Replicates, launches)
		}
	}
}
