package areas

import (
	"context"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/problem/areal"
	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/kernels"
)

// simulator is the estimate.Simulator of a Distribution. One plain simulation serves all the
// likely thresholds, and each unlikely one has importance sampling of its own.
type simulator struct{ *Distribution }

func (s simulator) Open(t linear.Threshold) (estimate.Row, bool) {
	quick := s.QuickBounds(t)
	if quick.Method != estimate.Exact {
		quick = estimate.AtMost(quick.Upper)
	}
	return estimate.Row{Threshold: t, Estimate: quick, QuickBounds: quick}, quick.Method != estimate.Exact && !quick.Underflows()
}

func (s simulator) EventOf(t linear.Threshold) sample.Event {
	return sample.Event{Of: sample.Above, At: s.Value(t.Level)}
}

func (s simulator) Jobs(ctx context.Context, rows []*estimate.Row) (jobs []*estimate.Job, err error) {
	// At this chance plain simulation reaches 5% in 14,000 replicates, which weights seldom beat.
	const likely = 0.1
	session := s.session
	if session.Method == estimate.MonteCarlo || s.scan.Model == areal.Normal {
		return []*estimate.Job{s.plainJob(rows)}, nil
	}
	var pilot *estimate.Job
	if session.Method == estimate.Auto {
		pilot = s.plainJob(rows)
		if err := session.Pilot(ctx, []*estimate.Job{pilot}); err != nil || pilot.Estimates == nil {
			return []*estimate.Job{pilot}, err
		}
	}
	plain := len(rows)
	for ; plain > 0 && (pilot == nil || pilot.Estimates[plain-1].SF < likely); plain-- {
		job, err := s.weightedJob(ctx, rows[plain-1])
		if err != nil {
			return nil, err
		}
		if job == nil {
			continue
		}
		if pilot != nil {
			if err := session.Pilot(ctx, []*estimate.Job{job}); err != nil {
				return nil, err
			}
			if s.plainIsCheaper(job, pilot) {
				break
			}
		}
		jobs = append(jobs, job)
	}
	switch {
	case plain == len(rows):
		jobs = append(jobs, pilot)
	case plain > 0:
		jobs = append(jobs, s.plainJob(rows[:plain]))
	}
	slices.Reverse(jobs)
	return jobs, nil
}

// plainIsCheaper judges by the pilots of both methods.
func (s simulator) plainIsCheaper(weighted, plain *estimate.Job) bool {
	row := weighted.Rows[0]
	if weighted.Estimates == nil { // it stalled
		return s.session.Affords(s.session.PlainForecast(plain.Cost(), row.SF))
	}
	forecast, e := s.session.ForecastOf(weighted, 0), weighted.Estimates[0]
	if e.Iterations > 0 {
		// A short pilot's interval is the estimate times exp(±spread), and its width overstates a large spread.
		spread := math.Log1p(e.Simulation / e.SF)
		forecast.Variance = float64(e.Iterations) * math.Pow(spread/s.session.Z(), 2)
	}
	return s.session.Best([]estimate.Forecast{forecast, s.session.PlainForecast(plain.Cost(), row.SF)}) == 1
}

func (s simulator) plainJob(rows []*estimate.Row) *estimate.Job {
	m := &simulation{Scan: s.scan, seed: s.session.Stream("areas")}
	var levels []int64
	for _, row := range rows {
		levels, m.thresholds = append(levels, row.Level), append(m.thresholds, s.threshold(row.Level))
	}
	return s.session.PlainJob(rows, m.plan(levels), nil)
}

// weightedJob returns the importance sampling of a row. If the chance is too small for that, it bounds the row instead.
func (s simulator) weightedJob(ctx context.Context, row *estimate.Row) (*estimate.Job, error) {
	u, err := s.scan.newUnion(ctx, s.threshold(row.Level))
	if err != nil {
		return nil, err
	}
	const margin = 1e5 // since ceilings are not quite bounds
	if bound := estimate.AtMost(max(linear.Smallest, margin*u.events)); bound.Underflows() {
		row.Estimate = bound
		return nil, nil
	}
	m := &simulation{Scan: s.scan, seed: s.session.Stream("areas, weighted"), thresholds: []float64{u.threshold}, union: u}
	return &estimate.Job{Rows: []*estimate.Row{row}, Plan: m.plan([]int64{row.Level}), Reader: &sample.Union{Bound: u.unit()}}, nil
}

// Plain returns the plain simulation of some ascending, positive scores, outside any session.
func (s *Scan) Plain(seed uint64, scores []float64) *kernels.Plan {
	m := &simulation{Scan: s, seed: seed, thresholds: scores}
	return m.plan(make([]int64, len(scores)))
}
