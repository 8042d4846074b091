package correlated

import (
	"context"
	"math"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// cluster changes the cells under a shape, which lies at a uniformly random place: a cell x becomes shift + scale × x.
type cluster struct {
	shape        kernels.Shape
	mask         []float64
	shift, scale float64
	name         string // of its law
}

// plain is the plain simulation of a box, round any cluster.
type plain struct {
	*design
	seed    uint64
	cluster *cluster
	levels  []int64
}

// plainPlan returns one whose maxima are levels. Even with an error it has a cost.
func (s *scan) plainPlan(seed uint64, box kernels.Shape, c *cluster, thresholds ...linear.Threshold) (*kernels.Plan, error) {
	const mostStretch = 1 << 13 // which leaves a score 12 binary places
	stretch, plantingCost := 1.0, 0.0
	if c != nil {
		stretch = math.Sqrt(s.cancelling) * (max(1, c.scale) + math.Abs(c.shift)/farthestSDs)
		plantingCost = float64(len(c.mask))
	}
	p := &plain{design: s.newDesign(box, max(1, stretch)), seed: seed, cluster: c}
	for _, t := range thresholds {
		p.levels = append(p.levels, t.Level)
	}
	plan, err := p.plan(seed, 1, 1, plantingCost, p.newWorker)
	plan.Levels = p.levels
	if stretch > mostStretch {
		err = input.Errorf("cluster_models", c.name, "it is too far from the model to be simulated with it")
	}
	return plan, err
}

type plainWorker struct {
	*plain
	batch  *batch
	scores []cpu.Reals
	maxima [lanes]int64
}

func (p *plain) newWorker(backend string) kernels.Worker {
	return &plainWorker{plain: p, batch: p.newBatch(backend), scores: p.newScores()}
}

func (w *plainWorker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	return w.each(ctx, first, count, func(lane int) { into.AddMaximum(w.levels, w.maxima[lane]) })
}

func (w *plainWorker) Maxima(ctx context.Context, first int64, into []int64) error {
	return w.each(ctx, first, int64(len(into)), func(lane int) { into[0], into = w.maxima[lane], into[1:] })
}

func (w *plainWorker) each(ctx context.Context, first, count int64, visit func(lane int)) error {
	return eachReplicate(w.seed, first, count, func(at kernels.Address) error { return w.run(ctx, at) }, visit)
}

// run sets the maxima of a batch.
func (w *plainWorker) run(ctx context.Context, at kernels.Address) error {
	w.batch.draw(at)
	for lane := range lanes {
		var origin kernels.Shape
		if c := w.cluster; c != nil {
			place := w.clusterPlace(c, at, lane)
			origin = w.boxAround(w.box, place, c.shape)
			cells, shift, scale := w.batch.cells.Values(), float32(c.shift), float32(c.scale)
			c.eachCell(w.box, less(place, origin), func(cell int) {
				cells[cell*lanes+lane] = shift + float32(scale*cells[cell*lanes+lane])
			})
		}
		w.batch.moveTo(lane, origin)
		w.maxima[lane] = math.MinInt64
	}
	if err := w.batch.score(ctx, w.scores); err != nil {
		return err
	}
	for _, scores := range w.scores {
		_, maxima := w.batch.Lifted(scores, scores, &[lanes]float32{}, w.twoSided, 0)
		for lane, largest := range maxima {
			w.maxima[lane] = max(w.maxima[lane], levelOf(float64(largest)/float64(w.unit)))
		}
	}
	return nil
}

func (s *scan) clusterPlace(c *cluster, at kernels.Address, lane int) kernels.Shape {
	stream := variate.StreamOf(at, kernels.ForPlace, lane)
	return uniformPlace(&stream, s.region.Positions(c.shape))
}

// eachCell visits the cluster's cells when it lies at a place in a field.
func (c *cluster) eachCell(field, place kernels.Shape, visit func(cell int)) {
	eachRow(field, place, c.shape, func(inField, inCluster int) {
		for column, x := range c.mask[inCluster:][:c.shape[2]] {
			if x != 0 {
				visit(inField + column)
			}
		}
	})
}
