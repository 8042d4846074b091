package nulls

import "github.com/scanstat/scanstat/engine/internal/variate"

// empiricalWindow draws the values of a window given its event.
type empiricalWindow struct {
	*empirical
	chosen []int32 // the last proposal, as indices into sorted
	taken  marks   // the same, in a permutation
}

func (e *empirical) newWindow() empiricalWindow {
	return empiricalWindow{empirical: e, taken: newMarks(len(e.sorted))}
}

func (p *empiricalWindow) propose(s *variate.Stream, e *event) bool {
	k, counted := int(e.size), 0.0
	p.chosen = p.chosen[:0]
	p.taken.set(nil)
	switch {
	case p.conditional && e.tilt != nil:
		p.chosen, counted = e.tilt.drawDistinct(s, k, p.chosen, &p.taken)
	case p.conditional:
		p.chosen = distinct(s, p.chosen, k, 0, len(p.sorted), &p.taken)
	case e.tilt != nil:
		p.chosen, counted = e.tilt.drawFreely(s, k, p.chosen)
	default:
		for range k {
			p.chosen = append(p.chosen, int32(s.Below(uint32(len(p.sorted)))))
		}
	}
	return p.reaches(e) && (e.tilt == nil || e.tilt.keeps(s, counted-p.sign*e.limit))
}

// reaches reports whether the chosen values make an event.
func (p *empiricalWindow) reaches(e *event) bool {
	total := 0.0
	for _, i := range p.chosen {
		total += float64(p.sorted[i])
	}
	return p.sign*(total-e.limit) >= 0
}
