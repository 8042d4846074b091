package command

import (
	"context"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/power"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/store"
	"github.com/scanstat/scanstat/engine/internal/subject"
	"github.com/scanstat/scanstat/kernels"
)

// Powers are those of one test, against each of a problem's laws for its cluster.
type Powers struct {
	Report
	Test   CriticalValue
	Powers []Chance // none if the context ended first
}

// Power returns the chance that the test rejects when a cluster lies at a uniformly random place.
func Power(ctx context.Context, p *problem.Problem, work *store.Work) (*Powers, error) {
	return answer(ctx, p, work, (*run).power)
}

func (r *run) power(ctx context.Context) (*Powers, error) {
	distribution, err := r.rejecting()
	if err != nil {
		return nil, err
	}
	// A mistake in a cluster should show before the search, which can be long.
	scene, err := r.scene()
	if err != nil {
		return nil, err
	}
	for i := range r.problem.ClusterModels {
		if _, err := scene.Simulation(r.Seed, i, 1, distribution.AtLevel(0)); err != nil {
			return nil, err
		}
	}
	tests, err := r.criticalValues(ctx, distribution)
	if len(tests) == 0 {
		return nil, err
	}
	result := &Powers{Test: tests[0]}
	critical := result.Test.Value
	result.Test.Value = r.reported(critical)
	if result.Test.Size.SF == 0 {
		passing := "exceed"
		if r.problem.Smallest {
			passing = "fall below"
		}
		r.Warn("S cannot %s %v without a cluster, so only cells that the model cannot give are ever rejected", passing, result.Test.Value)
	}
	if err != nil {
		return result, err
	}
	test := power.Test{Null: distribution, Alpha: r.problem.Alphas[0], Critical: critical, Size: result.Test.Size.Estimate}
	powers, err := power.Find(ctx, r.Session, scene, r.problem.ClusterModels, test)
	for i, p := range powers {
		tolerance := r.RelError * max(1, estimate.PowerScale(p.SF)/p.SF)
		result.Powers = append(result.Powers, r.chance(p, tolerance, "the power for "+r.problem.ClusterModels[i]))
	}
	return result, err
}

func (r *run) scene() (*power.Scene, error) {
	if stationary, ok := r.subject.(subject.Stationary); ok {
		return stationary.Scene()
	}
	return &power.Scene{Simulation: func(seed uint64, clusterLaw, _ int, critical linear.Threshold) (*kernels.Plan, error) {
		return r.subject.(subject.Plantable).Alternative(seed, clusterLaw, critical)
	}}, nil
}
