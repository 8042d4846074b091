package nulls

import (
	"context"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// planting is a cluster, and where it may lie in a scan's field.
type planting struct {
	*Scan
	places      []kernels.Shape // of its cells
	largestSize float64
	// pick draws its origin.
	pick func(*variate.Stream) kernels.Shape
}

// newPlanting gives the same chance to each position at which a cluster holds a cell whose size is not 0.
func (s *Scan) newPlanting(ctx context.Context, cluster Window) (*planting, error) {
	sizes, err := cluster.Sums(ctx, s.sizes)
	if err != nil {
		return nil, err
	}
	var indices []int32
	for index, size := range sizes {
		if size > 0 {
			indices = append(indices, int32(index))
		}
	}
	if indices == nil {
		return nil, input.Errorf("cluster", "", "wherever it lies, its cells are missing or have a baseline of 0")
	}
	positions := s.layout.Field.WrappedPositions(cluster.Shape, s.layout.Wraps)
	return &planting{Scan: s, places: cluster.places(), largestSize: slices.Max(sizes), pick: func(stream *variate.Stream) kernels.Shape {
		return positions.Place(int(indices[stream.Below(uint32(len(indices)))]))
	}}, nil
}

// fields returns those that hold the cluster, with an effect on its cells.
func (p *planting) fields(effect problem.Effect) (fields, error) {
	src, err := p.clusterSource(effect, p.largestSize)
	return fields{src.cost + plantingCost + scalarCost*float64(len(p.places)), func(batch *cpu.Batch) fieldDrawer {
		return &plantingDrawer{planting: p, sampler: src.newSampler(batch)}
	}}, err
}

type plantingDrawer struct {
	*planting
	sampler clusterSampler
	stream  variate.Stream
	cells   []int32
	origins [lanes]kernels.Shape // of the last batch's clusters
}

func (d *plantingDrawer) draw(ctx context.Context, at kernels.Address) error {
	d.sampler.begin(at)
	for lane := range lanes {
		if err := ctx.Err(); err != nil {
			return err
		}
		d.stream = variate.StreamOf(at, kernels.ForPatch, lane)
		d.origins[lane] = d.pick(&d.stream)
		d.cells = d.counted(cellsUnder(d.cells[:0], d.layout.Field, d.origins[lane], d.places))
		d.sampler.finish(&d.stream, lane, d.cells)
	}
	d.sampler.end()
	return nil
}

// rejectionPlan returns the plain simulation of whether some fields reach a score, which a level stands for.
func (s *Scan) rejectionPlan(ctx context.Context, seed uint64, src fields, reach float64, level int64) (*kernels.Plan, error) {
	limits, err := s.limitsOf(ctx, reach)
	if err != nil {
		return nil, err
	}
	custom := &kernels.Custom{Cost: scanCost(&s.layout) + src.cost, WorkerBytes: s.workerBytes}
	custom.NewWorker = func(backend string) kernels.Worker {
		batch := cpu.NewBatch(backend, &s.layout)
		return &rejectionWorker{seed, batch, src.newDrawer(batch), limits}
	}
	return &kernels.Plan{Seed: seed, Field: s.layout.Field, LaneBytes: kernels.LineBytes / lanes, Levels: []int64{level}, Custom: custom}, nil
}

type rejectionWorker struct {
	seed   uint64
	batch  *cpu.Batch
	drawer fieldDrawer
	limits [][]int32
}

// Maxima implements kernels.Worker.
func (*rejectionWorker) Maxima(context.Context, int64, []int64) error { return errNoMaxima }

// Tally implements kernels.Worker.
func (w *rejectionWorker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	var events [lanes]int32
	draw := func(at kernels.Address) (err error) {
		if err := w.drawer.draw(ctx, at); err != nil {
			return err
		}
		events, err = w.batch.Exceeding(ctx, w.limits)
		return err
	}
	return inBatches(w.seed, first, count, draw, func(lane int) {
		into.Replicates++
		into.Sums[min(events[lane], 1)].Add(1)
	})
}
