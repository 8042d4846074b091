package command

import (
	"context"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/sample"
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
	distribution, err := r.distribution()
	if err != nil {
		return nil, err
	}
	// A mistake in a cluster should show before the search, which can be long.
	if _, err := r.alternatives(distribution.AtLevel(0)); err != nil {
		return nil, err
	}
	tests, err := r.criticalValues(ctx, distribution)
	if len(tests) == 0 {
		return nil, err
	}
	result := &Powers{Test: tests[0]}
	critical := result.Test.Value
	if result.Test.Size.SF == 0 {
		r.Warn("S cannot exceed %v without a cluster, so only cells that the model cannot give are ever rejected", critical)
	}
	if err != nil {
		return result, err
	}
	plans, err := r.alternatives(distribution.Above(critical))
	if err != nil {
		return nil, err
	}
	var events []sample.Event
	for _, model := range r.problem.ClusterModels {
		events = append(events, sample.Event{Of: sample.WithCluster + model, At: critical})
	}
	powers, err := r.Powers(ctx, plans, events)
	for i, power := range powers {
		tolerance := r.RelError * max(1, estimate.PowerScale(power.SF)/power.SF)
		result.Powers = append(result.Powers, r.chance(power, tolerance, "the power for "+r.problem.ClusterModels[i]))
	}
	return result, err
}

// alternatives returns the simulation for each of the cluster's laws.
func (r *run) alternatives(critical linear.Threshold) (plans []*kernels.Plan, _ error) {
	// The powers must not share random numbers with the critical value that they depend on.
	const otherStream = 1 << 52
	for i := range r.problem.ClusterModels {
		plan, err := r.subject.(subject.Plantable).Alternative(r.Seed^otherStream, i, critical)
		if err != nil {
			return nil, err
		}
		plans = append(plans, plan)
	}
	return plans, nil
}
