package correlated

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/memory"
	"github.com/scanstat/scanstat/engine/internal/power"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/subject"
	"github.com/scanstat/scanstat/kernels"
)

// Subject is the scan of a problem.
type Subject struct {
	*problem.Correlated
	scan *scan // which a test makes only once it has fitted its null
}

// New returns the subject of a problem.
func New(ctx context.Context, p *problem.Correlated) (c *Subject, err error) {
	c = &Subject{Correlated: p}
	if p.Data.IsZero() {
		c.scan, err = newScan(ctx, p, p.Correlation, nil)
	}
	return c, err
}

// sign is that of the cells whose high scores are sought.
func (c *Subject) sign() float64 {
	if c.Low {
		return -1
	}
	return 1
}

// scale returns that of S, for cells with a mean and an SD. A low sum is sought as the high one of the negated cells.
func (c *Subject) scale(mean, sd float64) scale {
	w := &c.scan.windows[0]
	return scale{byRatio: c.ByRatio, mean: c.sign() * mean * floats.SumCompensated(w.weights), sd: sd * w.sd}
}

func checkMethod(s *estimate.Session) error {
	return s.CheckMethod(estimate.Importance, estimate.Local, estimate.MonteCarlo)
}

// Distribution implements subject.Distributed.
func (c *Subject) Distribution(s *estimate.Session) (estimate.Distribution, error) {
	return &distribution{scale: c.scale(c.Model.Law.Mean, c.Model.Law.SD), scan: c.scan, session: s}, checkMethod(s)
}

// cluster returns the problem's with the i-th of its laws, for cells that have been multiplied by a sign. It is nil if there is none.
func (c *Subject) cluster(i int, sign float64) *cluster {
	if c.Cluster == nil || i == power.NoCluster {
		return nil
	}
	inside, outside := c.Cluster.Laws[i], c.Model.Law
	return &cluster{
		shape: kernels.ShapeOf(c.Cluster.Mask.Shape), mask: c.Cluster.Mask.Values, name: inside.Spec,
		shift: sign * (inside.Mean - outside.Mean) / outside.SD, scale: inside.SD / outside.SD,
	}
}

// Scene implements subject.Stationary. Windows are all but independent beyond a gap. The scene takes that as
// part of each window and of the region, and off the cluster, so that the same windows touch the cluster.
func (c *Subject) Scene() (*power.Scene, error) {
	const slight = 1e-3 // the correlation of scores beyond the gap
	s := c.scan
	scene := &power.Scene{Associated: s.isAssociated()}
	var gaps kernels.Shape
	for axis, length := range kernels.ShapeOf(c.Cluster.Mask.Shape) {
		gaps[axis] = s.model.Axes[axis].Reach(slight/s.cancelling, s.region[axis])
		scene.Axes = append(scene.Axes, power.Axis{
			Region: float64(s.region[axis] + gaps[axis]), Cluster: float64(length - gaps[axis]), Reach: float64(s.widest[axis] - 1 + gaps[axis]),
		})
	}
	// A correlation ρ changes the chance of a score above u by about ρ u² of itself. That is
	// allowed for every window up to two margins beyond the box, after which none is left.
	scene.Spillover = func(_, margin int, critical linear.Threshold) float64 {
		share := 1.0
		for _, a := range scene.Axes {
			share *= (a.Box(margin+2) - a.Reach) / (a.Region - a.Reach)
		}
		return share * slight * (1 + math.Pow(scoreOf(critical.Level), 2))
	}
	scene.Simulation = func(seed uint64, clusterLaw, margin int, critical linear.Threshold) (*kernels.Plan, error) {
		var box kernels.Shape
		for axis, a := range scene.Axes {
			box[axis] = int(a.Box(margin)) - gaps[axis]
		}
		return s.plainPlan(seed, box, c.cluster(clusterLaw, c.sign()), critical)
	}
	return scene, nil
}

// Draw implements subject.Drawable.
func (c *Subject) Draw(ctx context.Context, s *estimate.Session, draws problem.Draws) (*subject.Drawn, error) {
	seed := s.Stream("correlated fields")
	if draws.Field {
		return c.drawField(seed, s.Runner.Backend.Name)
	}
	plan, err := c.scan.plainPlan(seed, c.scan.region, c.cluster(0, c.sign()))
	if err != nil {
		return nil, err
	}
	return subject.DrawMaxima(ctx, s, plan, draws.Count, c.scale(c.Model.Law.Mean, c.Model.Law.SD).Value)
}

// drawField returns the field of the first draw of S.
func (c *Subject) drawField(seed uint64, backend string) (*subject.Drawn, error) {
	bare := &scan{model: c.scan.model, region: c.scan.region}
	plan, err := bare.plainPlan(seed, bare.region, nil)
	if err != nil {
		return nil, err
	}
	if err := memory.Check(plan.Custom.WorkerBytes); err != nil {
		return nil, err
	}
	b, at := bare.newDesign(bare.region, 1).newBatch(backend), kernels.Address{Seed: seed}
	b.draw(at)
	standard := func(cell int) float64 { return c.sign() * float64(b.cells.Values()[cell*lanes]) }
	cells := make([]float64, bare.region.Cells())
	for cell := range cells {
		cells[cell] = c.Model.Law.Mean + float64(c.Model.Law.SD*standard(cell))
	}
	drawn := &subject.Drawn{Field: array.Array{Shape: c.Geometry.Region, Values: cells}}
	if planted := c.cluster(0, 1); planted != nil {
		inside, place := c.Cluster.Laws[0], bare.clusterPlace(planted, at, 0)
		planted.eachCell(bare.region, place, func(cell int) { cells[cell] = inside.Mean + float64(inside.SD*standard(cell)) })
		drawn.ClusterOrigin = array.ToFloats(array.OwnAxes(place, len(c.Geometry.Region)))
	}
	return drawn, nil
}
