package nulls

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

// emphasis has a union's windows picked by their bounds times a whole number for each shape. A replicate's weight is
// then 1 over the sum of those numbers for its events, which is unbiased whatever they are. Long windows have their events
// in far larger clumps than short ones, so that with no emphasis they would take most picks and give next to no weight.
type emphasis struct {
	ofWindow []uint64
	shares   []float64 // of the union's bound, for a position in each class
	// upTo adds up the emphasized shares of the windows that start at each cell, for one sign after the other.
	upTo []float64
	// bound is the sum of the emphasized bounds, and crowding its largest share in one neighbourhood.
	bound, crowding float64
}

func (u *union) newEmphasis(near *neighbourhood) *emphasis {
	const strongest = 256
	e, clumps := &emphasis{shares: u.shares()}, u.roughClumps()
	for window := range u.windows {
		e.ofWindow = append(e.ofWindow, uint64(min(strongest, math.Round(slices.Max(clumps)/clumps[window%u.shapes()]))))
	}
	field := u.layout.Field
	atCell := make([]float64, field.Cells())
	e.upTo = make([]float64, len(u.signs)*len(atCell))
	for window, factor := range e.ofWindow {
		u.addShares(e.upTo[window/u.shapes()*len(atCell):], window, e.shares, float64(factor))
	}
	for ofSign := range slices.Chunk(e.upTo, len(atCell)) {
		floats.Add(atCell, ofSign)
	}
	total := 0.0
	for i, share := range e.upTo { // in order, so that all machines pick alike
		total += share
		e.upTo[i] = total
	}
	e.bound, e.crowding = u.bound*total, min(1, largestInBox(atCell, field, near.Field)/total)
	return e
}

// roughClumps guesses how many events come with one of each shape, as for normal sums that lie z SDs out. A window
// has neighbours that are shifted a little on each axis, and others of nearly its size.
func (u *union) roughClumps() []float64 {
	squaredZ := max(1, 2*math.Log(float64(len(u.members))/u.bound))
	clumps := make([]float64, u.shapes())
	for i, w := range u.windows[:len(clumps)] {
		alike := 0.5
		for _, other := range u.windows[:len(clumps)] {
			correlation := 1.0
			for axis, length := range w.Shape {
				correlation *= math.Sqrt(float64(min(length, other.Shape[axis])) / float64(max(length, other.Shape[axis])))
			}
			alike += math.Erfc(math.Sqrt(squaredZ*(1-correlation)/(1+correlation)/2)) / 2
		}
		clumps[i] = alike
		for _, length := range w.Shape {
			clumps[i] *= 1 + float64(length-1)/squaredZ
		}
	}
	return clumps
}

// pick draws the index of a sign, and a window's origin in a field.
func (e *emphasis) pick(s *variate.Stream, field kernels.Shape) (side int, origin kernels.Shape) {
	index := pickFrom(s, e.upTo)
	return index / field.Cells(), field.Place(index % field.Cells())
}
