package points

import (
	"math"
	"math/bits"
)

// ordered returns an integer that sorts as a coordinate does, unless rounding has put that a hair below 0.
func ordered(x float64) int64 { return int64(math.Float64bits(x) &^ (1 << 63)) }

// splitForBox returns the points that some of a block's windows hold, and counts those that all do.
// It compares integers, whose differences have their signs in one bit.
func splitForBox(b block, points, buffer []Point) (fringe []Point, core int) {
	var ends [3][4]int64
	for axis := range ends {
		ends[axis] = [4]int64{ordered(b.low[axis]), ordered(b.high[axis] + 1), ordered(b.high[axis]), ordered(b.low[axis] + 1)}
	}
	kept := 0
	for i := range points {
		p := &points[i]
		x, y, z := ordered(p[0]), ordered(p[1]), ordered(p[2])
		inNone := uint64((x-ends[0][0])|(ends[0][1]-x)|(y-ends[1][0])|(ends[1][1]-y)|(z-ends[2][0])|(ends[2][1]-z)) >> 63
		notInAll := uint64((x-ends[0][2])|(ends[0][3]-x)|(y-ends[1][2])|(ends[1][3]-y)|(z-ends[2][2])|(ends[2][3]-z)) >> 63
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
