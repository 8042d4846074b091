package sweep

import (
	"math"
	"math/bits"
	"slices"
)

// On a lattice many positions tie or nearly tie, so bounds rule out few of them.

// ranked tries every top of a box in space, by a summed table over the distinct coordinates.
// It returns false, having done nothing, if there are too many of those.
func (b *boxSweep) ranked(events []Event) bool {
	const mostCells, cellsPerEvent = 1 << 24, 64
	var ranks [3]map[float64]int
	var values [3][]float64
	cells := 1
	for axis := range ranks {
		ranks[axis] = map[float64]int{}
		for _, e := range events {
			if _, known := ranks[axis][e.At[axis]]; !known {
				ranks[axis][e.At[axis]], values[axis] = 0, append(values[axis], e.At[axis])
			}
			if cells*(len(values[axis])+1) > min(mostCells, cellsPerEvent*len(events)) {
				return false
			}
		}
		slices.Sort(values[axis])
		for i, x := range values[axis] {
			ranks[axis][x] = i + 1
		}
		cells *= len(values[axis]) + 1
	}
	strides := [3]int{(len(values[1]) + 1) * (len(values[2]) + 1), len(values[2]) + 1, 1}
	sums := make([]int32, cells)
	for _, e := range events {
		sums[ranks[0][e.At[0]]*strides[0]+ranks[1][e.At[1]]*strides[1]+ranks[2][e.At[2]]]++
	}
	for axis, stride := range strides {
		for slab := range slices.Chunk(sums, stride*(len(values[axis])+1)) {
			for i := stride; i < len(slab); i++ {
				slab[i] += slab[i-stride]
			}
		}
	}

	ys, zs := b.spans(values[1], 1, strides[1]), b.spans(values[2], 2, 1)
	for _, x := range b.spans(values[0], 0, strides[0]) {
		for _, y := range ys {
			column := func(z int) int32 {
				return sums[x.end+y.end+z] - sums[x.first+y.end+z] - sums[x.end+y.first+z] + sums[x.first+y.first+z]
			}
			for _, z := range zs {
				if count := int(column(z.end) - column(z.first)); count > b.most {
					b.most, b.top = count, Point{x.top, y.top, z.top}
				}
			}
		}
	}
	return true
}

// span is a top on one axis, and the ranks of the coordinates that it covers, times a stride.
type span struct {
	top        float64
	first, end int
}

func (b *boxSweep) spans(ascending []float64, axis, stride int) (spans []span) {
	for first, end := 0, 0; end < len(ascending); {
		top := max(ascending[end], b.firstTop[axis])
		for first < end && top-ascending[first] > b.reach[axis] {
			first++
		}
		for end < len(ascending) && ascending[end] <= top {
			end++
		}
		spans = append(spans, span{top, first * stride, end * stride})
	}
	return spans
}

// repeats spares a disc the blocks that are copies of one already searched, as most are on a full lattice.
// Blocks are cut along the lattice's lines, so that copies arise.
type repeats struct {
	origin, step Point
	gains        map[fingerprint]int // the most that a fringe adds to its core
}

// fingerprint is a hash of a block's size and fringe, wide enough that no two searched blocks will share one by chance.
type fingerprint [2]uint64

// newRepeats returns nil unless the sorted sites lie on a lattice, to within a slack.
func newRepeats(sites []site, slack float64) *repeats {
	if len(sites) < 2 {
		return nil
	}
	r := &repeats{origin: sites[0].at, gains: map[fingerprint]int{}}
	for axis := range 2 {
		step, farthest := math.Inf(1), 0.0
		for i, s := range sites[1:] {
			if gap := math.Abs(s.at[axis] - sites[i].at[axis]); gap > 0 {
				step, farthest = min(step, gap), max(farthest, math.Abs(s.at[axis]-r.origin[axis]))
			}
		}
		r.step[axis] = farthest / math.Round(farthest/step)
		isOff := func(s site) bool { return !(math.Abs(r.line(axis, r.index(axis, s.at[axis]))-s.at[axis]) <= slack) }
		if !(r.step[axis] > 1e3*slack) || slices.ContainsFunc(sites, isOff) {
			return nil
		}
	}
	return r
}

func (r *repeats) index(axis int, x float64) int64 {
	return int64(math.Floor((x-r.origin[axis])/r.step[axis] + 0.5))
}

func (r *repeats) line(axis int, index int64) float64 {
	return r.origin[axis] + float64(float64(index)*r.step[axis])
}

// cut returns the line within a block whose index is divisible by the highest power of 2, or false if there is none.
func (r *repeats) cut(axis int, b *block) (float64, bool) {
	const offset = 1 << 62 // which makes indices positive
	first, last := r.index(axis, b.low[axis]), r.index(axis, b.high[axis])
	if r.line(axis, first) <= b.low[axis] {
		first++
	}
	if r.line(axis, last) >= b.high[axis] {
		last--
	}
	if first > last {
		return 0, false
	}
	shift := bits.Len64(uint64((first-1+offset)^(last+offset))) - 1
	return r.line(axis, (last+offset)>>shift<<shift-offset), true
}

// fingerprintOf returns false for a block that lies within one cell, and so is in no copy that is yet to be searched.
func (r *repeats) fingerprintOf(b *block) (f fingerprint, ok bool) {
	var corner [2]int64
	for axis := range corner {
		first, last := r.index(axis, b.low[axis]), r.index(axis, b.high[axis])
		if r.line(axis, first) == b.low[axis] && r.line(axis, last) == b.high[axis] {
			corner[axis] = first
			f.add(uint64(axis), uint64(last-first), 0)
			continue
		}
		if b.high[axis]-b.low[axis] < r.step[axis]/2 {
			return f, false
		}
		// A block at a wall has copies only along that wall.
		f.add(uint64(2+axis), math.Float64bits(b.low[axis]), math.Float64bits(b.high[axis]))
	}
	for _, s := range b.fringe {
		f.add(uint64(3+s.events), uint64(r.index(0, s.at[0])-corner[0]), uint64(r.index(1, s.at[1])-corner[1]))
	}
	return f, true
}

// add takes in three numbers, whatever the order of the calls.
func (f *fingerprint) add(a, b, c uint64) {
	for i, odd := range [2]uint64{0x9E3779B97F4A7C15, 0xD6E8FEB86659FD93} {
		mix := func(x uint64) uint64 {
			high, low := bits.Mul64(x^odd>>1, odd)
			return high ^ low
		}
		f[i] += mix(mix(mix(mix(a)+b) + c))
	}
}
