package format1

import (
	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/subject/formula"
	"github.com/scanstat/scanstat/engine/internal/subject/grid"
	"github.com/scanstat/scanstat/engine/internal/subject/lengths"
	"github.com/scanstat/scanstat/engine/internal/subject/points"
	"github.com/scanstat/scanstat/engine/internal/subject/runs"
)

// distribution is a live one, with the tails of format 1's release.
type distribution struct {
	estimate.Distribution
	tails func(thresholds []linear.Threshold, tolerance float64) ([]estimate.Estimate, error)
}

func (r *replay) planned(live estimate.Distribution) distribution {
	var s simulator
	switch d := live.(type) {
	case *grid.Grid:
		s = r.gridSimulator(d)
	case *formula.Grid:
		s = r.gridSimulator(d.Grid)
	case *points.Distribution:
		s = simulator{d, d.Open, (&pointPlanner{r, d}).jobs}
	case *runs.Distribution:
		s = simulator{d, d.Open, func(rows []*estimate.Row) ([]*job, error) { return r.runJobs(d, rows) }}
	case *lengths.Distribution:
		return distribution{live, func(thresholds []linear.Threshold, tolerance float64) ([]estimate.Estimate, error) {
			return r.lengthTails(d, thresholds, tolerance)
		}}
	}
	return distribution{live, func(thresholds []linear.Threshold, tolerance float64) ([]estimate.Estimate, error) {
		if s.live == nil || formula.Takes(r.Method) { // which stored nothing
			return nil, errEnded
		}
		return r.tails(s, thresholds, tolerance)
	}}
}

// runJobs takes today's plans, as runs had no pilot.
func (r *replay) runJobs(d *runs.Distribution, rows []*estimate.Row) (jobs []*job, _ error) {
	live, err := d.Jobs(r.ctx, rows)
	for _, j := range live {
		jobs = append(jobs, &job{rows: j.Rows, plan: j.Plan, reader: j.Reader, customCost: 50 + 4*float64(d.Cells()), failed: j.Failure != nil})
	}
	return jobs, err
}

func (r *replay) lengthTails(d *lengths.Distribution, thresholds []linear.Threshold, tolerance float64) ([]estimate.Estimate, error) {
	estimates := make([]estimate.Estimate, len(thresholds))
	for i, t := range thresholds {
		e := d.QuickBounds(t)
		for try, share := 0, 1.0; try < 2 && t.Level >= 1; try++ {
			scan, err := d.Scan(t.Level)
			if err != nil {
				return nil, err
			}
			found, err := r.planned(scan).tails([]linear.Threshold{scan.AtLeast(d.Count)}, tolerance*share)
			if err != nil {
				return nil, err
			}
			reach := found[0]
			e = reach
			e.SF, e.CDF = reach.CDF, reach.SF
			e.Lower, e.Upper = max(0, e.SF-(reach.Upper-reach.SF)), min(1, e.SF+(reach.SF-reach.Lower))
			if within(e, tolerance) || e.Iterations == 0 || r.Iterations > 0 {
				break
			}
			share = min(1, max(0.02, 0.9*e.SF/e.CDF))
		}
		estimates[i] = e
	}
	makeMonotone(estimates) // only a search reads them, and its thresholds ascend
	return estimates, nil
}
