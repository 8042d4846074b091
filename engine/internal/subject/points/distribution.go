package points

import (
	"context"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/line"
	"github.com/scanstat/scanstat/engine/internal/linear"
)

// Distribution is the estimate.Distribution of a problem.
type Distribution struct {
	*Problem
	session  *estimate.Session
	computed map[int64]estimate.Estimate // exact sums, by level
	summed   float64                     // the work of exact sums so far
	process  *line.Events                // for a Poisson process on a line
	folded   *line.Folding
}

// Distribution returns the law of S by a session's method, which is among Methods.
func (p *Problem) Distribution(s *estimate.Session) estimate.Distribution { return p.distribution(s) }

func (p *Problem) distribution(s *estimate.Session) *Distribution {
	return &Distribution{Problem: p, session: s, computed: map[int64]estimate.Estimate{}, process: line.Poisson(p.Expected())}
}

// Methods returns those that the problem takes, beside auto.
func (p *Problem) Methods() []string {
	methods := []string{estimate.Importance, estimate.MonteCarlo}
	if p.isExtensible() {
		methods = append(methods, estimate.Haiman)
	}
	if p.lineMethod() != "" {
		methods = append(methods, p.lineMethod())
	}
	if p.total.isPoisson() && p.axes == 1 && p.sides[0] >= 2 && !p.isRing() {
		methods = append(methods, estimate.Product, estimate.Product+":naus")
	}
	if p.hasExact() {
		methods = append(methods, estimate.Exact)
	}
	return methods
}

func (p *Problem) hasExact() bool { return p.axes == 1 && p.total.isFixed() || p.isRing() }

// Tails implements estimate.Distribution.
func (d *Distribution) Tails(ctx context.Context, thresholds []linear.Threshold, tolerance float64) ([]estimate.Estimate, error) {
	return d.session.Tails(ctx, d, thresholds, tolerance)
}

// Open implements estimate.Simulator.
func (d *Distribution) Open(t linear.Threshold) (row estimate.Row, open bool) {
	quick := d.QuickBounds(t)
	return estimate.Row{Threshold: t, Estimate: quick, QuickBounds: quick}, quick.Method != estimate.Exact && !quick.Underflows()
}

// Jobs implements estimate.Simulator.
func (d *Distribution) Jobs(ctx context.Context, rows []*estimate.Row) (jobs []*estimate.Job, err error) {
	const nothing = 1e-12
	if rows, err = d.Solve(ctx, rows, math.Inf(1)); err != nil {
		return nil, err
	}
	rows = slices.DeleteFunc(rows, func(row *estimate.Row) bool {
		return d.session.Method != estimate.MonteCarlo && !d.session.LowerTail && row.QuickBounds.Lower >= 1-max(nothing, 2*d.Rounding())
	})
	folded, rows, err := d.onLine(ctx, rows)
	if len(rows) == 0 {
		return folded, err
	}
	switch method := d.session.Method; method {
	case estimate.Auto:
		jobs, err = d.choose(ctx, rows)
	case estimate.MonteCarlo:
		jobs = append(jobs, d.plainJob(rows))
	default:
		design := d.newDesign(method == estimate.Haiman)
		for _, row := range rows {
			jobs = append(jobs, d.importanceJob(d.session, design, row))
		}
	}
	if i := slices.IndexFunc(jobs, func(j *estimate.Job) bool { return j.Failure != nil }); i >= 0 {
		return nil, jobs[i].Failure
	}
	return append(folded, jobs...), err
}

func (d *Distribution) plainJob(rows []*estimate.Row) *estimate.Job {
	plan, err := d.Plain(d.session.Seed, nil, estimate.Thresholds(rows))
	return d.session.PlainJob(rows, plan, err)
}

// choose runs pilots on the smallest field that will do, and gives each row to
// the method that reaches the tolerance for the least work.
func (d *Distribution) choose(ctx context.Context, rows []*estimate.Row) ([]*estimate.Job, error) {
	s, small, whole, plain := d.session, d.newDesign(true), d.newDesign(false), d.plainJob(rows)
	first := 0
	for first < len(rows) && plain.Failure == nil && rows[first].QuickBounds.Lower > 0.05 && d.isOverrun(small, rows[first].Level) {
		first++
	}
	plainRows := slices.Clone(rows[:first])
	var pilots, jobs []*estimate.Job
	for _, row := range rows[first:] {
		pilots = append(pilots, d.importanceJob(s, small, row))
	}
	if err := s.Pilot(ctx, pilots); err != nil {
		return nil, err
	}
	for i := range pilots {
		if err := d.improve(ctx, small, &pilots[i]); err != nil {
			return nil, err
		}
	}
	for _, pilot := range pilots {
		row := pilot.Rows[0]
		choices, forecasts := []*estimate.Job{pilot}, []estimate.Forecast{{}}
		if pilot.Estimates != nil && plain.Failure == nil {
			forecasts[0] = s.ForecastOf(pilot, 0)
			choices, forecasts = append(choices, plain), append(forecasts, s.PlainForecast(plain.Cost(), row.SF))
			if len(small.Axes) > 0 {
				job := d.importanceJob(s, whole, row)
				choices, forecasts = append(choices, job), append(forecasts, estimate.Forecast{Cost: job.Cost(), Variance: estimate.UsualVariance})
			}
			choices[0] = choices[s.Best(forecasts)]
		}
		if choices[0] == plain {
			plainRows = append(plainRows, row)
		} else {
			jobs = append(jobs, choices[0])
		}
	}
	if len(plainRows) > 0 {
		jobs = append(jobs, d.plainJob(plainRows))
	}
	return jobs, nil
}

// improve replaces a pilot on the least field by one of another design, if that does better.
func (d *Distribution) improve(ctx context.Context, least *design, pilot **estimate.Job) error {
	// The region must have so many times the points of a design's field. The variances are beside the pilot's, as measured.
	const leastSaving, localVariance, deeperVariance = 5, 0.6, 1.7
	s, row, designs := d.session, (*pilot).Rows[0], d.deeperDesigns(least)
	if d.suitsLocal(least, row.Level) {
		designs = slices.Insert(designs, 0, d.localDesign())
	}
	for _, other := range designs {
		if (*pilot).Estimates == nil || leastSaving*other.total.mean > d.total.mean || d.tooMany(other.total.mean) != nil {
			continue
		}
		known, job := s.ForecastOf(*pilot, 0), d.importanceJob(s, other, row)
		hoped := estimate.Forecast{Cost: job.Cost(), Variance: deeperVariance * known.Variance}
		if other.region != nil {
			hoped.Variance = localVariance * known.Variance
		}
		if s.Best([]estimate.Forecast{known, hoped}) == 0 {
			continue
		}
		if err := s.Pilot(ctx, []*estimate.Job{job}); err != nil {
			return err
		}
		if job.Estimates != nil && s.Best([]estimate.Forecast{known, s.ForecastOf(job, 0)}) == 1 {
			*pilot = job
		}
	}
	return nil
}
