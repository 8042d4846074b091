package cpu

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/kernels"
)

// Reals are cells that hold a 32-bit float for each of BatchLanes replicates.
type Reals []line

// NewReals returns n cells of zeros.
func NewReals(n int) Reals { return newLines(n) }

// Values returns the cells, to read and to write. A replicate's cell is at cell × BatchLanes + lane.
func (r Reals) Values() []float32 { return view[float32](r) }

// Fill gives every cell one value.
func (r Reals) Fill(value float32) {
	bits := uint64(math.Float32bits(value))
	for i := range r[0] {
		r[0][i] = bits<<32 | bits
	}
	for done := 1; done < len(r); done *= 2 {
		copy(r[done:], r[:done])
	}
}

// RealUnit does arithmetic on Reals, with the same bits on every back end. It is for one goroutine.
type RealUnit struct {
	*realRoutines
	drawer        *drawer[int32]
	normals       *sampler
	drawn, params Reals
	found         []line
	offsets       []int32
}

// normalUnits make a standard deviation, in the integers that the sampler gives. They leave room for 32 of them.
const normalUnits = 1 << 26

// NewRealUnit returns that of the back end with a name, which can run here.
func NewRealUnit(backend string) *RealUnit {
	r := routinesOf(backend)
	return &RealUnit{
		realRoutines: &r.reals, drawer: newDrawer[int32](r), normals: newSampler(&kernels.Sampler{NormalSD: normalUnits}, 4),
		drawn: NewReals(kernels.SegmentCells + drawSlack), params: NewReals(3), found: newLines(2),
	}
}

// DrawNormal fills cells with independent standard normals, in segments that start at an address.
func (u *RealUnit) DrawNormal(cells Reals, at kernels.Address) {
	u.params[:1].Fill(1.0 / normalUnits)
	for segment := range slices.Chunk(cells, kernels.SegmentCells) {
		u.drawer.draw(u.drawn, len(segment), u.normals, at)
		u.fromWhole(segment, u.drawn, u.params)
		at.Segment++
	}
}

// Multiply multiplies each cell by its own factor.
func (u *RealUnit) Multiply(cells, factors Reals) { u.multiply(cells, cells, factors[:len(cells)]) }

// Sweep applies a sweep along one axis of a field, and returns the new shape. dst is src if the sweep is in place.
func (u *RealUnit) Sweep(dst, src Reals, shape kernels.Shape, axis int, s *kernels.Sweep) kernels.Shape {
	outer, inner := 1, 1 // the cells of the axes before it, and after it
	for other, size := range shape {
		if other < axis {
			outer *= size
		} else if other > axis {
			inner *= size
		}
	}
	u.offsets = u.offsets[:0]
	for k := range s.Taps {
		u.offsets = append(u.offsets, int32(k*inner*kernels.LineBytes))
	}
	for slab := range outer {
		from, to := src[slab*s.Inputs*inner:][:s.Inputs*inner], dst[slab*s.Outputs*inner:][:s.Outputs*inner]
		if inner == 1 {
			u.sweep(to, from, s.Targets, s.Firsts, s.Coefficients, s.Coefficients[:s.Taps])
			continue
		}
		for i := range s.Targets {
			target, first, coefficients := s.Step(i)
			u.mix(to[target*inner:][:inner], from[first*inner:], u.offsets[:len(coefficients)], coefficients)
		}
	}
	shape[axis] = s.Outputs
	return shape
}

// RealWindow is a window of real weights, laid out for the fields of one shape.
type RealWindow struct {
	field, positions kernels.Shape
	offsets          []int32
	weights          []float32
}

// NewRealWindow returns the window with some weights, in array order, each multiplied by a factor.
func NewRealWindow(field, shape kernels.Shape, weights []float64, factor float64) *RealWindow {
	w := &RealWindow{field: field, positions: field.Positions(shape)}
	for i, weight := range weights {
		if weight != 0 {
			w.offsets = append(w.offsets, int32(field.Index(shape.Place(i))*kernels.LineBytes))
			w.weights = append(w.weights, float32(weight*factor))
		}
	}
	return w
}

// WeightedSums sets the sum at each position of a window, at a cost in proportion to its cells.
func (u *RealUnit) WeightedSums(sums, cells Reals, w *RealWindow) {
	cells, columns := cells[:w.field.Cells()], w.positions[2]
	for a := range w.positions[0] {
		for b := range w.positions[1] {
			u.mix(sums[:columns], cells[(a*w.field[1]+b)*w.field[2]:], w.offsets, w.weights)
			sums = sums[columns:]
		}
	}
}

// ToWhole sets integers, laid out as those of a Batch, to the cells times a factor.
func (u *RealUnit) ToWhole(whole []int32, cells Reals, factor float32) {
	u.params[:1].Fill(factor)
	u.toWhole(linesOf(whole)[:len(cells)], cells, u.params)
}

// FromWhole sets the first cells to integers, laid out as those of a Batch, times a factor.
func (u *RealUnit) FromWhole(cells Reals, whole []int32, factor float32) {
	u.params[:1].Fill(factor)
	u.fromWhole(cells[:len(whole)/BatchLanes], linesOf(whole), u.params)
}

// Lifted takes each sum plus its slope times its lane's lift, or the size of that, and rounds it to a 32-bit
// integer. It returns how many are above a level, and the largest, which hold until the next call.
func (u *RealUnit) Lifted(sums, slopes Reals, lifts *[BatchLanes]float32, bySize bool, level int32) (counts, maxima []int32) {
	mask := uint32(math.MaxUint32)
	if bySize {
		mask >>= 1
	}
	copy(u.params[liftedBy:].Values(), lifts[:])
	levels, masks := view[int32](u.params[liftedLevel:]), view[uint32](u.params[liftedMask:])
	counts, maxima = view[int32](u.found[foundCount:][:1]), view[int32](u.found[foundMaximum:][:1])
	for lane := range BatchLanes {
		levels[lane], masks[lane], counts[lane], maxima[lane] = level, mask, 0, math.MinInt32
	}
	u.lifted(u.found, sums, slopes[:len(sums)], u.params)
	return counts, maxima
}
