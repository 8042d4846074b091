package correlated

import (
	"context"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/kernels"
)

// distribution is the estimate.Distribution of a scan, and its estimate.Simulator.
type distribution struct {
	scale
	scan      *scan
	session   *estimate.Session
	tolerance float64 // of the call under way
}

func (d *distribution) Span(rest, least float64) (low, high int64) {
	return levelOf(d.scan.scoreWith(-math.Log(rest))), levelOf(d.scan.scoreWith(-math.Log1p(-least)))
}

// QuickBounds are one score's chance, and the sum of them all.
func (d *distribution) QuickBounds(t linear.Threshold) estimate.Estimate {
	const (
		rounding = 1e-9   // of a level, far into the tail
		least    = 1e-290 // below which a chance starts to lose digits
	)
	level := scoreOf(t.Level)
	one, rest := d.scan.tail(level), normalTail(-level)
	if d.scan.twoSided {
		rest = math.Erf(max(0, level) / math.Sqrt2)
	}
	switch {
	case t.Level == -farthestLevel && d.byRatio, d.scan.twoSided && level <= 0:
		return estimate.Certain(1)
	case one < least:
		return estimate.AtMost(max(linear.Smallest, 2*one*d.scan.tested))
	case d.scan.tested == 1 && rest >= least:
		return estimate.Computed(one, rest, rounding)
	}
	return estimate.Between(one*(1-rounding*rest), min(1, d.scan.tested*one*(1+rounding))).WithCDFBetween(0, rest*(1+rounding))
}

func (d *distribution) Tails(ctx context.Context, thresholds []linear.Threshold, tolerance float64) ([]estimate.Estimate, error) {
	d.tolerance = tolerance
	return d.session.Tails(ctx, d, thresholds, tolerance)
}

// Open implements estimate.Simulator.
func (d *distribution) Open(t linear.Threshold) (estimate.Row, bool) {
	const lowest = -6 // a level that one score alone is all but sure to pass
	quick, level := d.QuickBounds(t), scoreOf(t.Level)
	row := estimate.Row{Threshold: t, Estimate: quick, QuickBounds: quick, RoundingError: d.scan.roundingError(level)}
	return row, quick.Method != estimate.Exact && quick.Lower > 0 && level > lowest
}

// Jobs implements estimate.Simulator.
func (d *distribution) Jobs(ctx context.Context, rows []*estimate.Row) (jobs []*estimate.Job, _ error) {
	const mostLevels = 64 // of one sample, each of which takes a pass over the scores
	if d.session.Method == estimate.MonteCarlo {
		return []*estimate.Job{d.plainJob(rows)}, nil
	}
	var plain []*estimate.Row
	for some := range slices.Chunk(rows, mostLevels) {
		switch d.session.Method {
		case estimate.Importance:
			jobs = append(jobs, d.wholeJob(some))
		case estimate.Local:
			jobs = append(jobs, d.localJob(some))
		default:
			weighted, others, err := d.choose(ctx, some)
			if err != nil {
				return nil, err
			}
			jobs, plain = append(jobs, weighted...), append(plain, others...)
		}
	}
	if plain != nil {
		jobs = append(jobs, d.plainJob(plain))
	}
	return jobs, nil
}

// choose gives each row the method that a pilot shows to be quickest. It returns the jobs of
// importance sampling, and the rows that are better simulated plainly.
func (d *distribution) choose(ctx context.Context, rows []*estimate.Row) (jobs []*estimate.Job, plain []*estimate.Row, _ error) {
	pilot := d.localJob(rows)
	if err := d.session.Pilot(ctx, []*estimate.Job{pilot}); err != nil || pilot.Estimates == nil {
		return []*estimate.Job{pilot}, nil, err
	}
	whole, plainly := d.wholeJob(rows[:1]), d.plainJob(rows)
	var local, inWhole []*estimate.Row
	for i, r := range rows {
		own := d.session.ForecastOf(pilot, i)
		forecasts := []estimate.Forecast{own}
		if plainly.Failure == nil {
			forecasts = append(forecasts, d.session.PlainForecast(plainly.Cost(), r.SF))
		}
		if whole.Failure == nil && pilot.Plan.Field != d.scan.region {
			forecasts = append(forecasts, estimate.Forecast{Cost: whole.Cost(), Variance: max(own.Variance, estimate.UsualVariance)})
		}
		choice := []*[]*estimate.Row{&local, &plain, &inWhole}[d.session.Best(forecasts)]
		*choice = append(*choice, r)
	}
	if len(local) == len(rows) {
		return []*estimate.Job{pilot}, nil, nil
	}
	if local != nil {
		jobs = append(jobs, d.localJob(local))
	}
	if inWhole != nil {
		jobs = append(jobs, d.wholeJob(inWhole))
	}
	return jobs, plain, nil
}

func (d *distribution) plainJob(rows []*estimate.Row) *estimate.Job {
	plan, err := d.scan.plainPlan(d.session.Stream("correlated fields"), d.scan.region, nil, estimate.Thresholds(rows)...)
	return d.session.PlainJob(rows, plan, err)
}

func (d *distribution) wholeJob(rows []*estimate.Row) *estimate.Job {
	return d.scan.weightedJob(d.session.Stream("correlated union"), d.scan.region, rows)
}

// localJob is wholeJob if no box that is much smaller than the region will do.
func (d *distribution) localJob(rows []*estimate.Row) *estimate.Job {
	const (
		distantShare = 0.05 // of the tolerance
		mostShare    = 0.5  // of the region's clumps in a box
	)
	var box kernels.Shape
	for _, r := range rows {
		level := scoreOf(r.Level)
		hazard := d.scan.hazard(level)
		if d.session.LowerTail { // whose relative error is the hazard's absolute one
			hazard = min(1, hazard)
		}
		for axis, length := range d.scan.boxFor(d.scan.givenLevel(level), distantShare*min(d.tolerance, d.session.RelError)*hazard) {
			box[axis] = max(box[axis], length)
		}
	}
	if box == d.scan.region || d.scan.shares(box)[1] > mostShare {
		return d.wholeJob(rows)
	}
	return d.scan.weightedJob(d.session.Stream("correlated clumps"), box, rows)
}
