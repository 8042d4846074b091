package points

import (
	"context"
	"math"
	"slices"
)

// block is the positions from low up to high.
type block struct{ low, high Point }

func (b *block) width(axis int) float64 { return b.high[axis] - b.low[axis] }

// widest returns the first axis on which a block is as wide as on any.
func (b *block) widest() (axis int) {
	for a := range b.low {
		if b.width(a) > b.width(axis) {
			axis = a
		}
	}
	return axis
}

// scanner searches a simulated pattern by branch and bound. It halves a block of
// positions until few points are in some of its windows but not all, and then tries
// each locked position. It relies on coordinates not tying; package sweep does not.
type scanner struct {
	*field
	sieve sieve

	ctx context.Context // of the replicate under way
	// need is the least count that matters. Unless counting, it stays above the
	// best so far, and the search ends when it passes enough.
	need, enough int
	counting     bool
	found        int // witnesses, when counting

	gathered []Point
	fringes  [][]Point // for each depth
	stops    [3][]stop
}

func newScanner(f *field, points float64) *scanner {
	const crowded = 10 // points in a window
	if points*f.share(f.window()) >= crowded {
		return &scanner{field: f, sieve: newFineSieve(f, points)}
	}
	return &scanner{field: f, sieve: newSieve(f, points)}
}

// maximum returns S, held between floor and ceiling.
func (s *scanner) maximum(ctx context.Context, points []Point, floor, ceiling int) int {
	s.ctx, s.counting, s.need, s.enough = ctx, false, floor+1, ceiling
	s.scan(points)
	return min(s.need-1, ceiling)
}

// countWitnesses returns C for k = level + 1.
func (s *scanner) countWitnesses(ctx context.Context, points []Point, level int) int {
	s.ctx, s.counting, s.need, s.enough, s.found = ctx, true, level+1, math.MaxInt, 0
	s.scan(points)
	return s.found
}

// exceedsIn reports whether a position in a block exceeds a level.
func (s *scanner) exceedsIn(ctx context.Context, b *block, points []Point, level int) bool {
	s.ctx = ctx
	return s.exceeds(b, points, 0, level)
}

// exceeds is exceedsIn for windows that also hold a core of points, within the last context given.
func (s *scanner) exceeds(b *block, points []Point, core, level int) bool {
	s.counting, s.need, s.enough = false, level+1, level+1
	s.search(b, points, core, 0)
	return s.need > s.enough
}

func (s *scanner) scan(points []Point) {
	const tooFewToSieve = 12
	if len(points) < s.need {
		return
	}
	if len(points) <= tooFewToSieve {
		s.search(&block{high: s.lastPosition()}, points, 0, 0)
		return
	}
	bounds := s.sieve.bounds(points)
	if !s.counting { // a good start rules out most of the other cells
		fullest, most := -1, int32(s.need-1)
		for cell, bound := range bounds {
			if bound > most {
				if _, ok := s.sieve.open(cell); ok {
					fullest, most = cell, bound
				}
			}
		}
		if fullest < 0 {
			return
		}
		s.searchCell(points, fullest)
		bounds[fullest] = 0
	}
	need := int32(s.need)
	for cell, bound := range bounds {
		if bound >= need {
			if s.isOver() {
				return
			}
			s.searchCell(points, cell)
			need = int32(s.need)
		}
	}
}

func (s *scanner) isOver() bool { return s.need > s.enough || s.ctx.Err() != nil }

func (s *scanner) searchCell(points []Point, cell int) {
	if b, ok := s.sieve.open(cell); ok {
		s.gathered = s.sieve.gather(s.gathered[:0], points, cell, 0)
		s.search(&b, s.gathered, 0, 0)
	}
}

// search looks at a block whose windows all hold a core of points, beside any of those given.
func (s *scanner) search(b *block, points []Point, core, depth int) {
	if depth == len(s.fringes) {
		s.fringes = append(s.fringes, nil)
	}
	s.fringes[depth] = slices.Grow(s.fringes[depth][:0], len(points))
	try := (*scanner).tryBoxes
	if s.round {
		try = (*scanner).tryDiscs
	}
	fringe, inAll := s.split(*b, points, s.fringes[depth][:len(points)])
	core += inAll
	if !s.counting {
		s.record(core, 0)
	}
	if core+len(fringe) < s.need || s.counting && core >= s.need && !s.hasCorner(b) {
		return
	}
	if len(fringe) <= s.few() && (s.counting || len(fringe) <= s.fewToDecide()) {
		try(s, *b, fringe, core)
		return
	}
	axis := b.widest()
	const widestToNarrow = 0.4 // of a window, beyond which too many points are outside on two axes
	if !s.counting && !s.round && b.width(axis) <= widestToNarrow {
		narrowed, possible := narrow(*b, fringe, s.axes, s.need-core)
		if !possible {
			return
		}
		if narrowed.width(narrowed.widest()) < b.width(axis)/2 {
			s.search(&narrowed, fringe, core, depth+1)
			return
		}
		b, axis = &narrowed, narrowed.widest()
	}
	lower, upper, middle := *b, *b, (b.low[axis]+b.high[axis])/2
	if middle <= b.low[axis] || middle >= b.high[axis] { // as fine as floats go
		try(s, *b, fringe, core)
		return
	}
	lower.high[axis], upper.low[axis] = middle, middle
	s.search(&lower, fringe, core, depth+1)
	if !s.isOver() && core+len(fringe) >= s.need {
		s.search(&upper, fringe, core, depth+1)
	}
}

// fewToDecide is few for a search that need not count, and so rules out more by halving.
func (f *field) fewToDecide() int {
	if f.round {
		return 4
	}
	return 10
}

func (f *field) split(b block, points, buffer []Point) (fringe []Point, core int) {
	if f.round {
		return splitForDisc(b, points, buffer)
	}
	return splitForBox(b, points, buffer)
}

// few returns the size of a fringe that is quicker to try than to halve.
func (f *field) few() int {
	if f.round {
		return 7
	}
	return [...]int{12, 24, 32}[f.axes-1]
}

// record takes the count at a position. When counting that is a locked one, which touches so many points.
func (s *scanner) record(count, touched int) {
	switch {
	case count < s.need:
	case !s.counting:
		s.need = count + 1
	case count == s.need, touched == 0, s.round && touched == 2 && count == s.need+1:
		s.found++
	}
}

func (s *scanner) hasCorner(b *block) bool {
	for axis := range s.axes {
		if b.high[axis] != s.lastOn(axis) && (!s.round || b.low[axis] != 0) {
			return false
		}
	}
	return true
}

// isWall reports whether an end of a block stops the window. For a maximum each
// does, so that a block's own best is found.
func (s *scanner) isWall(axis int, end float64) bool {
	return !s.counting || end == 0 || end == s.lastOn(axis)
}
