package points

import (
	"context"
	"math"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/space"
	"github.com/scanstat/scanstat/kernels"
)

// Cluster is a shape whose points follow a model of their own.
type Cluster struct {
	shape space.Shape // in windows
	count count
	// keepsTotal says that its points are taken from the field's fixed number.
	keepsTotal bool
	// region is that in which the cluster is placed, of which a pattern may hold only a box round it.
	region *field
}

// NewCluster returns a cluster that replaces the points under it. Among uniform
// points it takes its own from their number, so the total stays as it is.
func (p *Problem) NewCluster(shape space.Shape, model law.Process) (*Cluster, error) {
	if _, err := p.region.Measure("cluster", shape); err != nil {
		return nil, err
	}
	inside, err := countIn(model, "cluster_models", shape.Volume())
	if err != nil {
		return nil, err
	}
	c := &Cluster{shape: shape, count: inside, region: &p.field, keepsTotal: p.model.Family == law.UniformPoints}
	for axis := range p.axes {
		c.shape.Size[axis] = min(shape.Size[axis]/p.unit[axis], p.sides[axis])
	}
	const largestShare = 0.99 // the rest are drawn by rejection
	switch {
	case !(inside.mean <= problem.MaxPoints):
		return nil, input.Errorf("cluster_models", model.Spec, "it puts %.3g points in the cluster, want at most %g", inside.mean, problem.MaxPoints)
	case c.keepsTotal && inside.most() > p.total.trials:
		return nil, input.Errorf("cluster_models", model.Spec, "the cluster takes its points from the %.0f of %s, so want uniform-points:M with M no more than that", p.total.trials, p.model.Spec)
	case c.keepsTotal && p.share(c.shape) > largestShare:
		return nil, input.Errorf("cluster", shape.Spec, "it must leave 1%% of the region for the other points of %s", p.model.Spec)
	}
	return c, nil
}

// meanWith returns about how many points a pattern has, with a cluster or nil.
func (p *Problem) meanWith(c *Cluster) float64 {
	if c == nil {
		return p.total.mean
	}
	return c.around(&p.field, int(c.count.mean)).mean + c.count.mean
}

// around returns the law of the number of points in a box of the region, outside a cluster that holds so many.
func (c *Cluster) around(box *field, inside int) count {
	share := c.region.share(c.shape)
	outside := c.region.total.within(1 - share)
	if c.keepsTotal {
		outside = c.region.total.beside(share, inside)
	}
	if box.sides == c.region.sides {
		return outside
	}
	return outside.within(max(0, c.region.share(box.whole())-share) / (1 - share))
}

// newPlan returns the plan of workers that each hold a pattern of about so many points.
func newPlan(seed uint64, f *field, points float64, custom kernels.Custom) *kernels.Plan {
	custom.WorkerBytes = f.workerBytes(points)
	return &kernels.Plan{Seed: seed, LaneBytes: 8, Custom: &custom}
}

func (f *field) workerBytes(points float64) int {
	const bytesPerPoint, bytesPerCell = 64, 12
	return int(f.repetition()*min(points, 2*problem.MaxPoints))*bytesPerPoint + newFineSieve(f, points).cells*bytesPerCell
}

// Plain returns the simulation of S, with a cluster or nil, for ascending thresholds.
// A plan that comes with an error is good only for its cost.
func (p *Problem) Plain(seed uint64, c *Cluster, thresholds []linear.Threshold) (*kernels.Plan, error) {
	var levels []int64
	for _, t := range thresholds {
		levels = append(levels, t.Level)
	}
	points := p.meanWith(c)
	plan := newPlan(seed, &p.field, points, kernels.Custom{
		Cost: p.plainCost(points, levels),
		NewWorker: func(string) kernels.Worker {
			return &plainWorker{pattern{field: &p.field}, newScanner(&p.field, points), seed, c, levels}
		},
	})
	plan.Levels = levels
	return plan, p.tooMany(points)
}

// Pattern returns the points of Plain's first replicate, row after row in the
// region's coordinates, and the low corner of any cluster.
func (p *Problem) Pattern(seed uint64, c *Cluster) (coordinates, origin []float64, err error) {
	if err := p.tooMany(p.meanWith(c)); err != nil {
		return nil, nil, err
	}
	place := func(into []float64, point Point) []float64 {
		for axis := range p.axes {
			into = append(into, min(p.region.Low[axis]+float64(point[axis]*p.unit[axis]), p.region.High[axis]))
		}
		return into
	}
	w := plainWorker{pattern: pattern{field: &p.field}, seed: seed, cluster: c}
	corner := w.draw(0)
	p.roll(w.points)
	if c != nil {
		origin = place(nil, corner)
	}
	coordinates = make([]float64, 0, len(w.points)*p.axes)
	for _, point := range w.points {
		coordinates = place(coordinates, point)
	}
	return coordinates, origin, nil
}

type plainWorker struct {
	pattern
	scanner *scanner
	seed    uint64
	cluster *Cluster
	levels  []int64
}

func (w *plainWorker) draw(replicate int64) (clusterOrigin Point) {
	w.start(w.seed, replicate)
	if w.cluster != nil {
		return w.plant(w.cluster)
	}
	w.scatter()
	return Point{}
}

// Tally implements kernels.Worker. It resolves S only between the levels.
func (w *plainWorker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	const beyondAny = math.MaxInt32 - 1
	floor, ceiling := int(max(0, min(w.levels[0], beyondAny))), int(min(w.levels[len(w.levels)-1]+1, beyondAny))
	for replicate := first; replicate < first+count; replicate++ {
		w.draw(replicate)
		maximum := w.scanner.maximum(ctx, w.unroll(), floor, ceiling)
		if err := ctx.Err(); err != nil {
			return err
		}
		into.AddMaximum(w.levels, int64(maximum))
	}
	return nil
}

// Maxima implements kernels.Worker.
func (w *plainWorker) Maxima(ctx context.Context, first int64, into []int64) error {
	for i := range into {
		w.draw(first + int64(i))
		into[i] = int64(w.scanner.maximum(ctx, w.unroll(), 0, math.MaxInt))
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}
