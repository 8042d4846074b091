package points

import (
	"math"
	"math/bits"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/space"
	"github.com/scanstat/scanstat/kernels"
)

// pattern draws the points of one replicate. Each float64(…) keeps a product
// from being fused, so that all machines draw the same points.
type pattern struct {
	*field
	points          []Point
	random          xoroshiro
	outside, inside countSampler
}

func (p *pattern) start(seed uint64, replicate int64) {
	p.random.a, p.random.b = kernels.Address{Seed: seed, Purpose: kernels.ForField, Batch: uint64(replicate)}.Pair(0)
	p.points = p.points[:0]
}

// xoroshiro is the state of xoroshiro128++ (Blackman and Vigna, 2021). It is passed by value to stay in registers.
type xoroshiro struct{ a, b uint64 }

// next returns a uniform number in [0, 1), and the state after it.
func (x xoroshiro) next() (float64, xoroshiro) {
	b := x.a ^ x.b
	return float64(int64((bits.RotateLeft64(x.a+x.b, 17)+x.a)>>11)) * 0x1p-53,
		xoroshiro{bits.RotateLeft64(x.a, 49) ^ b ^ b<<21, bits.RotateLeft64(b, 28)}
}

func (p *pattern) uniform() (u float64) {
	u, p.random = p.random.next()
	return u
}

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
func (p *pattern) add(n int) {
	before := len(p.points)
	p.points = slices.Grow(p.points, n)[:before+n]
	added, random := p.points[before:], p.random
	for axis, side := range p.sides[:p.axes] {
		for i := range added {
			var u float64
			u, random = random.next()
			added[i][axis] = u * side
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
	for end := len(p.points) + p.outside.draw(law, p.uniform()); len(p.points) < end; {
		kept := len(p.points)
		p.add(end - kept)
		for i := kept; i < end; i++ {
			if !holds(shape, origin, &p.points[i]) {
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

// plant draws a field with a cluster at a uniform place, and returns that place.
func (p *pattern) plant(c *Cluster) Point {
	var room Point
	for axis := range p.axes {
		room[axis] = max(0, p.sides[axis]-c.shape.Size[axis])
	}
	origin, n := p.inBox(&Point{}, &room), p.inside.draw(c.count, p.uniform())
	p.fill(&c.shape, &origin, n)
	if share := p.share(c.shape); c.keepsTotal {
		p.surround(&c.shape, &origin, p.total.beside(share, n))
	} else {
		p.surround(&c.shape, &origin, p.total.within(1-share))
	}
	return origin
}
