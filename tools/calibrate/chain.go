package main

import (
	"math/bits"
	"slices"
)

// field is independent cells with values 0, 1, …, in array order.
type field struct {
	masses [][]float64 // of each cell's values
	// If worth is set, the chances are those given that the values' worths add up to total.
	worth func(value int) int
	total int
}

func alike(cells int, masses ...float64) field {
	return field{masses: slices.Repeat([][]float64{masses}, cells)}
}

// event is a test of the values in some cells.
type event struct {
	cells []int
	holds func(values []int) bool
}

// anyOf returns the exact chance that some event holds.
func (f field) anyOf(events []event) float64 {
	some, _ := f.split(events)
	return some
}

// split returns the exact chances that some event holds, and that none does. It reads
// the cells in turn, and remembers only those that a later event needs.
func (f field) split(events []event) (some, none float64) {
	type state struct {
		memory uint64
		total  int
		hit    bool
	}
	ending, lastUse := make([][]event, len(f.masses)), make([]int, len(f.masses))
	width := 1
	for _, e := range events {
		end := slices.Max(e.cells)
		ending[end] = append(ending[end], e)
		for _, cell := range e.cells {
			lastUse[cell], width = max(lastUse[cell], end), max(width, bits.Len(uint(len(f.masses[cell])-1)))
		}
	}
	mask := uint64(1)<<width - 1
	var taken uint64 // the bits of memory in use
	shift, values := make([]int, len(f.masses)), []int{}
	now := map[state]float64{{}: 1}
	for cell, masses := range f.masses {
		shift[cell] = bits.TrailingZeros64(^taken)
		if shift[cell]+width > 64 {
			panic("the chain would have to remember too many cells")
		}
		taken |= mask << shift[cell]
		for earlier := range cell + 1 {
			if max(lastUse[earlier], earlier) == cell {
				taken &^= mask << shift[earlier]
			}
		}
		next := make(map[state]float64, len(now))
		for before, chance := range now {
			for value, mass := range masses {
				s := before
				s.memory |= uint64(value) & mask << shift[cell]
				if f.worth != nil {
					s.total += f.worth(value)
				}
				if s.total > f.total || mass == 0 {
					continue
				}
				s.hit = s.hit || slices.ContainsFunc(ending[cell], func(e event) bool {
					values = values[:0]
					for _, c := range e.cells {
						values = append(values, int(s.memory>>shift[c]&mask))
					}
					return e.holds(values)
				})
				s.memory &= taken
				if s.hit {
					s.memory = 0
				}
				next[s] += chance * mass
			}
		}
		now = next
	}
	some, none = now[state{total: f.total, hit: true}], now[state{total: f.total}]
	return some / (some + none), none / (some + none)
}

// positions lists the cells under each position of a box, in array order. Windows wrap round the given axes.
func positions(region, box []int, wrapped ...int) [][]int {
	windows := [][]int{{0}}
	for axis, length := range region {
		starts := length - box[axis] + 1
		if slices.Contains(wrapped, axis) {
			starts = length
		}
		var longer [][]int
		for _, window := range windows {
			for start := range starts {
				var cells []int
				for _, cell := range window {
					for i := range box[axis] {
						cells = append(cells, cell*length+(start+i)%length)
					}
				}
				longer = append(longer, cells)
			}
		}
		windows = longer
	}
	return windows
}

// everywhere returns the same test on each of some windows.
func everywhere(windows [][]int, holds func(values []int) bool) (events []event) {
	for _, cells := range windows {
		events = append(events, event{cells, holds})
	}
	return events
}

// sumAbove tests a weighted sum; with no weights, the plain one.
func sumAbove(t float64, weights ...float64) func([]int) bool {
	return func(values []int) bool {
		sum := 0.0
		for i, value := range values {
			if weights == nil {
				sum += float64(value)
			} else {
				sum += weights[i] * float64(value)
			}
		}
		return sum > t
	}
}

// massesOf lists a law's masses below top, and then all the rest as one.
func massesOf(mass func(float64) float64, top int) []float64 {
	const negligibleBeyond = 200
	masses := make([]float64, top+1)
	for value := range negligibleBeyond {
		masses[min(value, top)] += mass(float64(value))
	}
	return masses
}

func cellsIn(region []int) int {
	cells := 1
	for _, length := range region {
		cells *= length
	}
	return cells
}
