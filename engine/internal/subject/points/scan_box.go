package points

import "math/bits"

// splitForBox returns the points that some of a block's windows hold, and counts those that all do.
func splitForBox(b block, points, buffer []Point) (fringe []Point, core int) {
	kept := 0
	for i := range points {
		p := &points[i]
		inNone := beyond(p[0], b.low[0], b.high[0]+1) | beyond(p[1], b.low[1], b.high[1]+1) | beyond(p[2], b.low[2], b.high[2]+1)
		notInAll := beyond(p[0], b.high[0], b.low[0]+1) | beyond(p[1], b.high[1], b.low[1]+1) | beyond(p[2], b.high[2], b.low[2]+1)
		buffer[kept] = *p
		kept += int(notInAll &^ inNone)
		core += int(notInAll ^ 1)
	}
	return buffer[:kept], core
}

// stop is a place of the low face on one axis. Its sets have a bit for each point of the fringe.
type stop struct {
	covered uint64
	touched uint64 // empty at a wall
}

func (s *scanner) tryBoxes(b block, fringe []Point, core int) {
	if len(fringe) > 64 {
		panic("points: more than 64 simulated points share a coordinate")
	}
	stops := &s.stops
	for axis := range stops {
		stops[axis] = stops[axis][:0]
		if axis >= s.axes {
			stops[axis] = append(stops[axis], stop{covered: ^uint64(0)})
			continue
		}
		for i := range fringe {
			if at := fringe[i][axis]; at < b.high[axis] {
				s.addStop(axis, at, 1<<i, fringe, core)
			}
		}
		if s.isWall(axis, b.high[axis]) {
			s.addStop(axis, b.high[axis], 0, fringe, core)
		}
		if len(stops[axis]) == 0 {
			return
		}
	}
	for _, x := range stops[0] {
		for _, y := range stops[1] {
			if core+bits.OnesCount64(x.covered&y.covered) < s.need {
				continue
			}
			for _, z := range stops[2] {
				if held, touched := x.covered&y.covered&z.covered, x.touched|y.touched|z.touched; touched&^held == 0 {
					s.record(core+bits.OnesCount64(held), bits.OnesCount64(touched))
				}
			}
		}
	}
}

// addStop keeps a stop that covers enough points.
func (s *scanner) addStop(axis int, at float64, touched uint64, fringe []Point, core int) {
	var covered uint64
	for i := len(fringe) - 1; i >= 0; i-- {
		covered = covered<<1 | (beyond(fringe[i][axis], at, at+1) ^ 1)
	}
	if core+bits.OnesCount64(covered) >= s.need {
		s.stops[axis] = append(s.stops[axis], stop{covered, touched})
	}
}
