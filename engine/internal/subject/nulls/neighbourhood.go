package nulls

import (
	"slices"

	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// neighbourhood is a box of cells round a position, which holds every window that shares a cell with the one there.
type neighbourhood struct {
	cpu.Layout               // it wraps only on an axis that it takes whole
	margin     kernels.Shape // from its corner to that position, away from the field's edges
}

func (s *Scan) neighbourhood() *neighbourhood {
	n := &neighbourhood{Layout: cpu.Layout{Windows: s.layout.Windows}}
	for axis, length := range s.layout.Field {
		for _, w := range s.windows {
			n.margin[axis] = max(n.margin[axis], w.Shape[axis]-1)
		}
		n.Field[axis] = min(length, 3*n.margin[axis]+1)
		n.Wraps[axis] = s.layout.Wraps[axis] && n.Field[axis] == length
	}
	return n
}

// corner returns the first cell of the neighbourhood of a position, in a field.
func (n *neighbourhood) corner(field *cpu.Layout, origin kernels.Shape) (corner kernels.Shape) {
	for axis, length := range field.Field {
		first := origin[axis] - n.margin[axis]
		if field.Wraps[axis] {
			corner[axis] = (first + length) % length
		} else {
			corner[axis] = max(0, min(first, length-n.Field[axis]))
		}
	}
	return corner
}

// wrapped brings back a coordinate that has gone less than one turn too far.
func wrapped(at, length int) int {
	if at >= length {
		return at - length
	}
	return at
}

// touching returns how many positions on each axis have windows that may touch the neighbourhood.
func (n *neighbourhood) touching() (positions kernels.Shape) {
	for axis := range positions {
		positions[axis] = n.Field[axis] + n.margin[axis]
	}
	return positions
}

// crowding returns the largest share of the union's bound that the windows which touch one neighbourhood have.
func (u *union) crowding(n *neighbourhood) float64 {
	field, shares := u.layout.Field, u.shares()
	atCell := make([]float64, field.Cells())
	for window := range u.windows {
		u.addShares(atCell, window, shares, 1)
	}
	return min(1, largestInBox(atCell, field, n.touching()))
}

// addShares adds to each cell a multiple of the share, by its class, of a window that starts there.
func (u *union) addShares(cells []float64, window int, shares []float64, factor float64) {
	positions, classOf := u.layout.Positions(window), u.classOf[window]
	for first := 0; first < len(classOf); first += positions[2] {
		row := cells[u.layout.Field.Index(positions.Place(first)):]
		for i, class := range classOf[first:][:positions[2]] {
			if class >= 0 {
				row[i] += float64(factor * shares[class])
			}
		}
	}
}

// largestInBox returns the largest sum of a box of a field's cells, which it overwrites.
func largestInBox(cells []float64, field, box kernels.Shape) float64 {
	for axis, length := range field {
		slideAlong(cells, field, axis, min(length, box[axis]))
	}
	return slices.Max(cells)
}

// slideAlong replaces each cell by the sum of so many from it on, going round an axis.
func slideAlong(cells []float64, field kernels.Shape, axis, width int) {
	var step kernels.Shape
	step[axis] = 1
	stride, length := field.Index(step), field[axis]
	sums, start := make([]float64, stride), make([]float64, width*stride)
	for block := range slices.Chunk(cells, length*stride) {
		clear(sums)
		copy(start, block)
		for i, x := range start {
			sums[i%stride] += x
		}
		for at := range length {
			leaving, entering := block[at*stride:][:stride], block
			if at+width >= length {
				entering = start
			}
			entering = entering[wrapped(at+width, length)*stride:]
			for i, sum := range sums {
				sums[i] += entering[i] - leaving[i]
				leaving[i] = sum
			}
		}
	}
}
