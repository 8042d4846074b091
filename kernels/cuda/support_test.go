package cuda

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/scanstat/scanstat/kernels"
)

// A field that a device ignored would give wrong tallies, silently and only on a GPU.
func TestEveryFieldOfAPlanIsRunOrRefused(t *testing.T) {
	known := map[reflect.Type]string{
		reflect.TypeFor[kernels.Plan]():       "Seed Field Wraps Window LaneBytes Center Cells Sparse Patch Levels Importance Custom",
		reflect.TypeFor[kernels.Window]():     "Shape Weights Prefix Taps Scaled",
		reflect.TypeFor[kernels.Sampler]():    "Ladder Digits NormalSD",
		reflect.TypeFor[kernels.Sparse]():     "Stretch GapScale Values",
		reflect.TypeFor[kernels.Patch]():      "Shape Groups Skipped Rejection Projection",
		reflect.TypeFor[kernels.PatchGroup](): "Cells Weight Sampler Offset",
		reflect.TypeFor[kernels.Rejection]():  "Tilt Chances",
		reflect.TypeFor[kernels.Projection](): "SD SquaredNorm Level",
		reflect.TypeFor[kernels.Importance](): "Steps Halved",
	}
	for structure, names := range known {
		for field := range structure.Fields() {
			if !slices.Contains(strings.Fields(names), field.Name) {
				t.Errorf("%v.%s is new: implement it in the kernels or refuse it in CheckPlan, and then list it here", structure, field.Name)
			}
		}
	}
}

func TestCheckPlanRefusesCustomPlansAndHugeWindows(t *testing.T) {
	if CheckPlan(&kernels.Plan{Custom: &kernels.Custom{}}) == nil {
		t.Error("a custom plan was taken")
	}
	for columns, refused := range map[int]bool{1 << 18: false, maxWindowCells: true, maxWindowCells + 1: true} {
		shape := kernels.Shape{1, 1, columns}
		box := &kernels.Window{Shape: shape, Prefix: [3]bool{2: true}, Taps: []kernels.Tap{{Coefficient: -1}, {At: kernels.Shape{2: columns}, Coefficient: 1}}}
		plan := &kernels.Plan{Field: kernels.Shape{1, 1, 10 * columns}, Window: box, LaneBytes: 4, Cells: &kernels.Sampler{NormalSD: 1}}
		if err := CheckPlan(plan); (err != nil) != refused {
			t.Errorf("a window of %d cells gave %v", columns, err)
		}
	}
}
