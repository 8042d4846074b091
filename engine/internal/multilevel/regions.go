package multilevel

import (
	"slices"

	"github.com/scanstat/scanstat/kernels"
)

// regions are the small regions of haiman.Extend on a torus. A block, here, is one
// part on each extended axis and all parts on the others. Block 0 holds the planted window.
type regions struct {
	blocks []block
	// placements lists, for each region, the blocks of each of its placements that holds block 0.
	placements [][][]int
}

type block struct {
	parts kernels.PartSet
	apart bool // its windows share no cell with those of block 0
}

func (t *Torus) regions() *regions {
	r := &regions{}
	counts := kernels.Shape{1, 1, 1} // of blocks
	for _, axis := range t.Extended {
		counts[axis] = t.Axes[axis].Parts
	}
	r.blocks = make([]block, counts.Cells())
	all := kernels.Shape{t.Axes[0].Parts, t.Axes[1].Parts, t.Axes[2].Parts}
	for part := range all.Cells() {
		place, apart := all.Place(part), false
		for axis := range place {
			place[axis] %= counts[axis]
			apart = apart || 1 < place[axis] && place[axis] < counts[axis]-1
		}
		own := &r.blocks[counts.Index(place)]
		own.parts.Add(part)
		own.apart = apart
	}

	r.placements = [][][]int{{{0}}}
	for _, axis := range t.Extended {
		var longer [][][]int
		for length := 1; length <= t.Depth; length++ {
			for _, placements := range r.placements {
				longer = append(longer, lengthened(placements, counts, axis, length))
			}
		}
		r.placements = longer
	}
	return r
}

// lengthened returns the ways to make each placement, which is one block thick on an axis, so many blocks long on it.
func lengthened(placements [][]int, counts kernels.Shape, axis, length int) (longer [][]int) {
	for _, blocks := range placements {
		for before := range length {
			var placement []int
			for _, index := range blocks {
				place := counts.Place(index)
				for i := range length {
					place[axis] = (i - before + counts[axis]) % counts[axis]
					placement = append(placement, counts.Index(place))
				}
			}
			longer = append(longer, placement)
		}
	}
	return longer
}

// rivals are the parts whose peak is above that of part 0, and those whose peak ties with it.
type rivals struct{ above, tied kernels.PartSet }

// wins returns, for each region, in how many of its placements part 0 has the highest peak. Ties share it.
//
// It adds a control variate: 1 for each block of a placement that is apart from block 0 and has a higher
// peak, where block 0's is in part 0. That undoes most losses, and its mean follows from pairsApart.
func (r *regions) wins(found rivals) []float64 {
	wins := make([]float64, len(r.placements))
	if r.blocks[0].parts.Shared(found.above) > 0 {
		return wins
	}
	above, tied, undone := make([]int, len(r.blocks)), make([]int, len(r.blocks)), make([]float64, len(r.blocks))
	for i, b := range r.blocks {
		above[i], tied[i] = b.parts.Shared(found.above), b.parts.Shared(found.tied)
		switch {
		case !b.apart:
		case above[i] > 0:
			undone[i] = 1 / float64(1+tied[0])
		case tied[i] > 0:
			undone[i] = 0.5 / float64(1+tied[0])
		}
	}
	for region, placements := range r.placements {
		for _, blocks := range placements {
			higher, equal := 0, 0
			for _, i := range blocks {
				higher, equal = higher+above[i], equal+tied[i]
				wins[region] += undone[i]
			}
			if higher == 0 {
				wins[region] += 1 / float64(1+equal)
			}
		}
	}
	return wins
}

// pairsApart returns, for each region, how many pairs of its blocks share no cell. Both of a pair
// exceed with the square of one block's chance, and the control variate then counts the lower.
func (r *regions) pairsApart() []float64 {
	pairs := make([]float64, len(r.placements))
	for region, placements := range r.placements {
		for _, i := range slices.Concat(placements...) {
			if r.blocks[i].apart {
				pairs[region] += 0.5
			}
		}
	}
	return pairs
}
