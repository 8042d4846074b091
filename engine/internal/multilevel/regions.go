package multilevel

import (
	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/kernels"
)

// regions are the small regions of haiman.Extend on a torus. A block, here, is one
// part on each extended axis and all parts on the others. Block 0 holds the planted window.
type regions struct {
	blocks []block
	// placements lists, for each region, the parts of each of its placements that holds block 0.
	placements [][]kernels.PartSet
	// apart counts, for each region and each block that is apart, the placements that hold it.
	apart [][]float64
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

	byRegion := [][][]int{{{0}}} // the blocks of each placement
	for _, axis := range t.Extended {
		var longer [][][]int
		for length := 1; length <= t.Depth; length++ {
			for _, placements := range byRegion {
				longer = append(longer, lengthened(placements, counts, axis, length))
			}
		}
		byRegion = longer
	}
	for _, placements := range byRegion {
		r.add(placements)
	}
	return r
}

// add adds a region, from the blocks of each of its placements.
func (r *regions) add(placements [][]int) {
	sets, apart := make([]kernels.PartSet, len(placements)), make([]float64, len(r.blocks))
	for i, blocks := range placements {
		for _, index := range blocks {
			sets[i].Join(r.blocks[index].parts)
			if r.blocks[index].apart {
				apart[index]++
			}
		}
	}
	r.placements, r.apart = append(r.placements, sets), append(r.apart, apart)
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
	for region, placements := range r.placements {
		for _, parts := range placements {
			if parts.Shared(found.above) == 0 {
				wins[region] += 1 / float64(1+parts.Shared(found.tied))
			}
		}
	}
	ownShare := 1 / float64(1+r.blocks[0].parts.Shared(found.tied))
	for index, b := range r.blocks {
		higher := ownShare
		switch {
		case b.parts.Shared(found.above) > 0:
		case b.parts.Shared(found.tied) > 0:
			higher /= 2
		default:
			continue
		}
		for region := range wins {
			wins[region] += float64(higher * r.apart[region][index])
		}
	}
	return wins
}

// pairsApart returns, for each region, how many pairs of its blocks share no cell. Both of a pair
// exceed with the square of one block's chance, and the control variate then counts the lower.
func (r *regions) pairsApart() []float64 {
	pairs := make([]float64, len(r.placements))
	for region, counts := range r.apart {
		pairs[region] = floats.Sum(counts) / 2
	}
	return pairs
}
