package grid

import (
	"context"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
)

// choice is where a row goes after the pilot.
type choice int

const (
	stay choice = iota
	wholeRegion
	plain
)

// choose runs a short pilot on the smallest field that will do, and from it
// gives each row to the method that reaches the tolerance for the least work.
func (g *Grid) choose(ctx context.Context, rows []*estimate.Row) ([]*estimate.Job, error) {
	small := newDesign(g.Problem, true)
	pilots := g.importanceJobs(small, rows)
	if err := g.Session.Pilot(ctx, pilots); err != nil {
		return nil, err
	}
	plainJob := g.plainJobs(rows)[0]
	var jobs []*estimate.Job
	chosen := map[choice][]*estimate.Row{}
	for _, pilot := range pilots {
		chosen[stay] = nil
		for i, row := range pilot.Rows {
			best := g.best(small, pilot, i, plainJob)
			chosen[best] = append(chosen[best], row)
		}
		if len(chosen[stay]) == len(pilot.Rows) {
			jobs = append(jobs, pilot)
		} else {
			jobs = append(jobs, g.importanceJobs(small, chosen[stay])...)
		}
	}
	return slices.Concat(jobs, g.importanceJobs(newDesign(g.Problem, false), chosen[wholeRegion]), g.plainJobs(chosen[plain])), nil
}

// best returns the choice for a pilot's i-th row.
func (g *Grid) best(small *design, pilot *estimate.Job, i int, plainJob *estimate.Job) choice {
	s := g.Session
	if pilot.Estimates == nil { // it could not be run
		if plainJob.Failure == nil && s.Affords(s.PlainForecast(plainJob.Cost(), pilot.Rows[i].QuickBounds.Upper)) {
			return plain
		}
		return stay
	}
	choices, forecasts := []choice{stay}, []estimate.Forecast{s.ForecastOf(pilot, i)}
	if small.method() == estimate.Haiman {
		whole := *pilot.Plan
		whole.Field, whole.Wraps = g.Region, g.Wraps
		choices = append(choices, wholeRegion)
		forecasts = append(forecasts, estimate.Forecast{Cost: whole.Cost(pilot.Candidates()), Variance: estimate.UsualVariance})
	}
	if plainJob.Failure == nil {
		choices, forecasts = append(choices, plain), append(forecasts, s.PlainForecast(plainJob.Cost(), pilot.Estimates[i].SF))
	}
	return choices[s.Best(forecasts)]
}
