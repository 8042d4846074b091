package bench

import (
	"context"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/problem/areal"
	"github.com/scanstat/scanstat/engine/internal/runner"
	"github.com/scanstat/scanstat/engine/internal/subject/areas"
	"github.com/scanstat/scanstat/engine/internal/subject/nulls"
	"github.com/scanstat/scanstat/engine/internal/sums"
	"github.com/scanstat/scanstat/engine/internal/window"
	"github.com/scanstat/scanstat/engine/internal/zones"
	"github.com/scanstat/scanstat/kernels"
)

// These make up data for the scans that need some. They are the same for every seed.

// unevenCounts returns expected counts from 0.5 to 3.5, and counts near them.
func unevenCounts(cells int) (expected, counts []float64) {
	random := rand.New(rand.NewPCG(1, 2))
	for range cells {
		mean := 0.5 + 3*random.Float64()
		expected, counts = append(expected, mean), append(counts, math.Round(mean))
	}
	return expected, counts
}

// areasPlan is plain simulation of a map, whose region is its places by its intervals.
func (p benchProblem) areasPlan(ctx context.Context, seed uint64, region []int) (*kernels.Plan, error) {
	places, intervals := region[0], region[1]
	problem := &areal.Problem{
		Model: areal.Model(p.model), Places: places, Intervals: intervals, Shortest: 1, Longest: max(1, intervals/2), High: true, MinCases: 2,
		Zones: zones.Spec{MaxShare: 0.5, MaxRadius: math.Inf(1), MaxPlaces: places},
	}
	problem.Sizes, problem.Sums = unevenCounts(places * intervals)
	random := rand.New(rand.NewPCG(3, 4))
	for range places {
		problem.Zones.Points = append(problem.Zones.Points, zones.Point{random.Float64(), random.Float64()})
	}
	scan, err := areas.New(ctx, problem, 1)
	if err != nil {
		return nil, err
	}
	return scan.Plain(seed, p.at), nil
}

// baselinePlan is plain simulation of a grid, given its total, under windows that spaces part.
func (p benchProblem) baselinePlan(ctx context.Context, seed uint64, region []int, processor *runner.Runner) (*kernels.Plan, error) {
	var windows []nulls.Window
	for spec := range strings.FieldsSeq(p.window) {
		mask, err := window.Parse("window", spec)
		if err != nil {
			return nil, err
		}
		sum := func(ctx context.Context, cells []float64) ([]float64, error) {
			windowSums, err := sums.Of(ctx, processor, array.Array{Shape: region, Values: cells}, mask, nil)
			values, _ := windowSums.Values.([]float64)
			return values, err
		}
		windows = append(windows, nulls.Window{Shape: kernels.ShapeOf(mask.Shape), Mask: mask.Values, Sums: sum})
	}
	observed := nulls.Observed{Model: law.Model{Spec: p.model, Family: p.model}, Conditional: true, Signs: []float64{1}, Name: array.CellNamer(region)}
	observed.Baseline, observed.Cells = unevenCounts(input.Cells(region))
	scan, err := nulls.NewScan(&observed, kernels.ShapeOf(region), [3]bool{}, windows)
	if err != nil {
		return nil, err
	}
	if err := scan.Fit(ctx, observed); err != nil {
		return nil, err
	}
	job, err := scan.Simulation(ctx, seed, p.at[0], false)
	if err != nil {
		return nil, err
	}
	return job.Plan, nil
}
