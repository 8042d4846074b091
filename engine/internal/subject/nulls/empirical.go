package nulls

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// empirical is the family of the observed values, as integers: drawn with
// replacement or, given the total, permuted. Its ratio is that of normal cells.
type empirical struct {
	*Null
	sign     float64    // of the events that it draws
	opposite *empirical // draws those of the other sign, in a two-sided test
	sorted   []int32    // the most extreme, in the direction of the search, first
	before   []int64    // for a permutation, the sum of the sorted values before each, and then of all
	variance float64
	sampler  *kernels.Sampler // of one cell, with replacement
}

func (e *empirical) expected(size float64) float64 { return e.total * size / e.size }

func (e *empirical) span(m measure) (low, high float64) {
	n, size := len(e.sorted), m.size
	low, high = size*float64(e.sorted[0]), size*float64(e.sorted[n-1])
	if e.conditional {
		k := int(size)
		low, high = float64(e.before[k]), float64(e.before[n]-e.before[n-k])
	}
	return min(low, high), max(low, high)
}

func (e *empirical) windowSD(size float64) float64 { return math.Sqrt(size * e.variance) }

func (e *empirical) deviance(sum float64, m measure) float64 {
	return math.Pow(sum-e.expected(m.size), 2) / (2 * m.size * e.variance)
}

// facing returns the family, whose values ascend, with them sorted for the events of a sign.
func (e empirical) facing(sign float64) *empirical {
	e.sign = sign
	if sign > 0 {
		e.sorted = slices.Clone(e.sorted)
		slices.Reverse(e.sorted)
	}
	if e.conditional {
		e.before = make([]int64, len(e.sorted)+1)
		for i, x := range e.sorted {
			e.before[i+1] = e.before[i] + int64(x)
		}
	}
	return &e
}

// mostPermuted is the largest window whose permutations are tilted: the tables grow as its square.
const mostPermuted = 4096

// bound takes the events from the largest window down, so that those of like size can share a tilt.
func (e *empirical) bound(ctx context.Context, events []event) error {
	var open []*event
	if err := eachPossible(ctx, events, func(next *event) {
		if next.sign != e.sign {
			return
		}
		next.coarse = e.conditional && next.size > mostPermuted
		if !next.coarse && e.sign*(next.limit-e.expected(next.size)) > 0 {
			open = append(open, next)
		}
	}); err != nil {
		return err
	}
	slices.SortStableFunc(open, func(a, b *event) int { return cmp.Compare(b.size, a.size) })
	var t *tilt
	room := 1 << 26 // words for all the tables, of which each takes at most a share
	for _, next := range open {
		if err := ctx.Err(); err != nil {
			return err
		}
		k, limit := int(next.size), e.sign*next.limit
		if t == nil || !t.serves(k, limit) {
			wordsPerGroup, mostWords := 10, room/32
			if e.conditional {
				wordsPerGroup, mostWords = k, min(mostWords, 1<<20)
			}
			t = e.newTilt(k, limit, max(2, mostWords/wordsPerGroup))
			room -= len(t.groups) * wordsPerGroup
		}
		next.tilt, next.coarse, next.logBound = t, t.coarse, t.logBound(next.size, limit)
	}
	if e.opposite != nil {
		return e.opposite.bound(ctx, events)
	}
	return nil
}

func (e *empirical) roughFieldCost() float64 { return e.source(nil).cost }

func (e *empirical) source([]event) source {
	const tries, drawCost = 20, 15
	src := source{cost: float64(len(e.active)), cellCost: tries * drawCost}
	if e.conditional {
		src.cost, src.cellCost = 4*src.cost, 3*src.cellCost
	}
	src.newSampler = func(batch *cpu.Batch) fieldSampler {
		p := &empiricalSampler{empiricalWindow: e.newWindow(), batch: batch, cells: batch.Cells()}
		if e.conditional {
			p.inWindow = newMarks(len(e.sizes))
			p.fields = make([]int32, lanes*len(e.active))
		}
		return p
	}
	return src
}

type empiricalSampler struct {
	empiricalWindow
	batch    *cpu.Batch
	cells    []int32
	inWindow marks
	// Shuffling in place would touch a cache line for each cell, so each lane's active cells lie together until end.
	fields, rest []int32
}

func (p *empiricalSampler) begin(at kernels.Address) {
	if !p.conditional {
		p.batch.DrawAlike(p.active, p.sampler, at)
	}
}

func (p *empiricalSampler) finish(s *variate.Stream, lane int, window []int32) {
	s.Shuffle(p.chosen)
	for i, cell := range window {
		p.cells[int(cell)*lanes+lane] = p.sorted[p.chosen[i]]
	}
	if !p.conditional {
		return
	}
	field := p.fields[lane*len(p.active):][:len(p.active)]
	if len(window) == 0 {
		copy(field, p.sorted)
		s.Shuffle(field)
		return
	}
	rest := slices.Grow(p.rest[:0], len(field))
	for i, x := range p.sorted {
		if !p.taken.has(int32(i)) {
			rest = append(rest, x)
		}
	}
	s.Shuffle(rest)
	p.rest = rest
	p.inWindow.set(window)
	for i, cell := range p.active {
		if p.inWindow.has(cell) {
			field[i] = p.cells[int(cell)*lanes+lane]
		} else {
			field[i], rest = rest[0], rest[1:]
		}
	}
}

func (p *empiricalSampler) end() {
	if !p.conditional {
		return
	}
	const block = 128 // cells whose lines stay in the first cache for all the lanes
	for first := 0; first < len(p.active); first += block {
		active, cells := p.active[first:min(first+block, len(p.active))], p.cells
		for lane := range lanes {
			for i, x := range p.fields[lane*len(p.active)+first:][:len(active)] {
				cells[int(active[i])*lanes+lane] = x
			}
		}
	}
}
