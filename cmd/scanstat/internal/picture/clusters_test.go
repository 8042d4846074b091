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

func TestSeamsCutAnOutline(t *testing.T) {
	torus := region{{High: 24, Wraps: true}, {Low: -1, High: 1, Wraps: true}}
	got := torus.cutAtSeams([][]point{rectangle(22, 25, 0.5, 1.25)}, 0, 1)
	want := [][]point{rectangle(22, 24, 0.5, 1), rectangle(22, 24, -1, -0.75), rectangle(0, 1, 0.5, 1), rectangle(0, 1, -1, -0.75)}
	if !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCountedCellsAreOutlinedInCoordinates(t *testing.T) {
	grid := newCountingGrid(region{{Low: 10, High: 18, CellSize: 2, Cells: 4}, {High: 6, CellSize: 3, Cells: 2}})
	// By hand: of 4 by 2 cells, the one of rank 5 is the third across and the second up.
	ends := map[point]bool{}
	for _, end := range slices.Concat(grid.outline([]int{5}, 0, 1)...) {
		ends[end] = true
	}
	if want := map[point]bool{{14, 3}: true, {16, 3}: true, {14, 6}: true, {16, 6}: true}; !maps.Equal(ends, want) {
		t.Errorf("got %v, want %v", ends, want)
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

func TestCaptionsRoundFittedNumbers(t *testing.T) {
	if got := shortened("normal:-99.0117856421625,1.23456789e-07,0.25"); got != "normal:-99.01,1.235e-07,0.25" {
		t.Errorf("got %s", got)
	}
}
