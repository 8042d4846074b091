package windowsums

import (
	"slices"

	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/power"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

// Scene implements subject.Stationary.
func (w *Subject) Scene() (*power.Scene, error) {
	weights := w.scan.Window.Weights
	scene := &power.Scene{Associated: slices.Min(weights) >= 0 || slices.Max(weights) <= 0}
	for axis, cluster := range kernels.ShapeOf(w.Cluster.Mask.Shape) {
		scene.Axes = append(scene.Axes, power.Axis{
			Region: float64(w.scan.Region[axis]), Cluster: float64(cluster),
			Reach: float64(w.scan.Window.Shape[axis] - 1), Wraps: w.scan.Wraps[axis],
		})
	}
	scene.Simulation = func(seed uint64, clusterLaw, margin int, critical linear.Threshold) (*kernels.Plan, error) {
		return w.simulateBox(scene.Axes, seed, clusterLaw, margin, critical)
	}
	return scene, nil
}

// simulateBox is power.Scene's Simulation.
func (w *Subject) simulateBox(axes []power.Axis, seed uint64, clusterLaw, margin int, critical linear.Threshold) (plan *kernels.Plan, err error) {
	inside := w.Model.Law
	if clusterLaw == power.NoCluster {
		plan, err = w.scan.Dense(seed, []linear.Threshold{critical})
	} else {
		inside = w.Cluster.Laws[clusterLaw]
		plan, err = w.Alternative(seed, clusterLaw, critical)
	}
	if err != nil {
		return nil, err
	}
	var skipped kernels.Shape
	for i, axis := range axes {
		plan.Field[i] = int(axis.Box(margin))
		plan.Wraps[i] = axis.Wraps && plan.Field[i] == w.scan.Region[i]
		if !axis.Wraps {
			skipped[i] = w.scan.Region[i] - plan.Field[i]
		} else if !plan.Wraps[i] {
			skipped[i] = kernels.Endless
		}
	}
	if plan.Patch != nil {
		plan.Patch.Skipped = skipped
	}
	if line := w.asLine(plan, inside, critical); line != nil {
		plan = line.OrIfCheaper(plan)
	}
	return plan, nil
}

// asLine returns the line that a plan simulates, or nil if it is not one that can be drawn by halves.
func (w *Subject) asLine(plan *kernels.Plan, inside *law.Law, critical linear.Threshold) *power.Line {
	const axis = 2 // of a series
	isNotOne := func(weight float64) bool { return weight != 1 }
	if len(w.Geometry.Region) > 1 || plan.Wraps[axis] || w.Filter != nil ||
		slices.ContainsFunc(w.Window.Values, isNotOne) || slices.ContainsFunc(w.Cluster.Mask.Values, isNotOne) {
		return nil
	}
	outside := w.Model.Law
	line := &power.Line{
		Length: float64(plan.Field[axis]), Window: float64(len(w.Window.Values)), Cells: true,
		Inside: fillingOf(inside), Outside: fillingOf(outside), Above: w.scan.Value(critical.Level),
	}
	if line.Inside == (power.Filling{}) || line.Outside == (power.Filling{}) || line.Inside.Trials != line.Outside.Trials {
		return nil
	}
	if plan.Patch != nil {
		line.Cluster, line.Skipped = float64(plan.Patch.Shape[axis]), float64(plan.Patch.Skipped[axis])
	}
	line.Totals = func(s *variate.Xoroshiro) (float64, float64) {
		rest := line.Length - line.Cluster
		return line.Inside.Total(s, line.Cluster, line.Cluster*inside.Mean), line.Outside.Total(s, rest, rest*outside.Mean)
	}
	return line
}

// fillingOf is empty for a law that is not normal, Poisson or binomial.
func fillingOf(cell *law.Law) power.Filling {
	if cell.Lattice == nil {
		return power.Filling{Variance: cell.SD * cell.SD}
	}
	if trials, _, ok := cell.Events(); ok {
		return power.Filling{Trials: trials}
	}
	return power.Filling{}
}
