package nulls

import (
	"context"
	"math"

	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// normal is the family of normal cells, less their means, in fixed point. Given
// their total, the means take that up and the cells add up to 0.
type normal struct {
	*Null
	sd float64
}

// normalUnits returns the sd of a cell that leaves the largest window's sum 64 of its own to move in.
func normalUnits(windowCells float64) float64 {
	return math.Exp2(min(22, math.Floor(25-math.Log2(windowCells)/2)))
}

func (*normal) expected(float64) float64         { return 0 }
func (*normal) span(measure) (low, high float64) { return -farthestSum, farthestSum }

func (n *normal) deviance(sum float64, m measure) float64 {
	return sum * sum / (2 * m.size * n.sd * n.sd)
}

func (n *normal) windowSD(size float64) float64 {
	if n.conditional {
		size *= 1 - size/n.size
	}
	return n.sd * math.Sqrt(size)
}

// edge returns how many sds out the sums lie that round to the limit or beyond.
func (n *normal) edge(e *event) float64 { return (e.sign*e.limit - 0.5) / n.windowSD(e.size) }

func (n *normal) bound(ctx context.Context, events []event) error {
	const samplerError = 1e-6 // of a cell's variance, from 32-bit floats
	return eachPossible(ctx, events, func(e *event) {
		z, rounding := n.edge(e), 1.0
		if n.conditional { // centring moves every cell by up to half a unit
			rounding += e.size / 2
		}
		e.logBound, e.exact = math.Log(math.Erfc(z/math.Sqrt2)/2), true
		e.blur = float32((math.Abs(z)+1)*rounding/n.windowSD(e.size) + samplerError*z*z)
	})
}

func (n *normal) roughFieldCost() float64 {
	cost := 0.5 * float64(len(n.active))
	if n.conditional {
		cost *= 1.5
	}
	return cost
}

func (n *normal) source([]event) source {
	return source{cost: n.roughFieldCost(), cellCost: 3, newSampler: func(batch *cpu.Batch) fieldSampler {
		return &normalSampler{normalWindow: normalWindow{normal: n}, batch: batch, cells: batch.Cells()}
	}}
}

// normalWindow draws the sum of a window given its event.
type normalWindow struct {
	*normal
	windowSum int64 // of the last proposal
}

func (p *normalWindow) propose(s *variate.Stream, e *event) bool {
	beyond := math.Round(s.NormalAbove(p.edge(e)) * p.windowSD(e.size))
	p.windowSum = int64(e.sign * max(beyond, e.sign*e.limit))
	return true
}

// normalSampler moves sets of cells to the totals that they should have, since
// how cells differ from their mean is independent of it.
type normalSampler struct {
	normalWindow
	batch  *cpu.Batch
	cells  []int32
	totals [lanes]int64
	shifts [lanes]int32 // that end adds to every cell
}

func (p *normalSampler) begin(at kernels.Address) {
	p.batch.DrawAlike(p.active, &kernels.Sampler{NormalSD: float32(p.sd)}, at)
	if p.conditional {
		p.totals = p.batch.Totals()
	}
}

func (p *normalSampler) finish(_ *variate.Stream, lane int, window []int32) {
	var held int64
	for _, cell := range window {
		held += int64(p.cells[int(cell)*lanes+lane])
	}
	n := int64(len(window))
	if p.conditional {
		p.shifts[lane] = int32(math.Round(float64(held-p.totals[lane]-p.windowSum) / (p.size - float64(n))))
	}
	change := p.windowSum - held - n*int64(p.shifts[lane])
	for _, cell := range window {
		step := change / n
		p.cells[int(cell)*lanes+lane] += int32(step)
		change, n = change-step, n-1
	}
}

func (p *normalSampler) end() {
	if p.conditional {
		p.batch.Shift(p.active, p.shifts)
	}
}
