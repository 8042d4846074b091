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

func (p Subject) series(model law.Model) (*Series, error) {
	if model.Chain != nil {
		return OnChain(Kind(p.Kind), model.Chain, p.Geometry.Region[0]), nil
	}
	return New(Kind(p.Kind), model.Law, p.Geometry.Region[0])
}

// checkMethod leaves Haiman's approximation and the limit to independent cells.
func (p Subject) checkMethod(s *estimate.Session) error {
	if p.Model.Family == law.Markov {
		return s.CheckMethod(estimate.Exact, estimate.MonteCarlo)
	}
	return s.CheckMethod(estimate.Exact, estimate.Haiman, estimate.Limit, estimate.MonteCarlo)
}

// Distribution implements subject.Distributed.
func (p Subject) Distribution(s *estimate.Session) (estimate.Distribution, error) {
	series, err := p.series(p.Model)
	if err != nil {
		return nil, err
	}
	return &Distribution{Series: series, Session: s}, p.checkMethod(s)
}

// Draw implements subject.Drawable.
func (p Subject) Draw(ctx context.Context, s *estimate.Session, draws problem.Draws) (*subject.Drawn, error) {
	series, err := p.series(p.Model)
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
	if err := p.checkMethod(s); err != nil {
		return nil, err
	}
	cells, err := p.Data.Floats("data")
	if err != nil {
		return nil, err
	}
	if math.IsInf(floats.Norm(cells, 1), 1) {
		return nil, input.Errorf("data", "", "its cells are so large that a run's sum could overflow")
	}
	found := Longest(Kind(p.Kind), cells, search.MaxClusters)
	null, err := p.fit(ctx, s, cells, found[0])
	if err != nil {
		return nil, err
	}
	series, err := p.series(null.Model)
	if err != nil {
		return nil, err
	}

	tails := &subject.Tails{Distribution: &Distribution{Series: series, Session: s}}
	observation := &subject.Observation{PValues: tails, Null: null.Spec, NullSource: null.source, Total: floats.SumCompensated(cells)}
	for _, run := range found {
		length := float64(run.Length)
		tails.Thresholds = append(tails.Thresholds, series.AtLeast(length))
		observation.Clusters = append(observation.Clusters, subject.Cluster{
			Origin: []float64{float64(run.Start)}, Extent: []float64{length}, Window: strconv.Itoa(run.Length),
			Sum: floats.SumCompensated(cells[run.Start:][:run.Length]), Expected: length * null.mean, Statistic: length,
		})
	}
	return observation, nil
}

// fitted is the model that a test takes, with nothing left open.
type fitted struct {
	law.Model
	source string
	mean   float64
}

// fit returns the null for cells that have some longest run, and warns if it suits them badly.
func (p Subject) fit(ctx context.Context, s *estimate.Session, cells []float64, longest Run) (fitted, error) {
	if p.Model.Family == law.Markov {
		if err := law.CheckBinary(p.Model, cells, array.CellNamer(p.Geometry.Region)); err != nil {
			return fitted{}, err
		}
		chain, source := law.FitChain(p.Model, cells, longest.Start, longest.Length)
		return fitted{chain.Model(), source, chain.Stationary()[1]}, nil
	}
	model := p.Model
	// Equal runs turn on each value's chance, which a family chosen by the mean would miss.
	isChosen := Kind(p.Kind) == Equal && model.Family == ""
	if isChosen {
		model.Family = law.Empirical
	}
	null, err := p.null(ctx, model, cells)
	if err != nil {
		return fitted{}, err
	}
	if isChosen {
		null.Source = "chosen"
	}
	// All continuous laws give the same runs, so only their lack of ties can be wrong.
	if !null.Continuous {
		s.Warnings = append(s.Warnings, null.Warnings...)
	} else if len(slices.Compact(slices.Clone(cells))) < len(cells) {
		s.Warn("some neighbouring cells are equal, which %s never gives; the model empirical allows for ties", null.Spec)
	}
	return fitted{null.Model(), null.Source, null.Mean}, nil
}

// null fits an empirical law for monotone or equal runs to the ranks. Only their order
// matters, and a fit to the values refuses those whose range swamps their differences.
func (p Subject) null(ctx context.Context, model law.Model, cells []float64) (*law.Null, error) {
	name := array.CellNamer(p.Geometry.Region)
	if Kind(p.Kind) == Success || model.Family != law.Empirical {
		return law.Fit(ctx, model, cells, name)
	}
	distinct, ranks := slices.Compact(slices.Sorted(slices.Values(cells))), make([]float64, len(cells))
	for i, x := range cells {
		rank, _ := slices.BinarySearch(distinct, x)
		ranks[i] = float64(rank)
	}
	null, err := law.Fit(ctx, model, ranks, name)
	if err == nil {
		null.Mean = floats.SumCompensated(cells) / float64(len(cells)) // which only a cluster's expected sum reads
	}
	return null, err
}
