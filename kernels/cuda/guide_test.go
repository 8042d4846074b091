package cuda

import (
	"math"
	"testing"

	"github.com/scanstat/scanstat/kernels"
)

// Expected values come from counting the rungs below every code.
func TestGuideSettlesCodesRightlyAndNearlyAll(t *testing.T) {
	for _, sampler := range []*kernels.Sampler{
		kernels.NewSampler(evenLaw(0, 1, 1)),
		kernels.NewSampler(evenLaw(-7, 1, 65)),
		kernels.NewSampler([]int32{0, 3, 4, 5}, []float64{0.9, 0.0996, 0.0002, 0.0002}),
	} {
		ladder := sampler.Ladder
		for _, bits := range []int{leastGuideBits, mostGuideBits} {
			guide, unsettled := guideOf(ladder, bits), 0
			for code := math.MinInt16; code <= math.MaxInt16; code++ {
				below := 0
				for below < len(ladder.Rungs) && code > int(ladder.Rungs[below]) {
					below++
				}
				entry := int(guide[uint16(code)>>(16-bits)])
				if entry >= 0 && (entry != below || code < int(ladder.Escape)) || ^entry > below {
					t.Fatalf("%+v with %d bits: code %d is above %d rungs, and has the entry %d", ladder, bits, code, below, entry)
				}
				if entry < 0 && code >= int(ladder.Escape) {
					unsettled++
				}
			}
			if most := (len(ladder.Rungs) + 1) << (16 - bits); unsettled > most {
				t.Errorf("%+v with %d bits: %d codes are unsettled, want at most %d", ladder, bits, unsettled, most)
			}
		}
	}
}

func TestPatchesWithSmallerGuidesMatchTheCPU(t *testing.T) {
	devices, _ := testDevices(t)
	shape := kernels.Shape{20, 1, 15}
	patch := &kernels.Patch{Shape: shape, Rejection: &kernels.Rejection{Chances: []float64{0.2}}} // which takes many rounds
	for cell := range int32(shape.Cells()) {
		sampler := kernels.NewSampler(evenLaw(0, 1, 2+int(cell)%9))
		patch.Groups = append(patch.Groups, kernels.PatchGroup{Cells: []int32{cell}, Weight: 1, Sampler: sampler})
	}
	if patchGuideBits(patch) == mostGuideBits {
		t.Fatal("the guides have their full size")
	}
	checkPlan(t, devices[0], &kernels.Plan{
		Field: kernels.Shape{22, 1, 16}, Window: boxWindow(shape), LaneBytes: 2, Cells: patch.Groups[0].Sampler, Patch: patch, Levels: []int64{740},
	}, 0, 32)
}
