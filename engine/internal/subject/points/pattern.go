package points

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/space"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

// pattern draws the points of one replicate. Each float64(…) keeps a product
// from being fused, so that all machines draw the same points.
type pattern struct {
	*field
	region          *field // nil unless the field is a part of it, which each replicate picks
	points          []Point
	random          variate.Xoroshiro
	outside, inside countSampler
}

func (p *pattern) start(seed uint64, replicate int64) {
	p.random = variate.XoroshiroAt(kernels.Address{Seed: seed, Purpose: kernels.ForField, Batch: uint64(replicate)})
	p.points = p.points[:0]
}

func (p *pattern) uniform() float64 { return p.random.Uniform() }

// signed is uniform from −1 to 1.
func (p *pattern) signed() float64 { return float64(2*p.uniform()) - 1 }

func (p *pattern) inBox(origin, size *Point) (point Point) {
	for axis := range p.axes {
		point[axis] = origin[axis] + float64(p.uniform()*size[axis])
	}
	return point
}

// scatter draws the whole field.
func (p *pattern) scatter() { p.add(p.outside.draw(p.total, p.uniform())) }

// add appends n points that are uniform in the field.
func (p *pattern) add(n int) { p.addIn(&Point{}, &p.sides, n) }

// addIn appends n points that are uniform in a box.
func (p *pattern) addIn(origin, size *Point, n int) {
	before := len(p.points)
	p.points = slices.Grow(p.points, n)[:before+n]
	added, random := p.points[before:], p.random
	for axis, side := range size[:p.axes] {
		low := origin[axis]
		for i := range added {
			var u float64
			u, random = random.Next()
			added[i][axis] = low + float64(u*side)
		}
	}
	p.random = random
}

// fill adds n uniform points in a shape.
func (p *pattern) fill(shape *space.Shape, origin *Point, n int) {
	for n += len(p.points); len(p.points) < n; {
		if point := p.inBox(origin, &shape.Size); !shape.Round || holds(shape, origin, &point) {
			p.points = append(p.points, point)
		}
	}
}

// surround adds uniform points outside a shape, whose number follows a law.
func (p *pattern) surround(shape *space.Shape, origin *Point, law count) {
	p.addAround(shape, origin, p.outside.draw(law, p.uniform()))
}

// addAround adds n uniform points outside a shape.
func (p *pattern) addAround(shape *space.Shape, origin *Point, n int) {
	wrapped := p.isWrapped()
	for end := len(p.points) + n; len(p.points) < end; {
		kept := len(p.points)
		p.add(end - kept)
		for i := kept; i < end; i++ {
			point := &p.points[i]
			if wrapped {
				turned := p.turnedTo(origin, *point)
				point = &turned
			}
			if !holds(shape, origin, point) {
				p.points[kept] = p.points[i]
				kept++
			}
		}
		p.points = p.points[:kept]
	}
}

func holds(s *space.Shape, origin, point *Point) bool {
	if s.Round {
		return squaredNorm((point[0]-origin[0])/s.Size[0]-0.5, (point[1]-origin[1])/s.Size[1]-0.5) <= 0.25
	}
	var outside uint64
	for axis := range s.Axes {
		outside |= beyond(point[axis], origin[axis], origin[axis]+s.Size[axis])
	}
	return outside == 0
}

func squaredNorm(x, y float64) float64 { return float64(x*x) + float64(y*y) }

// beyond returns 1 if x is outside [low, high] and 0 otherwise, with no branch to mispredict.
func beyond(x, low, high float64) uint64 {
	return (math.Float64bits(x-low) | math.Float64bits(high-x)) >> 63
}

// plant draws a field with a cluster at a uniform place in its region, and returns its place in the field.
// The places that a box leaves out fall on its middle, as kernels.Patch's do.
func (p *pattern) plant(c *Cluster) space.Point {
	var room space.Point
	for axis := range p.axes {
		room[axis] = max(0, c.region.sides[axis]-c.shape.Size[axis])
		if p.wraps[axis] {
			room[axis] = p.sides[axis]
		}
	}
	origin, n := p.inBox(&space.Point{}, &room), p.inside.draw(c.count, p.uniform())
	for axis, side := range p.sides[:p.axes] {
		middle, skipped := (side-c.shape.Size[axis])/2, c.region.sides[axis]-side
		switch {
		case !c.region.wraps[axis]:
			origin[axis] = max(min(origin[axis], middle), origin[axis]-skipped)
		case !p.wraps[axis]: // a box cut from a ring is never at an end
			origin[axis] = middle
		}
	}
	p.fill(&c.shape, &origin, n)
	p.surround(&c.shape, &origin, c.around(p.field, n))
	return origin
}
