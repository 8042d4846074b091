package cpu

import (
	"math/bits"
	"slices"
	"unsafe"

	"github.com/scanstat/scanstat/kernels"
)

// findRuns sets source, runs and rowRuns from the cell that each candidate line holds.
func (p *patcher[T]) findRuns(order []int32) {
	lineOf := slices.Repeat([]int32{-1}, p.Shape.Cells())
	for i, cell := range order {
		lineOf[cell] = int32(i)
	}
	for row := range slices.Chunk(lineOf, p.Shape[2]) {
		p.rowRuns = append(p.rowRuns, int32(len(p.runs)))
		for column, i := range row {
			if i < 0 {
				continue
			}
			if column == 0 || row[column-1] < 0 {
				p.runs = append(p.runs, run{column: int32(column), first: int32(len(p.source))})
			}
			p.runs[len(p.runs)-1].length++
			p.source = append(p.source, i)
		}
	}
	p.rowRuns = append(p.rowRuns, int32(len(p.runs)))
}

// layOut prepares plantRows for a field whose rows share segments and do not wrap.
// Such are the fields of Haiman's method, where a row holds too few cells of a
// patch to repay finding them.
func (p *patcher[T]) layOut() {
	const mostRows = 1 << 16
	field := p.plan.Field
	if field[2] > kernels.SegmentCells/2 || p.plan.Wraps != [3]bool{} || p.Shape[0]*field[1] > mostRows {
		return
	}
	for row := range p.Shape[0] * field[1] {
		p.before = append(p.before, int32(len(p.distances)))
		a, b := row/field[1], row%field[1]
		if b < p.Shape[1] {
			own := a*p.Shape[1] + b
			for _, r := range p.runs[p.rowRuns[own]:p.rowRuns[own+1]] {
				for k := range r.length {
					p.distances = append(p.distances, (int32(row*field[2])+r.column+k)*int32(lanesOf[T]()))
				}
			}
		}
	}
	p.before = append(p.before, int32(len(p.distances)))
}

// plantRows overwrites cells, which are some whole rows from a given one on.
func (p *patcher[T]) plantRows(cells []line, first, rows int) {
	field, last, out := &p.plan.Field, len(p.before)-1, view[T](cells)
	var meeting uint64
	for i := len(p.places) - 1; i >= 0; i-- {
		from := first - p.places[i][0]*field[1] - p.places[i][1]
		meeting = 2*meeting + uint64((from-last)&(-from-rows))>>63
	}
	for ; meeting != 0; meeting &= meeting - 1 {
		i := bits.TrailingZeros64(meeting)
		place := &p.places[i]
		from := first - place[0]*field[1] - place[1]
		beyond := from + rows - last
		low, high := p.before[from&^(from>>63)], p.before[last+beyond&(beyond>>63)] // min and max would branch
		scatter(out, (place[2]-from*field[2])*lanesOf[T]()+i, p.distances[low:high], p.cells[i*len(p.source)+int(low):])
	}
}

// scatter sets dst[corner+distances[k]] to values[k]. The distances ascend, so
// checking the ends checks them all.
func scatter[T lane](dst []T, corner int, distances []int32, values []T) {
	if len(distances) == 0 {
		return
	}
	_, values = dst[corner+int(distances[len(distances)-1])], values[:len(distances)]
	first := distances[0]
	to := unsafe.Pointer(&dst[corner+int(first)])
	at := func(distance int32) *T { return (*T)(unsafe.Add(to, int(distance-first)*int(unsafe.Sizeof(dst[0])))) }
	k := 0
	for ; k < len(distances)-3; k += 4 {
		d, v := (*[4]int32)(distances[k:]), (*[4]T)(values[k:])
		*at(d[0]), *at(d[1]), *at(d[2]), *at(d[3]) = v[0], v[1], v[2], v[3]
	}
	for ; k < len(distances); k++ {
		*at(distances[k]) = values[k]
	}
}

// past returns how far beyond start a coordinate is, going round an axis. On an
// axis that does not wrap, going round never lands inside a patch.
func past(at, start, size int) int { return at - start + (at-start)>>63&size }

// plant overwrites cells, which are the row (a, b) from a column on.
func (p *patcher[T]) plant(cells []line, a, b, from int) {
	field, shape, lanes, out := p.plan.Field, p.Shape, lanesOf[T](), view[T](cells)
	if a != p.plane {
		var active uint64
		for i := len(p.places) - 1; i >= 0; i-- {
			active = 2*active + uint64(past(a, p.places[i][0], field[0])-shape[0])>>63
		}
		p.plane, p.active = a, active
	}
	for rest := p.active &^ p.plantMiddle(cells, a, b, from); rest != 0; rest &= rest - 1 {
		i := bits.TrailingZeros64(rest)
		place := &p.places[i]
		row := past(b, place[1], field[1])
		if row >= shape[1] {
			continue
		}
		row += past(a, place[0], field[0]) * shape[1]
		for _, r := range p.runs[p.rowRuns[row]:p.rowRuns[row+1]] {
			start, values := place[2]+int(r.column)-from, p.cells[i*len(p.source)+int(r.first):][:r.length]
			// A second turn plants what has wrapped round.
			for ; start+len(values) > 0; start -= field[2] {
				for k := max(0, -start); k < min(len(values), len(cells)-start); k++ {
					out[(start+k)*lanes+i] = values[k]
				}
			}
		}
	}
}
