package grid

import (
	"context"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/haiman"
)

// choice is where a row goes after the pilot. From shallowest to haiman.MostDepth, it is to the stages of that depth.
type choice int

const (
	mixture choice = -iota
	wholeRegion
	plain
)

// choose runs a short pilot on the smallest field that will do, and from it
// gives each row to the method that reaches the tolerance for the least work.
func (g *Grid) choose(ctx context.Context, rows []*estimate.Row) ([]*estimate.Job, error) {
	small, whole := newDesign(g.Problem, true), newDesign(g.Problem, false)
	pilots := g.weighted(small, rows)
	if err := g.Session.Pilot(ctx, jobsOf(pilots)); err != nil {
		return nil, err
	}
	plainJob := g.plainJobs(rows)[0]
	var jobs []*estimate.Job
	var wholeRows, plainRows []*estimate.Row
	for _, pilot := range pilots {
		o := g.optionsAfter(pilot, small, whole, plainJob)
		var staying []*estimate.Row
		deepest := o.own
		for i, row := range pilot.Rows {
			switch best := o.best(i); best {
			case wholeRegion:
				wholeRows = append(wholeRows, row)
			case plain:
				plainRows = append(plainRows, row)
			default:
				staying, deepest = append(staying, row), max(deepest, best)
			}
		}
		if len(staying) == len(pilot.Rows) && deepest == o.own {
			jobs = append(jobs, pilot.Job)
		} else {
			jobs = append(jobs, g.jobsAtDepth(small, int(deepest), staying)...)
		}
	}
	return slices.Concat(jobs, jobsOf(g.weighted(whole, wholeRows)), g.plainJobs(plainRows)), nil
}

// options are the methods for the rows of a pilot that has run.
type options struct {
	*Grid
	pilot    weightedJob
	own      choice
	plainJob *estimate.Job
	// These are for a pilot that is not on the whole region.
	deeper    []*staged
	whole     *staged // nil if it does not apply
	wholeCost float64 // of the mixture
}

func (g *Grid) optionsAfter(pilot weightedJob, small, whole *design, plainJob *estimate.Job) *options {
	o := &options{Grid: g, pilot: pilot, own: mixture, plainJob: plainJob}
	if pilot.staged != nil {
		o.own = choice(pilot.staged.depth)
	}
	if small.method() == estimate.Haiman {
		lowest := pilot.Rows[:1]
		o.wholeCost, o.whole = g.mixtureCost(whole, lowest[0]), g.stagesFor(whole, shallowest, lowest)
		o.deeper = g.stagesFrom(small, max(shallowest, int(o.own))+1, lowest)
	}
	return o
}

// best returns the choice for the pilot's i-th row.
func (o *options) best(i int) choice {
	s, row := o.Session, o.pilot.Rows[i]
	if o.pilot.Estimates == nil { // it could not be run
		if o.plainJob.Failure == nil && s.Affords(s.PlainForecast(o.plainJob.Cost(), row.QuickBounds.Upper)) {
			return plain
		}
		return o.own
	}
	e := &o.pilot.Estimates[i]
	choices, forecasts, sf := []choice{o.own}, []estimate.Forecast{s.ForecastOf(o.pilot.Job, i)}, e.SF
	offer := func(c choice, f estimate.Forecast) { choices, forecasts = append(choices, c), append(forecasts, f) }
	// A pilot of stages is too short to show their variance, but it can correct their guess of the hazard.
	if stages := o.pilot.staged; stages != nil {
		times := stages.correction(row, e)
		forecasts[0], sf = stages.forecast(row, times), haiman.Chance(stages.Hazard(row.Threshold, times).Value)
		forecasts[0].Start = 0
	}
	for _, stages := range o.deeper {
		offer(choice(stages.depth), stages.forecast(row, stages.correction(row, e)))
	}
	if o.wholeCost > 0 {
		variance := estimate.UsualVariance
		if o.whole != nil {
			variance = max(variance, o.whole.mixtureVariance())
			offer(wholeRegion, estimate.Forecast{Cost: o.whole.Cost, Variance: o.whole.Variance, Start: o.whole.FirstCost})
		}
		offer(wholeRegion, estimate.Forecast{Cost: o.wholeCost, Variance: variance})
	}
	if o.plainJob.Failure == nil {
		offer(plain, s.PlainForecast(o.plainJob.Cost(), sf))
	}
	return choices[s.Best(forecasts)]
}
