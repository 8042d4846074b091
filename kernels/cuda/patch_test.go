package cuda

import (
	"testing"

	"github.com/scanstat/scanstat/kernels"
)

// The window covers the field, and a projection moves the patch by its total. So every cell counts,
// as it is totalled and as it is planted. Among half a million, about 4 normal pairs have a far
// radius, and 8 codes tie with their entry in each alias table.
func TestRareRefinementsInPatchesMatchTheCPU(t *testing.T) {
	devices, _ := testDevices(t)
	field, shape := kernels.Shape{1, 1, 1 << 10}, kernels.Shape{1, 1, 1 << 9}
	wide := kernels.NewAlias(evenLaw(0, 1, 3<<14))
	for _, sampler := range []*kernels.Sampler{{NormalSD: 1 << 26}, {Digits: []*kernels.Alias{wide, wide, wide}}} {
		group := kernels.PatchGroup{Weight: 1, Sampler: sampler}
		for cell := range int32(shape.Cells()) {
			group.Cells = append(group.Cells, cell)
		}
		projection := &kernels.Projection{SD: 1e9, SquaredNorm: float64(shape.Cells()), Level: kernels.NewChoice(evenLaw(0, 1, 1))}
		checkPlan(t, devices[0], &kernels.Plan{
			Field: field, Window: boxWindow(field), LaneBytes: 8, Cells: sampler, Levels: []int64{1e9},
			Patch: &kernels.Patch{Shape: shape, Groups: []kernels.PatchGroup{group}, Projection: projection},
		}, 0, 1<<10)
	}
}
