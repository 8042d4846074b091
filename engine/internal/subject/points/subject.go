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

// Draw implements subject.Drawable.
func (p *Subject) Draw(ctx context.Context, s *estimate.Session, draws problem.Draws) (_ *subject.Drawn, err error) {
	var cluster *Cluster
	if len(p.given.ClusterProcesses) > 0 {
		if cluster, err = p.scan.NewCluster(p.given.Cluster, p.given.ClusterProcesses[0]); err != nil {
			return nil, err
		}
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
	null, region, window, events := p.given.Process, p.given.Region, p.given.Window, p.given.Events
	total, isFixed := float64(len(events)), null.Family == law.UniformPoints
	if total > p.scan.High || isFixed && total != p.scan.High {
		return nil, input.Errorf("model", null.Spec, "it cannot give the %d points that the region holds", len(events))
	}
	distribution, err := p.Distribution(s)
	if err != nil {
		return nil, err
	}
	slider := sliderOf(p.given, window)
	peaks, err := findPeaks(ctx, s, &slider, events, search.MaxClusters)
	if err != nil {
		return nil, err
	}
	if slider.Spans(peaks[0], events) {
		s.Warn("the best window has events at its opposite edges; if coordinates were rounded, their true places might not fit in it, and the p-value is then too small")
	}
	tails := &subject.Tails{Distribution: distribution}
	observation := &subject.Observation{PValues: tails, Null: null.Spec, NullSource: p.given.NullSource, Total: total, Conditional: isFixed}
	if peaks[0].Provisional {
		observation.PValues = provisional{tails}
	}
	for _, peak := range peaks {
		count := float64(len(peak.Events))
		tails.Thresholds = append(tails.Thresholds, p.scan.AtLeast(count))
		observation.Clusters = append(observation.Clusters, subject.Cluster{
			Origin: peak.Origin[:region.Axes], Extent: slices.Clone(window.Size[:region.Axes]), Window: window.Spec,
			Sum: count, Statistic: count, Expected: p.scan.Expected(), Events: rowsOf(peak.Events),
		})
	}
	return observation, nil
}

// sliderOf returns the scan of a problem's events by a window.
func sliderOf(p *problem.Points, window space.Shape) sweep.Scan {
	region := p.Region
	return sweep.Scan{
		Axes: region.Axes, Low: region.Low, High: region.High, Wraps: region.Wraps, Magnitude: p.Magnitude,
		Size: window.Size, Round: window.Round,
	}
}

// findPeaks leaves a part of any time limit to the p-values, and warns if that cuts the search short.
func findPeaks(ctx context.Context, s *estimate.Session, slider *sweep.Scan, events []sweep.Event, most int) ([]sweep.Peak, error) {
	const share = 0.75
	limited, cancel := s.Ration(ctx, share)
	defer cancel()
	peaks, err := slider.Peaks(limited, events, most)
	if err == nil || ctx.Err() != nil {
		return peaks, ctx.Err()
	}
	s.Exhausted = true
	if peaks[0].Provisional {
		s.Warn("the time limit cut short the search for the best window: another may hold more than these %d events, so the p-value is only an upper bound", len(peaks[0].Events))
	} else {
		s.Warn("the time limit cut short the search for further clusters after %d", len(peaks))
	}
	return peaks, nil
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
