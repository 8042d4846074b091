package cuda

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"unsafe"

	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// selfTest compares every kernel with the CPU, on the compiler and the hardware
// that will really be used.
func (d *Device) selfTest() error {
	// With no room for a tile, and few steps for a thread, the same problems take the other route to their sums.
	cramped := *d
	cramped.limits.sharedBytes, cramped.limits.threadSteps = 64, 2
	for _, device := range []*Device{d, &cramped} {
		for _, test := range []func(*Device) error{testPlans, testSums[int32], testSums[int64], testSums[float64], testLimits} {
			if err := test(device); err != nil {
				return err
			}
		}
	}
	return nil
}

func failedSelfTest(what string) error {
	return defect("it failed its self-test: " + what + " differs from the CPU's")
}

// portable is the CPU's back end in plain Go.
func portable() cpu.Backend {
	backends := cpu.Backends()
	return backends[len(backends)-1]
}

func testPlans(d *Device) error {
	const first, count = 3, 100
	for _, test := range selfTests() {
		want := kernels.NewTally(test.plan)
		if err := portable().NewWorker(test.plan).Tally(context.Background(), first, count, want); err != nil {
			return err
		}
		got, err := d.tally(test.plan, first, count)
		if err != nil {
			return err
		}
		if !reflect.DeepEqual(got, want) {
			return failedSelfTest("its tally of " + test.name)
		}
	}
	return nil
}

// testSums compares an array's sums with multiplying out every window.
func testSums[T Number](d *Device) error {
	field, shape := kernels.Shape{6, 5, 11}, kernels.Shape{3, 2, 4}
	positions := field.Positions(shape)
	cells, weights := make([]T, field.Cells()), slices.Repeat([]int64{3}, shape.Cells())
	for i := range cells {
		cells[i] = T(i*i*i) / 7 // whose fractions, for reals, show a product that is fused
	}
	want, got := make([]T, positions.Cells()), make([]T, positions.Cells())
	for i := range want {
		for k, weight := range weights {
			want[i] += T(T(weight) * cells[field.Index(positions.Place(i))+field.Index(shape.Place(k))]) //nolint:unconvert // it keeps the product from being fused
		}
	}
	array := &Array[T]{
		Field: field, window: kernels.NewWindow(shape, weights), words: lanesOf(int(unsafe.Sizeof(cells[0]))),
		Read:  func(row, column int, values []T) { copy(values, cells[row*field[2]+column:]) },
		Write: func(row, column int, sums []T) { copy(got[row*positions[2]+column:], sums) },
	}
	if _, isReal := any(cells).([]float64); isReal {
		array.window, array.words = realWindow(shape, slices.Repeat([]float64{3}, shape.Cells())), reals
	}
	if err := array.SumOn(d); err != nil {
		return err
	}
	if !slices.Equal(got, want) {
		return failedSelfTest(fmt.Sprintf("a window sum of %T", cells[0]))
	}
	return nil
}

func (d *Device) tally(plan *kernels.Plan, first, count int64) (*kernels.Tally, error) {
	worker, err := d.NewWorker(plan)
	if err != nil {
		return nil, err
	}
	defer worker.Close()
	tally := kernels.NewTally(plan)
	return tally, worker.Tally(context.Background(), first, count, tally)
}

type namedPlan struct {
	name string
	plan *kernels.Plan
}

// selfTests covers every sampler, lane width and kind of patch.
func selfTests() []namedPlan {
	shape := kernels.Shape{3, 2, 4}
	window := kernels.NewWindow(shape, slices.Repeat([]int64{1}, shape.Cells()))
	plain := func(laneBytes int, cells *kernels.Sampler, levels ...int64) *kernels.Plan {
		return &kernels.Plan{Seed: 1, Field: kernels.Shape{6, 5, 11}, Window: window, LaneBytes: laneBytes, Cells: cells, Levels: levels}
	}
	weighed := func(plan *kernels.Plan, patch kernels.Patch) *kernels.Plan {
		group := kernels.PatchGroup{Weight: 1, Sampler: plan.Cells}
		for cell := range int32(shape.Cells()) {
			group.Cells = append(group.Cells, cell)
		}
		patch.Shape, patch.Groups = shape, []kernels.PatchGroup{group}
		plan.Patch, plan.Importance = &patch, &kernels.Importance{Steps: []float64{1, 3}, Halved: [3]bool{true, false, true}}
		return plan
	}
	counts := kernels.NewSampler([]int32{0, 1, 2}, []float64{0.5, 0.3, 0.2})
	spaced := kernels.NewSampler([]int32{0, 100, 1000}, []float64{0.5, 0.3, 0.2})
	either := kernels.NewChoice([]int32{0, 1}, []float64{1, 1})
	sparse := plain(8, nil, 2, 3, 4, 5)
	sparse.Sparse = &kernels.Sparse{Stretch: 100, GapScale: 40, Values: kernels.NewChoice([]int32{1, 2}, []float64{3, 1})}
	plane := plain(1, counts, 22, 24, 26, 28) // long enough on A to be summed as it is loaded
	plane.Field, plane.Window = kernels.Shape{20, 1, 18}, kernels.NewWindow(kernels.Shape{4, 1, 6}, window.Weights)
	return []namedPlan{
		{"counts on a plane", plane},
		{"counts", plain(1, counts, 23, 24, 25, 26, 27, 28, 29)},
		{"counts with rejection", weighed(plain(2, counts, 17, 20),
			kernels.Patch{Rejection: &kernels.Rejection{Tilt: 0.1, Chances: []float64{0.6, 1}}})},
		{"widely spaced counts", plain(8, spaced, 9000, 10000, 11000, 12000)},
		{"normal cells with projection", weighed(plain(4, &kernels.Sampler{NormalSD: 1e6}, 8e6, 11e6),
			kernels.Patch{Projection: &kernels.Projection{SD: 4.9e6, SquaredNorm: float64(shape.Cells()), Level: either}})},
		{"sparse cells", sparse},
	}
}
