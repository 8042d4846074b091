package zones

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// index holds the places in order along the axis on which they spread furthest,
// so that those near a centre lie in one short strip.
type index struct {
	axis   int
	places []int32
	points []Point
	width  float64
}

func newIndex(points []Point) *index {
	x := &index{places: make([]int32, len(points))}
	for axis := range len(Point{}) {
		low, high := math.Inf(1), math.Inf(-1)
		for _, p := range points {
			low, high = min(low, p[axis]), max(high, p[axis])
		}
		if high-low > x.width {
			x.axis, x.width = axis, high-low
		}
	}
	for i := range x.places {
		x.places[i] = int32(i)
	}
	slices.SortFunc(x.places, func(a, b int32) int { return cmp.Compare(points[a][x.axis], points[b][x.axis]) })
	for _, place := range x.places {
		x.points = append(x.points, points[place])
	}
	return x
}

// neighbour is a place of an index, at some distance.
type neighbour struct {
	distance float64
	at       int32  // in the index
	key      uint32 // the leading bits of the distance
}

// finder finds the places round one centre after another.
type finder struct {
	*index
	limits
	maxRadius float64

	reach        float64 // of the last ring, which is the first guess at the next
	found, spare []neighbour
	ring         []int32
}

// nearest returns the ring round a gauge's centre, in memory that the next call reuses.
func (f *finder) nearest(g *gauge) []int32 {
	const (
		margin, growth = 1.1, 1.4
		leastGuess     = 1e-6   // of the map's width
		tiny           = 1e-100 // for a map of one place
	)
	radius := max(margin*f.reach, leastGuess*f.width, tiny)
	for !f.gather(g, min(radius, f.maxRadius)) {
		radius *= growth
	}
	f.sort()
	f.ring = f.ring[:0]
	for _, n := range f.found {
		f.ring = append(f.ring, f.index.places[n.at])
	}
	admitted := f.admit(f.ring)
	if admitted > 0 {
		f.reach = f.found[admitted-1].distance
	}
	return f.ring[:admitted]
}

// gather finds the places within a radius, and reports whether they are sure to hold the whole ring.
func (f *finder) gather(g *gauge, radius float64) (enough bool) {
	const rounding = 1e-9
	along, halfWidth := g.centre[f.axis], radius*g.ratio*(1+rounding)
	first := sort.Search(len(f.points), func(i int) bool { return f.points[i][f.axis]-along >= -halfWidth })
	end := sort.Search(len(f.points), func(i int) bool { return f.points[i][f.axis]-along > halfWidth })
	found, population := f.found[:0], 0.0
	for i := first; i < end; i++ {
		if distance := g.distance(&f.points[i]); distance <= radius {
			found = append(found, neighbour{distance, int32(i), math.Float32bits(float32(distance/radius)) >> droppedBits})
			population += f.atRisk[f.index.places[i]]
		}
	}
	f.found = found
	return radius == f.maxRadius || len(found) >= min(f.limits.places, len(f.points)) || population > f.population*(1+rounding)
}

// A key keeps two digits of a float32.
const (
	digitBits   = 11
	droppedBits = 31 - 2*digitBits
)

// sort orders what was found by distance, and then by coordinates. It sorts by the
// digits of the keys first, which takes no comparisons.
func (f *finder) sort() {
	const fewestForDigits = 100
	exactly := func(a, b neighbour) int {
		if a.distance != b.distance {
			return cmp.Compare(a.distance, b.distance)
		}
		return slices.Compare(f.points[a.at][:], f.points[b.at][:])
	}
	if len(f.found) < fewestForDigits {
		slices.SortFunc(f.found, exactly)
		return
	}
	f.spare = slices.Grow(f.spare[:0], len(f.found))[:len(f.found)]
	sortByDigit(f.spare, f.found, 0)
	sortByDigit(f.found, f.spare, digitBits)
	for first, end := 0, 1; end <= len(f.found); end++ {
		if end < len(f.found) && f.found[end].key == f.found[first].key {
			continue
		}
		if end-first > 1 {
			slices.SortFunc(f.found[first:end], exactly)
		}
		first = end
	}
}

// sortByDigit is a stable counting sort.
func sortByDigit(dst, src []neighbour, shift int) {
	const mask = 1<<digitBits - 1
	var starts [mask + 1]int32
	for i := range src {
		starts[src[i].key>>shift&mask]++
	}
	before := int32(0)
	for digit, count := range starts {
		starts[digit] = before
		before += count
	}
	for _, n := range src {
		start := &starts[n.key>>shift&mask]
		dst[*start] = n
		*start++
	}
}
