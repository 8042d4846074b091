package engine

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/command"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/store"
	"github.com/scanstat/scanstat/engine/internal/sums"
)

// Dist returns the distribution of S at the thresholds Request.At.
func Dist(ctx context.Context, r Request) (*DistResult, error) {
	return answer(ctx, r, "dist", command.Dist, distResult)
}

// Critical returns, for each level in Request.Alpha, the least t with P(S > t) ≤ alpha.
func Critical(ctx context.Context, r Request) (*CriticalResult, error) {
	return answer(ctx, r, "critical", command.Critical, criticalResult)
}

// Test finds the most unusual window in Request.Data or Request.Points, and the
// chance of one as unusual under the null that Request.Model names.
func Test(ctx context.Context, r Request) (_ *TestResult, err error) {
	defer recoverInto(&err)
	place, err := r.locate()
	if err != nil {
		return nil, err
	}
	result, err := answer(ctx, r, "test", command.Test, testResult)
	if result != nil {
		place.addTo(result)
	}
	return result, err
}

// Power returns the chance that the test of level Request.Alpha rejects, when
// Request.Cluster lies at a uniformly random place and follows each of
// Request.ClusterModels. Request.Method finds the critical value; the powers come
// from plain simulation.
func Power(ctx context.Context, r Request) (*PowerResult, error) {
	return answer(ctx, r, "power", command.Power, powerResult)
}

// Sample returns draws of S or, with Request.Field, one field, which needs no
// window. Either may have a cluster planted at a uniformly random place.
func Sample(ctx context.Context, r Request) (*SampleResult, error) {
	return answer(ctx, r, "sample", command.Sample, sampleResult)
}

// answer checks a request, has a command answer it, and translates that.
func answer[Answer, Public any](
	ctx context.Context, r Request, name string,
	run func(context.Context, *problem.Problem, *store.Work) (*Answer, error),
	translate func(*problem.Problem, *Answer) *Public,
) (_ *Public, err error) {
	defer recoverInto(&err)
	p, work, err := r.check(name)
	if err != nil {
		return nil, err
	}
	defer p.Options.Runner.Close()
	answered, err := run(ctx, p, work)
	if answered == nil {
		return nil, err
	}
	return translate(p, answered), err
}

// DescribeWindow returns the weights of Request.Window.
func DescribeWindow(_ context.Context, r Request) (_ *WindowResult, err error) {
	defer recoverInto(&err)
	if _, err := r.given("window"); err != nil {
		return nil, err
	}
	window := r.Window.internal()
	weights, err := window.Checked("window")
	if err != nil {
		return nil, err
	}
	result := &WindowResult{
		Header: newHeader("window", nil), Shape: weights.Shape,
		Cells:   floats.Count(func(w float64) bool { return w != 0 }, weights.Values),
		Weights: Array{Shape: weights.Shape, Values: slices.Clone(weights.Values)},
	}
	result.Window = window.Name()
	return result, nil
}

// WindowSums returns the sum under every position of Request.Window in
// Request.Data. The weights are laid on the data as written, never flipped.
// Sums of whole numbers are exact as far as a float64 holds them.
func WindowSums(ctx context.Context, r Request) (_ *SumsResult, err error) {
	defer recoverInto(&err)
	given, err := r.given("sums")
	if err != nil {
		return nil, err
	}
	machine, err := given.Runner()
	if err != nil {
		return nil, err
	}
	defer machine.Close()
	window := r.Window.internal()
	data, weights, err := window.Over(array.Array(r.Data))
	if err != nil {
		return nil, err
	}
	windowSums, err := sums.Of(ctx, machine, data, weights, r.Into)
	if err != nil {
		return nil, err
	}
	result := &SumsResult{Header: newHeader("sums", machine), Sums: Array(windowSums)}
	result.Region, result.Window = input.FormatSizes(data.Shape), window.Name()
	return result, nil
}
