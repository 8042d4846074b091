package cpu

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/scanstat/scanstat/kernels"
)

// naiveSums multiplies out the window at every position, wrapping as the lanes do.
func naiveSums(plan *kernels.Plan, cells []int64) []int64 {
	positions, spare := plan.Positions(), 64-8*plan.LaneBytes
	sums := make([]int64, positions.Cells())
	for k, weight := range plan.Window.Weights {
		offset := plan.Window.Shape.Place(k)
		for i := range sums {
			at := positions.Place(i)
			for axis := range at {
				at[axis] = (at[axis] + offset[axis]) % plan.Field[axis]
			}
			sums[i] += weight * cells[plan.Field.Index(at)]
		}
	}
	for i, sum := range sums {
		sums[i] = (sum-plan.Center)<<spare>>spare + plan.Center
	}
	return sums
}

func evenLaw(first int32, n int) ([]int32, []float64) {
	values := make([]int32, n)
	for i := range values {
		values[i] = first + int32(i)
	}
	return values, slices.Repeat([]float64{1 / float64(n)}, n)
}

// randomShapes returns a field and a window on 1 to 3 axes. Some fields are long
// enough on one axis to be cut into segments and tiles.
func randomShapes(r *rand.Rand) (field, window kernels.Shape) {
	field, window = kernels.Shape{1, 1, 1}, kernels.Shape{1, 1, 1}
	axes := kernels.AxesOf(1 + r.IntN(3))
	for _, axis := range axes {
		window[axis] = 1 + r.IntN(7-len(axes))
		field[axis] = window[axis] + r.IntN(7)
	}
	if r.IntN(3) == 0 {
		field[axes[r.IntN(len(axes))]] = []int{127, 129, 256, 257, 330, 517}[r.IntN(6)]
	}
	return field, window
}

func randomWraps(r *rand.Rand) [3]bool {
	return [3]bool{r.IntN(4) == 0, r.IntN(4) == 0, r.IntN(4) == 0}
}

func randomPlan(r *rand.Rand) *kernels.Plan {
	field, shape := randomShapes(r)
	weights, kind := make([]int64, shape.Cells()), r.IntN(4)
	for i := range weights {
		weights[i] = []int64{1, r.Int64N(2), r.Int64N(5) - 2, r.Int64() >> r.IntN(60)}[kind]
	}
	weights[r.IntN(len(weights))] = 1
	plan := &kernels.Plan{Seed: r.Uint64N(1 << 53), Field: field, Window: kernels.NewWindow(shape, weights), Center: r.Int64N(200) - 100}
	plan.Wraps = randomWraps(r)
	switch r.IntN(5) {
	case 0:
		plan.Cells = &kernels.Sampler{NormalSD: 1 << 26}
	case 1:
		plan.Cells = kernels.NewSampler(evenLaw(-300, 5000))
	case 2:
		plan.Cells = &kernels.Sampler{Digits: []*kernels.Alias{kernels.NewAlias(evenLaw(0, 8)), kernels.NewAlias([]int32{0, 8}, []float64{0.3, 0.7})}}
	default:
		plan.Cells = kernels.NewSampler(evenLaw(int32(r.IntN(100)-50), 2+r.IntN(50)))
	}
	plan.LaneBytes = max(1<<r.IntN(4), plan.Cells.MinLaneBytes(), plan.Window.MinLaneBytes())
	return plan
}

func fieldOf(t *testing.T, plan *kernels.Plan, replicate int64) ([]int64, kernels.Shape) {
	t.Helper()
	cells, place, err := Backend{routines: &goRoutines}.Field(t.Context(), plan, replicate, 0)
	if err != nil {
		t.Fatal(err)
	}
	return cells, place
}

func checkMaxima(t *testing.T, backend Backend, plan *kernels.Plan, first int64, n int) []int64 {
	t.Helper()
	got := make([]int64, n)
	if err := backend.NewWorker(plan).Maxima(t.Context(), first, got); err != nil {
		t.Fatal(err)
	}
	for i := range got {
		cells, _ := fieldOf(t, plan, first+int64(i))
		if want := slices.Max(naiveSums(plan, cells)); got[i] != want {
			t.Fatalf("field %v, window %+v, %d-byte lanes: maximum %d, want %d", plan.Field, plan.Window, plan.LaneBytes, got[i], want)
		}
	}
	return got
}

// The cells here are large enough for sums to run through the whole range of each lane.
func TestMaximaMatchNaiveSums(t *testing.T) {
	eachBackend(t, func(t *testing.T, backend Backend) {
		r := rand.New(rand.NewPCG(7, 8))
		for range 120 {
			plan := randomPlan(r)
			checkMaxima(t, backend, plan, int64(plan.Lanes()*r.IntN(1000)+plan.Lanes()-1), 2)
		}
	})
}

func TestTilesAlongTwoAxesMatchNaiveSums(t *testing.T) {
	shape := kernels.Shape{3, 2, 4}
	plan := &kernels.Plan{
		Field: kernels.Shape{4, 23, 335}, Window: kernels.NewWindow(shape, slices.Repeat([]int64{1}, shape.Cells())),
		LaneBytes: 8, Cells: kernels.NewSampler(evenLaw(0, 9000)),
	}
	if tiles := newTiling(plan); tiles.rows >= plan.Positions()[1] || tiles.columns >= plan.Positions()[2] {
		t.Fatalf("%+v does not cut both axes", tiles)
	}
	eachBackend(t, func(t *testing.T, backend Backend) { checkMaxima(t, backend, plan, 0, 24) })
}

func TestSparseMaximaMatchNaiveSums(t *testing.T) {
	r := rand.New(rand.NewPCG(9, 10))
	for range 150 {
		field, shape := randomShapes(r)
		weights := make([]int64, shape.Cells())
		for i := range weights {
			weights[i] = r.Int64N(3)
		}
		weights[0] = 1
		plan := &kernels.Plan{
			Seed: r.Uint64N(1 << 53), Field: field, Window: kernels.NewWindow(shape, weights), LaneBytes: 8, Levels: []int64{2, 4},
			Sparse: &kernels.Sparse{Stretch: 1 + r.IntN(300), GapScale: 1 + 60*r.Float64(), Values: kernels.NewChoice(evenLaw(1, 1+r.IntN(2)))},
		}
		want, got := kernels.NewTally(plan), kernels.NewTally(plan)
		for _, maximum := range checkMaxima(t, Backend{}, plan, 5, 6) {
			want.AddMaximum(plan.Levels, maximum)
		}
		if err := (Backend{}).NewWorker(plan).Tally(t.Context(), 5, 6, got); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("tally %v, %v; want %v", got, err, want)
		}
	}
}

// importancePlan plants a window of 0/1 weights, conditioned by rejection or by projection.
func importancePlan(r *rand.Rand) *kernels.Plan {
	field, shape := randomShapes(r)
	plan := &kernels.Plan{Seed: r.Uint64N(1 << 53), Field: field, Wraps: randomWraps(r), Importance: &kernels.Importance{Steps: []float64{1, 2.5}}}
	weights, group := make([]int64, shape.Cells()), kernels.PatchGroup{Weight: 1}
	for i := range weights {
		if i == 0 || r.IntN(3) > 0 {
			weights[i], group.Cells = 1, append(group.Cells, int32(i))
		}
	}
	for axis, positions := range field.WrappedPositions(shape, plan.Wraps) {
		plan.Importance.Halved[axis] = positions%2 == 0
	}
	n := int64(len(group.Cells))
	plan.Window, plan.Patch = kernels.NewWindow(shape, weights), &kernels.Patch{Shape: shape}
	if r.IntN(3) == 0 {
		const sd = 1000
		plan.Cells, plan.LaneBytes, plan.Levels = &kernels.Sampler{NormalSD: sd}, 4<<r.IntN(2), []int64{sd, 3 * sd}
		group.Sampler = plan.Cells
		plan.Patch.Projection = &kernels.Projection{SD: sd * math.Sqrt(float64(n)), SquaredNorm: float64(n), Level: kernels.NewChoice(evenLaw(0, 2))}
	} else {
		plan.Cells, plan.LaneBytes, plan.Levels = kernels.NewSampler(evenLaw(0, 2)), 1<<r.IntN(4), []int64{n / 3, n/2 + 1}
		group.Sampler = kernels.NewSampler(evenLaw(0, 2))
		plan.Patch.Rejection = &kernels.Rejection{Tilt: 0.2, Chances: []float64{0.5, 1}}
	}
	plan.Patch.Groups = []kernels.PatchGroup{group}
	return plan
}

// naiveTally counts the positions above each level from the whole field.
func naiveTally(t *testing.T, plan *kernels.Plan, replicate int64, into *kernels.Tally) {
	cells, place := fieldOf(t, plan, replicate)
	sums, positions := naiveSums(plan, cells), plan.Positions()
	if planted := sums[positions.Index(place)]; planted <= plan.Levels[0] {
		t.Fatalf("the planted window has %d, not above %d", planted, plan.Levels[0])
	}
	counts, patterns := make([]int64, len(plan.Levels)), make([]uint8, len(plan.Levels))
	for i, sum := range sums {
		part := 0
		for axis, at := range positions.Place(i) {
			if plan.Importance.Halved[axis] {
				part = 2*part + 2*at/positions[axis]
			}
		}
		for l, level := range plan.Levels {
			if sum > level {
				counts[l]++
				patterns[l] |= 1 << part
			}
		}
	}
	into.Replicates++
	plan.Importance.Add(into, slices.DeleteFunc(counts, func(count int64) bool { return count == 0 }), patterns)
}

func TestImportanceTalliesMatchNaiveCounts(t *testing.T) {
	eachBackend(t, func(t *testing.T, backend Backend) {
		r := rand.New(rand.NewPCG(11, 12))
		for range 80 {
			plan := importancePlan(r)
			first := int64(3*plan.Lanes() - 2)
			got, want := kernels.NewTally(plan), kernels.NewTally(plan)
			if err := backend.NewWorker(plan).Tally(t.Context(), first, 3, got); err != nil {
				t.Fatal(err)
			}
			for i := range int64(3) {
				naiveTally(t, plan, first+i, want)
			}
			if got.Replicates != 3 || !slices.Equal(got.Sums, want.Sums) {
				t.Fatalf("field %v, window %+v, %d-byte lanes: the tallies differ", plan.Field, plan.Window, plan.LaneBytes)
			}
		}
	})
}

func TestRangesMergeExactly(t *testing.T) {
	r := rand.New(rand.NewPCG(13, 14))
	backend := Backend{routines: &goRoutines}
	for range 20 {
		plan := importancePlan(r)
		worker, whole, merged := backend.NewWorker(plan), kernels.NewTally(plan), kernels.NewTally(plan)
		back, cut := kernels.NewTally(plan), 1+r.Int64N(79)
		err := errors.Join(worker.Tally(t.Context(), cut, 80-cut, back), worker.Tally(t.Context(), 0, 80, whole),
			worker.Tally(t.Context(), 0, cut, merged))
		merged.Merge(back)
		if err != nil || !reflect.DeepEqual(merged, whole) {
			t.Fatalf("cut at %d: the tallies differ (%v)", cut, err)
		}
	}
}

func TestWorkerStops(t *testing.T) {
	one := kernels.Shape{1, 1, 1}
	plan := &kernels.Plan{Field: kernels.Shape{1 << 20, 1, 1 << 20}, Window: kernels.NewWindow(one, []int64{1}), LaneBytes: 8,
		Cells: kernels.NewSampler(evenLaw(0, 2)), Levels: []int64{5}}
	backend := Backend{routines: &goRoutines}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := backend.NewWorker(plan).Maxima(ctx, 0, make([]int64, 1)); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled scan gave %v", err)
	}
	plan.Patch = &kernels.Patch{Shape: one, Groups: []kernels.PatchGroup{{Cells: []int32{0}, Weight: 1, Sampler: plan.Cells}},
		Rejection: &kernels.Rejection{Chances: []float64{1}}}
	if err := backend.NewWorker(plan).Maxima(t.Context(), 0, make([]int64, 1)); !errors.Is(err, kernels.ErrStalled) {
		t.Errorf("an unreachable level gave %v", err)
	}
}
