package command

import (
	"context"
	"fmt"

	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/store"
	"github.com/scanstat/scanstat/engine/internal/subject"
)

// Tested is an observation, and the p-value of each of its clusters.
type Tested struct {
	Report
	*subject.Observation
	Chances []Chance
}

// Test finds the most unusual windows in a problem's data, and the chance of one as unusual under the null.
func Test(ctx context.Context, p *problem.Problem, work *store.Work) (*Tested, error) {
	return answer(ctx, p, work, (*run).test)
}

func (r *run) test(ctx context.Context) (*Tested, error) {
	observation, err := r.subject.(subject.Observable).Observe(ctx, r.Session, r.problem.Search)
	if err != nil {
		return nil, err
	}
	pValues, err := observation.PValues.Estimate(ctx, r.RelError)
	if pValues == nil {
		return nil, err
	}
	tested := &Tested{Observation: observation}
	tested.Model, tested.Report.Correlation = observation.Null, observation.Correlation
	for i, cluster := range observation.Clusters {
		tested.Chances = append(tested.Chances, r.chance(pValues[i], r.RelError, fmt.Sprintf("the p-value of %.6g", cluster.Statistic)))
	}
	return tested, err
}
