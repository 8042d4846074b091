package points

import "math"

// cuts is into how many parts narrow divides each axis of a block.
const cuts = 32

// narrow returns the part of a block in which a box could hold so many points of its fringe, or
// false if there is none. The block is less than a window wide.
//
// As a box moves along an axis, the points that it gains nearly cancel those that it loses, which
// the size of a fringe does not show. So each point is given to one axis on which it can be outside,
// and taken to be inside on the others. The count is then at most a sum of one function for each axis.
func narrow(b block, fringe []Point, axes, need int) (block, bool) {
	// events[axis][0] counts the points that are lost in each cut, and events[axis][1] those gained.
	var events [3 * 2 * cuts]int32
	var scale Point
	for axis := range axes {
		if width := b.high[axis] - b.low[axis]; width > 0 {
			scale[axis] = cuts / width
		}
	}
	for i := range fringe {
		slot := uint64(0)
		for axis := range axes {
			x, low := fringe[i][axis], b.low[axis]
			gained, lost := math.Float64bits(low+1-x)>>63, math.Float64bits(x-b.high[axis])>>63
			cut := min(uint64(int64((x-low-float64(int64(gained)))*scale[axis])), cuts-1)
			own := uint64(axis)*2*cuts + gained*cuts + cut
			slot ^= (slot ^ own) & -(gained | lost)
		}
		events[slot]++
	}

	var counts [3][cuts]int32 // at most, of each axis's points
	var most [3]int32
	spare := int32(-need)
	for axis := range axes {
		lost, gained := events[axis*2*cuts:][:cuts], events[axis*2*cuts+cuts:][:cuts]
		var count, allLost, greatest int32
		for cut := range cuts {
			count += gained[cut]
			counts[axis][cut], greatest = count, max(greatest, count)
			count, allLost = count-lost[cut], allLost+lost[cut]
		}
		most[axis], spare = greatest, spare+greatest+allLost
	}
	if spare < 0 {
		return b, false
	}
	for axis := range axes {
		first, last := 0, cuts-1
		for counts[axis][first] < most[axis]-spare {
			first++
		}
		for counts[axis][last] < most[axis]-spare {
			last--
		}
		const margin = 0.01 // of a cut, for rounding
		low, step := b.low[axis], (b.high[axis]-b.low[axis])/cuts
		b.low[axis] = max(low, low+float64((float64(first)-margin)*step))
		b.high[axis] = min(b.high[axis], low+float64((float64(last)+1+margin)*step))
	}
	return b, true
}
