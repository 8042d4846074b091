package cuda

import (
	"math/rand/v2"
	"testing"

	"github.com/scanstat/scanstat/kernels"
)

func TestATableOfSeveralPositionsHasUnder2To31Bytes(t *testing.T) {
	window := &kernels.Window{Shape: kernels.Shape{14000, 1, 14000}, Prefix: [3]bool{true, false, true}, Taps: make([]kernels.Tap, 4)}
	box := defaultLimits.boxSize(window, kernels.Shape{1e5, 1, 1e5}, window.Shape, wordBytes, 1)
	if bytes := tableShape(window, box).Cells() * wordBytes; bytes > 1<<31 || box.Cells() == 1 {
		t.Errorf("a box of %v has a table of %d bytes", box, bytes)
	}
}

// Bytes near 255 under taps of one sign are the most that can carry from one lane into another.
func TestManyTapsOnBytesMatchTheCPU(t *testing.T) {
	devices, _ := testDevices(t)
	for _, weight := range []int64{1, -1} {
		weights := make([]int64, 801)
		for i := 0; i < len(weights); i += 2 {
			weights[i] = weight
		}
		window := kernels.NewWindow(kernels.Shape{1, 1, len(weights)}, weights)
		if window.Prefix[2] {
			t.Fatal("the window is read from prefix sums, whose taps have both signs")
		}
		for _, center := range []int64{0, 1} { // sums start from the bytes 0 and 255
			plan := &kernels.Plan{
				Field: kernels.Shape{1, 1, 803}, Window: window, LaneBytes: 1, Center: center,
				Cells: kernels.NewSampler([]int32{-2, -1}, []float64{0.02, 0.98}),
			}
			checkPlan(t, devices[0], plan, 0, 64)
		}
	}
}

// Each field has its tiles loaded and summed in another way, at every width of lane.
func TestEveryShapeOfTileMatchesTheCPU(t *testing.T) {
	devices, _ := testDevices(t)
	r := rand.New(rand.NewPCG(7, 8))
	for _, c := range []struct{ field, window kernels.Shape }{
		{kernels.Shape{27, 1, 22}, kernels.Shape{5, 1, 6}},
		{kernels.Shape{150, 1, 7}, kernels.Shape{9, 1, 5}},
		{kernels.Shape{5, 1, 170}, kernels.Shape{4, 1, 9}},
		{kernels.Shape{4, 19, 7}, kernels.Shape{3, 9, 4}},
		{kernels.Shape{12, 9, 6}, kernels.Shape{4, 4, 4}},
		{kernels.Shape{1, 1, 1100}, kernels.Shape{1, 1, 40}},
	} {
		for _, laneBytes := range []int{1, 2, 4, 8} {
			plan := &kernels.Plan{
				Field: c.field, Wraps: randomWraps(r), Window: boxWindow(c.window), LaneBytes: laneBytes,
				Cells: kernels.NewSampler(evenLaw(-2, 1, 5)),
			}
			checkPlan(t, devices[0], plan, 0, plan.Lanes())
		}
	}
}

// Rows that take several chunks, each long enough for a thread to read ahead; and sums counted into bins.
func TestLongRowsInGlobalMemoryMatchTheCPU(t *testing.T) {
	devices, _ := testDevices(t)
	d := *devices[0]
	d.limits.sharedBytes = 4 << 10
	mask := make([]int64, 1300)
	for i := range mask {
		mask[i] = int64(1 - i/13%2) // with more taps than bytes can take at once
	}
	for _, laneBytes := range []int{1, 2, 4, 8} {
		plan := &kernels.Plan{
			Field: kernels.Shape{1, 1, 1399}, Window: kernels.NewWindow(kernels.Shape{1, 1, len(mask)}, mask), LaneBytes: laneBytes,
			Cells: kernels.NewSampler(evenLaw(-1, 1, 3)), Levels: []int64{5, 25},
			Importance: &kernels.Importance{Steps: []float64{1, 3}, Halved: [3]bool{false, false, true}},
		}
		plan.Patch = &kernels.Patch{Shape: kernels.Shape{1, 1, 1}, Groups: []kernels.PatchGroup{{Cells: []int32{0}, Weight: 1, Sampler: plan.Cells}}}
		checkPlan(t, &d, plan, 0, plan.Lanes())
	}
}

func TestArraysSummedAsTheyAreLoadedMatchTheCPU(t *testing.T) {
	devices, _ := testDevices(t)
	r := rand.New(rand.NewPCG(9, 10))
	field, window := kernels.Shape{90, 1, 70}, boxWindow(kernels.Shape{5, 1, 6})
	checkIntegerArray[int32](t, r, devices[0], field, window)
	checkIntegerArray[int64](t, r, devices[0], field, window)
}
