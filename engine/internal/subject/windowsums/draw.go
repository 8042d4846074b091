package windowsums

import (
	"context"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/subject"
	"github.com/scanstat/scanstat/engine/internal/sums"
	"github.com/scanstat/scanstat/kernels"
)

// Draw implements subject.Drawable.
func (w *Subject) Draw(ctx context.Context, s *estimate.Session, draws problem.Draws) (*subject.Drawn, error) {
	if draws.Field {
		return DrawField(ctx, s, &w.Field)
	}
	if err := w.fold(s, w.Model.Law, w.Window); err != nil {
		return nil, err
	}
	plan, err := drawingPlan(w.scan, w.Cluster, s.Seed)
	if err != nil {
		return nil, err
	}
	return subject.DrawMaxima(ctx, s, plan, draws.Count, w.scan.Value)
}

func drawingPlan(scan *linear.Problem, cluster *problem.Cluster, seed uint64) (*kernels.Plan, error) {
	if cluster == nil {
		return scan.Plain(seed, nil)
	}
	return scan.Clustered(seed, linearCluster(cluster, 0), nil)
}

// DrawField draws the independent cells as the sums of a window of one cell, and then filters them.
func DrawField(ctx context.Context, s *estimate.Session, field *problem.Field) (*subject.Drawn, error) {
	under := field.Geometry.Flat()
	if field.Filter != nil {
		under = under.Beneath(*field.Filter)
	}
	single, err := linear.New(field.Model.Law, kernels.ShapeOf(under.Region), under.KernelWraps(), kernels.Shape{1, 1, 1}, []float64{1})
	if err != nil {
		return nil, err
	}
	plan, err := drawingPlan(single, field.Cluster, s.Seed)
	if err != nil {
		return nil, err
	}
	levels, place, err := s.Runner.Field(ctx, plan)
	if err != nil {
		return nil, err
	}
	cells := subject.ValuesOf(levels, single.Value)
	drawn := &subject.Drawn{Field: array.Array{Shape: field.Geometry.Region, Values: cells}}
	if field.Cluster != nil {
		drawn.ClusterOrigin = field.Geometry.Origin(array.OwnAxes(place, len(under.Region)))
	}
	if field.Filter == nil {
		return drawn, nil
	}
	filtered, err := sums.Of(ctx, s.Runner, under.Extended(cells, field.Filter.Shape), *field.Filter, nil)
	drawn.Field.Values = filtered.Values
	return drawn, err
}
