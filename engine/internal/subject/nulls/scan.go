package nulls

import (
	"context"
	"iter"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/memory"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// Window is a shape of 0s and 1s.
type Window struct {
	Shape kernels.Shape
	Mask  []float64
	// Sums returns the sum of some cells at each of the window's positions, in array order.
	Sums func(ctx context.Context, cells []float64) ([]float64, error)
}

// Scan is the windows of a test, laid on its field.
type Scan struct {
	*Null
	layout cpu.Layout
	// windows has each once for each sign that is sought, sign by sign.
	windows []Window
	places  [][]kernels.Shape // of each window's cells
	kept    []measures        // for each window, once keepMeasures has been called

	workerBytes int

	classes
}

type position struct{ window, index int32 }

// mostPositions is the most that the windows of a test have together.
const mostPositions = 1 << 26

// NewScan lays windows on a field, whose axes may wrap, or refuses them as too many. It
// reads only the options of o, so that a refusal comes before the cells are. Fit follows it.
func NewScan(o *Observed, field kernels.Shape, wraps [3]bool, windows []Window) (*Scan, error) {
	s := &Scan{layout: cpu.Layout{Field: field, Wraps: wraps}, windows: slices.Repeat(windows, len(o.Signs))}
	argument, positions := "data", 0
	if o.Assumed {
		argument = "region"
	}
	for _, w := range s.windows {
		positions += field.WrappedPositions(w.Shape, wraps).Cells()
	}
	if positions > mostPositions {
		return nil, input.Errorf(argument, "", "its windows have %d positions in all, and this test takes at most %d", positions, mostPositions)
	}
	for _, sign := range o.Signs {
		for _, w := range windows {
			weights := make([]int64, len(w.Mask))
			for i, x := range w.Mask {
				weights[i] = int64(x * sign) // a low sum is a high one of the negated window
			}
			s.layout.AddWindow(w.Shape, weights)
		}
	}
	samplerBytes := 16 // for each cell
	if o.Conditional && o.Model.Family == law.Empirical {
		samplerBytes += 4 * lanes
	}
	s.workerBytes = s.layout.BatchBytes() + samplerBytes*field.Cells()
	if s.workerBytes > cpu.MaxWorkerBytes {
		return nil, input.Errorf(argument, "", "simulating so many cells with these windows needs more than 2 GiB for each thread")
	}
	const cellBytes = 64 // at most, of the null
	positionBytes := 140 // and of the limits
	if o.Assumed || o.BySum {
		positionBytes = 200
	}
	return s, memory.Check(cellBytes*field.Cells() + positionBytes*positions + s.workerBytes)
}

// signOf returns that of the clusters which a window seeks.
func (s *Scan) signOf(window int) float64 { return s.signs[window/s.shapes()] }

// shapes returns how many windows there are for each sign.
func (s *Scan) shapes() int { return len(s.windows) / len(s.signs) }

// places returns those of the window's cells.
func (w Window) places() []kernels.Shape {
	offsets := make([]kernels.Shape, 0, int(sum(w.Mask)))
	for i, x := range w.Mask {
		if x != 0 {
			offsets = append(offsets, w.Shape.Place(i))
		}
	}
	return offsets
}

// Fit checks the data against the model, and fits what that leaves open.
func (s *Scan) Fit(ctx context.Context, o Observed) (err error) {
	mostCells := 0
	for _, w := range s.windows {
		offsets := w.places()
		s.places, mostCells = append(s.places, offsets), max(mostCells, len(offsets))
	}
	if s.Null, err = newNull(ctx, o, mostCells); err != nil {
		return err
	}
	if o.Assumed {
		if err := s.keepMeasures(ctx); err != nil {
			return err
		}
	}
	_, isNormal := s.family.(*normal)
	if err := s.classify(ctx, !isNormal && o.Baseline != nil); err != nil {
		return err
	}
	return s.checkRange()
}

// nearlyAll is the share of the field's size beyond which what a window leaves out is lost in rounding.
const nearlyAll = 1 - 1e-9

// checkRest is for a window that has nearlyAll at some positions, which a conditional test leaves out.
// Holding more than its share would give it next to no ratio there, but holding less could give it any.
func (s *Scan) checkRest(ctx context.Context, w Window, sizes []float64) error {
	if !s.conditional || !s.seeksLow() || s.isTested(s.size) || slices.Max(sizes) < nearlyAll*s.size {
		return nil
	}
	active := make([]float64, len(s.sizes))
	for _, cell := range s.active {
		active[cell] = 1
	}
	held, err := w.Sums(ctx, active)
	if err != nil {
		return err
	}
	for i, size := range sizes {
		if size >= nearlyAll*s.size && int(held[i]) < len(s.active) {
			return input.Errorf("baseline", "", "less than %.0e of it lies outside one window, too little to compare that with; mark those cells as missing", 1-nearlyAll)
		}
	}
	return nil
}

// checkRange refuses counts whose sums could leave 32 bits.
func (s *Scan) checkRange() error {
	c, isCount := s.family.(*cases)
	if isCount && (s.mayOverflow(c, c.rate) || s.conditional && s.total > countRoom) {
		return input.Errorf("model", s.Spec, "a window's count, and given the total that too, must stay below %d; use normal for counts this large", countRoom)
	}
	return nil
}

// countRoom is the most that a window's count may be.
const countRoom = 1 << 30

// mayOverflow reports whether some window's count at a rate has any chance of passing countRoom.
func (s *Scan) mayOverflow(c *cases, rate float64) bool {
	law := c.free(slices.Max(s.largest), rate)
	return law.Mean+40*law.SD+700*c.dispersion > countRoom
}

func (s *Scan) origin(p position) kernels.Shape {
	return s.layout.Positions(int(p.window)).Place(int(p.index))
}

// cellsAt appends the cells of a position's window, missing ones included.
func (s *Scan) cellsAt(cells []int32, p position) []int32 {
	return cellsUnder(cells, s.layout.Field, s.origin(p), s.places[p.window])
}

// cellsUnder appends those at some offsets from an origin, going round the field where they leave it.
func cellsUnder(cells []int32, field, origin kernels.Shape, offsets []kernels.Shape) []int32 {
	for _, at := range offsets {
		for axis, size := range field {
			at[axis] = wrapped(at[axis]+origin[axis], size)
		}
		cells = append(cells, int32(field.Index(at)))
	}
	return cells
}

// positionsOver yields those of a window that hold a cell.
func (s *Scan) positionsOver(window int, cell int32) iter.Seq[int] {
	return func(yield func(int) bool) {
		field, positions := s.layout.Field, s.layout.Positions(window)
		place := field.Place(int(cell))
		for _, at := range s.places[window] {
			inside := true
			for axis, size := range field {
				at[axis] = place[axis] - at[axis]
				if at[axis] < 0 && s.layout.Wraps[axis] {
					at[axis] += size
				}
				inside = inside && 0 <= at[axis] && at[axis] < positions[axis]
			}
			if inside && !yield(positions.Index(at)) {
				return
			}
		}
	}
}
