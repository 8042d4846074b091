package cuda

import (
	"context"
	"fmt"
	"reflect"
	"slices"

	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// selfTest compares the device with the CPU, on the compiler and the hardware
// that will really be used.
func (d *Device) selfTest() error {
	const first, count = 3, 100
	// With no room for a tile, the same plans take the other route to their sums.
	cramped := *d
	cramped.limits.sharedBytes = 64
	backends := cpu.Backends()
	for _, test := range selfTests() {
		want := kernels.NewTally(test.plan)
		if err := backends[len(backends)-1].NewWorker(test.plan).Tally(context.Background(), first, count, want); err != nil {
			return err
		}
		for _, device := range []*Device{d, &cramped} {
			got, err := device.tally(test.plan, first, count)
			if err != nil {
				return err
			}
			if !reflect.DeepEqual(got, want) {
				return fmt.Errorf("it failed its self-test: its tally of %s differs from the CPU's", test.name)
			}
		}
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
	return []namedPlan{
		{"counts", plain(1, counts, 23, 24, 25, 26, 27, 28, 29)},
		{"counts with rejection", weighed(plain(2, counts, 17, 20),
			kernels.Patch{Rejection: &kernels.Rejection{Tilt: 0.1, Chances: []float64{0.6, 1}}})},
		{"widely spaced counts", plain(8, spaced, 9000, 10000, 11000, 12000)},
		{"normal cells with projection", weighed(plain(4, &kernels.Sampler{NormalSD: 1e6}, 8e6, 11e6),
			kernels.Patch{Projection: &kernels.Projection{SD: 4.9e6, SquaredNorm: float64(shape.Cells()), Level: either}})},
		{"sparse cells", sparse},
	}
}
