package cpu

import (
	"math"
	"testing"

	"github.com/scanstat/scanstat/kernels"
)

// The only window weighs each cell by its place, and so its sum tells where a patch of one cell fell.
func TestSkippedPlacesFallOnTheMiddle(t *testing.T) {
	const replicates = 20_000
	field, weights := kernels.Shape{3, 1, 3}, []int64{0, 1, 2, 3, 4, 5, 6, 7, 8}
	zero := kernels.NewSampler([]int32{0}, []float64{1})
	plan := &kernels.Plan{
		Seed: 1, Field: field, Window: kernels.NewWindow(field, weights), LaneBytes: 4, Cells: zero,
		Patch: &kernels.Patch{
			Shape: kernels.Shape{1, 1, 1}, Skipped: kernels.Shape{1, 0, 7},
			Groups: []kernels.PatchGroup{{Cells: []int32{0}, Sampler: zero, Offset: 1}},
		},
	}
	maxima := make([]int64, replicates)
	if err := Backends()[0].NewWorker(plan).Maxima(t.Context(), 0, maxima); err != nil {
		t.Fatal(err)
	}
	seen := make([]float64, len(weights))
	for _, place := range maxima {
		seen[place]++
	}
	rows, columns := []float64{0.25, 0.5, 0.25}, []float64{0.1, 0.8, 0.1} // of 4 and of 10 places
	for place, count := range seen {
		want := replicates * rows[place/3] * columns[place%3]
		if math.Abs(count-want) > 4*math.Sqrt(want) {
			t.Errorf("the patch fell %v times on place %d, want about %v", count, place, want)
		}
	}
}
