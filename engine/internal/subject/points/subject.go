package points

import (
	"context"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/space"
	"github.com/scanstat/scanstat/engine/internal/subject"
	"github.com/scanstat/scanstat/engine/internal/sweep"
	"github.com/scanstat/scanstat/kernels"
)

// Subject is the scan of a problem.
type Subject struct {
	given *problem.Points
	scan  *Problem
}

// New returns the subject of a problem whose window fits, and whose counts are within the limits.
func New(p *problem.Points) (*Subject, error) {
	scan, err := NewProblem(p.Process, p.Region, p.Window)
	return &Subject{p, scan}, err
}

// Distribution implements subject.Distributed.
func (p *Subject) Distribution(s *estimate.Session) (estimate.Distribution, error) {
	return p.scan.Distribution(s), s.CheckMethod(p.scan.Methods()...)
}

// Alternative implements subject.Plantable.
func (p *Subject) Alternative(seed uint64, i int, critical linear.Threshold) (*kernels.Plan, error) {
	cluster, err := p.scan.NewCluster(p.given.Cluster, p.given.ClusterProcesses[i])
	if err != nil {
		return nil, err
	}
	return p.scan.Plain(seed, cluster, []linear.Threshold{critical})
}

// firstCluster returns the one that sample plants, or nil.
func (p *Subject) firstCluster() (*Cluster, error) {
	if len(p.given.ClusterProcesses) == 0 {
		return nil, nil
	}
	return p.scan.NewCluster(p.given.Cluster, p.given.ClusterProcesses[0])
}

// Draw implements subject.Drawable.
func (p *Subject) Draw(ctx context.Context, s *estimate.Session, draws problem.Draws) (*subject.Drawn, error) {
	cluster, err := p.firstCluster()
	if err != nil {
		return nil, err
	}
	if draws.Field {
		coordinates, origin, err := p.scan.Pattern(s.Seed, cluster)
		drawn := &subject.Drawn{ClusterOrigin: origin}
		if len(coordinates) > 0 {
			drawn.Points = array.Array{Shape: []int{len(coordinates) / p.scan.axes, p.scan.axes}, Values: coordinates}
		}
		return drawn, err
	}
	plan, err := p.scan.Plain(s.Seed, cluster, nil)
	if err != nil {
		return nil, err
	}
	return subject.DrawMaxima(ctx, s, plan, draws.Count, p.scan.Value)
}

// Observe implements subject.Observable.
func (p *Subject) Observe(ctx context.Context, s *estimate.Session, search problem.Search) (*subject.Observation, error) {
	axes, window, events := p.scan.axes, p.given.Window, p.given.Events
	observation, err := p.newObservation()
	if err != nil {
		return nil, err
	}
	distribution, err := p.Distribution(s)
	if err != nil {
		return nil, err
	}
	slider := sliderOf(p.given, window)
	var peaks []sweep.Peak
	err = searchInTime(ctx, s, func(ctx context.Context) (best sweep.Peak, settled int, err error) {
		peaks, err = slider.Peaks(ctx, events, search.MaxClusters)
		return peaks[0], len(peaks), err
	})
	if err != nil {
		return nil, err
	}
	if slider.Spans(peaks[0], events) {
		s.Warn("%s", edgesWarning)
	}
	tails := &subject.Tails{Distribution: distribution}
	observation.PValues = pValuesOf(tails, peaks[0])
	for _, peak := range peaks {
		count := float64(len(peak.Events))
		tails.Thresholds = append(tails.Thresholds, p.scan.AtLeast(count))
		observation.Clusters = append(observation.Clusters, subject.Cluster{
			Origin: peak.Origin[:axes], Extent: slices.Clone(window.Size[:axes]), Window: window.Spec,
			Sum: count, Statistic: count, Expected: p.scan.Expected(), Events: rowsOf(peak.Events),
		})
	}
	return observation, nil
}

const edgesWarning = "the best window has events at its opposite edges; if coordinates were rounded, their true places might not fit in it, and the p-value is then too small"

// newObservation checks that the null can give the events, and has no clusters yet.
func (p *Subject) newObservation() (*subject.Observation, error) {
	null, events := p.given.Process, len(p.given.Events)
	total, isFixed := float64(events), null.Family == law.UniformPoints
	if total > p.scan.High || isFixed && total != p.scan.High {
		return nil, input.Errorf("model", null.Spec, "it cannot give the %d points that the region holds", events)
	}
	return &subject.Observation{Null: null.Spec, NullSource: p.given.NullSource, Total: total, Conditional: isFixed}, nil
}

// sliderOf returns the scan of a problem's events by a window.
func sliderOf(p *problem.Points, window space.Shape) sweep.Scan {
	region := p.Region
	return sweep.Scan{
		Axes: region.Axes, Low: region.Low, High: region.High, Wraps: region.Wraps, Magnitude: p.Magnitude,
		Size: window.Size, Round: window.Round,
	}
}

// searchInTime leaves a part of any time limit to the p-values, and warns if that cuts the search for clusters short.
func searchInTime(ctx context.Context, s *estimate.Session, search func(context.Context) (best sweep.Peak, settled int, err error)) error {
	const share = 0.75
	limited, cancel := s.Ration(ctx, share)
	defer cancel()
	best, settled, err := search(limited)
	if err == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	s.Exhausted = true
	if best.Provisional {
		s.Warn("the time limit cut short the search for the best window: another may beat this one of %d events, so the p-value is only an upper bound", len(best.Events))
	} else {
		s.Warn("the time limit cut short the search for further clusters after %d", settled)
	}
	return nil
}

// pValuesOf returns the tails, or upper bounds by them if the best peak may not be the best.
func pValuesOf(tails *subject.Tails, best sweep.Peak) subject.PValues {
	if best.Provisional {
		return provisional{tails}
	}
	return tails
}

// provisional is the p-value of a count that S is only known to reach.
type provisional struct{ *subject.Tails }

// Estimate implements subject.PValues.
func (p provisional) Estimate(ctx context.Context, tolerance float64) ([]estimate.Estimate, error) {
	estimates, err := p.Tails.Estimate(ctx, tolerance)
	for i, e := range estimates {
		estimates[i] = estimate.AtMost(e.Upper)
	}
	return estimates, err
}

func rowsOf(events []sweep.Event) []int {
	rows := make([]int, len(events))
	for i, e := range events {
		rows[i] = e.Row
	}
	slices.Sort(rows)
	return rows
}
