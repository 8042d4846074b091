package command

import (
	"cmp"
	"context"
	"errors"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/store"
	"github.com/scanstat/scanstat/engine/internal/store/format1"
	"github.com/scanstat/scanstat/engine/internal/subject"
)

// run is one attempt at a problem.
type run struct {
	*estimate.Session
	problem *problem.Problem
	subject any
	// hasFormat1 keeps the default thresholds to those that such files hold the samples of.
	hasFormat1 bool
	concerns
}

func newRun(ctx context.Context, p *problem.Problem, work *store.Work) (*run, error) {
	chosen, err := subjectOf(ctx, p)
	if err != nil {
		return nil, err
	}
	options := p.Options
	if work != nil {
		options.Ledger = work.Ledger
	}
	r := &run{Session: estimate.NewSession(options), problem: p, subject: chosen}
	return r, r.Recall()
}

// reporter is a pointer to a result that has a Report.
type reporter[T any] interface {
	*T
	report() *Report
}

// answer runs a command with any stored work, and saves that. When the context ends
// early it returns what the command has so far, if anything, with the context's error.
func answer[T any, R reporter[T]](ctx context.Context, p *problem.Problem, work *store.Work, command func(*run, context.Context) (R, error)) (R, error) {
	hasFormat1 := work != nil && len(work.Format1) > 0
	if err := migrate(ctx, p, work); err != nil {
		return nil, err
	}
	r, result, err := attempt(ctx, p, work, hasFormat1, command)
	if errors.Is(err, store.ErrOffCourse) {
		work.StartGeneration()
		r, result, err = attempt(ctx, p, work, hasFormat1, command)
	}
	if result == nil || estimate.Failed(ctx, err) {
		if work != nil {
			err = cmp.Or(work.Abandon(), err)
		}
		return nil, err
	}
	if work != nil {
		if failure := work.Close(err == nil && r.IsOnCourse()); failure != nil {
			return nil, failure
		}
		r.Warnings = append(r.Warnings, work.Warnings...)
	}
	if err == nil {
		r.Warnings = append(r.Warnings, r.Unused()...)
	}
	r.fill(result.report(), err)
	return result, err
}

func attempt[T any, R reporter[T]](ctx context.Context, p *problem.Problem, work *store.Work, hasFormat1 bool, command func(*run, context.Context) (R, error)) (*run, R, error) {
	r, err := newRun(ctx, p, work)
	if err != nil {
		return nil, nil, err
	}
	r.hasFormat1 = hasFormat1
	result, err := command(r, ctx)
	if err == nil {
		err = r.End()
	}
	return r, result, err
}

// migrate finds out what the ranges of any files of format 1 are of.
func migrate(ctx context.Context, p *problem.Problem, work *store.Work) error {
	if work == nil || len(work.Format1) == 0 {
		return nil
	}
	chosen, err := subjectOf(ctx, p)
	if err != nil {
		return err
	}
	return format1.Migrate(ctx, p, chosen, work)
}

// rejecting returns the distribution of the subject's own statistic, whose high values reject.
func (r *run) rejecting() (estimate.Distribution, error) {
	return r.subject.(subject.Distributed).Distribution(r.Session)
}
