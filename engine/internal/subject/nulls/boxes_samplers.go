package nulls

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

func (c *cases) boxCosts() (cell, windowCell float64) {
	const settingUp, drawingWide = 0.4, 60 // for each rung, and for a slot with no ladder
	sd := c.free(c.size/float64(len(c.active)), c.rate).SD
	cell = ladderCost + (rungCost+settingUp/lanes)*(2+rungsPerSD*sd)
	if sd > widestInBox {
		cell = drawingWide
	}
	return cell, c.localSource().windowCost / 2
}

func (c *cases) boxSamplers(events []event) func(*cpu.Batch) boxSampler {
	rate, _ := c.startingRate(events)
	table := c.ladderTableAt(rate)
	return func(batch *cpu.Batch) boxSampler {
		return &boxCases{localCases: localCases{caseWindow: caseWindow{cases: c}}, slots: c.newBoxLadders(table, batch), inWindow: newMarks(batch.Field.Cells())}
	}
}

// boxCases meets a given total as whole fields do, with all that lies beyond the box as one cell.
type boxCases struct {
	localCases
	slots    boxLadders
	totals   [lanes]int64
	inWindow marks
	upTo     []float64 // the sizes of the slots, added up
	around   []int32
}

func (p *boxCases) begin(at kernels.Address, cells []int32) {
	p.slots.draw(at, cells)
	if !p.conditional {
		return
	}
	p.totals, p.upTo = p.slots.batch.Totals(), p.upTo[:0]
	total := 0.0
	for _, size := range p.slots.box.sizes {
		total += size
		p.upTo = append(p.upTo, total)
	}
}

func (*boxCases) end() {}

func (p *boxCases) finish(s *variate.Stream, lane int, slots, cells []int32) (drain float64) {
	batch, held := p.slots.batch.Cells(), float64(p.totals[lane])
	for _, slot := range slots {
		held -= float64(batch[int(slot)*lanes+lane])
	}
	p.drawGiven(s, cells, p.windowSum, p.slots.room(len(cells)))
	setLane(batch, lane, slots, p.slots.values)
	if !p.conditional {
		return 0
	}
	if len(slots) < len(p.slots.box.active) {
		p.inWindow.set(slots)
		p.meetTotal(s, lane, held, p.slots.box.size-p.sizeOf(cells))
	}
	return (p.windowSum - p.expected(p.windowSize)) / p.free(p.size, p.rate).SD
}

// meetTotal completes the slots round the window, from the cases that they hold so far and their size.
func (p *boxCases) meetTotal(s *variate.Stream, lane int, held, around float64) {
	const mostAdded, leastAround, mostCrowded = 2, 0.1, 0.5 // beyond which adding cases is slow
	box, batch := &p.slots.box, p.slots.batch.Cells()
	beyond, wanted := max(0, p.size-box.size), p.total-p.windowSum
	free := p.free(beyond, p.slots.table.rate)
	heldBeyond := free.Draw(s)
	lacking := wanted - held - heldBeyond
	isSlow := lacking*around > mostAdded*float64(len(box.active))*(around+beyond) || around < leastAround*box.size || p.kind == binomialKind && p.rate > mostCrowded
	if lacking < 0 || isSlow {
		p.around = slices.DeleteFunc(append(p.around[:0], box.active...), p.inWindow.has)
		law := p.share(wanted, box.sizeOf(p.around), beyond)
		box.drawGiven(s, p.around, law.Draw(s), p.slots.room(len(p.around)))
		setLane(batch, lane, p.around, p.slots.values)
		return
	}
	if p.kind == binomialKind { // only those who are not yet cases can become one
		around, beyond = around-held, beyond-heldBeyond
	}
	law := p.share(lacking, around, beyond)
	for more := law.Draw(s); more > 0; {
		slot := pickFrom(s, p.upTo)
		cases := &batch[slot*lanes+lane]
		if !p.inWindow.has(int32(slot)) && (p.kind != binomialKind || s.Uniform()*box.sizes[slot] >= float64(*cases)) {
			*cases++
			more--
		}
	}
}

func (*chances) boxCosts() (cell, windowCell float64) { return 2 * ladderCost, chanceCellCost }

func (c *chances) boxSamplers([]event) func(*cpu.Batch) boxSampler {
	table := c.cells.ladderTableAt(1)
	return func(batch *cpu.Batch) boxSampler {
		return &boxChances{chanceWindow{Null: c.Null}, c.cells.newBoxLadders(table, batch)}
	}
}

type boxChances struct {
	chanceWindow
	slots boxLadders
}

func (p *boxChances) begin(at kernels.Address, cells []int32) { p.slots.draw(at, cells) }
func (*boxChances) end()                                      {}

func (p *boxChances) finish(_ *variate.Stream, lane int, slots, _ []int32) (drain float64) {
	setLane(p.slots.batch.Cells(), lane, slots, p.drawn)
	return 0
}

func (n *normal) boxCosts() (cell, windowCell float64) {
	return n.roughFieldCost() / float64(len(n.active)), 10
}

func (n *normal) boxSamplers([]event) func(*cpu.Batch) boxSampler {
	return func(batch *cpu.Batch) boxSampler {
		p := &boxNormal{normalWindow: normalWindow{normal: n}, batch: batch}
		p.random = rand.New(&p.source)
		return p
	}
}

// boxNormal is like normalSampler, with all that lies beyond the box as one cell.
type boxNormal struct {
	normalWindow
	batch         *cpu.Batch
	slots, values []int32 // the first are those that are not missing
	totals        [lanes]int64
	shifts        [lanes]int32
	source        variate.Stream
	random        *rand.Rand // which draws from source
}

func (p *boxNormal) begin(at kernels.Address, cells []int32) {
	p.slots, p.shifts = p.slots[:0], [lanes]int32{}
	for slot, cell := range cells {
		if p.sizes[cell] > 0 {
			p.slots = append(p.slots, int32(slot))
		} else {
			clear(p.batch.Cells()[slot*lanes:][:lanes])
		}
	}
	p.batch.DrawAlike(p.slots, &kernels.Sampler{NormalSD: float32(p.sd)}, at)
	if p.conditional {
		p.totals = p.batch.Totals()
	}
}

func (p *boxNormal) finish(s *variate.Stream, lane int, slots, _ []int32) (drain float64) {
	batch, held := p.batch.Cells(), p.totals[lane]
	p.values = p.values[:0]
	for _, slot := range slots {
		x := batch[int(slot)*lanes+lane]
		p.values, held = append(p.values, x), held-int64(x)
	}
	if p.conditional {
		p.source = *s
		beyond := float64(p.sd * math.Sqrt(p.size-float64(len(p.slots))) * p.random.NormFloat64())
		p.shifts[lane] = int32(math.Round(-(float64(held+p.windowSum) + beyond) / (p.size - float64(len(slots)))))
		drain = float64(p.windowSum) / (p.sd * math.Sqrt(p.size))
	}
	moveTo(p.values, p.windowSum-int64(len(slots))*int64(p.shifts[lane]))
	setLane(batch, lane, slots, p.values)
	return drain
}

func (p *boxNormal) end() {
	if p.conditional {
		p.batch.Shift(p.slots, p.shifts)
	}
}
