package runs

import (
	"context"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/subject"
	"github.com/scanstat/scanstat/engine/internal/subject/windowsums"
)

// Subject is the longest run of a problem.
type Subject struct{ *problem.LongestRun }

func (p Subject) series(cell *law.Law) (*Series, error) {
	return New(Kind(p.Kind), cell, p.Geometry.Region[0])
}

// Distribution implements subject.Distributed.
func (p Subject) Distribution(s *estimate.Session) (estimate.Distribution, error) {
	series, err := p.series(p.Model.Law)
	if err != nil {
		return nil, err
	}
	return &Distribution{Series: series, Session: s}, s.CheckMethod(methods...)
}

// Draw implements subject.Drawable.
func (p Subject) Draw(ctx context.Context, s *estimate.Session, draws problem.Draws) (*subject.Drawn, error) {
	series, err := p.series(p.Model.Law)
	switch {
	case err != nil:
		return nil, err
	case draws.Field:
		return windowsums.DrawField(ctx, s, &p.Field)
	}
	return subject.DrawMaxima(ctx, s, series.Plan(s.Seed, nil), draws.Count, series.Value)
}

// Observe implements subject.Observable.
func (p Subject) Observe(ctx context.Context, s *estimate.Session, search problem.Search) (*subject.Observation, error) {
	if err := s.CheckMethod(methods...); err != nil {
		return nil, err
	}
	cells, err := p.Data.Floats("data")
	if err != nil {
		return nil, err
	}
	if math.IsInf(floats.Norm(cells, 1), 1) {
		return nil, input.Errorf("data", "", "its cells are so large that a run's sum could overflow")
	}
	null, err := p.null(ctx, cells)
	if err != nil {
		return nil, err
	}
	series, err := p.series(null.Law)
	if err != nil {
		return nil, err
	}
	// All continuous laws give the same runs, so only their lack of ties can be wrong.
	if !null.Continuous {
		s.Warnings = append(s.Warnings, null.Warnings...)
	} else if len(slices.Compact(slices.Clone(cells))) < len(cells) {
		s.Warn("some neighbouring cells are equal, which %s never gives; the model empirical allows for ties", null.Spec)
	}

	tails := &subject.Tails{Distribution: &Distribution{Series: series, Session: s}}
	observation := &subject.Observation{PValues: tails, Null: null.Spec, NullSource: null.Source, Total: floats.SumCompensated(cells)}
	for _, run := range Longest(Kind(p.Kind), cells, search.MaxClusters) {
		length := float64(run.Length)
		tails.Thresholds = append(tails.Thresholds, series.AtLeast(length))
		observation.Clusters = append(observation.Clusters, subject.Cluster{
			Origin: []float64{float64(run.Start)}, Extent: []float64{length}, Window: strconv.Itoa(run.Length),
			Sum: floats.SumCompensated(cells[run.Start:][:run.Length]), Expected: length * null.Mean, Statistic: length,
		})
	}
	return observation, nil
}

// null fits an empirical law for monotone runs to the ranks. Only their order
// matters, and a fit to the values refuses those whose range swamps their differences.
func (p Subject) null(ctx context.Context, cells []float64) (*law.Null, error) {
	name := array.CellNamer(p.Geometry.Region)
	if Kind(p.Kind) == Success || p.Model.Family != law.Empirical {
		return law.Fit(ctx, p.Model, cells, name)
	}
	distinct, ranks := slices.Compact(slices.Sorted(slices.Values(cells))), make([]float64, len(cells))
	for i, x := range cells {
		rank, _ := slices.BinarySearch(distinct, x)
		ranks[i] = float64(rank)
	}
	null, err := law.Fit(ctx, p.Model, ranks, name)
	if err == nil {
		null.Mean = floats.SumCompensated(cells) / float64(len(cells)) // which only a cluster's expected sum reads
	}
	return null, err
}
