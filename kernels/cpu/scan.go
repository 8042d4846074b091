package cpu

import (
	"context"
	"math"

	"github.com/scanstat/scanstat/kernels"
)

// sumLines of window sums are made and reduced at a time, to stay in the first cache.
const sumLines = 64

// scanner computes every window sum of a batch.
type scanner[T lane] struct {
	*laneRoutines
	tiling
	plan    *kernels.Plan
	field   *field[T]
	counter *counter[T] // nil in plain simulation

	table    []line // the ring of planes, and then planeSum
	planeSum []line // the table's row for this plane alone, when A and B are both summed
	zeros    []line
	sums     []line
	edges    []line // −Center, and the largest sums so far
	lowest   line
	noEdges  []line

	taps *tapList
	pair [2]int32
}

func newScanner[T lane](r *routines, plan *kernels.Plan) *scanner[T] {
	s := &scanner[T]{laneRoutines: r.forLanes(plan.LaneBytes), tiling: newTiling(plan), plan: plan}
	s.field, s.taps = newField[T](r, plan), newTapList(s.laneRoutines, plan.Window)
	if plan.Importance != nil {
		s.counter = newCounter[T](s.laneRoutines, plan)
	}
	s.table = newLines(s.ringLines() + s.stride)
	s.planeSum = s.table[s.ringLines():]
	s.zeros, s.sums, s.noEdges = newLines(s.stride), newLines(sumLines), newLines(2)
	s.edges = splat(T(-plan.Center), T(int64(math.MinInt64)>>(64-8*plan.LaneBytes)))
	s.lowest = s.edges[1]
	return s
}

// maxima returns each lane's largest window sum, less Center, after scan.
func (s *scanner[T]) maxima() []T { return view[T](s.edges[1:]) }

func (s *scanner[T]) scan(ctx context.Context, batch int64) error {
	if err := s.field.begin(ctx, batch); err != nil {
		return err
	}
	s.edges[1] = s.lowest
	if s.counter != nil {
		s.counter.reset()
	}
	positions := s.plan.Positions()
	for b := 0; b < positions[1]; b += s.rows {
		for c := 0; c < positions[2]; c += s.columns {
			t := tile{b: b, c: c, rows: min(s.rows, positions[1]-b), columns: min(s.columns, positions[2]-c)}
			if err := s.scanTile(ctx, t); err != nil {
				return err
			}
		}
	}
	return nil
}

// tile is a box of positions that runs the whole length of A.
type tile struct{ b, c, rows, columns int }

func (s *scanner[T]) scanTile(ctx context.Context, t tile) error {
	window := s.plan.Window
	planeLines, width := s.planeRows*s.stride, t.columns+window.Shape[2]-1
	// The ring starts with the plane of zeros, if A is summed. The zeros before
	// each plane and each row are never written.
	clear(s.table[:s.pad[0]*planeLines])
	previous, current := 0, s.pad[0]*planeLines
	for a := range s.plan.Positions()[0] + window.Shape[0] - 1 {
		for b := range t.rows + window.Shape[1] - 1 {
			at := (b+s.pad[1])*s.stride + s.pad[2]
			s.addRow(s.field.row(a, t.b+b, t.c, s.table[current+at:][:width]), current+at, previous+at, b == 0)
		}
		previous, current = current, current+planeLines
		if current == s.ringLines() {
			current = 0
		}
		if a < window.Shape[0]-1 {
			continue
		}
		// The plane to be overwritten next is the oldest.
		const line = kernels.LineBytes
		s.taps.aim(current*line, s.ringLines()*line, kernels.Shape{planeLines * line, s.stride * line, line})
		for b := range t.rows {
			if err := ctx.Err(); err != nil {
				return err
			}
			for c := 0; c < t.columns; c += len(s.sums) {
				sums := s.sums[:min(len(s.sums), t.columns-c)]
				s.taps.apply(sums, s.table[b*s.stride+c:], s.edges)
				if s.counter != nil {
					s.counter.add(sums, kernels.Shape{a - window.Shape[0] + 1, t.b + b, t.c + c})
				}
			}
		}
	}
	return nil
}

// addRow writes a row of the table at line to; behind is the same row of the plane before.
func (s *scanner[T]) addRow(cells []line, to, behind int, firstRow bool) {
	dst := s.table[to : to+len(cells)]
	switch prefix := s.plan.Window.Prefix; {
	case prefix[0] && prefix[1]:
		above := s.planeSum
		if firstRow {
			above = s.zeros
		}
		s.prefix(s.planeSum[:len(cells)], cells, above)
		s.pair = [2]int32{int32(s.ringLines() * kernels.LineBytes), int32(behind * kernels.LineBytes)}
		s.plainTaps(dst, s.table, s.noEdges, s.pair[:], nil)
	case prefix[0]:
		s.prefix(dst, cells, s.table[behind:])
	case prefix[1]:
		s.prefix(dst, cells, s.table[to-s.stride:])
	case prefix[2]:
		s.prefix(dst, cells, s.zeros)
	default:
		copy(dst, cells)
	}
}
