package points

import "math"

// sieve counts points into cells, to find the few cells of positions at which a
// window could hold many. It only saves work: the counts are upper bounds.
type sieve struct {
	perWindow float64 // cells; a whole number, or below 1
	span      int     // the cells on an axis that windows from one cell can reach
	axes      int
	last      Point  // position
	places    [3]int // cells of positions
	strides   [3]int
	cells     int

	counts, spare []int32
	// The points of a cell are a linked list of their indices plus 1.
	heads, next []int32
}

// newSieve makes the finest sieve that has a few cells for each expected point. It allocates nothing.
func newSieve(f *field, points float64) sieve {
	return newSieveOf(f, points, min(1<<24, max(64, points*[...]float64{1.5, 4, 6}[f.axes-1])))
}

// newFineSieve has more cells, while they stay in the cache. They pay when windows are full, and so slow to search.
func newFineSieve(f *field, points float64) sieve {
	const cached = 1 << 19
	fine := points * [...]float64{1.5, 5, 18}[f.axes-1]
	if fine > cached {
		return newSieve(f, points)
	}
	return newSieveOf(f, points, max(64, fine))
}

func newSieveOf(f *field, points, most float64) sieve {
	s := sieve{axes: f.axes, last: f.lastPosition()}
	// Cells much narrower than Y's spread rule out no more, and each costs a whole window to search.
	finest := 4 + 2*math.Sqrt(points*f.share(f.window()))
	for scale := min(finest, most/max(f.sides[0], f.sides[1], f.sides[2])); ; scale *= 0.9 {
		if scale >= 1 {
			scale = math.Floor(scale)
		}
		s.perWindow, s.span = scale, int(math.Ceil(scale))+1
		cells := 1.0
		for axis := f.axes - 1; axis >= 0; axis-- {
			places := max(1, math.Ceil(s.last[axis]*scale))
			if places > 1 && (places-1)/scale >= s.last[axis] {
				places--
			}
			s.places[axis], s.strides[axis] = int(places), int(min(cells, most))
			cells *= places + float64(s.span)
		}
		if cells <= most {
			s.cells = int(cells)
			return s
		}
	}
}

// bounds files the points, and returns for each cell the most that a window from it could hold.
func (s *sieve) bounds(points []Point) []int32 {
	if s.heads == nil {
		s.heads, s.counts, s.spare = make([]int32, s.cells), make([]int32, s.cells), make([]int32, s.cells)
	}
	if len(s.next) < len(points) {
		s.next = make([]int32, len(points)+len(points)/8)
	}
	counts, spare, heads, next := s.counts, s.spare, s.heads, s.next
	clear(counts)
	clear(heads)
	scale, strides := s.perWindow, s.strides
	for i := range points {
		p := &points[i]
		cell := int(p[0]*scale)*strides[0] + int(p[1]*scale)*strides[1] + int(p[2]*scale)*strides[2]
		counts[cell]++
		next[i], heads[cell] = heads[cell], int32(i+1)
	}
	for _, stride := range strides[:s.axes] {
		counts, spare = movingSums(spare, counts, s.span, stride), counts
	}
	return counts
}

// movingSums adds up runs of cells a stride apart. Runs that leave their row
// give sums too, which open rejects.
func movingSums(into, cells []int32, span, stride int) []int32 {
	reach := (span - 1) * stride
	into = into[:len(cells)-reach]
	for i := range min(stride, len(into)) {
		into[i] = 0
		for j := i; j <= i+reach; j += stride {
			into[i] += cells[j]
		}
	}
	rest := into[min(stride, len(into)):]
	before, leaving, entering := into[:len(rest)], cells[:len(rest)], cells[len(cells)-len(rest):][:len(rest)]
	if stride == 1 { // the sum stays in a register
		sum := into[0]
		for i := range rest {
			sum += entering[i] - leaving[i]
			rest[i] = sum
		}
		return into
	}
	for i := range rest {
		rest[i] = before[i] + entering[i] - leaving[i]
	}
	return into
}

// open returns a cell's positions, or false if it has none.
func (s *sieve) open(cell int) (b block, ok bool) {
	for axis := range s.axes {
		place := cell / s.strides[axis]
		cell -= place * s.strides[axis]
		if place >= s.places[axis] {
			return b, false
		}
		b.low[axis], b.high[axis] = float64(place)/s.perWindow, float64(place+1)/s.perWindow
		if place == s.places[axis]-1 {
			b.high[axis] = s.last[axis]
		}
	}
	return b, true
}

// gather appends the points that windows from a cell can reach on the axes from one on.
func (s *sieve) gather(into, points []Point, cell, axis int) []Point {
	if axis < s.axes-1 {
		for step := range s.span {
			into = s.gather(into, points, cell+step*s.strides[axis], axis+1)
		}
		return into
	}
	for _, link := range s.heads[cell : cell+s.span] {
		for ; link != 0; link = s.next[link-1] {
			into = append(into, points[link-1])
		}
	}
	return into
}
