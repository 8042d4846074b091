package nulls

import (
	"context"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// fields draws whole ones, with or without a cluster.
type fields struct {
	cost      float64 // of one, as by Plan.Cost
	newDrawer func(*cpu.Batch) fieldDrawer
}

// fieldDrawer fills a batch with the fields at an address.
type fieldDrawer interface {
	draw(ctx context.Context, at kernels.Address) error
}

// unplanted returns the fields of the null.
func (s *Scan) unplanted() fields {
	src := s.family.source(nil)
	return fields{src.cost, func(batch *cpu.Batch) fieldDrawer { return &nullDrawer{Null: s.Null, sampler: src.newSampler(batch)} }}
}

type nullDrawer struct {
	*Null
	sampler fieldSampler
	stream  variate.Stream
}

func (d *nullDrawer) draw(ctx context.Context, at kernels.Address) error {
	d.sampler.begin(at)
	if !d.conditional {
		return nil
	}
	for lane := range lanes {
		if err := ctx.Err(); err != nil {
			return err
		}
		d.stream = variate.StreamOf(at, kernels.ForPatch, lane)
		d.sampler.finish(&d.stream, lane, nil)
	}
	d.sampler.end()
	return nil
}

// maximaPlan returns the plain simulation of each field's largest score, which it tallies by how many of
// some ascending ones that reaches. Its Maxima are the bits of scores; of −Inf, for those below the first.
func (s *Scan) maximaPlan(ctx context.Context, seed uint64, src fields, reaches []float64) (*kernels.Plan, error) {
	floors, events, err := s.floorsDownTo(ctx, reaches[0])
	if err != nil {
		return nil, err
	}
	custom := &kernels.Custom{Cost: scanCost(&s.layout) + src.cost + visitCost*events, WorkerBytes: s.workerBytes}
	custom.NewWorker = func(backend string) kernels.Worker {
		batch := cpu.NewBatch(backend, &s.layout)
		return &maximaWorker{Scan: s, seed: seed, batch: batch, drawer: src.newDrawer(batch), floors: floors, reaches: reaches}
	}
	return &kernels.Plan{Seed: seed, LaneBytes: kernels.LineBytes / lanes, Custom: custom}, nil
}

// floorsDownTo returns the limits of a few descending scores, which end with a given one, and
// about how many windows reach the first. Most fields have one that does, but seldom very many.
func (s *Scan) floorsDownTo(ctx context.Context, least float64) (floors [][][]int32, events float64, _ error) {
	const clumps, factor = 4, 20
	events = clumps * s.usualClump()
	var scores []float64
	for _, bound := range []float64{events, factor * events} {
		score, _, err := s.scoresWithBound(ctx, bound)
		if err != nil {
			return nil, 0, err
		}
		if score > least {
			scores = append(scores, score)
		}
	}
	for _, score := range slices.Compact(append(scores, least)) {
		limits, err := s.limitsOf(ctx, score)
		if err != nil {
			return nil, 0, err
		}
		floors = append(floors, limits)
	}
	return floors, min(events, float64(len(s.members))), nil
}

// maximaWorker scores only the windows that reach a floor, and goes on to a lower one while some field has none.
type maximaWorker struct {
	*Scan
	seed    uint64
	batch   *cpu.Batch
	drawer  fieldDrawer
	floors  [][][]int32
	reaches []float64
	largest [lanes]float64
}

func (w *maximaWorker) findLargest(ctx context.Context, at kernels.Address) error {
	if err := w.drawer.draw(ctx, at); err != nil {
		return err
	}
	for lane := range w.largest {
		w.largest[lane] = math.Inf(-1)
	}
	for _, limits := range w.floors {
		before := w.largest
		err := exceedances(ctx, w.batch, limits, func(e cpu.Exceedance, index int) {
			if math.IsInf(before[e.Lane], -1) {
				w.largest[e.Lane] = max(w.largest[e.Lane], w.scoreAt(e.Window, index, e.Sum))
			}
		})
		if err != nil || !slices.Contains(w.largest[:], math.Inf(-1)) {
			return err
		}
	}
	return nil
}

// Maxima implements kernels.Worker.
func (w *maximaWorker) Maxima(ctx context.Context, first int64, into []int64) error {
	return inBatches(w.seed, first, int64(len(into)), func(at kernels.Address) error { return w.findLargest(ctx, at) }, func(lane int) {
		into[0], into = int64(math.Float64bits(w.largest[lane])), into[1:]
	})
}

// Tally implements kernels.Worker.
func (w *maximaWorker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	return inBatches(w.seed, first, count, func(at kernels.Address) error { return w.findLargest(ctx, at) }, func(lane int) {
		into.Replicates++
		into.Sums[countUpTo(w.reaches, w.largest[lane])].Add(1)
	})
}
