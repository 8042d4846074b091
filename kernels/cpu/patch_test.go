package cpu

import (
	"math"
	"slices"
	"testing"

	"github.com/scanstat/scanstat/kernels"
)

func fastestBackend() Backend {
	all := Backends()
	return all[slices.IndexFunc(all, func(b Backend) bool { return b.Missing == "" })]
}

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
	if err := fastestBackend().NewWorker(plan).Maxima(t.Context(), 0, maxima); err != nil {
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

// Two groups with the same segments as one draw the same cells, but plant them lane by lane.
func TestMiddleLanesArePlantedAsOthersAre(t *testing.T) {
	shape, window := kernels.Shape{3, 2, 100}, kernels.Shape{2, 2, 90}
	whole := kernels.PatchGroup{Sampler: kernels.NewSampler(evenLaw(0, 3))}
	for cell := range int32(shape.Cells()) {
		if cell%17 != 0 {
			whole.Cells = append(whole.Cells, cell)
		}
	}
	first, rest := whole, whole
	first.Cells, rest.Cells = whole.Cells[:kernels.SegmentCells], whole.Cells[kernels.SegmentCells:]
	for _, skipped := range []kernels.Shape{{9, 9, 900}, {1e5, 1e5, 1e5}} {
		var maxima [2][200]int64
		for i, groups := range [][]kernels.PatchGroup{{whole}, {first, rest}} {
			plan := &kernels.Plan{
				Seed: 1, Field: kernels.Shape{5, 4, 420}, Window: kernels.NewWindow(window, slices.Repeat([]int64{1}, window.Cells())),
				LaneBytes: 2, Cells: kernels.NewSampler(evenLaw(0, 2)), Patch: &kernels.Patch{Shape: shape, Groups: groups, Skipped: skipped},
			}
			if err := fastestBackend().NewWorker(plan).Maxima(t.Context(), 0, maxima[i][:]); err != nil {
				t.Fatal(err)
			}
		}
		if maxima[0] != maxima[1] {
			t.Errorf("with %v skipped, one group gave %v and two gave %v", skipped, maxima[0], maxima[1])
		}
	}
}
