package cpu

import "github.com/scanstat/scanstat/kernels"

// lumpDrawer draws the lumps of each law from a stream of its own, a segment at a time.
type lumpDrawer[T lane] struct {
	*drawer[T]
	scatter func(dst, src, bias []line, offsets []int32)
	streams []lumpStream
	at      kernels.Address
}

type lumpStream struct {
	sampler      *sampler
	bias         []line
	room, unused []line
	count, drawn int
}

func newLumpDrawer[T lane](r *routines, own *meshRoutines, mesh *kernels.Mesh) *lumpDrawer[T] {
	d := &lumpDrawer[T]{drawer: newDrawer[T](r), scatter: own.scatter}
	for _, law := range mesh.Laws {
		d.streams = append(d.streams, lumpStream{
			sampler: newSampler(law.Sampler, mesh.LaneBytes), bias: splat(T(law.Offset)),
			room: newLines(min(law.Count, kernels.SegmentCells) + drawSlack), count: law.Count,
		})
	}
	return d
}

// rewind goes back to the first plane.
func (d *lumpDrawer[T]) rewind(at kernels.Address) {
	d.at = at
	for i := range d.streams {
		d.streams[i].unused, d.streams[i].drawn = nil, 0
	}
}

// add adds the next plane's lumps to dst.
func (d *lumpDrawer[T]) add(dst []line, plane []kernels.Scatter) {
	for _, lumps := range plane {
		stream := &d.streams[lumps.Law]
		for places := lumps.Places; len(places) > 0; {
			if len(stream.unused) == 0 {
				cells := min(stream.count-stream.drawn, kernels.SegmentCells)
				d.at.Segment = kernels.LumpSegment(lumps.Law) + uint64(stream.drawn/kernels.SegmentCells)
				d.draw(stream.room, cells, stream.sampler, d.at)
				stream.unused, stream.drawn = stream.room[:cells], stream.drawn+cells
			}
			n := min(len(places), len(stream.unused))
			d.scatter(dst, stream.unused, stream.bias, places[:n])
			places, stream.unused = places[n:], stream.unused[n:]
		}
	}
}
