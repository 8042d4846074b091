package points

import (
	"context"
	"slices"
	"sort"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
)

// variedLaw is the estimate.Distribution of a score.
type variedLaw struct {
	*ladder
	scan    *Varied
	session *estimate.Session
	bounds  map[int64]estimate.Estimate // by level, as searches come back to them
}

// QuickBounds implements estimate.Distribution.
func (l *variedLaw) QuickBounds(t linear.Threshold) estimate.Estimate {
	switch {
	case t.Level < 0:
		return estimate.Certain(1)
	case l.threshold(t.Level) > l.highest:
		return estimate.Certain(0)
	}
	e, known := l.bounds[t.Level]
	if known {
		return e
	}
	lower, upper := newUnion(l.scan.region, l.scan.triggersAbove(t.Level)).bounds()
	e = estimate.Between(lower, upper)
	if upper < linear.Smallest {
		e = estimate.AtMost(linear.Smallest)
	}
	l.bounds[t.Level] = e
	return e
}

// Span implements estimate.Distribution.
func (l *variedLaw) Span(rest, least float64) (low, high int64) {
	first := func(holds func(estimate.Estimate) bool) int64 {
		end := 1 // grows from the low side, where bounds take less work
		for end < len(l.values) && !holds(l.QuickBounds(l.AtLevel(int64(end)))) {
			end *= 2
		}
		return int64(sort.Search(min(end, len(l.values)-1), func(level int) bool { return holds(l.QuickBounds(l.AtLevel(int64(level)))) }))
	}
	low = first(func(e estimate.Estimate) bool { return e.Lower < min(1-rest, 1-1e-9) }) - 1
	return low, first(func(e estimate.Estimate) bool { return e.Upper <= max(least, linear.Smallest) })
}

// Tails implements estimate.Distribution.
func (l *variedLaw) Tails(ctx context.Context, thresholds []linear.Threshold, tolerance float64) ([]estimate.Estimate, error) {
	return l.session.Tails(ctx, l, thresholds, tolerance)
}

// Open implements estimate.Simulator.
func (l *variedLaw) Open(t linear.Threshold) (row estimate.Row, open bool) {
	quick := l.QuickBounds(t)
	isSettled := l.session.Method == estimate.Auto && l.session.Judged(&quick).Within(1e-8)
	return estimate.Row{Threshold: t, Estimate: quick, QuickBounds: quick}, quick.Method != estimate.Exact && !quick.Underflows() && !isSettled
}

// Jobs implements estimate.Simulator.
func (l *variedLaw) Jobs(ctx context.Context, rows []*estimate.Row) (jobs []*estimate.Job, err error) {
	s := l.session
	first := l.scan.largest.scan.newDesign(s.Method != estimate.Importance)
	var plainRows []*estimate.Row
	const likely = 0.3 // a tail for which plain simulation of the same field does as well as any
	for _, row := range rows {
		var job *estimate.Job
		isPlain := s.Method == estimate.MonteCarlo || s.Method == estimate.Auto && len(first.Axes) == 0 && row.Lower > likely
		if !isPlain {
			job = l.importanceJob(first, row)
		}
		if job == nil {
			plainRows = append(plainRows, row)
		} else {
			jobs = append(jobs, job)
		}
	}
	if s.Method == estimate.Auto && len(jobs) > 0 {
		if err := s.Pilot(ctx, jobs); err != nil {
			return nil, err
		}
		for i, pilot := range jobs {
			if jobs[i] = l.bestJob(pilot, len(first.Axes) > 0); jobs[i] == nil {
				plainRows = append(plainRows, pilot.Rows[0])
			}
		}
		jobs = slices.DeleteFunc(jobs, func(j *estimate.Job) bool { return j == nil })
		slices.SortFunc(plainRows, func(a, b *estimate.Row) int { return int(a.Level - b.Level) })
	}
	if len(plainRows) > 0 {
		jobs = append(jobs, l.plainJob(plainRows))
	}
	if i := slices.IndexFunc(jobs, func(j *estimate.Job) bool { return j.Failure != nil }); i >= 0 {
		return nil, jobs[i].Failure
	}
	return jobs, nil
}

// bestJob returns a pilot or the same on the whole region, whichever takes less work; or nil if plain simulation does.
func (l *variedLaw) bestJob(pilot *estimate.Job, isExtended bool) *estimate.Job {
	s, row, plain := l.session, pilot.Rows[0], l.plainJob(pilot.Rows)
	if pilot.Estimates == nil || plain.Failure != nil {
		return pilot
	}
	known := s.ForecastOf(pilot, 0)
	choices, forecasts := []*estimate.Job{pilot, nil}, []estimate.Forecast{known, s.PlainForecast(plain.Cost(), row.SF)}
	if isExtended {
		whole := l.importanceJob(l.scan.largest.scan.newDesign(false), row)
		choices, forecasts = append(choices, whole), append(forecasts, estimate.Forecast{Cost: whole.Cost(), Variance: max(known.Variance, estimate.UsualVariance)})
	}
	return choices[s.Best(forecasts)]
}

// importanceJob returns nil if patterns cannot be drawn given the row's triggers.
func (l *variedLaw) importanceJob(d *design, row *estimate.Row) *estimate.Job {
	plan, reader := l.scan.unionPlan(l.session.Stream("triggers"), d, l.scan.triggersAbove(row.Level))
	if plan == nil {
		return nil
	}
	plan.Levels = []int64{row.Level}
	return &estimate.Job{Rows: []*estimate.Row{row}, Plan: plan, Reader: reader, Failure: l.scan.largest.scan.tooMany(d.total.mean)}
}

func (l *variedLaw) plainJob(rows []*estimate.Row) *estimate.Job {
	stream := "scores"
	if l.scan.region.axes == 1 {
		stream = "scores in order"
	}
	plan, err := l.scan.plain(l.session.Stream(stream), l.scan.largest.scan, nil, estimate.Thresholds(rows))
	return l.session.PlainJob(rows, plan, err)
}
