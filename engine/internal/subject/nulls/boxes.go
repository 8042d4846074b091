package nulls

import (
	"context"
	"math"

	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// boxFamily can draw one neighbourhood for a whole batch, each lane given an event of its own there.
// The lanes then share their cells' laws and their limits, so that both take the vector path.
type boxFamily interface {
	// boxCosts returns, as by Plan.Cost, those of a cell of the neighbourhood and of a cell of the window.
	boxCosts() (cell, windowCell float64)
	// boxSamplers prepares to draw given some events.
	boxSamplers(events []event) func(*cpu.Batch) boxSampler
}

// boxSampler is like a fieldSampler, on a batch whose cells are called slots. It may leave lanes unfinished.
type boxSampler interface {
	proposer
	// begin is given the field's cell in each slot.
	begin(at kernels.Address, cells []int32)
	// finish gives some slots, none of size 0, the last proposal; cells are theirs in the field. It
	// returns what that takes from a given total, in standard deviations of a free one.
	finish(s *variate.Stream, lane int, slots, cells []int32) (drain float64)
	end()
}

// boxCost returns that of a replicate of boxPlan.
func (c *cohort) boxCost(near *neighbourhood) float64 {
	cell, windowCell := c.family.(boxFamily).boxCosts()
	return plantingCost + cell*float64(near.Field.Cells()) + windowCell*c.meanWindowCells() + scanCost(&near.Layout)/float64(len(c.signs))
}

// boxPlan returns the importance sampling of neighbourhoods, for sample.Boxes.
func (c *cohort) boxPlan(seed uint64, near *neighbourhood, emphasis *emphasis) *kernels.Plan {
	const slotBytes = 200 // of a worker's lists and its sampler's ladders
	newSampler := c.family.(boxFamily).boxSamplers(c.events)
	custom := &kernels.Custom{Cost: c.boxCost(near), Sums: sample.BoxSums * len(c.rows), WorkerBytes: near.BatchBytes() + slotBytes*near.Field.Cells()}
	custom.NewWorker = func(backend string) kernels.Worker {
		batch := cpu.NewBatch(backend, &near.Layout)
		w := &boxWorker{cohort: c, seed: seed, near: near, emphasis: emphasis, batch: batch, sampler: newSampler(batch)}
		for window := range c.windows {
			w.positions = append(w.positions, c.layout.Positions(window))
		}
		for lane := range w.lanes {
			w.lanes[lane].events, w.lanes[lane].weights = make([]uint64, len(c.rows)), make([]uint64, len(c.rows))
		}
		return w
	}
	return &kernels.Plan{Seed: seed, LaneBytes: kernels.LineBytes / lanes, Levels: c.levels(), Custom: custom}
}

// boxWorker picks a sign and an origin for each batch, and for each lane one of the windows there.
// Both picks go by the emphasized bounds, and a lane whose proposal fails has no weight.
type boxWorker struct {
	*cohort
	seed      uint64
	near      *neighbourhood
	emphasis  *emphasis
	batch     *cpu.Batch
	sampler   boxSampler
	stream    variate.Stream
	planted   planted
	positions []kernels.Shape // of each window in the field

	// Where the batch lies: its sign, its box's corner in the field, its windows' origin in the box, and the cell in each slot.
	sign           float64
	corner, inside kernels.Shape
	cells          []int32
	end            kernels.Shape // the furthest of the lanes' own
	// The positions at the origin, and their shares added up.
	choices    []position
	cumulative []float64

	slots, wrappedRow []int32
	lanes             [lanes]boxLane
}

type boxLane struct {
	window int           // that was given its event
	end    kernels.Shape // as overlapEnd returns it; 0 if the proposal failed
	drain  float64
	// reached is the number of rows whose event that window has.
	reached int
	// For each row: the emphasis of the events that overlap the window and reach no further row, and the replicate's weight.
	events, weights []uint64
}

// Maxima implements kernels.Worker.
func (*boxWorker) Maxima(context.Context, int64, []int64) error { return errNoMaxima }

// Tally implements kernels.Worker.
func (w *boxWorker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	return inBatches(w.seed, first, count, func(at kernels.Address) error { return w.weighBatch(ctx, at) }, func(lane int) {
		const mostDrain = 100 // already far beyond where the approximation is of use
		own := &w.lanes[lane]
		into.Replicates++
		for row, weight := range own.weights[:own.reached] {
			var earlier uint64
			for other := range lane {
				earlier += w.lanes[other].weights[row]
			}
			sums := into.Sums[row*sample.BoxSums:]
			sums[sample.SumOfWeights].Add(weight)
			sums[sample.SumOfSquares].AddSquare(weight)
			sums[sample.SumOfPairs].Add(uint64(float64(weight)*float64(earlier)/kernels.WeightUnit + 0.5))
			sums[sample.SumOfDrains].Add(uint64(float64(weight) * min(math.Abs(own.drain), mostDrain)))
		}
	})
}

// weighBatch draws the neighbourhoods at an address, and sets their weights.
func (w *boxWorker) weighBatch(ctx context.Context, at kernels.Address) error {
	w.pickPlace(at)
	w.sampler.begin(at, w.cells)
	w.end = kernels.Shape{}
	for lane := range w.lanes {
		w.stream = variate.StreamOf(at, kernels.ForPatch, lane)
		w.plantLane(ctx, lane)
	}
	w.sampler.end()
	if err := w.batch.Exceedances(ctx, w.rowLimits, w.countEvent); err != nil {
		return err
	}
	for lane := range w.lanes {
		own, events := &w.lanes[lane], uint64(0)
		clear(own.weights)
		for row := len(w.rows) - 1; row >= 0; row-- {
			events += own.events[row]
			if row < own.reached {
				own.weights[row] = weightOf(events)
			}
		}
	}
	return nil
}

func (w *boxWorker) pickPlace(at kernels.Address) {
	w.stream = variate.StreamOf(at, kernels.ForPlace, 0)
	field, box := w.layout.Field, w.near.Field
	side, origin := w.emphasis.pick(&w.stream, field)
	w.sign, w.corner = w.signs[side], w.near.corner(&w.layout, origin)
	for axis, length := range field {
		w.inside[axis] = wrapped(origin[axis]-w.corner[axis]+length, length)
	}
	w.cells = w.cells[:0]
	for a := range box[0] {
		for b := range box[1] {
			row := field.Index(kernels.Shape{wrapped(w.corner[0]+a, field[0]), wrapped(w.corner[1]+b, field[1]), 0})
			for c := range box[2] {
				w.cells = append(w.cells, int32(row+wrapped(w.corner[2]+c, field[2])))
			}
		}
	}
	w.listChoices(origin)
}

func (w *boxWorker) listChoices(origin kernels.Shape) {
	w.choices, w.cumulative = w.choices[:0], w.cumulative[:0]
	total := 0.0
	for window, classOf := range w.classOf {
		positions := &w.positions[window]
		if w.signOf(window) != w.sign || origin[0] >= positions[0] || origin[1] >= positions[1] || origin[2] >= positions[2] {
			continue
		}
		index := positions.Index(origin)
		if classOf[index] >= 0 && w.emphasis.shares[classOf[index]] > 0 {
			total += float64(float64(w.emphasis.ofWindow[window]) * w.emphasis.shares[classOf[index]])
			w.choices, w.cumulative = append(w.choices, position{int32(window), int32(index)}), append(w.cumulative, total)
		}
	}
}

func (w *boxWorker) plantLane(ctx context.Context, lane int) {
	own, p := &w.lanes[lane], &w.planted
	own.end, own.reached = kernels.Shape{}, 0
	clear(own.events)
	p.position = w.choices[pickFrom(&w.stream, w.cumulative)]
	under := cellsUnder(w.slots[:0], w.near.Field, w.inside, w.places[p.window])
	w.slots, p.cells = under[:0], p.cells[:0]
	for _, slot := range under {
		if w.sizes[w.cells[slot]] > 0 {
			w.slots, p.cells = append(w.slots, slot), append(p.cells, w.cells[slot])
		}
	}
	if !w.proposeAt(ctx, &w.stream, int(w.classOf[p.window][p.index]), p, w.sampler) {
		return
	}
	own.window, own.end = int(p.window), w.overlapEnd(int(p.window))
	own.drain = w.sampler.finish(&w.stream, lane, w.slots, p.cells)
	for axis, end := range own.end {
		w.end[axis] = max(w.end[axis], end)
	}
}

// overlapEnd returns, on each axis, where the origins in the box end whose windows may overlap one that starts at inside.
func (w *boxWorker) overlapEnd(window int) (end kernels.Shape) {
	for axis, length := range w.windows[window].Shape {
		end[axis] = w.inside[axis] + length
		if w.near.Wraps[axis] {
			end[axis] = w.near.Field[axis]
		}
	}
	return end
}

// overlapStart returns where those of a window start, on an axis.
func (w *boxWorker) overlapStart(window, axis int) int {
	if w.near.Wraps[axis] {
		return 0
	}
	return max(0, w.inside[axis]-w.windows[window].Shape[axis]+1)
}

// indexOf returns that in the field of a window's position in the box.
func (w *boxWorker) indexOf(window int, inBox kernels.Shape) int {
	positions := &w.positions[window]
	for axis, length := range positions {
		inBox[axis] = wrapped(w.corner[axis]+inBox[axis], length)
	}
	return positions.Index(inBox)
}

// rowLimits is a cpu.RowLimits. It leaves out the windows that overlap no lane's own.
func (w *boxWorker) rowLimits(window int, first kernels.Shape) (column int, _ []int32) {
	isNear := func(axis int) bool { return w.overlapStart(window, axis) <= first[axis] && first[axis] < w.end[axis] }
	if !isNear(0) || !isNear(1) || w.signOf(window) != w.sign {
		return 0, nil
	}
	column = w.overlapStart(window, 2)
	width := min(w.end[2], w.near.Positions(window)[2]) - column
	if width <= 0 {
		return 0, nil
	}
	first[2] = column
	start, length := w.indexOf(window, first), w.positions[window][2]
	limits, toEnd := w.limits[window], length-start%length
	if width <= toEnd {
		return column, limits[start:][:width]
	}
	w.wrappedRow = append(append(w.wrappedRow[:0], limits[start:][:toEnd]...), limits[start+toEnd-length:][:width-toEnd]...)
	return column, w.wrappedRow
}

// countEvent counts those whose bounding boxes may overlap that of the lane's own window.
func (w *boxWorker) countEvent(e cpu.Exceedance) {
	own := &w.lanes[e.Lane]
	if e.Origin[2] >= own.end[2] || e.Origin[1] >= own.end[1] || e.Origin[0] >= own.end[0] {
		return
	}
	reached := 1
	if len(w.rows) > 1 {
		reached = w.reached(e.Window, w.indexOf(e.Window, e.Origin), e.Sum)
	}
	own.events[reached-1] += w.emphasis.ofWindow[e.Window]
	if e.Window == own.window && e.Origin == w.inside {
		own.reached = reached
	}
}
