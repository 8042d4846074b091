package windowsums

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/correlation"
	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/memory"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/subject"
	"github.com/scanstat/scanstat/engine/internal/subject/grid"
	"github.com/scanstat/scanstat/engine/internal/sums"
	"github.com/scanstat/scanstat/kernels"
)

// Observe implements subject.Observable. It looks for low clusters as the high ones of the negated window.
func (w *Subject) Observe(ctx context.Context, s *estimate.Session, search problem.Search) (*subject.Observation, error) {
	const copies = 3 // of the cells: as floats, sorted or wrapped round, and summed
	if err := memory.Check(copies * 8 * input.Cells(w.Data.Shape)); err != nil {
		return nil, err
	}
	cells, err := w.Data.Floats("data")
	if err != nil {
		return nil, err
	}
	null, err := w.null(ctx, cells)
	if err != nil {
		return nil, err
	}
	sign, weights := 1.0, w.Window
	if search.Low {
		sign, weights.Values = -1, floats.ScaleTo(make([]float64, len(weights.Values)), -1, weights.Values)
	}
	if err := w.fold(s, null.Law, weights); err != nil {
		return nil, err
	}
	tails := &subject.Tails{}
	if tails.Distribution, err = DistributionOf(&grid.Grid{Problem: w.scan, Session: s}); err != nil {
		return nil, err
	}
	s.Warnings = append(s.Warnings, null.Warnings...)

	field := correlation.Field{Shape: kernels.ShapeOf(w.Geometry.Region), Values: cells}
	if w.Filter != nil { // which lies along any helix
		field.Shape = kernels.ShapeOf(w.Geometry.Flat().Region)
		field = field.Beyond(kernels.ShapeOf(w.Filter.Shape))
	}
	if err := correlation.Check(ctx, s.Warn, field, w.Window); err != nil {
		return nil, err
	}

	g, laid, _ := w.Geometry.Unrolled(weights) // fold has checked it
	extended := g.Extended(cells, laid.Shape)
	windowSums, err := sums.Of(ctx, s.Runner, extended, laid, nil)
	if err != nil {
		return nil, err
	}
	found, err := peaks(ctx, extended, windowSums, g, laid, search.MaxClusters)
	if err != nil {
		return nil, err
	}
	observation := &subject.Observation{PValues: tails, Null: null.Spec, NullSource: null.Source, Total: floats.SumCompensated(cells)}
	for _, peak := range found {
		sum := sign*w.scan.Snap(peak.sum) + 0 // which is never −0
		tails.Thresholds = append(tails.Thresholds, w.scan.Reaching(peak.sum))
		observation.Clusters = append(observation.Clusters, subject.Cluster{
			Origin: w.Geometry.Origin(peak.place), Extent: array.ToFloats(weights.Shape), Window: w.WindowName,
			Sum: sum, Statistic: sum, Expected: sign * w.scan.Mean,
		})
	}
	return observation, nil
}

// null returns the law of the independent cells. Beneath a filter they are not observed.
func (w *Subject) null(ctx context.Context, cells []float64) (*law.Null, error) {
	if w.Filter != nil {
		return &law.Null{Law: w.Model.Law, Source: "given"}, nil
	}
	return law.Fit(ctx, w.Model, cells, array.CellNamer(w.Data.Shape))
}
