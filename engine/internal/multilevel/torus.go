package multilevel

import (
	"math"

	"github.com/scanstat/scanstat/kernels"
)

// Torus is the field that the last stage draws. Its positions are cut into parts,
// and a replicate counts only where the planted window's part has the highest peak.
type Torus struct {
	Axes [3]Axis
	// Extended lists the axes whose parts are blocks, in the order of haiman.Extend.
	Extended []int
	// Depth is the most blocks that a small region has on each of those.
	Depth int
}

// Axis is one axis of a Torus. Its first Positions are scanned, and cut into Parts of at most Part.
type Axis struct {
	Turn        int // cells
	Positions   int
	Part, Parts int
	Starts      int // the positions, from the first, at which the planted window lies with equal chance
}

// WholeAxis returns the axis that holds all of a region's positions, for a window of some length.
func WholeAxis(cells, positions, window int) Axis {
	// A part is about half a window long. A longer one more often has a second peak, and a shorter one cuts more peaks in two.
	parts := max(1, min(2*positions/window, kernels.MostPartsOnAxis))
	part := (positions + parts - 1) / parts
	return Axis{Turn: cells, Positions: positions, Part: part, Parts: (positions + part - 1) / part, Starts: positions}
}

// ExtendedAxis returns the shortest axis on which any depth blocks in a row are as in an open region.
func ExtendedAxis(block, depth int) Axis {
	turn := (depth + 1) * block
	return Axis{Turn: turn, Positions: turn, Part: block, Parts: depth + 1, Starts: block}
}

// offsets returns the range of the positions that can be scanned, from the planted one.
func (a Axis) offsets() (low, high int) {
	return -min(a.Positions-1, (a.Turn-1)/2), min(a.Positions-1, a.Turn/2)
}

// sort gives each offset on an axis its part, as in kernels.Parts. Parts are counted on from the planted position's.
func (t *Torus) sort(parts []int8, axis int, offsets []int, planted int) {
	ring, step := t.Axes[axis], t.partStep(axis)
	own := planted / ring.Part
	part, end := int8(0), math.MinInt // which holds up to this offset
	for i, offset := range offsets {
		if offset >= end {
			position := (offset + planted + ring.Turn) % ring.Turn
			k := position / ring.Part
			part, end = int8((k-own+ring.Parts)%ring.Parts*step), offset+min((k+1)*ring.Part, ring.Positions)-position
			if position >= ring.Positions {
				part, end = -1, offset+ring.Turn-position
			}
		}
		parts[i] = part
	}
}

// partStep returns what a step along an axis adds to a part's number.
func (t *Torus) partStep(axis int) int {
	step := 1
	for _, later := range t.Axes[axis+1:] {
		step *= later.Parts
	}
	return step
}

// starts returns how many positions the smallest region has.
func (t *Torus) starts() float64 {
	return float64(t.Axes[0].Starts) * float64(t.Axes[1].Starts) * float64(t.Axes[2].Starts)
}

// partPositions returns how many a part has.
func (t *Torus) partPositions() float64 {
	return float64(t.Axes[0].Part) * float64(t.Axes[1].Part) * float64(t.Axes[2].Part)
}

// lines returns about how many cells and positions the stages keep at a time, for a window's shape.
func (t *Torus) lines(window kernels.Shape) float64 {
	const perPosition, stages = 4, 2
	plane := float64(t.Axes[1].Turn+window[1]-1) * float64(t.Axes[2].Turn+window[2]-1)
	return stages * (perPosition*t.partPositions() + float64(window[0]+2)*plane)
}
