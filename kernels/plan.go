package kernels

import "errors"

// LineBytes is the size of one cell across all replicates of a batch.
const LineBytes = 64

// Shape is a size or a place on the axes A, B and C.
type Shape [3]int

// ShapeOf lays 1 to 3 sizes on the three axes.
func ShapeOf(sizes []int) Shape {
	shape := Shape{1, 1, 1}
	for i, axis := range AxesOf(len(sizes)) {
		shape[axis] = sizes[i]
	}
	return shape
}

// AxesOf returns the axes that an array with n axes of its own occupies.
func AxesOf(n int) []int {
	return [][]int{{2}, {0, 2}, {0, 1, 2}}[n-1]
}

// Cells returns the product of the sizes.
func (s Shape) Cells() int { return s[0] * s[1] * s[2] }

// Place returns the coordinates of the index-th cell in array order.
func (s Shape) Place(index int) Shape {
	return Shape{index / (s[1] * s[2]), index / s[2] % s[1], index % s[2]}
}

// Index is the inverse of Place.
func (s Shape) Index(place Shape) int { return (place[0]*s[1]+place[1])*s[2] + place[2] }

// Positions returns how many places a box of the given shape has inside s, on each axis.
func (s Shape) Positions(box Shape) Shape {
	return Shape{s[0] - box[0] + 1, s[1] - box[1] + 1, s[2] - box[2] + 1}
}

// WrappedPositions is Positions where some axes wrap, and so have a place for every cell.
func (s Shape) WrappedPositions(box Shape, wraps [3]bool) Shape {
	places := s.Positions(box)
	for axis, wrapped := range wraps {
		if wrapped {
			places[axis] = s[axis]
		}
	}
	return places
}

// Plan is one simulation. It is read-only once built.
type Plan struct {
	Seed      uint64 // below 2^53
	Field     Shape
	Wraps     [3]bool // the axes whose ends are joined, for windows and patches alike
	Window    *Window
	LaneBytes int   // 1, 2, 4 or 8
	Center    int64 // subtracted from window sums so that they fit a signed lane

	Cells  *Sampler // draws the field, unless Sparse does
	Sparse *Sparse
	Patch  *Patch // optional

	// Levels, ascending, are what window sums are compared with: a sum exceeds
	// a level when it is greater. Level − Center fits a signed lane.
	Levels []int64
	// Importance makes the tally that of importance sampling. Without it the
	// tally counts replicates by their largest window sum.
	Importance *Importance

	// Custom replaces the field, the window and the patch. Seed, LaneBytes,
	// Levels and Importance keep their meaning.
	Custom *Custom
}

// Custom is a simulation that brings its own worker. It runs on the CPU alone, unless it has a ZoneScan or a GridScan.
type Custom struct {
	// NewWorker is given the name of the CPU's back end.
	NewWorker   func(backend string) Worker
	Cost        float64 // of a replicate, as by Plan.Cost
	WorkerBytes int
	Sums        int // in its tally; 0 for the number that Levels and Importance imply

	ZoneScan *ZoneScan
	GridScan *GridScan
}

// Lanes returns how many replicates make a batch.
func (p *Plan) Lanes() int { return LineBytes / p.LaneBytes }

// Positions returns how many places the window has on each axis.
func (p *Plan) Positions() Shape { return p.Field.WrappedPositions(p.Window.Shape, p.Wraps) }

// Reach returns how far a window's last cell is from its first, in array order.
func (p *Plan) Reach() int {
	shape := p.Window.Shape
	return p.Field.Index(Shape{shape[0] - 1, shape[1] - 1, shape[2] - 1})
}

// Importance describes the tally of importance sampling.
type Importance struct {
	// Steps has one positive number a level. A position's score is the sum of
	// the steps of the levels that it exceeds; a field's score is its positions' total.
	Steps []float64
	// Halved marks the axes whose positions, an even number, are cut in two.
	// The parts that this leaves are numbered in array order.
	Halved [3]bool
}

// Parts returns how many parts the positions are cut into.
func (w *Importance) Parts() int {
	parts := 1
	for _, halved := range w.Halved {
		if halved {
			parts *= 2
		}
	}
	return parts
}

// Sparse draws a field of zeros with rare positive cells, by the gaps between
// them. It needs weights that are not negative, and no Wraps, Patch or Importance.
//
// The field is cut, in array order, into stretches of Stretch cells, each with a
// generator of its own (see [SparseStream]).
type Sparse struct {
	Stretch  int
	GapScale float64 // −1 / ln P(cell = 0)
	Values   Choice  // the law of a positive cell
}

// ErrStalled reports that a [Rejection] accepts too few candidates to be of use.
var ErrStalled = errors.New("the conditional sampler accepts almost no candidates")
