package kernels

import (
	"math/bits"
	"slices"
)

// Mesh is a field on a torus, scanned at some positions only. Places are counted
// from the corner of the window at position 0.
//
// The edges of the scanned windows cut the torus into boxes, called lumps. Every
// scanned window weighs all the cells of a lump alike, so only their sum is drawn.
type Mesh struct {
	Window    *Window // summed along all three axes
	Axes      [3]MeshAxis
	LaneBytes int   // 2, 4 or 8
	Center    int64 // subtracted from window sums; any two of them differ by less than 2^31 in lanes of 4 bytes

	// Laws each draw their lumps in the order of Planes, from segments of
	// [SegmentCells] under [ForMesh] that start at [LumpSegment].
	Laws []LumpLaw
	// Planes has the lumps of each slice along A. Those that it leaves out are 0.
	Planes [][]Scatter

	// Pairings above 1 make more fields of the same lumps. The planes from Split on are a
	// second half, and a pairing joins the first half of each lane to the second half of
	// the lane that is [PairingShift] further on, where there is one.
	Pairings, Split int
}

// MeshAxis is one axis of a [Mesh].
type MeshAxis struct {
	Offsets []int // the positions that are scanned, ascending and less than a turn apart
	// Cuts are the edges of the lumps, ascending, from the first window's start to
	// the last one's end. After Lumps of them they go round the torus again.
	Cuts  []int
	Lumps int
}

// LumpLaw draws Count lumps, and adds Offset to each.
type LumpLaw struct {
	Sampler *Sampler
	Offset  int64
	Count   int
}

// Scatter is the lumps of a plane that share a law.
type Scatter struct {
	Law    int
	Places []int32 // in bytes, in rows of Axes[2].Spans() lines
}

// LumpSegment returns the first segment of a law. Those below the first law's are free for other uses.
func LumpSegment(law int) uint64 { return uint64(law+1) << 24 }

// NewMeshWindow returns the window with these weights for a [Mesh].
func NewMeshWindow(shape Shape, weights []int64) *Window {
	window := &Window{Shape: shape, Weights: weights, Prefix: [3]bool{true, true, true}}
	for axis := range shape {
		shape, weights = difference(shape, weights, axis)
	}
	for i, c := range weights {
		if c != 0 {
			window.Taps = append(window.Taps, Tap{shape.Place(i), c})
			window.Scaled = window.Scaled || abs(c) > 1
		}
	}
	return window
}

// Section returns the taps of the slice of a mesh's window at a place on A, for a table that is summed along B and C.
func (w *Window) Section(place int) (taps []Tap) {
	shape := Shape{1, w.Shape[1], w.Shape[2]}
	weights := w.Weights[place*shape.Cells():][:shape.Cells()]
	shape, weights = difference(shape, weights, 1)
	shape, weights = difference(shape, weights, 2)
	for i, c := range weights {
		if c != 0 {
			taps = append(taps, Tap{shape.Place(i), c})
		}
	}
	return taps
}

// Edges returns the places on an axis at which a window's weights change, its two ends included.
func (w *Window) Edges(axis int) []int {
	edges := []int{0, w.Shape[axis]}
	for _, tap := range w.Taps {
		edges = append(edges, tap.At[axis])
	}
	slices.Sort(edges)
	return slices.Compact(edges)
}

// NewMeshAxis returns an axis of so many cells in a turn, for a window with the given
// Edges. With everyCell it is cut between all cells, for laws that cannot be summed.
func NewMeshAxis(turn int, offsets, edges []int, everyCell bool) MeshAxis {
	first, last := offsets[0], offsets[len(offsets)-1]+edges[len(edges)-1]
	isCut := make([]bool, min(turn, last-first+1))
	for _, offset := range offsets {
		for _, edge := range edges {
			isCut[(offset+edge-first)%turn] = true
		}
	}
	axis := MeshAxis{Offsets: offsets}
	for place := first; place <= last; place++ {
		if !everyCell && !isCut[(place-first)%turn] {
			continue
		}
		axis.Cuts = append(axis.Cuts, place)
		if place < min(last, first+turn) {
			axis.Lumps++
		}
	}
	return axis
}

// Spans returns how many lumps lie between the first cut and the last, counting again those that come round.
func (a *MeshAxis) Spans() int { return len(a.Cuts) - 1 }

// PairingShift returns 0, 1, −1, 2, −2 and so on.
func PairingShift(pairing int) int {
	if pairing%2 == 1 {
		return (pairing + 1) / 2
	}
	return -pairing / 2
}

// Fields returns how many one scan of the mesh makes, with all its pairings.
func (m *Mesh) Fields() (fields int) {
	for pairing := range m.Pairings {
		fields += m.Lanes() - (pairing+1)/2
	}
	return fields
}

// Lanes returns how many times one scan of the mesh draws each lump.
func (m *Mesh) Lanes() int { return LineBytes / m.LaneBytes }

// View is some of a mesh's positions: those whose Shares are above 0 on every axis.
// A position stands for the product of its shares.
type View struct {
	Shares [3][]float32 // for each of the axis's Offsets
}

// The most parts that positions may be sorted into, on one axis and in all.
const (
	MostPartsOnAxis = 5
	MostParts       = MostPartsOnAxis * MostPartsOnAxis * MostPartsOnAxis
)

// PartSet has a bit for each of some parts.
type PartSet struct{ low, high uint64 }

// Add adds a part.
func (s *PartSet) Add(part int) {
	s.low |= 1 << part
	if part >= 64 {
		s.high |= 1 << (part - 64)
	}
}

// Join adds the parts of another set.
func (s *PartSet) Join(other PartSet) { s.low, s.high = s.low|other.low, s.high|other.high }

// Shared returns how many parts another set has too.
func (s PartSet) Shared(other PartSet) int {
	return bits.OnesCount64(s.low&other.low) + bits.OnesCount64(s.high&other.high)
}

// Parts has a number for each of the Offsets of each axis. A position's part is the
// sum of its three, and with a −1 it is left out. Position 0 is in part 0.
type Parts [3][]int8

// Survey is what one scan shows of a [View], for each of the mesh's Fields: by pairing, and then by lane.
type Survey struct {
	Peaks []int64 // the largest window sum in part 0
	// These are the other parts whose largest sum is above that, and equal to it.
	Above, Tied []PartSet
	// Mass is the sum, over the positions of part 0, of share × 2^(rate × (window sum − peak)).
	Mass []float64
}
