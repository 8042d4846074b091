package nulls

import (
	"slices"

	"github.com/scanstat/scanstat/engine/internal/variate"
)

// heap is some cases in one cell.
type heap struct{ cell, cases int32 }

// scatterer appends the cells of one field that are not 0. A cell may come more than once.
type scatterer func(s *variate.Stream, heaps []heap) []heap

// scatterSource is what the workers of a simulation by cases share.
type scatterSource struct {
	heaps        float64 // in a field
	newScatterer func() scatterer
}

// scatterSource places a given total, case by case.
func (c *cases) scatterSource() scatterSource {
	c.preparePicks()
	return scatterSource{heaps: c.total, newScatterer: func() scatterer {
		picks := make([]int32, int(c.total))
		held := map[int32]float64{}
		return func(s *variate.Stream, heaps []heap) []heap {
			s.PickAll(c.bySize, picks)
			for _, pick := range picks {
				heaps = append(heaps, heap{c.active[pick], 1})
			}
			if c.kind != binomialKind {
				return heaps
			}
			clear(held)
			for i := range heaps { // in a population, a case goes to someone who is not yet one
				h := &heaps[i]
				for held[h.cell] > 0 && s.Uniform()*c.sizes[h.cell] < held[h.cell] {
					h.cell = c.active[s.Pick(c.bySize)]
				}
				held[h.cell]++
			}
			return heaps
		}
	}}
}

// scatterSource places the values that are above the least, which is 0.
func (e *empirical) scatterSource() scatterSource {
	values := e.sorted[:slices.Index(e.sorted, 0)]
	return scatterSource{heaps: float64(len(values)), newScatterer: func() scatterer {
		taken := newMarks(len(e.active))
		return func(s *variate.Stream, heaps []heap) []heap {
			taken.set(nil)
			for len(heaps) < len(values) {
				if i := int32(s.Below(uint32(len(e.active)))); !taken.has(i) {
					taken.add(i)
					heaps = append(heaps, heap{e.active[i], values[len(heaps)]})
				}
			}
			return heaps
		}
	}}
}

// sparseSource returns nothing unless a field with a given total is so sparse that it is
// quickest to scan case by case. Only high clusters are then of any interest.
func (s *Scan) sparseSource() (src scatterSource, ok bool) {
	const mostDense = 0.02 // cases in a cell
	if !s.conditional || s.seeksLow() {
		return src, false
	}
	most := mostDense * float64(len(s.active))
	switch family := s.family.(type) {
	case *cases:
		if family.total <= most {
			return family.scatterSource(), true
		}
	case *empirical:
		if family.sorted[int(most)] == 0 {
			return family.scatterSource(), true
		}
	}
	return src, false
}
