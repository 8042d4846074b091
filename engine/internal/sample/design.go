package sample

import (
	"github.com/scanstat/scanstat/engine/internal/haiman"
)

// Design says how a simulated field is extended to the region. It has two blocks, or the
// Depth, on each dependent axis, which cut it into parts. A replicate's pattern has bit i set
// when part i holds an exceedance. With no axes the field is the region, and its one part.
type Design struct {
	Axes []haiman.Axis `json:"axes"`
	// PartBits has, for each dependent axis, the digit of a part's number that picks its block. That
	// is a bit, or has the axis's Depth for its base.
	PartBits []int `json:"part_bits"`

	coverage [][]float64
}

// Coverage returns, for each pattern and each small region of haiman.Extend, the
// share of the region's placements in the field that hold a part of the pattern.
func (d *Design) Coverage() [][]float64 {
	if d.coverage != nil {
		return d.coverage
	}
	parts := d.Parts()
	d.coverage = make([][]float64, 1<<parts)
	for pattern := range d.coverage {
		d.coverage[pattern] = make([]float64, parts)
	}
	for region := range parts {
		placements := d.placements(region)
		for pattern, shares := range d.coverage {
			held := 0
			for _, placement := range placements {
				held += min(1, pattern&placement)
			}
			shares[region] = float64(held) / float64(len(placements))
		}
	}
	return d.coverage
}

// blocks returns how many each dependent axis has in the field.
func (d *Design) blocks() (blocks []int) {
	for _, axis := range d.Axes {
		if !axis.Independent {
			blocks = append(blocks, max(2, axis.Depth))
		}
	}
	return blocks
}

// Parts returns how many the field has.
func (d *Design) Parts() int {
	parts := 1
	for _, blocks := range d.blocks() {
		parts *= blocks
	}
	return parts
}

// placements returns the pattern of each place that a small region has in the field.
func (d *Design) placements(region int) []int {
	patterns, blocks := []int{1}, d.blocks()
	for axis, count := range blocks {
		stride := 1 // between the numbers of neighbouring parts
		for other, digit := range d.PartBits {
			if digit < d.PartBits[axis] {
				stride *= blocks[other]
			}
		}
		length := region%count + 1
		region /= count
		var moved []int
		for _, pattern := range patterns {
			for range length - 1 {
				pattern |= pattern << stride
			}
			for first := range count - length + 1 {
				moved = append(moved, pattern<<(first*stride))
			}
		}
		patterns = moved
	}
	return patterns
}
