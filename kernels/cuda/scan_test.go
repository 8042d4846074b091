package cuda

import (
	"math/rand/v2"
	"testing"

	"github.com/scanstat/scanstat/kernels"
)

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
