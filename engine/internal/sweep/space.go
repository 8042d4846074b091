package sweep

import (
	"context"
	"math"
	"slices"
)

// space scans three axes, whose region has a high corner, by branch and bound over the tops.
func (b *boxSweep) space(ctx context.Context, events []Event, high Point) error {
	b.top = b.firstTop
	if b.ranked(events) {
		return nil
	}
	all := block{low: b.firstTop, fringe: sitesOf(events)}
	for axis := range all.high {
		all.high[axis] = max(high[axis], b.firstTop[axis])
	}
	return descend(ctx, b, b.sift(all))
}

func (b *boxSweep) sift(tops block) block {
	kept, low, high, reach := 0, tops.low, tops.high, b.reach
	tops.bound = 0
	for i := range tops.fringe {
		p := &tops.fringe[i]
		x, y, z := p.at[0], p.at[1], p.at[2]
		switch {
		case x > high[0] || y > high[1] || z > high[2] || low[0]-x > reach[0] || low[1]-y > reach[1] || low[2]-z > reach[2]:
		case x <= low[0] && y <= low[1] && z <= low[2] && high[0]-x <= reach[0] && high[1]-y <= reach[1] && high[2]-z <= reach[2]:
			tops.core += p.events
		default:
			tops.keep(i, kept)
			kept++
		}
	}
	tops.fringe, tops.bound = tops.fringe[:kept], tops.bound+tops.core
	return tops
}

// canGain counts a tie that comes earlier in array order as a gain.
func (b *boxSweep) canGain(tops block) bool {
	return tops.bound > b.most || tops.bound == b.most && slices.Compare(tops.low[:], b.top[:]) < 0
}

func (b *boxSweep) search(ctx context.Context, tops block) error { return descend(ctx, b, tops) }

// halve keeps only the tops worth trying: on each axis the block's lowest, and those that meet an event.
// So a block shrinks to one top however coordinates tie.
func (b *boxSweep) halve(tops block) (lower, upper block, ok bool) {
	tops.high = tops.low
	for i := range tops.fringe {
		for axis, x := range &tops.fringe[i].at {
			if x > tops.high[axis] {
				tops.high[axis] = x
			}
		}
	}
	if tops.high == tops.low {
		if tops = b.sift(tops); b.canGain(tops) {
			b.most, b.top = tops.core, tops.low
		}
		return lower, upper, false
	}
	axis := 0
	for a := range tops.high {
		if (tops.high[a]-tops.low[a])/b.reach[a] > (tops.high[axis]-tops.low[axis])/b.reach[axis] || tops.high[axis] == tops.low[axis] {
			axis = a
		}
	}
	middle := min((tops.low[axis]+tops.high[axis])/2, math.Nextafter(tops.high[axis], math.Inf(-1)))
	lower, upper = tops, tops
	lower.high[axis], upper.low[axis] = middle, tops.high[axis]
	for i := range tops.fringe {
		if x := tops.fringe[i].at[axis]; middle < x && x < upper.low[axis] {
			upper.low[axis] = x
		}
	}
	return lower, upper, true
}
