package cpu

import "github.com/scanstat/scanstat/kernels"

// middle is the lanes whose patch lies on the field's middle place, as most do when places
// are skipped. Their cells are planted a line at a time, straight from the candidates.
type middle struct {
	place     kernels.Shape
	laneBytes int
	lanes     uint64 // a bit for each
	mask      []line // whose bytes are all 1s in those lanes
}

// newMiddle returns nil unless the candidates' lines are the patch itself, in array order, and most lanes share them.
func newMiddle(plan *kernels.Plan) *middle {
	patch := plan.Patch
	if patch.Skipped == (kernels.Shape{}) || len(patch.Groups) > 1 || patch.Rejection != nil {
		return nil
	}
	m := &middle{place: plan.Placing().Middle, laneBytes: plan.LaneBytes, mask: newLines(1)}
	for axis, first := range m.place {
		if first+patch.Shape[axis] > plan.Field[axis] { // it would wrap
			return nil
		}
	}
	return m
}

// gather finds the lanes of a batch, and returns them. A nil middle has none.
func (m *middle) gather(places []kernels.Shape) uint64 {
	if m == nil {
		return 0
	}
	m.lanes, m.mask[0] = 0, line{}
	bytes := view[int8](m.mask)
	for i, place := range places {
		if place == m.place {
			m.lanes |= 1 << i
			for k := range m.laneBytes {
				bytes[i*m.laneBytes+k] = -1
			}
		}
	}
	return m.lanes
}

// plantMiddle is plant for the lanes of the middle, which it returns.
func (p *patcher[T]) plantMiddle(cells []line, a, b, from int) uint64 {
	m := p.middle
	if m == nil {
		return 0
	}
	at := kernels.Shape{a - m.place[0], b - m.place[1]}
	if at[0] < 0 || at[0] >= p.Shape[0] || at[1] < 0 || at[1] >= p.Shape[1] {
		return m.lanes
	}
	row := at[0]*p.Shape[1] + at[1]
	for _, r := range p.runs[p.rowRuns[row]:p.rowRuns[row+1]] {
		start := m.place[2] + int(r.column) - from
		first, end := max(0, -start), min(int(r.length), len(cells)-start)
		if first < end {
			m.blend(cells[start+first:start+end], p.candidates[int(r.first)+first:])
		}
	}
	return m.lanes
}

// blend copies the middle's lanes of some lines.
func (m *middle) blend(dst, src []line) {
	const words = kernels.LineBytes / 8
	if m.lanes == 1<<(kernels.LineBytes/m.laneBytes)-1 {
		copy(dst, src)
		return
	}
	mask, to, from := [words]int64(view[int64](m.mask)), view[int64](dst), view[int64](src)
	for i := 0; i < len(to); i += words {
		d, s := (*[words]int64)(to[i:]), (*[words]int64)(from[i:])
		for k := range words {
			d[k] ^= (d[k] ^ s[k]) & mask[k]
		}
	}
}
