package bench

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/runner"
	"github.com/scanstat/scanstat/engine/internal/sums"
	"github.com/scanstat/scanstat/engine/internal/window"
	"github.com/scanstat/scanstat/kernels"
)

// benchProblem is a simulation or, without a model, the window sums of an array.
type benchProblem struct {
	method, model, region, window string
	at                            []float64
}

const (
	countSums  = "sums of counts"
	realSums   = "sums under real weights"
	onAreas    = "areas"
	onBaseline = "baseline"
)

// Importance sampling has the small regions that Haiman's method gives it.
var benchProblems = []benchProblem{
	{estimate.MonteCarlo, "binomial:5,0.05", "250x250", "11x12", []float64{53, 55, 57, 59}},
	{estimate.MonteCarlo, "poisson:0.25", "250x250", "circle:6", []float64{53, 55, 57, 59}},
	{estimate.MonteCarlo, "normal:0,1", "250x250", "11x12", []float64{42, 45, 48, 51}},
	{estimate.MonteCarlo, "poisson:400", "40x40x40", "5x5x5", []float64{50850, 50900, 50950, 51000}},
	{estimate.MonteCarlo, "bernoulli:0.001", "250x250", "11x12", []float64{2, 3, 4}},
	{estimate.MonteCarlo, "bernoulli:0.5", "250x250", "100x100", []float64{5050, 5100, 5150}},
	{estimate.Importance, "poisson:0.25", "36x36", "circle:6", []float64{61, 63, 65, 67}},
	{estimate.Importance, "normal:0,1", "30x33", "11x12", []float64{52, 54, 56, 58}},
	{method: countSums, window: "circle:6"},
	{method: realSums, window: "15x15"},
	{onAreas, "poisson", "1000x1", "circles", []float64{6, 7, 8, 9}},
	{onAreas, "poisson", "200x12", "cylinders", []float64{9, 10, 11, 12}},
	{onBaseline, "poisson", "250x250", "11x12", []float64{9}},
	{onBaseline, "normal", "250x250", "circle:2 circle:3 circle:4 circle:6", []float64{11}},
}

func (p benchProblem) name() string {
	if p.model == "" {
		return p.method + " " + p.window
	}
	return p.method + " " + p.model + " " + p.region + " " + p.window
}

// workload is a problem at any size that is a multiple of one number and at most
// another. Only what prepare returns is timed.
type workload struct {
	unit           string
	multiple, most int64
	prepare        func(count int64) timedRun
}

type timedRun func(context.Context, *runner.Runner) (outcome any, err error)

func (p benchProblem) workload(ctx context.Context, seed uint64, processor *runner.Runner) (workload, error) {
	if p.model == "" {
		return p.sumsWorkload(seed)
	}
	plan, err := p.plan(ctx, seed, processor)
	return workload{"replicates", 1, MaxCount, func(count int64) timedRun {
		return func(ctx context.Context, machine *runner.Runner) (any, error) {
			tally := kernels.NewTally(plan)
			return tally, machine.Tally(ctx, runner.Range{Plan: plan, Count: count, Cost: plan.Cost(1), Meter: runner.NewMeter(0, nil)}, tally)
		}
	}}, err
}

func (p benchProblem) plan(ctx context.Context, seed uint64, processor *runner.Runner) (*kernels.Plan, error) {
	region, err := input.Sizes("region", p.region, math.MaxInt32)
	switch {
	case err != nil:
		return nil, err
	case p.method == onAreas:
		return p.areasPlan(ctx, seed, region)
	case p.method == onBaseline:
		return p.baselinePlan(ctx, seed, region, processor)
	}
	cell, err := law.Parse("model", p.model)
	if err != nil {
		return nil, err
	}
	weights, err := window.Parse("window", p.window)
	if err != nil {
		return nil, err
	}
	problem, err := linear.New(cell, kernels.ShapeOf(region), [3]bool{}, kernels.ShapeOf(weights.Shape), weights.Values)
	if err != nil {
		return nil, err
	}
	var thresholds []linear.Threshold
	for _, t := range p.at {
		thresholds = append(thresholds, problem.Above(t))
	}
	if p.method == estimate.MonteCarlo {
		return problem.Plain(seed, thresholds)
	}
	importance, err := problem.Importance(seed, problem.Region, [3]bool{true, false, true}, thresholds)
	if err != nil {
		return nil, err
	}
	return importance.Plan, nil
}

func (p benchProblem) sumsWorkload(seed uint64) (workload, error) {
	const columns, most = 1 << 10, 1 << 24
	weights, err := window.Parse("window", p.window)
	if err != nil {
		return workload{}, err
	}
	random := rand.New(rand.NewPCG(seed, 0))
	if p.method == realSums {
		for i := range weights.Values {
			weights.Values[i] = random.NormFloat64()
		}
	}
	return workload{"sums", columns, most, func(count int64) timedRun {
		rows := int(count / columns)
		shape := []int{rows + weights.Shape[0] - 1, columns + weights.Shape[1] - 1}
		cells, random := make([]uint8, input.Cells(shape)), rand.New(rand.NewPCG(seed, 1))
		for i := range cells {
			cells[i] = uint8(random.Uint32())
		}
		into := slices.Repeat([]float64{1}, rows*columns) // not zeros, whose pages would be mapped while timed
		return func(ctx context.Context, machine *runner.Runner) (any, error) {
			_, err := sums.Of(ctx, machine, array.Array{Shape: shape, Values: cells}, weights, into)
			return into, err
		}
	}}, nil
}
