package cuda

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scanstat/scanstat/kernels"
)

// Expected values come from adding up every cylinder, and from package cpu.
func TestKernelsOfLimitsMatchTheCPU(t *testing.T) {
	devices, launches := testDevices(t)
	r := rand.New(rand.NewPCG(9, 10))
	for i := range 60 {
		d := randomDevice(r, devices)
		d.limits.threadSteps = []int{d.limits.threadSteps, 128, 7, 2}[r.IntN(4)]
		d.limits.launchReads = []float64{d.limits.launchReads, 1e5}[r.IntN(2)]
		if err := testZones(d, r, 2<<(i%3), 1+r.IntN(11)); err != nil {
			t.Fatalf("round %d with %+v: %v", i, d.limits, err)
		}
		field, _ := randomShapes(r)
		field[2] += 2 // so that a replicate has cells left to add cases to
		if err := testGrids(d, r, field, 1+r.IntN(3)); err != nil {
			t.Fatalf("%v with %+v: %v", field, d.limits, err)
		}
	}
	checkAllLaunched(t, "limits.ptx", launches)
}

// With 2^14 cells to pick from, one try in 2^18 must be refined; these replicates make 2^21 tries.
func TestRefinedPicksMatchTheCPU(t *testing.T) {
	devices, _ := testDevices(t)
	r, field := rand.New(rand.NewPCG(1, 1)), kernels.Shape{1, 1, 1 << 14}
	scan, _ := randomGridScan(r, field)
	scan.Ladders, scan.People = nil, nil
	want, addings := make([]int32, field.Cells()*kernels.GridLanes), make([]kernels.Adding, kernels.GridLanes)
	for lane := range addings {
		addings[lane] = kernels.Adding{State: kernels.SparseStream(1, int64(lane), 0), Cases: 1 << 17}
		addCases(scan, addings[lane], want[lane:])
	}
	got := make([]int32, len(want))
	err := devices[0].inSession(func(s *session, host Host) error {
		scanner := devices[0].newGridScanner(s, scan, host)
		_, _ = scanner.DrawLadders(kernels.Address{}, 1) // the session keeps any error
		_ = scanner.AddCases(t.Context(), addings)
		return download(s, got, scanner.fields.at)
	})
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("the cases fell elsewhere (%v)", err)
	}
}

func TestWorkersShareTablesUntilOthersAreWanted(t *testing.T) {
	devices, _ := testDevices(t)
	d, loads := devices[0], 0
	use := func(key string) *session {
		s := d.newSession()
		shared(d, s, key, func(s *session) pointer { loads++; return store(s, []int{1}) })
		return s
	}
	check := func(wantLoads, wantHeld int) {
		t.Helper()
		if held := d.context.(*spy).held; loads != wantLoads || held != wantHeld {
			t.Errorf("%d were loaded and %d are held, want %d and %d", loads, held, wantLoads, wantHeld)
		}
	}
	use("first").close()
	inUse := use("first")
	check(1, 1)
	use("second").close()
	check(2, 2)
	inUse.close()
	use("third").close()
	check(3, 1)
}

func TestLaunchesOnAreasAndBaselinesAreShort(t *testing.T) {
	r := rand.New(rand.NewPCG(11, 12))
	for range 300 {
		m := &kernels.ZoneMap{Places: 1 << r.IntN(17), Intervals: 1 << r.IntN(10), Windows: make([]kernels.ZoneWindow, 1<<r.IntN(14))}
		m.Rings = slices.Repeat([]kernels.ZoneRing{{Places: make([]int32, m.Places>>r.IntN(4))}}, 1<<r.IntN(12))
		z := defaultLimits.zoneSizes(m, 8<<r.IntN(3))
		for _, batches := range []int{1, z.mostBatches} {
			e := z.effort(batches, z.mostPairs(defaultLimits, batches))
			if checkZones(m) == nil && e.seconds() > 0.1 {
				t.Errorf("%+v takes %+v", z, e)
			}
		}
	}
	for range 50 {
		field, shape := hostileShapes(r)
		window := kernels.NewSummedWindow(shape, slices.Repeat([]int64{1}, shape.Cells()), [3]bool{true, field[1] > 1, true})
		scan := &kernels.GridScan{Field: field, Wraps: randomWraps(r), Windows: []*kernels.Window{window}, Limits: [][]int32{{0}}}
		e := gridEffort(scan, defaultLimits.gridBatches(scan))
		if err := CheckPlan(&kernels.Plan{Custom: &kernels.Custom{GridScan: scan}}); (err == nil) != (e.seconds() <= 0.1) {
			t.Errorf("%v in %v takes %+v, and gave %v", shape, field, e, err)
		}
	}
}
