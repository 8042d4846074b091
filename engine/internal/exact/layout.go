package exact

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/kernels"
)

// Scan is a scan of integer cells.
type Scan struct {
	Values  []int32 // ascending
	Chances []float64
	Region  kernels.Shape
	Wraps   [3]bool
	Window  *kernels.Window
	// Chain, if set, makes each cell of a line depend on the one before. The values are then 0 and 1, and the chances the first cell's.
	Chain *law.Chain
}

// layout is a scan cut into rows across its long axis, and read a cell at a time.
//
// Each window that the current row passes through has a slot, the newest first. A
// slot holds the window's room: by how much its remaining cells may pass their
// least contribution before it exceeds the level.
type layout struct {
	axis         int // the long one
	rows, height int // of the region and of the window
	across       int // how many windows begin in a row
	touches      [][]touch
	least, reach int64 // of a window's sum, and how far above that it can be
	even         bool  // all weights are equal
}

// touch is what a cell of a row does to a slot.
type touch struct {
	slot   int
	weight int64
	rest   int64 // the most room that the window's later cells can use
}

// longAxis returns the axis that does not wrap and has the fewest positions across it.
func (s *Scan) longAxis() (axis, across int) {
	positions := s.Region.WrappedPositions(s.Window.Shape, s.Wraps)
	axis, across = -1, math.MaxInt
	for a, n := range positions {
		if others := positions.Cells() / n; !s.Wraps[a] && (others < across || others == across && s.Region[a] > s.Region[axis]) {
			axis, across = a, others
		}
	}
	return axis, across
}

// IsNarrow reports whether the window has few enough positions across the long axis.
func (s *Scan) IsNarrow(limits Limits) bool {
	_, across := s.longAxis()
	return across <= limits.Across
}

func (s *Scan) layout(limits Limits) (*layout, error) {
	const workOfTouch = 200
	axis, across := s.longAxis()
	if across > limits.Across || float64(across*len(s.Window.Weights))*workOfTouch > limits.Listing {
		return nil, ErrTooLarge
	}
	weights := s.Window.Weights
	low, high := int64(s.Values[0]), int64(s.Values[len(s.Values)-1])
	l := &layout{axis: axis, rows: s.Region[axis], height: s.Window.Shape[axis], across: across, even: slices.Min(weights) == slices.Max(weights)}
	size := 0.0
	for _, w := range weights {
		l.least, l.reach = l.least+min(w*low, w*high), l.reach+max(w, -w)*(high-low)
		size += math.Abs(float64(w)) * float64(max(high, -low, high-low))
	}
	if size > 1<<61 {
		return nil, ErrTooLarge
	}

	row, starts := s.Region, s.Region.WrappedPositions(s.Window.Shape, s.Wraps)
	row[axis], starts[axis] = 1, 1
	l.touches = make([][]touch, row.Cells())
	for start := range across {
		for i, w := range weights {
			at, origin := s.Window.Shape.Place(i), starts.Place(start)
			slot := at[axis]*across + start
			for a := range at {
				at[a] = (at[a] + origin[a]) % row[a]
			}
			if w != 0 {
				l.touches[row.Index(at)] = append(l.touches[row.Index(at)], touch{slot: slot, weight: w})
			}
		}
	}
	l.findRests(high - low)
	return l, nil
}

// findRests sets each touch's rest, for cells whose values are spread apart.
func (l *layout) findRests(spread int64) {
	rests := make([]int64, l.height*l.across)
	for _, touches := range slices.Backward(l.touches) {
		for i := range touches {
			t := &touches[i]
			t.rest = rests[t.slot]
			rests[t.slot] += max(t.weight, -t.weight) * spread
		}
	}
	// So far they count one row. A window's later rows are those of the older slots.
	rests = append(rests, make([]int64, l.across)...)
	for slot := len(rests) - l.across - 1; slot >= 0; slot-- {
		rests[slot] += rests[slot+l.across]
	}
	for _, touches := range l.touches {
		for i := range touches {
			touches[i].rest += rests[touches[i].slot+l.across]
		}
	}
}

// hopeless counts a box's states without listing them, and reports whether they are
// too many. On a line they are as many as the ways for a window's cells to use up
// its room. A grid has about that for each box that fits across it, and more.
func (s *Scan) hopeless(l *layout, room int64, limits Limits) bool {
	const mostCounted = 2048 // the ways only grow towards the middle of the range
	spread := int64(s.Values[len(s.Values)-1]) - int64(s.Values[0])
	if !l.even || l.rows < 2*l.height || spread >= int64(len(s.Values)) || max(s.Window.Weights[0], -s.Window.Weights[0]) != 1 {
		return false
	}
	boxes := 1.0
	for axis, size := range s.Region {
		if axis != l.axis {
			boxes *= float64(size / s.Window.Shape[axis])
		}
	}
	most, inRow := math.Pow(float64(limits.States), 1/boxes), l.reach/int64(l.height)
	ways := make([]float64, 1+min(room, l.reach-room, mostCounted))
	ways[0] = 1
	for range l.height {
		floats.CumSum(ways, ways)
		for total := int64(len(ways)) - 1; total > inRow; total-- {
			ways[total] -= ways[total-inRow-1]
		}
		if floats.Max(ways) > most {
			return true
		}
	}
	return false
}
