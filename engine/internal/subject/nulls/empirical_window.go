package nulls

import "github.com/scanstat/scanstat/engine/internal/variate"

// empiricalWindow draws the values of a window given its event.
type empiricalWindow struct {
	*empirical
	chosen []int32          // the last proposal, as indices into sorted
	taken  marks            // the same, in a permutation
	other  *empiricalWindow // of the opposite family, if there is one
}

func (e *empirical) newWindow() empiricalWindow {
	w := empiricalWindow{empirical: e, taken: newMarks(len(e.sorted))}
	if e.opposite != nil {
		w.other = new(e.opposite.newWindow())
	}
	return w
}

func (p *empiricalWindow) propose(s *variate.Stream, e *event) bool {
	if e.sign != p.sign {
		return p.proposeOpposite(s, e)
	}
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

// proposeOpposite is propose for an event whose values are sorted the other way round.
func (p *empiricalWindow) proposeOpposite(s *variate.Stream, e *event) bool {
	if !p.other.propose(s, e) {
		return false
	}
	p.chosen = p.chosen[:0]
	for _, i := range p.other.chosen {
		p.chosen = append(p.chosen, int32(len(p.sorted)-1)-i)
	}
	p.taken.set(p.chosen)
	return true
}

// reaches reports whether the chosen values make an event.
func (p *empiricalWindow) reaches(e *event) bool {
	total := 0.0
	for _, i := range p.chosen {
		total += float64(p.sorted[i])
	}
	return p.sign*(total-e.limit) >= 0
}
