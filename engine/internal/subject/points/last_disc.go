package points

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/space"
)

// discProposal tries several locked discs, and keeps one that no later disc nearby matches. It draws
// a disc's points in rings that widen from its rim, and most tries fail among the first few.
type discProposal struct {
	*witnesses
	tries   int
	reaches []float64 // from the rim, of the rings
	tried   pattern
	later   []block
}

// touchesOne stands, among a kind's walls, for a disc whose one rim point is its lowest on the first axis.
const touchesOne = 0b100

// newDiscProposal also returns what a weight of 1 stands for.
func (p *Problem) newDiscProposal(design *design, level int64) (d *discProposal, unit float64) {
	f := design.positioned()
	k, last := int(level)+1, f.lastPosition()
	d = &discProposal{witnesses: &witnesses{k: k, tails: p.tails}, tried: design.newPattern()}
	n, weight := float64(k), p.weight(k)
	stay, passing := stayChance(n, p.Expected(), min(longestWalk, max(last[0], last[1])/2)), 0.0
	add := func(kind witnessKind, walks float64) {
		if !f.hasWalls(kind.walls) {
			return
		}
		d.add(kind)
		passing += kind.weight / p.tails.from(0) * math.Pow(stay, walks)
	}
	// A quarter of the crossings of two circles point up the first axis, and half of those with a wall.
	add(witnessKind{weight * last[0] * last[1] * f.lockingDensity(n, 2) / 4, 0b00, k}, 3)
	add(witnessKind{weight * last[0] * last[1] * n * 4 / math.Pi, touchesOne, k}, 2)
	add(witnessKind{weight * last[1] * f.lockingDensity(n, 1) / 2, 0b01, k}, 1)
	if last[1] > 0 {
		weight *= 2 // either wall will do
	}
	if !f.wraps[1] { // a seam along the first axis keeps no disc from moving on
		add(witnessKind{weight * last[0] * f.lockingDensity(n, 1) / 2, 0b10, k}, 2)
	}
	add(witnessKind{p.tails.from(k), 0b11, 0}, 0)

	// These were the quickest to a given error, with 10 to 100 points in a window.
	const survivors, growth, farthest = 2, 3.5, 0.13
	// The first ring has a few points. The rings outside must fit in the area around the window.
	area := f.sides[0] * f.sides[1]
	if design.region != nil { // in a corner
		area = min(2, f.sides[1])
	}
	room := area - math.Pi/4
	for reach := min(farthest, room/8, f.clearance(0), f.clearance(1)); reach*(n+p.Expected()) > 0.5; reach /= growth {
		d.reaches = append(d.reaches, reach)
	}
	slices.Reverse(d.reaches)
	d.tries = 1
	if len(d.reaches) > 0 {
		d.tries = int(math.Ceil(survivors * d.mean / passing))
	}
	return d, d.mean / float64(d.tries)
}

// disc is a try: a position, and the points that are yet to be drawn.
type disc struct {
	origin          Point
	inside, outside surroundings
	landed          int     // of the points outside, in the rings
	reach           float64 // of the rings
}

func (d *discProposal) draw(p *pattern, s *scanner) (origin Point, weight float64) {
	var kept disc
	d.tried.random = p.random
	for i := 0; i < d.tries && s.ctx.Err() == nil; i++ {
		try, ok := d.try(d.pickKind(d.tried.uniform()), s)
		if !ok {
			continue
		}
		weight++
		if weight == 1 {
			kept, *p.field, p.points = try, *d.tried.field, append(p.points[:0], d.tried.points...)
		}
	}
	p.random = d.tried.random
	if weight == 0 {
		return origin, 0
	}
	p.addRing(&kept.origin, 0, 0.5-kept.reach, kept.inside.points)
	reached := space.Shape{Axes: 2, Size: Point{1 + 2*kept.reach, 1 + 2*kept.reach}, Round: true}
	p.addAround(&reached, &Point{kept.origin[0] - kept.reach, kept.origin[1] - kept.reach}, kept.landed)
	return kept.origin, weight
}

// try draws rings around a locked disc, until a later disc within them holds k or the rings end.
func (d *discProposal) try(kind witnessKind, s *scanner) (try disc, ok bool) {
	p := &d.tried
	p.points = p.points[:0]
	try.origin = d.lock(kind)
	n := kind.points
	if n == 0 {
		n = d.tails.pick(d.k, p.uniform())
	}
	try.inside, try.outside = surroundings{n - len(p.points), math.Pi / 4}, p.outsideWindow(n)
	try.landed = try.outside.points
	d.later = p.after(&try.origin, d.later[:0])
	for _, reach := range d.reaches {
		width, middle := reach-try.reach, reach+try.reach
		p.addRing(&try.origin, 0.5-reach, 0.5-try.reach, try.inside.take(math.Pi*width*(1-middle), &p.random))
		// A point that falls beyond a wall is not in the ring, and joins those that are elsewhere.
		before := len(p.points)
		p.addRing(&try.origin, 0.5+try.reach, 0.5+reach, try.outside.take(math.Pi*width*(1+middle), &p.random))
		try.landed, try.reach = try.landed-(len(p.points)-before), reach

		side := reach / math.Sqrt2
		near := block{Point{try.origin[0] - side, try.origin[1] - side}, Point{try.origin[0] + side, try.origin[1] + side}}
		for i := range d.later {
			if b, meets := near.within(&d.later[i]); meets && s.exceeds(&b, p.points, try.inside.points, d.k-1) {
				return try, false
			}
		}
	}
	return try, true
}

// lock returns a position of a kind, and adds the points on its rim. They are such that the
// disc cannot move to a later position without losing one.
func (d *discProposal) lock(kind witnessKind) (origin Point) {
	p := &d.tried
	var lowWalls uint
	if kind.walls == 0b10 && p.uniform() < 0.5 {
		lowWalls = 0b10
	}
	origin = p.place(kind.walls, lowWalls)
	// Crossings are likelier the more squarely two curves meet, which makes this cosine uniform.
	cos := p.signed()
	sin := math.Sqrt(1 - float64(cos*cos))
	switch kind.walls {
	case touchesOne:
		p.addOnRim(&origin, -1, 0)
	case 0b11:
	case 0b01:
		p.addOnRim(&origin, cos, -sin)
	case 0b10:
		p.addOnRim(&origin, -sin, cos)
	default:
		for {
			x, y := p.direction()
			otherX, otherY := float64(x*cos)-float64(y*sin), float64(x*sin)+float64(y*cos)
			if y > 0 && otherY < 0 { // the way down the first axis lies between them
				p.addOnRim(&origin, x, y)
				p.addOnRim(&origin, otherX, otherY)
				break
			}
			cos = p.signed()
			sin = math.Sqrt(1 - float64(cos*cos))
		}
	}
	return origin
}

// addRing adds those of n uniform points between two circles about a disc's centre that are in the field.
func (p *pattern) addRing(origin *Point, inner, outer float64, n int) {
	least, span := float64(inner*inner), float64((outer-inner)*(outer+inner))
	for n > 0 {
		// The square of a uniform point in the unit disc has a uniform direction, and its norm is uniform too.
		x, y := p.signed(), p.signed()
		norm := squaredNorm(x, y)
		if norm == 0 || norm > 1 {
			continue
		}
		scale := math.Sqrt((least + float64(norm*span)) / norm)
		point := Point{origin[0] + 0.5 + float64(x*scale), origin[1] + 0.5 + float64(y*scale)}
		if (p.wraps[0] || beyond(point[0], 0, p.sides[0]) == 0) && (p.wraps[1] || beyond(point[1], 0, p.sides[1]) == 0) {
			p.points = append(p.points, point)
		}
		n--
	}
}
