package correlation

import (
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scanstat/scanstat/kernels"
)

// tiling holds the sums of a fit's standardised cells, and the numbers of those that are kept, in blocks of one shape.
type tiling struct {
	Field
	block kernels.Shape
}

// fewestBlocks are as few as say anything.
const fewestBlocks = 8

// tiled returns the tiling whose blocks are single cells, doubled so many times.
func (f *Fit) tiled(doublings int) tiling {
	t := tiling{Field{Shape: f.shape, Values: make([]float64, len(f.values)), Sizes: make([]float64, len(f.values))}, kernels.Shape{1, 1, 1}}
	for cell, x := range f.values {
		if f.kept[cell] {
			t.Values[cell], t.Sizes[cell] = (x-f.Mean)/f.SD, 1
		}
	}
	for range doublings {
		t = t.doubled()
	}
	return t
}

func (t tiling) doubled() tiling {
	for axis, blocks := range t.Shape {
		t.block[axis] *= min(2, blocks)
	}
	return tiling{t.blocks(), t.block}
}

// leaveOutOutliers stops keeping the cells, and then the blocks of 2, 4, … cells a side, whose sums the fit all but rules out.
func (f *Fit) leaveOutOutliers() {
	const level = 1e-4 // the chance of losing a block to mere noise, for each size and sign
	t := f.tiled(0)
	for doublings := 0; len(t.Values) >= fewestBlocks; doublings++ {
		limit, whole := -distuv.UnitNormal.Quantile(level/float64(len(t.Values))), f.boxVariance(t.block)
		var marks []bool
		for i, sum := range t.Values {
			variance := whole
			if t.Sizes[i] < float64(t.block.Cells()) { // negative correlations no longer cancel
				variance = max(whole, t.Sizes[i])
			}
			if sum*sum > limit*limit*variance {
				origin := t.Shape.Place(i)
				for axis, side := range t.block {
					origin[axis] *= side
				}
				marks = f.marked(marks, origin, t.block)
			}
		}
		// A cluster runs on into the blocks beside those that show it.
		if marks != nil && f.leaveOut(marks, slices.Max(t.block[:])/2+1, f.present/2) {
			t = f.tiled(doublings)
		}
		t = t.doubled()
	}
}

// LeaveOut fits again without the cells of a box, or those that are correlated with them.
func (f *Fit) LeaveOut(origin, shape kernels.Shape) error {
	marks := f.marked(nil, origin, shape)
	if !f.leaveOut(marks, 0, f.present/2) {
		f.drop(marks, 0)
	}
	return f.byMoments()
}

// marked adds the cells of a box to some marks, which may be nil.
func (f *Fit) marked(marks []bool, origin, box kernels.Shape) []bool {
	if marks == nil {
		marks = make([]bool, len(f.values))
	}
	for cell := range box.Cells() {
		marks[f.shape.Index(origin)+f.shape.Index(box.Place(cell))] = true
	}
	return marks
}

// leaveOut stops keeping the marked cells and those within a margin, and as many of their correlated
// neighbours as it can. It does nothing, and reports that, if fewer than some number would remain.
func (f *Fit) leaveOut(marks []bool, margin, fewest int) bool {
	const slight = 0.1 // a correlation that passes on 1% of a variance
	var reach kernels.Shape
	for axis, a := range f.Axes {
		reach[axis] = a.Reach(slight, f.shape[axis])
	}
	for {
		grown := slices.Clone(marks)
		for axis := range reach {
			grow(grown, f.shape, axis, margin+reach[axis])
		}
		if f.drop(grown, fewest) {
			return true
		}
		if reach == (kernels.Shape{}) {
			return false
		}
		reach = kernels.Shape{reach[0] / 2, reach[1] / 2, reach[2] / 2}
	}
}

// drop stops keeping the marked cells, unless fewer than some number would remain.
func (f *Fit) drop(marks []bool, fewest int) bool {
	kept, cells := make([]bool, len(marks)), 0
	for cell, isMarked := range marks {
		if f.kept[cell] && !isMarked {
			kept[cell] = true
			cells++
		}
	}
	if cells < fewest {
		return false
	}
	f.kept, f.cells = kept, cells
	return true
}

// grow also marks the cells within a distance, along one axis, of those that are marked.
func grow(marks []bool, shape kernels.Shape, axis, distance int) {
	var step kernels.Shape
	step[axis] = 1
	stride, length, original := shape.Index(step), shape[axis], slices.Clone(marks)
	for slab := 0; slab < len(marks) && length > 1; slab += stride * length {
		for first := slab; first < slab+stride; first++ {
			done := 0
			for i := range length {
				if !original[first+i*stride] {
					continue
				}
				for done = max(done, i-distance); done <= min(i+distance, length-1); done++ {
					marks[first+done*stride] = true
				}
			}
		}
	}
}
