package cpu

import (
	"context"
	"slices"

	"github.com/scanstat/scanstat/kernels"
)

// event is a positive cell of a sparse field.
type event struct {
	index  int // in array order
	column int
	value  int64
}

// appendEvents appends those of one stretch of a replicate's field.
func appendEvents(events []event, plan *kernels.Plan, replicate int64, stretch int) []event {
	sparse, columns := plan.Sparse, plan.Field[2]
	next := stretch * sparse.Stretch
	end := min(next+sparse.Stretch, plan.Field.Cells())
	state := kernels.SparseStream(plan.Seed, replicate, stretch)
	var low, high uint32
	for {
		low, state = state.Next()
		high, state = state.Next()
		gap := kernels.Exponential(uint64(low)|uint64(high)<<32) * sparse.GapScale
		if gap >= float64(end-next) {
			return events
		}
		value := sparse.Values.Values[0]
		if len(sparse.Values.Cuts) > 0 {
			low, state = state.Next()
			high, state = state.Next()
			value = sparse.Values.Pick(uint64(low) | uint64(high)<<32)
		}
		next += int(gap) + 1
		events = append(events, event{next - 1, int(uint(next-1) % uint(columns)), int64(value)})
	}
}

func sparseField(plan *kernels.Plan, replicate int64) []int64 {
	cells := make([]int64, plan.Field.Cells())
	for stretch := 0; stretch*plan.Sparse.Stretch < len(cells); stretch++ {
		for _, e := range appendEvents(nil, plan, replicate, stretch) {
			cells[e.index] = e.value
		}
	}
	return cells
}

// sparseWorker finds the largest window sum from the events alone. Some event is
// the last in the best window, so it tries each event with those before it.
// Few have enough neighbours to beat the best so far, and only those are summed.
type sparseWorker struct {
	plan      *kernels.Plan
	heaviest  int64 // weight
	reach     int
	positions kernels.Shape
	events    []event // lookBack of them out of any reach, and then the recent ones
	near      []neighbour
	sums      []int64 // for the positions that hold an event, laid out like the weights
}

// lookBack is how many earlier events are looked at between branches.
const lookBack = 5

func sparseWorkerBytes(plan *kernels.Plan) int {
	return 8*plan.Window.Shape.Cells() + 100*int(float64(plan.Reach()+plan.Sparse.Stretch)/plan.Sparse.GapScale+lookBack)
}

func newSparseWorker(plan *kernels.Plan) *sparseWorker {
	return &sparseWorker{
		plan: plan, heaviest: slices.Max(plan.Window.Weights), reach: plan.Reach(), positions: plan.Positions(),
		events: slices.Repeat([]event{{index: -plan.Reach() - 1}}, lookBack), sums: make([]int64, plan.Window.Shape.Cells()),
	}
}

func (w *sparseWorker) Maxima(ctx context.Context, first int64, into []int64) (err error) {
	for i := range into {
		if into[i], err = w.maximum(ctx, first+int64(i), 0); err != nil {
			return err
		}
	}
	return nil
}

func (w *sparseWorker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	for i := range count {
		// Maxima up to the lowest level all count alike.
		maximum, err := w.maximum(ctx, first+i, max(0, w.plan.Levels[0]))
		if err != nil {
			return err
		}
		into.AddMaximum(w.plan.Levels, maximum)
	}
	return nil
}

// maximum returns a replicate's largest window sum, or best if that is larger.
func (w *sparseWorker) maximum(ctx context.Context, replicate, best int64) (int64, error) {
	w.events = w.events[:lookBack]
	for stretch := 0; stretch*w.plan.Sparse.Stretch < w.plan.Field.Cells(); stretch++ {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		stale, _ := slices.BinarySearchFunc(w.events[lookBack:], stretch*w.plan.Sparse.Stretch-w.reach,
			func(e event, index int) int { return e.index - index })
		w.events = slices.Delete(w.events, lookBack, lookBack+stale)
		known := len(w.events)
		w.events = appendEvents(w.events, w.plan, replicate, stretch)
		for i := known; i < len(w.events); i++ {
			if nearby(w.events[:i+1], w.reach, w.plan.Window.Shape[2])*w.heaviest > best {
				best = w.improve(w.events[:i+1], best)
			}
		}
	}
	return best, nil
}

// nearby returns the total value of the last event and of those before it that
// are within reach and fewer than width columns away.
func nearby(events []event, reach, width int) int64 {
	last := events[len(events)-1]
	total, tooOld, left, right := last.value, last.index-reach-1, last.column-width, last.column+width
	ifNear := func(e *event) int64 { return e.value & int64(((tooOld-e.index)&(left-e.column)&(e.column-right))>>63) }
	for end := len(events) - 1; ; end -= lookBack {
		earlier := (*[lookBack]event)(events[end-lookBack:])
		total += ifNear(&earlier[0]) + ifNear(&earlier[1]) + ifNear(&earlier[2]) + ifNear(&earlier[3]) + ifNear(&earlier[4])
		if earlier[0].index <= tooOld {
			return total
		}
	}
}

// neighbour is an event that can share a window with a given one. With that at
// the window's cell k, from low up to high, this one is at k + apart.
type neighbour struct {
	low, high kernels.Shape
	apart     int
	value     int64
}

// findNeighbours lists those of the last event, itself included.
func (w *sparseWorker) findNeighbours(events []event) {
	shape, last := w.plan.Window.Shape, events[len(events)-1]
	at := w.plan.Field.Place(last.index)
	w.near = w.near[:0]
	for i := len(events) - 1; events[i].index >= last.index-w.reach; i-- {
		if max(events[i].column-last.column, last.column-events[i].column) >= shape[2] {
			continue
		}
		apart, n := w.plan.Field.Place(events[i].index), neighbour{value: events[i].value}
		for axis := range apart {
			apart[axis] -= at[axis]
			n.low[axis] = max(0, -apart[axis], at[axis]-w.positions[axis]+1)
			n.high[axis] = min(shape[axis], shape[axis]-apart[axis], at[axis]+1)
		}
		n.apart = shape.Index(apart)
		if !n.isEmpty() {
			w.near = append(w.near, n)
		}
	}
}

func (n *neighbour) isEmpty() bool {
	return n.low[0] >= n.high[0] || n.low[1] >= n.high[1] || n.low[2] >= n.high[2]
}

// improve returns the largest sum among the windows that hold the last event, or
// best if that is larger.
func (w *sparseWorker) improve(events []event, best int64) int64 {
	shape, weights := w.plan.Window.Shape, w.plan.Window.Weights
	w.findNeighbours(events)
	// Usually one window can hold them all at full weight, or losing one leaves too little.
	all, most := neighbour{high: shape}, int64(0)
	for _, n := range w.near {
		most += n.value * w.heaviest
		for axis := range shape {
			all.low[axis], all.high[axis] = max(all.low[axis], n.low[axis]), min(all.high[axis], n.high[axis])
		}
	}
	if all.isEmpty() {
		most -= w.heaviest
	} else {
		middle, sum := shape.Index(kernels.Shape{(all.low[0] + all.high[0]) / 2, (all.low[1] + all.high[1]) / 2, (all.low[2] + all.high[2]) / 2}), int64(0)
		for _, n := range w.near {
			sum += n.value * weights[middle+n.apart]
		}
		best = max(best, sum)
	}
	if most <= best {
		return best
	}

	clear(w.sums)
	for _, n := range w.near {
		for a := n.low[0]; a < n.high[0]; a++ {
			for b := n.low[1]; b < n.high[1]; b++ {
				k := shape.Index(kernels.Shape{a, b, n.low[2]})
				best = max(best, addWeights(w.sums[k:k+n.high[2]-n.low[2]], weights[k+n.apart:], n.value))
			}
		}
	}
	return best
}

// addWeights adds value × weights to sums, and returns the largest of them.
func addWeights(sums, weights []int64, value int64) (best int64) {
	for i, weight := range weights[:len(sums)] {
		sums[i] += value * weight
		best = max(best, sums[i])
	}
	return best
}
