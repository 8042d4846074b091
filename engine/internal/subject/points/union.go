package points

import (
	"context"
	"errors"
	"math"
	"sort"

	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

// union is the event that one of some triggers fires in a field: spans on one axis, and shapes on more.
//
// Its chance is the sum over the triggers of each one's chance, times the mean of 1/J given that it fires,
// where J is the number that do. A replicate picks a trigger, and draws a weighted pattern in which it fires.
type union interface {
	// bounds returns two on the chance.
	bounds() (lower, upper float64)
	// masses returns what a weight of 1 stands for, for each trigger; or nil if patterns cannot be drawn given them.
	masses() []float64
	// costs returns those of looking at a pattern of so many points, and of drawing one given a trigger too.
	costs(points float64) (looking, planting float64)
	workerBytes(points float64) int
	newDetector() detector
}

// detector is one worker's union.
type detector interface {
	// plant replaces the pattern by one in which a trigger fires, and returns its weight. With 0 there is no pattern.
	plant(ctx context.Context, trigger int, p *pattern) float64
	// fired returns how many triggers fire in the planted pattern.
	fired(ctx context.Context) int
	// firesIn reports whether one of those does so within the reach of a block of the largest window's positions.
	firesIn(ctx context.Context, part *block) bool
	// fires reports whether any trigger does in another pattern.
	fires(ctx context.Context, points []Point) bool
}

func newUnion(f *field, triggers []trigger) union {
	if f.axes == 1 {
		return newSpans(f, triggers)
	}
	return newShapes(f, triggers)
}

// unionPlan returns the importance sampling of a union in a design's field, or nil if it has none.
func (v *Varied) unionPlan(seed uint64, d *design, triggers []trigger) (*kernels.Plan, *sample.Witnesses) {
	u := newUnion(&d.field, triggers)
	sums, total, excess := make([]float64, len(triggers)), 0.0, 0.0
	for i, mass := range u.masses() {
		total += mass
		sums[i], excess = total, excess+mass*math.Abs(float64(triggers[i].points)-v.countIn(triggers[i].size).mean)
	}
	if total == 0 {
		return nil, nil
	}
	reader := &sample.Witnesses{Design: d.Design, Mean: total}
	if len(d.Axes) > 0 && !d.total.isPoisson() {
		// The masses say only roughly which sizes matter, so the correction is allowed to be wholly wrong.
		const doubt = 0.5
		reader.Axes = append([]haiman.Axis(nil), d.Axes...)
		reader.Axes[len(d.Axes)-1].Total = haiman.Total{Trials: d.total.trials, Growth: excess / total / d.total.trials, Doubt: doubt}
	}
	looking, planting := u.costs(d.total.mean)
	return &kernels.Plan{Seed: seed, LaneBytes: 8, Custom: &kernels.Custom{
		Cost: planting + looking*(1+float64(len(d.parts)-1)/4), Sums: sample.WitnessSums(len(d.parts)), WorkerBytes: u.workerBytes(d.total.mean),
		NewWorker: func(string) kernels.Worker {
			return &unionWorker{pattern{field: &d.field}, u.newDetector(), sums, d.parts, seed}
		},
	}}, reader
}

// unionWorker tallies the weights and their squares, for each set of parts in which a trigger fires.
type unionWorker struct {
	pattern
	detector detector
	sums     []float64 // of the masses
	parts    []block
	seed     uint64
}

// Tally implements kernels.Worker.
func (w *unionWorker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	for replicate := first; replicate < first+count; replicate++ {
		w.random = variate.XoroshiroAt(kernels.Address{Seed: w.seed, Purpose: kernels.ForPatch, Batch: uint64(replicate)})
		trigger := sort.SearchFloat64s(w.sums, (1-w.uniform())*w.sums[len(w.sums)-1])
		weight, set := w.detector.plant(ctx, trigger, &w.pattern), 0
		if weight > 0 {
			weight /= float64(max(1, w.detector.fired(ctx))) // rounding can hide the planted one
			for i := range w.parts {
				if onlyOneLeft := i == len(w.parts)-1 && set == 0; onlyOneLeft || w.detector.firesIn(ctx, &w.parts[i]) {
					set |= 1 << i
				}
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		into.Replicates++
		if weight > 0 {
			sample.AddWeight(into, set, sample.RoundWeight(weight, w.uniform()))
		}
	}
	return nil
}

// Maxima implements kernels.Worker.
func (w *unionWorker) Maxima(context.Context, int64, []int64) error {
	return errors.New("internal error: importance sampling gives no draws of S")
}
