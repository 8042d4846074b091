// Package grid estimates the distribution of the largest window sum of independent cells.
package grid

import (
	"context"
	"math"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/multilevel"
	"github.com/scanstat/scanstat/engine/internal/sample"
)

// Grid is the estimate.Distribution of a linear problem.
type Grid struct {
	*linear.Problem
	Session *estimate.Session
	// StandsFor, if set, is the event that the grid's one threshold stands for in the user's problem.
	StandsFor *sample.Event

	scan *multilevel.Scan // made when first needed
}

// Methods are those that a Grid takes, beside auto.
var Methods = []string{estimate.Haiman, estimate.Importance, estimate.MonteCarlo}

// Span implements estimate.Distribution.
func (g *Grid) Span(rest, least float64) (low, high int64) {
	return g.GuessLevel(-math.Expm1(math.Log(rest)/g.Disjoint())) - 1, g.GuessLevel(least/float64(g.Positions().Cells())) + 1
}

// QuickBounds returns what one window's tail says of S. Windows that share no cell are
// independent, and no union is likelier than its terms together.
func (g *Grid) QuickBounds(t linear.Threshold) estimate.Estimate {
	switch {
	case g.Certain(t):
		return estimate.Certain(1)
	case g.Impossible(t):
		return estimate.Certain(0)
	}
	tail, positions, apart := g.Tail(t), float64(g.Positions().Cells()), g.Disjoint()
	low, high := tail.Chance*(1-tail.ChanceError), min(1, tail.Chance*(1+tail.ChanceError))
	anyOf := func(chance float64) float64 { return haiman.Chance(-apart * math.Log1p(-chance)) }
	noneOf := func(chance float64) float64 { return math.Exp(apart * math.Log1p(-chance)) }
	switch {
	case !tail.Known:
		return estimate.AtMost(min(1, positions*high))
	case apart < positions:
		return estimate.Between(anyOf(low), min(1, positions*high)).WithCDFBetween(max(0, 1-positions*high), noneOf(low))
	}
	e := estimate.Between(anyOf(low), anyOf(high))
	e.Method, e.SF, e.CDF = estimate.Exact, anyOf(tail.Chance), noneOf(tail.Chance)
	e.Approximation = e.Error()
	return e.WithCDFBetween(noneOf(high), noneOf(low))
}

// Tails implements estimate.Distribution.
func (g *Grid) Tails(ctx context.Context, thresholds []linear.Threshold, tolerance float64) ([]estimate.Estimate, error) {
	return g.Session.Tails(ctx, g, thresholds, tolerance)
}

// EventOf implements estimate.Simulator.
func (g *Grid) EventOf(t linear.Threshold) sample.Event {
	if g.StandsFor != nil {
		return *g.StandsFor
	}
	if g.Law.Continuous {
		return sample.Event{Of: sample.Above, At: g.ValueOf(t)}
	}
	return sample.DiscreteAbove(g.ValueOf(t), t.Level, g.Step())
}

// Open implements estimate.Simulator. It leaves out the rows that a simulation could add nothing to.
func (g *Grid) Open(t linear.Threshold) (row estimate.Row, simulate bool) {
	const nothing = 1e-12
	quick := g.QuickBounds(t)
	row = estimate.Row{Threshold: t, Estimate: quick, QuickBounds: quick}
	if g.Certain(t) || g.Impossible(t) || quick.Underflows() {
		return row, false
	}
	tail, method := g.Tail(t), g.Session.Method
	row.RoundingError = tail.RoundingError
	if method == estimate.Auto && (quick.Lower > 1-nothing && !g.Session.LowerTail || quick.Method == estimate.Exact) {
		return row, false
	}
	return row, method == estimate.MonteCarlo || tail.RoundingError < 1 && (!tail.Known || tail.Chance < 1-nothing)
}

// Jobs implements estimate.Simulator.
func (g *Grid) Jobs(ctx context.Context, rows []*estimate.Row) ([]*estimate.Job, error) {
	switch method := g.Session.Method; method {
	case estimate.Auto:
		return g.choose(ctx, rows)
	case estimate.MonteCarlo:
		return g.plainJobs(rows), nil
	default:
		return jobsOf(g.weighted(newDesign(g.Problem, method == estimate.Haiman), rows)), nil
	}
}

func (g *Grid) plainJobs(rows []*estimate.Row) []*estimate.Job {
	if len(rows) == 0 {
		return nil
	}
	plan, err := g.Plain(g.Session.Seed, estimate.Thresholds(rows))
	return []*estimate.Job{g.Session.PlainJob(rows, plan, err)}
}

// mixtureJobs returns those of the estimator that scans the whole of a design's field in every replicate.
func (g *Grid) mixtureJobs(d *design, rows []*estimate.Row) (jobs []*estimate.Job) {
	for _, batch := range g.Batches(estimate.Thresholds(rows)) {
		importance, err := g.Importance(g.Session.Seed, d.field, d.halved, batch)
		job := &estimate.Job{Rows: rows[:len(batch)], Failure: err}
		if err == nil {
			job.Plan, job.Reader = importance.Plan, MixtureOf(g.Problem, d.Design, importance, batch)
		}
		jobs, rows = append(jobs, job), rows[len(batch):]
	}
	return jobs
}

// MixtureOf returns the reader of an importance plan for some thresholds.
func MixtureOf(p *linear.Problem, design sample.Design, plan *linear.Importance, thresholds []linear.Threshold) *sample.Mixture {
	reader := &sample.Mixture{Design: design, Levels: make([]sample.MixtureLevel, len(thresholds))}
	positions := float64(plan.Positions().Cells())
	for i, t := range thresholds {
		if tail := p.Tail(t); tail.Known {
			reader.Levels[i].Exceedances = positions * tail.Chance
		} else {
			reader.Levels[i].PerAcceptance = positions * plan.Scales[i]
		}
		if plan.MeanShares != nil {
			reader.Levels[i].MeanShare = plan.MeanShares[i]
		}
	}
	return reader
}
