// Package command answers a typed problem: one function for each of dist, critical,
// test, power and sample, written once for all subjects.
package command

import (
	"context"
	"fmt"

	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/problem/areal"
	"github.com/scanstat/scanstat/engine/internal/subject/areas"
	"github.com/scanstat/scanstat/engine/internal/subject/chains"
	"github.com/scanstat/scanstat/engine/internal/subject/correlated"
	"github.com/scanstat/scanstat/engine/internal/subject/lengths"
	"github.com/scanstat/scanstat/engine/internal/subject/nulls"
	"github.com/scanstat/scanstat/engine/internal/subject/points"
	"github.com/scanstat/scanstat/engine/internal/subject/runs"
	"github.com/scanstat/scanstat/engine/internal/subject/scored"
	"github.com/scanstat/scanstat/engine/internal/subject/windowsums"
)

// subjectOf returns a value that implements the interfaces of package subject for the commands that it has.
func subjectOf(ctx context.Context, p *problem.Problem) (any, error) {
	switch typed := p.Subject.(type) {
	case *problem.WindowSums:
		return windowsums.New(typed), nil
	case *problem.ChainSums:
		return chains.New(ctx, typed), nil
	case *problem.AgainstNull:
		if p.Command != "test" {
			return nulls.NewPlanned(ctx, typed, p.Search, p.Options.Runner)
		}
		return nulls.Subject{AgainstNull: typed}, nil
	case *problem.Correlated:
		return correlated.New(ctx, typed)
	case *problem.LongestRun:
		return runs.Subject{LongestRun: typed}, nil
	case *problem.Length:
		return lengths.New(ctx, typed), nil
	case *problem.Scored:
		return scored.Subject{Scored: typed}, nil
	case *areal.Problem:
		return areas.NewSubject(ctx, typed, p.Options)
	case *problem.Points:
		return points.New(typed)
	case *problem.VariedPoints:
		return points.NewVaried(typed)
	case *problem.PointWaiting:
		return points.Waiting{PointWaiting: typed}, nil
	}
	return nil, fmt.Errorf("internal error: no subject takes a %T", p.Subject)
}
