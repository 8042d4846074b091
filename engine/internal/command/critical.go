package command

import (
	"context"
	"fmt"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/store"
)

// CriticalValues are those of a problem's levels.
type CriticalValues struct {
	Report
	Support Support
	Rows    []CriticalValue
}

// CriticalValue is the test that rejects when S > Value, or for the smallest sum when S < Value, and its size.
type CriticalValue struct {
	Alpha, Value float64
	Size         Chance
}

// Critical returns, for each of the problem's levels, the least t with P(S > t) ≤ alpha.
func Critical(ctx context.Context, p *problem.Problem, work *store.Work) (*CriticalValues, error) {
	return answer(ctx, p, work, (*run).critical)
}

func (r *run) critical(ctx context.Context) (*CriticalValues, error) {
	lawOf := r.rejecting
	if r.LowerTail { // a quantile of S, whichever side is sought
		lawOf = r.distribution
	}
	distribution, err := lawOf()
	if err != nil {
		return nil, err
	}
	rows, err := r.criticalValues(ctx, distribution)
	if r.problem.Smallest && !r.LowerTail {
		distribution = mirrored{distribution, r.Session}
		for i := range rows {
			rows[i].Value = r.reported(rows[i].Value)
		}
	}
	return &CriticalValues{Support: supportOf(distribution), Rows: rows}, err
}

// criticalValues returns those that it had found when the context ended.
func (r *run) criticalValues(ctx context.Context, distribution estimate.Distribution) (rows []CriticalValue, err error) {
	var undecided []string
	for _, alpha := range r.problem.Alphas {
		var found *estimate.Critical
		found, err = r.Critical(ctx, distribution, alpha)
		if found != nil {
			name := fmt.Sprint("alpha = ", alpha)
			rows = append(rows, CriticalValue{alpha, distribution.Value(found.Level), r.chance(found.Estimate, r.RelError, name)})
			if found.Undecided {
				undecided = append(undecided, name)
			}
		}
		if err != nil {
			break
		}
	}
	if len(undecided) > 0 {
		doubt := "a lower value's sf is within its error of alpha, so the larger value was taken"
		if r.problem.Smallest && !r.LowerTail {
			doubt = "a higher value's size is within its error of alpha, so the smaller value was taken"
		}
		r.Warn("%s: %s", input.SomeOf(undecided), doubt)
	}
	return rows, err
}
