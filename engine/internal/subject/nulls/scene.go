package nulls

import (
	"context"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/geometry"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/power"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

// Scene implements subject.Stationary. Only where the cells are alike and independent does it have axes, and so boxes.
func (p *Planned) Scene() (*power.Scene, error) {
	scene, layout := &power.Scene{Associated: len(p.scan.signs) == 1}, &p.scan.layout
	if p.problem.Baseline.IsZero() && !p.problem.Conditional && !p.problem.Geometry.Helix {
		margin := p.scan.neighbourhood().margin
		for axis, cluster := range kernels.ShapeOf(p.problem.Planted.Mask.Shape) {
			scene.Axes = append(scene.Axes, power.Axis{
				Region: float64(layout.Field[axis]), Cluster: float64(cluster), Reach: float64(margin[axis]), Wraps: layout.Wraps[axis],
			})
		}
	}
	boxes := map[int]*Planned{power.WholeRegion: p}
	scene.Simulation = func(seed uint64, effect, margin int, critical linear.Threshold) (_ *kernels.Plan, err error) {
		if scene.Axes == nil {
			margin = power.WholeRegion
		}
		if boxes[margin] == nil {
			if boxes[margin], err = p.inBox(scene.Axes, margin); err != nil {
				return nil, err
			}
		}
		return boxes[margin].rejections(seed, effect, p.law.reachOf(critical.Level), critical.Level)
	}
	return scene, nil
}

// rejections returns the simulation of whether a field reaches a score, with one of the cluster's effects or with power.NoCluster.
func (p *Planned) rejections(seed uint64, effect int, reach float64, level int64) (_ *kernels.Plan, err error) {
	var src fields
	if effect == power.NoCluster {
		src = p.scan.unplanted()
	} else if src, err = p.planting.fields(p.problem.Planted.Effects[effect]); err != nil {
		return nil, err
	}
	return p.scan.rejectionPlan(context.Background(), seed, src, reach, level)
}

// inBox returns the problem in a box round the cluster, which lies anywhere in the region. Near an edge the box stops there.
func (p *Planned) inBox(axes []power.Axis, margin int) (*Planned, error) {
	small := *p.problem.AgainstNull
	var box kernels.Shape
	for i, axis := range axes {
		box[i] = int(axis.Box(margin))
	}
	region := small.Geometry
	small.Geometry = geometry.Open(array.OwnAxes(box, len(region.Region)))
	for i, length := range small.Geometry.Region {
		small.Geometry.Wraps[i] = region.Wraps[i] && length == region.Region[i]
	}
	boxed, err := NewPlanned(context.Background(), &small, p.search, p.machine)
	if err != nil {
		return nil, err
	}
	boxed.planting.pick = func(s *variate.Stream) kernels.Shape {
		origin := p.planting.pick(s)
		for i, axis := range axes {
			before := margin * int(axis.Reach)
			switch {
			case !axis.Wraps:
				origin[i] -= max(0, min(origin[i]-before, int(axis.Region)-box[i]))
			case box[i] < int(axis.Region):
				origin[i] = before
			}
		}
		return origin
	}
	return boxed, nil
}
