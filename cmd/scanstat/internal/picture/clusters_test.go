package picture

import (
	"maps"
	"slices"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

func TestCoveredCellsFollowTheBoundary(t *testing.T) {
	// By hand: an L whose corner is the last cell of the first row, in 3 rows of 4.
	cluster, mask := engine.Cluster{Origin: []float64{0, 3}, Extent: []float64{2, 2}}, []float64{1, 1, 1, 0}
	for boundary, want := range map[string][]int{"cylinder": {3, 0, 7}, "helix": {3, 4, 7}} {
		if got := coveredCells([]int{3, 4}, boundary, cluster, mask); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", boundary, got, want)
		}
	}
	if sides := len(edgesOf([]int{0, 1, 4}, 4)); sides != 8 {
		t.Errorf("an L of three cells has %d sides, want 8", sides)
	}
}

func TestCountedCellsAreOutlinedInCoordinates(t *testing.T) {
	request := engine.Request{Region: "10:18x0:6", CellSize: "2x3"}
	region, err := regionOf(request, &engine.TestResult{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	grid, err := newCountingGrid(request, region)
	if err != nil {
		t.Fatal(err)
	}
	// By hand: of 4 by 2 cells, the one of rank 5 is the third across and the second up.
	ends := map[point]bool{}
	for _, end := range slices.Concat(grid.outline([]int{5}, 0, 1)...) {
		ends[end] = true
	}
	if want := map[point]bool{{14, 3}: true, {16, 3}: true, {14, 6}: true, {16, 6}: true}; !maps.Equal(ends, want) {
		t.Errorf("got %v, want %v", ends, want)
	}
}

func TestASideMayHaveTimesOfDay(t *testing.T) {
	if got, ok := parseSide("1970-01-02T12:00:00Z:1970-01-04"); !ok || got != (side{1.5, 3}) {
		t.Errorf("got %v, want days 1.5 to 3", got)
	}
}

func TestEachArrayOfAClustersShapeMayBeItsMask(t *testing.T) {
	diagonal := func(values ...float64) engine.Window {
		return engine.Window{Weights: engine.Array{Shape: []int{2, 2}, Values: values}}
	}
	request := engine.Request{Windows: []engine.Window{diagonal(1, 0, 0, 1), {Spec: "2x2"}, diagonal(0, 1, 1, 0)}}
	if masks := masksOf(t.Context(), request, engine.Cluster{Window: "2x2 weights"}); len(masks) != 2 || masks[1][1] != 1 {
		t.Errorf("got %v, want the two diagonals", masks)
	}
}
