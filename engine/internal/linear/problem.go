// Package linear turns independent cells, a region and an array of weights into
// one integer problem, and builds the kernels' plans for it.
//
// A window sum is Y = offset + unit × y for an integer y. A level is a value of y.
package linear

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/kernels"
)

// Problem is a scan of independent cells. It is for one goroutine at a time.
type Problem struct {
	Law    *law.Law
	Region kernels.Shape
	Wraps  [3]bool
	Window *kernels.Window
	Mean   float64 // of Y

	groups       []group
	offset, unit float64
	low, high    float64 // the range of y
	support      [2]float64
	sd           float64 // of y
	squaredNorm  float64 // of the integer weights
	normalSD     float64 // of a normal cell's integer
	// slack is how far rounded weights or values may move a y that should tie with a level.
	slack float64
	// roundingShift is how far rounding may move y, in effect.
	roundingShift float64

	null  *kernels.Sampler
	tails map[Threshold]Tail
}

// group is the cells of the window that have one weight.
type group struct {
	weight int64
	cells  []int32
}

// maxTableTotal bounds the values listed by the tables of all groups together.
const maxTableTotal = 1 << 24

// New returns the problem for weights of the given shape, which are not all 0.
func New(cell *law.Law, region kernels.Shape, wraps [3]bool, shape kernels.Shape, weights []float64) (*Problem, error) {
	p := &Problem{Law: cell, Region: region, Wraps: wraps, tails: map[Threshold]Tail{}}
	size := float64(len(weights))

	largestCell, finest := 1.0, float64(1<<22)
	if cell.Lattice != nil {
		largestCell = p.largestCell()
		finest = max(1, min(1<<44, math.Floor((1<<61)/(size*largestCell))))
	}
	integers, weightUnit, exact := law.Integers(weights, finest)
	p.Window = kernels.NewWindow(shape, integers)
	p.findGroups()
	total := floats.SumCompensated(weights)
	if exact { // so that 0.1 + 0.2 − 0.3 is 0
		total = weightUnit * p.overCells(func(weight float64) float64 { return weight })
	}
	p.Mean, p.offset = cell.Mean*total, cell.Origin*total
	if len(p.groups)*cell.Values() > maxTableTotal {
		return nil, input.Errorf("model", cell.Spec, "its %d values times the window's %d distinct weights may be at most %d; round one or the other",
			cell.Values(), len(p.groups), maxTableTotal)
	}
	p.support = p.rangeOf(weights)
	if cell.Lattice == nil {
		p.scaleNormal(floats.Norm(weights, 2))
		return p, nil
	}

	p.unit, p.sd = cell.Unit*weightUnit, cell.SD/cell.Unit*math.Sqrt(p.squaredNorm)
	low, high := cell.Lattice.Range()
	for _, g := range p.groups {
		scale := float64(g.weight) * float64(len(g.cells))
		p.low, p.high = p.low+min(scale*low, scale*high), p.high+max(scale*low, scale*high)
		if cell.Rounded {
			p.slack += math.Abs(scale)
		}
	}
	if cell.Continuous {
		p.roundingShift = math.Sqrt(p.squaredNorm)
		if !exact {
			p.roundingShift += math.Sqrt(size) * largestCell
		}
		return p, nil
	}
	if !exact {
		p.slack += size * largestCell / 2
	}
	p.roundingShift = 2 * p.slack
	return p, nil
}

// largestCell bounds a lattice cell's |k| in any tail that a float64 can hold.
func (p *Problem) largestCell() float64 {
	low, high := p.Law.Lattice.Range()
	bound := max(-low, high, 1)
	if values, _, err := p.Law.Lattice.Table(0); err == nil {
		bound = min(bound, 16*(4+max(-float64(values[0]), float64(values[len(values)-1]))))
	}
	return bound
}

func (p *Problem) findGroups() {
	cells := map[int64][]int32{}
	for i, weight := range p.Window.Weights {
		if weight != 0 {
			cells[weight] = append(cells[weight], int32(i))
		}
	}
	for _, weight := range slices.SortedFunc(maps.Keys(cells), cmp.Compare) {
		p.groups = append(p.groups, group{weight, cells[weight]})
		p.squaredNorm += float64(weight) * float64(weight) * float64(len(cells[weight]))
	}
}

func (p *Problem) rangeOf(weights []float64) (ends [2]float64) {
	low, high := p.Law.Support()
	for _, w := range weights {
		if w != 0 {
			ends[0], ends[1] = ends[0]+min(w*low, w*high), ends[1]+max(w*low, w*high)
		}
	}
	return [2]float64{tidy(ends[0], 0), tidy(ends[1], 0)}
}

// scaleNormal gives normal cells as many binary places as 32-bit lanes have room
// for, unless that is too few.
func (p *Problem) scaleNormal(norm float64) {
	const fewestPlaces, mostPlaces = 17, 22
	const farthest = 56 // standard deviations: those of the least float64, and a margin
	places := math.Floor(math.Log2((1 << 31) / (farthest * math.Sqrt(p.squaredNorm))))
	if places < fewestPlaces || places > mostPlaces {
		places = mostPlaces
	}
	p.normalSD = math.Exp2(places)
	p.sd = p.normalSD * math.Sqrt(p.squaredNorm)
	p.unit = p.Law.SD * norm / p.sd
	p.low, p.high = math.Inf(-1), math.Inf(1)
	p.roundingShift = 1e-6 * p.sd // the cells are made in float32
	for _, g := range p.groups {
		p.roundingShift += math.Abs(float64(g.weight)) / 2
	}
}

// Support returns the range of Y, which is also that of S when no weight is
// negative, and contains it otherwise.
func (p *Problem) Support() (low, high float64) { return p.support[0], p.support[1] }

// Resolution returns how far apart two values of a discrete Y may be and still tie,
// as weights or values had to be rounded.
func (p *Problem) Resolution() float64 { return p.slack * p.unit }

// Positions returns how many places the window has in the region, on each axis.
func (p *Problem) Positions() kernels.Shape {
	return p.Region.WrappedPositions(p.Window.Shape, p.Wraps)
}

// Disjoint returns how many windows fit in the region side by side.
func (p *Problem) Disjoint() float64 {
	count := 1.0
	for axis, size := range p.Region {
		count *= float64(size / p.Window.Shape[axis])
	}
	return count
}

// Continuous reports that Y has a density.
func (p *Problem) Continuous() bool { return p.Law.Continuous }
