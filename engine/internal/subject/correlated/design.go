package correlated

import (
	"slices"
	"sync"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// design is what the workers of one simulation share: how to draw a box, and find its scores.
type design struct {
	*scan
	box, noise kernels.Shape
	taps       [3]int
	// unit is a score of 1, and cellUnit a cell of 1, in the integers that are compared and summed.
	unit, cellUnit float32
	// tabled lists the windows that are summed from a table of running sums, as in layout. The others are summed cell by cell.
	tabled []int
	layout cpu.Layout

	// These take long to make for a large box, so they wait until a worker needs them.
	factors, transposed func() *[3]kernels.Sweep
}

const (
	// farthestScore is beyond any level whose chance a float64 holds, and leaves room for a picked score above it.
	farthestScore = 64
	// farthestSDs is beyond any plain cell or sum, but for a chance of 1e-57.
	farthestSDs = 16
)

// newDesign takes the factor by which a cluster can take scores further than plain ones go.
func (s *scan) newDesign(box kernels.Shape, stretch float64) *design {
	const fewestTabled = 20 // cells, for which a table is quicker
	d := &design{scan: s, box: box, layout: cpu.Layout{Field: box}}
	for axis, a := range s.model.Axes {
		d.noise[axis], d.taps[axis] = a.FactorSize(box[axis])
	}
	largestSD := 1.0
	for i, w := range s.windows {
		isMask := !slices.ContainsFunc(w.weights, func(x float64) bool { return x != 0 && x != 1 })
		if isMask && w.cells() >= fewestTabled {
			whole := make([]int64, len(w.weights))
			for cell, x := range w.weights {
				whole[cell] = int64(x)
			}
			d.layout.AddWindow(w.shape, whole)
			d.tabled, largestSD = append(d.tabled, i), max(largestSD, w.largestSD)
		}
	}
	d.unit, d.cellUnit = float32((1<<31)/(farthestScore*stretch)), float32((1<<31)/(farthestSDs*stretch*largestSD))
	d.factors = sync.OnceValue(func() *[3]kernels.Sweep {
		return &[3]kernels.Sweep{s.model.Axes[0].Factor(box[0]), s.model.Axes[1].Factor(box[1]), s.model.Axes[2].Factor(box[2])}
	})
	d.transposed = sync.OnceValue(func() *[3]kernels.Sweep {
		var transposed [3]kernels.Sweep
		for axis, a := range s.model.Axes {
			transposed[axis] = a.Transposed(&d.factors()[axis])
		}
		return &transposed
	})
	return d
}

func (w *scanWindow) cells() (count int) {
	for _, x := range w.weights {
		if x != 0 {
			count++
		}
	}
	return count
}

// positions returns the number of scores in the box.
func (d *design) positions() (count float64) {
	for _, w := range d.windows {
		count += float64(d.box.Positions(w.shape).Cells())
	}
	return count
}

// bytes returns the memory of a worker that holds each score so many times.
func (d *design) bytes(copies float64) float64 {
	fields := 2.0
	if d.present != nil {
		fields, copies = fields+1, copies+1
	}
	lines := fields*float64(d.box.Cells()) + copies*d.positions()
	if d.tabled != nil {
		lines += float64(d.layout.BatchBytes()) / kernels.LineBytes
	}
	return lines * kernels.LineBytes
}

// The costs of steps on one cell of one replicate, as by Plan.Cost.
const (
	drawCost, tapCost, rowTapCost, recursionCost = 0.45, 0.025, 0.012, 0.25
	tableCost, passCost, gatherCost              = 0.2, 0.04, 0.7
	// A box that outgrows a cache of cachedBytes makes each step slower.
	cachedBytes, uncachedFactor = 16 << 20, 2
)

// scoringCost returns that of turning noise into scores.
func (d *design) scoringCost() (cost float64) {
	shape := d.noise
	for axis, taps := range slices.Backward(d.taps[:]) {
		shape[axis] = d.box[axis]
		each := rowTapCost * float64(taps)
		if axis == len(shape)-1 && taps > 0 {
			each = max(recursionCost, tapCost*float64(taps))
		}
		cost += each * float64(shape.Cells())
	}
	if d.tabled != nil {
		cost += tableCost * float64(d.box.Cells())
	}
	for i, w := range d.windows {
		taps := w.cells()
		if at := slices.Index(d.tabled, i); at >= 0 {
			taps = len(d.layout.Windows[at].Taps)
		}
		cost += (passCost + rowTapCost*float64(taps)) * float64(d.box.Positions(w.shape).Cells())
	}
	return cost
}

// plan returns one whose replicate is scored so many times, has so many levels compared, and does some other work.
func (d *design) plan(seed uint64, scorings, levels, otherCost float64, newWorker func(backend string) kernels.Worker) (*kernels.Plan, error) {
	const perReplicate = 40
	cost := drawCost*float64(d.noise.Cells()) + scorings*d.scoringCost() + levels*passCost*d.positions()
	if d.present != nil && d.box != d.region {
		cost += gatherCost * (float64(d.box.Cells()) + d.positions())
	}
	bytes := d.bytes(min(2, scorings))
	if bytes > cachedBytes {
		cost *= uncachedFactor
	}
	plan := &kernels.Plan{Seed: seed, Field: d.box, LaneBytes: 4, Custom: &kernels.Custom{
		NewWorker: newWorker, Cost: perReplicate + cost + otherCost, WorkerBytes: int(min(bytes, cpu.MaxWorkerBytes)),
	}}
	if bytes > cpu.MaxWorkerBytes {
		return plan, input.Errorf("region", "", "drawing %.3g correlated cells at once needs more than 2 GiB for each thread", float64(d.box.Cells()))
	}
	return plan, nil
}
