package points

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/scanstat/scanstat/engine/internal/variate"
)

// spanPlanter draws patterns around a span's witness.
//
// With many points in the window, weights vary widely, and the points near it all but settle them. So it tries
// several neighbourhoods, keeps one in proportion to about the weight that it would have alone, and completes that.
type spanPlanter struct {
	*spanDetector
	near         *spanDetector // of a neighbourhood, as a line of its own
	kept         []float64
	random       *variate.Xoroshiro
	exponentials *rand.Rand
}

// neighbourhood is a window with a margin on each side.
type neighbourhood struct {
	start, length float64
	beyond        surroundings
	weight        float64
}

// spanMargin is in the window's lengths. Those that fire with it seldom reach farther.
const spanMargin = 0.25

// drawFrom makes a pattern's random numbers the planter's.
func (d *spanPlanter) drawFrom(p *pattern) {
	if d.random != &p.random {
		d.random, d.exponentials = &p.random, rand.New(&p.random) //nolint:gosec // it is a simulation
	}
}

// scatter draws the whole field with nothing planted. Drawing places in order is quicker than sorting them.
func (d *spanPlanter) scatter(p *pattern) {
	d.drawFrom(p)
	d.places = d.appendUniform(d.places[:0], 0, d.sides[0], p.outside.draw(d.total, p.uniform()))
	d.lay(0, d.sides[0])
}

func (d *spanPlanter) plant(_ context.Context, trigger int, p *pattern) float64 {
	d.drawFrom(p)
	s, sum := &d.list[trigger], 0.0
	var kept neighbourhood
	for range s.tries {
		tried := d.try(s)
		sum += tried.weight
		if p.uniform()*sum < tried.weight {
			kept, d.kept, d.near.places = tried, d.near.places, d.kept
		}
	}
	d.complete(kept)
	witnesses := float64(max(1, d.witnesses(s))) // rounding can hide the planted one
	return sum / float64(s.tries) / kept.weight / (s.favour * witnesses)
}

// try draws a neighbourhood into the places of near, measured from its start.
func (d *spanPlanter) try(s *span) neighbourhood {
	origin, inside, isLocked := s.room, s.points, d.random.Uniform()*(s.locked+s.last) < s.locked
	if isLocked {
		origin = float64(d.random.Uniform() * s.room)
		if s.isLow {
			inside++
		}
	} else {
		inside = s.drawFiring(d.random.Uniform())
	}
	side, margin := d.sides[0], float64(spanMargin*s.length)
	rest := max(0, side-s.length)
	before, after := min(margin, origin), min(margin, s.room-origin)
	if d.wraps[0] {
		before, after = min(margin, rest/2), min(margin, rest/2)
	}
	n := neighbourhood{start: origin - before, length: before + s.length + after, weight: 1}
	n.beyond = surroundings{int(d.total.beside(min(1, s.length/side), inside).from(d.random)), rest}

	places := d.appendUniform(d.near.places[:0], 0, before, n.beyond.take(before, d.random))
	switch {
	case !isLocked:
		places = d.appendUniform(places, before, s.length, inside)
	case s.isLow:
		places = append(d.appendUniform(places, before, s.length, inside-1), before+s.length)
	default:
		places = d.appendUniform(append(places, before), before, s.length, inside-1)
	}
	d.near.places = d.appendUniform(places, before+s.length, after, n.beyond.take(after, d.random))
	if s.tries > 1 {
		n.weight = d.guessWeight(s, n.length, before+after)
	}
	return n
}

// guessWeight returns about the weight that the neighbourhood just tried would have alone. Any guess above 0
// leaves the estimate unbiased, so triggers are counted only near the span's own, and only while the weight matters.
func (d *spanPlanter) guessWeight(s *span, length, room float64) float64 {
	const negligible = 0.1 // of the span's favour, which is about its usual weight
	alone := *s
	alone.room, d.near.sides[0], d.near.bands = room, length, s.nearBands
	d.near.lay(0, length)
	witnesses, fired := float64(max(1, d.near.witnesses(&alone))), 1
	if enough := int(min(float64(len(d.list)), 1/(negligible*s.favour*witnesses))); enough > 1 {
		fired = max(1, min(enough, d.near.search(enough)))
	}
	return 1 / (witnesses * float64(fired))
}

// drawFiring returns a window's count given that it fires, by inversion.
func (s *span) drawFiring(uniform float64) int {
	x, left := float64(s.points), uniform*s.last
	for ; s.law.Low <= x+s.direction() && x+s.direction() <= s.law.High; x += s.direction() {
		chance := math.Exp(s.law.LogChance(x))
		left -= chance
		if isSpent := chance < variate.Negligible*s.last && (x-s.law.Mean)*s.direction() > 0; left < 0 || isSpent {
			break
		}
	}
	return int(x)
}

// appendUniform adds, in order, n uniform places in a stretch. Their gaps are in proportion to exponential numbers.
func (d *spanPlanter) appendUniform(places []float64, start, length float64, n int) []float64 {
	if n == 0 {
		return places
	}
	places = slices.Grow(places, n)[:len(places)+n]
	added, total := places[len(places)-n:], 0.0
	for i := range added {
		total += d.exponentials.ExpFloat64()
		added[i] = total
	}
	scale := length / (total + d.exponentials.ExpFloat64())
	for i, x := range added {
		added[i] = start + float64(x*scale)
	}
	return places
}

// complete sets the places: those of the neighbourhood that was kept, and the others.
func (d *spanPlanter) complete(n neighbourhood) {
	side, places := d.sides[0], d.places[:0]
	after := side - n.length
	switch {
	case !d.wraps[0]:
		places = d.appendUniform(places, 0, n.start, n.beyond.take(n.start, d.random))
		after -= n.start
	case n.start < 0:
		n.start += side
	}
	for _, x := range d.kept {
		places = append(places, n.start+x)
	}
	places = d.appendUniform(places, n.start+n.length, max(0, after), n.beyond.points)
	if d.wraps[0] { // those on the next turn come first
		turned := sort.SearchFloat64s(places, side)
		d.row = append(d.row[:0], places[:turned]...)
		for i, x := range places[turned:] {
			places[i] = x - side
		}
		copy(places[len(places)-turned:], d.row)
	}
	d.places = places
	d.lay(0, side)
}
