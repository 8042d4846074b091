package nulls

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/correlation"
	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/runner"
	"github.com/scanstat/scanstat/engine/internal/subject"
	"github.com/scanstat/scanstat/engine/internal/sums"
	"github.com/scanstat/scanstat/engine/internal/window"
	"github.com/scanstat/scanstat/kernels"
)

// Subject is the test of a problem.
type Subject struct{ *problem.AgainstNull }

// methods are those that can be asked for, beside auto.
var methods = []string{estimate.Exact, estimate.Importance, estimate.Local, estimate.MonteCarlo}

// Observe implements subject.Observable.
func (p Subject) Observe(ctx context.Context, s *estimate.Session, search problem.Search) (*subject.Observation, error) {
	if err := s.CheckMethod(methods...); err != nil {
		return nil, err
	}
	observed := p.options(search)
	observed.Name = array.CellNamer(p.Data.Shape)
	scan, err := p.newScan(&observed, s.Runner)
	if err != nil {
		return nil, err
	}
	missing, withoutBaseline, err := p.read(&observed)
	if err != nil {
		return nil, err
	}
	if err := scan.Fit(ctx, observed); err != nil {
		return nil, err
	}
	found, err := scan.Clusters(ctx, search.MaxClusters)
	if err != nil {
		return nil, err
	}
	s.Warnings = append(s.Warnings, scan.Warnings...)
	if withoutBaseline > 0 {
		s.Warn("cells that have data but no baseline count as missing; there are %d", withoutBaseline)
	}
	if err := correlation.Check(ctx, s.Warn, scan.asField(kernels.ShapeOf(p.Geometry.Region)), p.Windows...); err != nil {
		return nil, err
	}
	pValues := &PValues{Scan: scan, session: s}
	// The limits of a ratio differ from one position to the next, so that its chain is seldom small.
	if scan.bySum || s.Method == estimate.Exact {
		if pValues.chain, err = scan.newChain(s); err != nil {
			return nil, err
		}
	}
	clusters, scores := p.clusters(found)
	pValues.Scores = scores
	return &subject.Observation{
		Clusters: clusters, PValues: pValues,
		Null: scan.Spec, NullSource: scan.Source, Conditional: p.Conditional, Total: scan.Total(), Missing: missing,
	}, nil
}

// options returns all that is known before any cell is read.
func (p Subject) options(search problem.Search) Observed {
	o := Observed{Model: p.Model, Conditional: p.Conditional, Signs: []float64{1}, BySum: p.Statistic == problem.BySum}
	if search.TwoSided {
		o.Signs = []float64{1, -1}
	} else if search.Low {
		o.Signs = []float64{-1}
	}
	return o
}

func (p Subject) newScan(o *Observed, machine *runner.Runner) (*Scan, error) {
	var windows []Window
	for _, mask := range p.Windows {
		windows = append(windows, p.window(mask, machine))
	}
	flat := p.Geometry.Flat()
	return NewScan(o, kernels.ShapeOf(flat.Region), flat.KernelWraps(), windows)
}

// window lays a shape on the field.
func (p Subject) window(mask window.Weights, machine *runner.Runner) Window {
	g, laid, _ := p.Geometry.Unrolled(mask) // which has been checked
	return Window{
		Shape: kernels.ShapeOf(laid.Shape), Mask: laid.Values,
		Sums: func(ctx context.Context, cells []float64) ([]float64, error) {
			windowSums, err := sums.Of(ctx, machine, g.Extended(cells, laid.Shape), laid, nil)
			values, _ := windowSums.Values.([]float64)
			return values, err
		},
	}
}

// read sets the cells and the baseline. It returns how many cells are missing,
// and how many of those only for want of a baseline.
func (p Subject) read(o *Observed) (missing, withoutBaseline int, err error) {
	if o.Cells, err = p.Data.FloatsWithGaps("data"); err != nil {
		return 0, 0, err
	}
	if !p.Baseline.IsZero() {
		if o.Baseline, err = p.Baseline.FloatsWithGaps("baseline"); err != nil {
			return 0, 0, err
		}
		o.Cells = slices.Clone(o.Cells) // they may be the caller's own
	}
	for cell, x := range o.Baseline {
		if math.IsNaN(x) && !math.IsNaN(o.Cells[cell]) {
			o.Cells[cell] = x
			withoutBaseline++
		}
	}
	missing = floats.Count(math.IsNaN, o.Cells)
	if missing == len(o.Cells) {
		return 0, 0, input.Errorf("data", "", "every cell is missing")
	}
	return missing, withoutBaseline, nil
}

// clusters translates what was found, and returns the score that each p-value is for.
// A window on the wrong side of its expectation has a ratio of 0, and only the first can be one.
func (p Subject) clusters(found []Cluster) (clusters []subject.Cluster, scores []float64) {
	axes := len(p.Geometry.Flat().Region)
	for i, c := range found {
		statistic := c.Sum
		switch {
		case p.Statistic != problem.ByRatio:
		case c.Score > 0:
			statistic = c.Score
		case i > 0:
			return clusters, scores
		default:
			statistic, c.Score = 0, math.Inf(-1) // which every field reaches
		}
		scores = append(scores, c.Score)
		clusters = append(clusters, subject.Cluster{
			Origin: p.Geometry.Origin(array.OwnAxes(c.Origin, axes)), Extent: array.ToFloats(p.Windows[c.Window].Shape),
			Window: p.WindowNames[c.Window], Sum: c.Sum, Expected: c.Expected, Statistic: statistic,
		})
	}
	return clusters, scores
}
