// Package windowsums is the subject of the largest window sum in a field of cells. It folds the
// filter and the boundary into one linear problem, which the packages grid and formula then answer.
package windowsums

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/subject/formula"
	"github.com/scanstat/scanstat/engine/internal/subject/grid"
	"github.com/scanstat/scanstat/engine/internal/window"
	"github.com/scanstat/scanstat/kernels"
)

// Subject is the scan of a problem.
type Subject struct {
	*problem.WindowSums
	scan *linear.Problem // once it has been folded
}

// New returns the subject of a problem.
func New(p *problem.WindowSums) *Subject { return &Subject{WindowSums: p} }

// Distribution implements subject.Distributed.
func (w *Subject) Distribution(s *estimate.Session) (estimate.Distribution, error) {
	if err := w.fold(s, w.Model.Law, w.Window); err != nil {
		return nil, err
	}
	return DistributionOf(&grid.Grid{Problem: w.scan, Session: s})
}

// DistributionOf returns the law of a grid's largest window sum, by its session's method.
func DistributionOf(g *grid.Grid) (estimate.Distribution, error) {
	if !formula.Takes(g.Session.Method) {
		if err := g.Session.CheckMethod(slices.Concat(grid.Methods, formula.Methods)...); err != nil {
			return nil, err
		}
	}
	return formula.New(g)
}

// fold sets scan, to the problem of the independent cells beneath any filter.
func (w *Subject) fold(s *estimate.Session, cell *law.Law, weights window.Weights) error {
	g, weights, err := w.Geometry.Unrolled(weights)
	if err != nil {
		return err
	}
	if w.Filter != nil {
		if weights, err = g.Convolve(weights, *w.Filter); err != nil {
			return err
		}
		g = g.Beneath(*w.Filter)
	}
	w.scan, err = linear.New(cell, kernels.ShapeOf(g.Region), g.KernelWraps(), kernels.ShapeOf(weights.Shape), weights.Values)
	if err != nil {
		return err
	}
	isLost := func(weight float64) bool { return weight != 0 && math.Abs(weight)*cell.Unit <= w.scan.Resolution() }
	if !cell.Rounded && slices.ContainsFunc(weights.Values, isLost) {
		s.Warn("sums within %.1g of each other count as equal, and the smallest weights add less than that", w.scan.Resolution())
	}
	return nil
}

// Alternative implements subject.Plantable.
func (w *Subject) Alternative(seed uint64, i int, critical linear.Threshold) (*kernels.Plan, error) {
	return w.scan.Clustered(seed, linearCluster(w.Cluster, i), []linear.Threshold{critical})
}

// linearCluster returns a cluster with the i-th of its laws.
func linearCluster(given *problem.Cluster, i int) linear.Cluster {
	cluster := linear.Cluster{Shape: kernels.ShapeOf(given.Mask.Shape), Law: given.Laws[i]}
	for cell, weight := range given.Mask.Values {
		if weight == 1 {
			cluster.Cells = append(cluster.Cells, int32(cell))
		}
	}
	return cluster
}
