package sample

import (
	"math/bits"

	"github.com/scanstat/scanstat/engine/internal/haiman"
)

// Design says how a simulated field is extended to the region. It has two blocks on
// each dependent axis, which cut it into parts. A replicate's pattern has bit i set
// when part i holds an exceedance. With no axes the field is the region, and its one part.
type Design struct {
	Axes []haiman.Axis `json:"axes"`
	// PartBits has, for each dependent axis, the bit of a part's number that picks its second block.
	PartBits []int `json:"part_bits"`

	coverage [][]float64
}

// Coverage returns, for each pattern and each small region of haiman.Extend, the
// share of the region's placements in the field that hold a part of the pattern.
func (d *Design) Coverage() [][]float64 {
	if d.coverage != nil {
		return d.coverage
	}
	parts := 1 << len(d.PartBits)
	d.coverage = make([][]float64, 1<<parts)
	for pattern := range d.coverage {
		d.coverage[pattern] = make([]float64, parts)
		for region := range parts {
			d.coverage[pattern][region] = d.share(pattern, region)
		}
	}
	return d.coverage
}

func (d *Design) share(pattern, region int) float64 {
	// The parts of one placement differ only on the axes where the region has two blocks.
	wide := 0
	for axis, bit := range d.PartBits {
		wide |= region >> axis & 1 << bit
	}
	parts, held := 1<<len(d.PartBits), 0
	for part := range parts {
		held |= pattern >> part & 1 << (part &^ wide)
	}
	return float64(bits.OnesCount(uint(held))) / float64(parts>>bits.OnesCount(uint(wide)))
}
