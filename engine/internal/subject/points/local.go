package points

import (
	"math"

	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/sample"
)

// A large region's hazard is nearly the mean number of positions that are last among those whose
// windows overlap theirs. To estimate that, a position is planted anywhere in the region, and only what
// those later windows cover is drawn. That is less than two blocks an axis are, and no noise comes from
// telling the blocks apart.

// localDesign returns that simulation, whose field is the most that a replicate draws.
func (p *Problem) localDesign() *design {
	d := &design{field: p.field, region: new(p.field)}
	d.region.seamless = true
	copies := 1.0
	for axis := range p.axes {
		before, after := reachOn(axis)
		copies *= max(1, math.Floor(p.sides[axis]/(2*before+1+2*after)))
		d.resize(axis, min(p.sides[axis], before+1+after))
	}
	d.Design = sample.Design{Axes: []haiman.Axis{{Blocks: copies, Independent: true, Local: true}}}
	return d
}

// reachOn returns how far before and after a position, on an axis, the later ones that overlap it lie.
func reachOn(axis int) (before, after float64) { return float64(min(axis, 1)), 1 }

// suitsLocal reports whether a level is far enough in the tail for the bound on a local design to hold.
func (p *Problem) suitsLocal(least *design, level int64) bool {
	if !p.isCrowded() || !p.isExtensible() || float64(level) < p.Expected() {
		return false
	}
	for axis, wraps := range p.wraps {
		if wraps && p.sides[axis] < haiman.FewestInRing {
			return false
		}
	}
	const likely = 0.3 // as the hazard of two blocks an axis
	_, unit := p.newProposal(least, level, nil)
	return unit < likely
}

// resize cuts out an open part with another side, and changes the number of points with it.
func (f *field) resize(axis int, side float64) {
	f.total, f.sides[axis], f.wraps[axis] = f.total.within(side/f.sides[axis]), side, false
}

// place draws a position of the region, at its high wall on some axes and at its low wall on others. If
// only a part of the region is drawn, that becomes the pattern's field, and the position is in it.
func (p *pattern) place(highWalls, lowWalls uint) Point {
	if p.region != nil {
		*p.field = *p.region
	}
	last := p.lastPosition()
	origin := p.inBox(&Point{}, &last)
	for axis := range p.axes {
		switch {
		case lowWalls>>axis&1 == 1:
			origin[axis] = 0
		case highWalls>>axis&1 == 1:
			origin[axis] = last[axis]
		}
		if p.region == nil {
			continue
		}
		before, after := reachOn(axis)
		if !p.wraps[axis] {
			before, after = min(before, origin[axis]), min(after, last[axis]-origin[axis])
		}
		p.resize(axis, before+1+after)
		origin[axis] = before
		if after == 0 { // whatever rounding has done
			origin[axis] = p.sides[axis] - 1
		}
	}
	return origin
}
