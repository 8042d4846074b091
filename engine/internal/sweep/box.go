package sweep

import (
	"context"
	"slices"
)

// boxSweep names a box by its top, the high corner. A count can only rise where
// a high face meets an event, so those are the tops to try.
type boxSweep struct {
	reach, firstTop Point

	most int // events in the best box so far
	top  Point

	tops   []float64
	stays  []stay
	depths depthTree
}

func newBoxSweep(s *Scan) *boxSweep {
	b := &boxSweep{}
	for axis := range s.Axes {
		b.reach[axis] = s.Size[axis] + s.slack(axis)
		b.firstTop[axis] = s.Low[axis] + s.Size[axis] + s.slack(axis)/2
	}
	return b
}

func (b *boxSweep) holds(p Point) bool {
	for axis, x := range p {
		if x > b.top[axis] || b.top[axis]-x > b.reach[axis] {
			return false
		}
	}
	return true
}

func (b *boxSweep) line(events []Event) {
	for first, end := 0, 0; end < len(events); {
		top := max(events[end].At[0], b.firstTop[0])
		for first < end && top-events[first].At[0] > b.reach[0] {
			first++
		}
		for end < len(events) && events[end].At[0] <= top {
			end++
		}
		if end-first > b.most {
			b.most, b.top[0] = end-first, top
		}
	}
}

// plane scans two axes in O(n log n). It takes the tops of the first
// in bands one window wide, so that the tree stays small enough for the cache.
func (b *boxSweep) plane(ctx context.Context, events []Event) error {
	const axis = 0
	for first, end := 0, 0; end < len(events); {
		if b.most > 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		b.tops = append(b.tops[:0], max(events[end].At[axis], b.firstTop[axis]))
		for first < end && b.tops[0]-events[first].At[axis] > b.reach[axis] {
			first++
		}
		for ; end < len(events) && events[end].At[axis]-b.tops[0] <= b.reach[axis]; end++ {
			if x := events[end].At[axis]; x > b.tops[len(b.tops)-1] {
				b.tops = append(b.tops, x)
			}
		}
		if end-first > b.most {
			if err := b.band(ctx, events[first:end]); err != nil {
				return err
			}
		}
	}
	return nil
}

// stay is an event's coordinate along a band, and the tops across it that cover the event.
type stay struct {
	along      float64
	first, end int32
}

func (b *boxSweep) band(ctx context.Context, events []Event) error {
	const across, along = 0, 1
	stays := b.stays[:0]
	first, end := 0, 0
	for _, e := range events {
		for b.tops[first] < e.At[across] {
			first++
		}
		for end < len(b.tops) && b.tops[end]-e.At[across] <= b.reach[across] {
			end++
		}
		stays = append(stays, stay{e.At[along], int32(first), int32(end)})
	}
	slices.SortFunc(stays, func(p, q stay) int { return order(p.along, q.along) })
	b.stays = stays
	b.depths.reset(len(b.tops))

	bestIndex := 0 // which a tie with an earlier band cannot beat
	for left, entered, step := 0, 0, 1; entered < len(stays); step++ {
		if step%(1<<16) == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		top := max(stays[entered].along, b.firstTop[along])
		for ; left < entered && top-stays[left].along > b.reach[along]; left++ {
			b.depths.add(stays[left].first, stays[left].end, -1)
		}
		for ; entered < len(stays) && stays[entered].along <= top; entered++ {
			b.depths.add(stays[entered].first, stays[entered].end, 1)
		}
		if depth := b.depths.deepest(); depth >= b.most {
			if index := b.depths.firstDeepest(); depth > b.most || index < bestIndex {
				b.most, bestIndex, b.top[across], b.top[along] = depth, index, b.tops[index], top
			}
		}
	}
	return nil
}
