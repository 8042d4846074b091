package multilevel

import (
	"cmp"
	"slices"

	"github.com/scanstat/scanstat/kernels"
)

// meshBuilder gives the lumps of a mesh their laws.
type meshBuilder struct {
	*Scan
	*kernels.Mesh
	cells    cells
	turns    kernels.Shape
	laws     map[lumpKind]int
	hasCore  bool // some cells may lie in every window
	hasIdle  bool // and some in none
	reach    kernels.Shape
	core     int // cells
	drawn    int
	failure  error
	lastKind lumpKind
	lastLaw  int
}

// newMesh returns the mesh that scans some offsets, and the term that it leaves out of every
// window sum. Unless the cells are summable, each is a lump and none is left to that term.
func (s *Scan) newMesh(torus *Torus, offsets [3][]int, c cells, summable bool) (*kernels.Mesh, *common, error) {
	b := &meshBuilder{Scan: s, Mesh: &kernels.Mesh{Window: s.window}, cells: c, laws: map[lumpKind]int{}}
	b.hasCore, b.hasIdle = summable && s.coreWeight > 0, s.weighted < len(s.window.Weights)
	for axis, scanned := range offsets {
		b.turns[axis], b.reach[axis] = torus.Axes[axis].Turn, scanned[len(scanned)-1]-scanned[0]+1
		b.Axes[axis] = kernels.NewMeshAxis(b.turns[axis], scanned, s.edges[axis], !summable)
		b.hasCore = b.hasCore && b.reach[axis] <= s.window.Shape[axis]
		b.hasIdle = b.hasIdle && b.Axes[axis].Lumps == b.Axes[axis].Spans()
	}
	if b.hasCore && s.likeCore == nil {
		s.likeCore = s.countCells(func(weight int64) bool { return weight == s.coreWeight })
	}
	if b.hasIdle && s.nonzero == nil {
		s.nonzero = s.countCells(func(weight int64) bool { return weight != 0 })
	}
	b.fillPlanes()
	if b.failure != nil {
		return nil, nil, b.failure
	}
	left, err := c.common(b.core, b.drawn)
	if err != nil {
		return nil, nil, err
	}
	return b.Mesh, left, c.fit(b.Mesh, left)
}

// span is the extent of some lumps on one axis.
type span struct {
	start, cells int
	inWindow     int // where it starts in the planted window, or −1
}

func (b *meshBuilder) spans(axis int) []span {
	cuts, turn := b.Axes[axis].Cuts, b.turns[axis]
	spans := make([]span, b.Axes[axis].Lumps)
	for i := range spans {
		spans[i] = span{start: cuts[i], cells: cuts[i+1] - cuts[i], inWindow: (cuts[i] + turn) % turn}
		if spans[i].inWindow >= b.window.Shape[axis] {
			spans[i].inWindow = -1
		}
	}
	return spans
}

func (b *meshBuilder) fillPlanes() {
	onA, onB, onC := b.spans(0), b.spans(1), b.spans(2)
	for i, a := range onA {
		if i > 0 && b.alike(onA[i-1], a) {
			b.Planes = append(b.Planes, b.Planes[i-1])
		} else {
			b.Planes = append(b.Planes, b.plane(a, onB, onC))
		}
	}
	sizes := make([]int, len(b.Laws))
	for kind, law := range b.laws {
		sizes[law] = kind.cells
	}
	for _, plane := range b.Planes {
		for _, lumps := range plane {
			b.Laws[lumps.Law].Count += len(lumps.Places)
			b.drawn += len(lumps.Places) * sizes[lumps.Law]
		}
	}
}

// alike reports that two neighbouring planes are sure to have the same laws, and no core.
func (b *meshBuilder) alike(before, after span) bool {
	if before.cells != after.cells || b.hasIdle {
		return false
	}
	if before.inWindow < 0 || after.inWindow < 0 {
		return before.inWindow == after.inWindow
	}
	_, weightsChange := slices.BinarySearch(b.edges[0], after.inWindow)
	return !weightsChange && !b.hasCore
}

func (b *meshBuilder) plane(a span, onB, onC []span) (plane []kernels.Scatter) {
	entries, entry, width := map[int]int{}, -1, b.Axes[2].Spans()
	for row, across := range onB {
		for column, along := range onC {
			kind := lumpKind{cells: a.cells * across.cells * along.cells}
			if min(a.inWindow, across.inWindow, along.inWindow) >= 0 {
				kind.weight = b.window.Weights[b.window.Shape.Index(kernels.Shape{a.inWindow, across.inWindow, along.inWindow})]
			}
			if b.isLeftOut(kernels.Shape{a.start, across.start, along.start}, kind) {
				continue
			}
			law := b.lawOf(kind)
			if entry < 0 || plane[entry].Law != law {
				var found bool
				entry, found = entries[law]
				if !found {
					entry, entries[law] = len(plane), len(plane)
					plane = append(plane, kernels.Scatter{Law: law})
				}
			}
			plane[entry].Places = append(plane[entry].Places, int32((row*width+column)*kernels.LineBytes))
		}
	}
	return plane
}

// isLeftOut reports whether the lump at a place is in every window or in none, and counts the former.
func (b *meshBuilder) isLeftOut(place kernels.Shape, kind lumpKind) bool {
	mayBeCore, mayBeIdle := b.hasCore && kind.weight == b.coreWeight, b.hasIdle && kind.weight == 0
	if !mayBeCore && !mayBeIdle {
		return false
	}
	var low, high kernels.Shape // its places in the windows
	for axis := range place {
		low[axis], high[axis] = place[axis]-b.Axes[axis].Offsets[0]-b.reach[axis]+1, place[axis]-b.Axes[axis].Offsets[0]
	}
	if mayBeIdle {
		return b.nonzero.within(low, high) == 0
	}
	if b.likeCore.within(low, high) < b.reach.Cells() {
		return false
	}
	b.core += kind.cells
	return true
}

func (b *meshBuilder) lawOf(kind lumpKind) int {
	if kind == b.lastKind {
		return b.lastLaw
	}
	law, found := b.laws[kind]
	if !found {
		lump, err := b.cells.lump(kind.weight, kind.cells)
		law, b.failure = len(b.Laws), cmp.Or(b.failure, err)
		b.laws[kind], b.Laws = law, append(b.Laws, lump)
	}
	b.lastKind, b.lastLaw = kind, law
	return law
}
