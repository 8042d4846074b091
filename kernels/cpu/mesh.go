package cpu

import (
	"context"
	"math/bits"
	"slices"

	"github.com/scanstat/scanstat/kernels"
)

// MeshScanner draws and scans a mesh, a lane a replicate. What it returns holds until the next Scan.
type MeshScanner interface {
	// Scan draws the lumps at an address, less its Segment, and surveys each view.
	Scan(ctx context.Context, at kernels.Address, parts *kernels.Parts) ([]kernels.Survey, error)
	// Totals returns the sum of all lumps in each field, wrapped to the width of a lane.
	Totals() []int64
}

// NewMeshScanner returns a scanner for the back end with a name, which can run
// here. rate is that of [kernels.Survey.Mass], and below −[kernels.LeastPower].
func NewMeshScanner(backend string, mesh *kernels.Mesh, views []kernels.View, rate float64) MeshScanner {
	backends := Backends()
	r := backends[slices.IndexFunc(backends, func(b Backend) bool { return b.Name == backend })].routines
	switch mesh.LaneBytes {
	case 2:
		return newMeshScanner[int16](r, mesh, views, rate)
	case 4:
		return newMeshScanner[int32](r, mesh, views, rate)
	}
	return newMeshScanner[int64](r, mesh, views, rate)
}

// meshScanner sums the lumps into a table, one plane of it after another, and
// reads the windows of each plane of positions as soon as the table reaches their end.
type meshScanner[T lane] struct {
	*kernels.Mesh
	*laneRoutines
	lumps *lumpDrawer[T]
	table *meshTable
	views []*meshView[T]

	columns []line // the lumps of the planes so far, added up along A
	zeros   []line
	// halves has the window sums of a row of positions, in each half of the planes.
	halves                 [2][]line
	edges                  [2][]line
	firstTotal, wholeTotal []line    // of the first half's lumps, and of all
	runs                   []meshRun // of the positions on C that this scan reads
	surveys                []kernels.Survey
	totals                 []int64
}

func newMeshScanner[T lane](r *routines, mesh *kernels.Mesh, views []kernels.View, rate float64) *meshScanner[T] {
	own, lanes := &r.meshes[bits.TrailingZeros(uint(mesh.LaneBytes))], r.forLanes(mesh.LaneBytes)
	width := mesh.Axes[2].Spans()
	s := &meshScanner[T]{
		Mesh: mesh, laneRoutines: lanes, lumps: newLumpDrawer[T](r, own, mesh), table: newMeshTable(lanes, mesh),
		columns: newLines(mesh.Axes[1].Lumps * width), zeros: newLines(width),
		halves: [2][]line{newLines(len(mesh.Axes[2].Offsets)), newLines(min(1, mesh.Pairings-1) * len(mesh.Axes[2].Offsets))},
		edges:  [2][]line{splat(T(-mesh.Center), 0), newLines(2)}, firstTotal: newLines(1), wholeTotal: newLines(1),
		surveys: make([]kernels.Survey, len(views)), totals: make([]int64, mesh.Fields()),
	}
	for i := range views {
		s.views = append(s.views, newMeshView[T](r, own, mesh, &views[i], rate, &s.surveys[i]))
	}
	return s
}

func (s *meshScanner[T]) Scan(ctx context.Context, at kernels.Address, parts *kernels.Parts) ([]kernels.Survey, error) {
	const rowsBetweenChecks = 64
	s.runs = s.table.runsOf(s.runs[:0], parts[2])
	for _, v := range s.views {
		v.begin(parts)
	}
	clear(s.columns)
	next, rows := 0, 0
	for plane := range s.Axes[0].Spans() {
		if rows -= s.Axes[1].Spans(); rows < 0 {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			rows = rowsBetweenChecks
		}
		if plane%s.Axes[0].Lumps == 0 {
			s.lumps.rewind(at)
		}
		s.lumps.add(s.columns, s.Planes[plane%s.Axes[0].Lumps])
		s.sumPlane(plane + 1)
		if plane+1 == s.Split {
			copy(s.firstTotal, s.totalAt(s.Split))
		}
		if plane+1 == s.Axes[0].Lumps {
			copy(s.wholeTotal, s.totalAt(plane+1))
		}
		if next < len(parts[0]) && s.table.ends[next] == plane+1 {
			s.readPlane(next, parts)
			next++
		}
	}
	for _, v := range s.views {
		v.finish()
	}
	return s.surveys, nil
}

// sumPlane makes the plane of the table at a cut on A.
func (s *meshScanner[T]) sumPlane(cut int) {
	width, turn := s.Axes[2].Spans(), s.Axes[2].Lumps
	above := s.zeros
	for row := range s.Axes[1].Spans() {
		lumps := s.columns[row%s.Axes[1].Lumps*width:][:width]
		if row < s.Axes[1].Lumps {
			copy(lumps[turn:], lumps)
		}
		dst := s.table.row(cut, row+1)[1:]
		s.prefix(dst, lumps, above)
		above = dst
	}
}

// totalAt returns the sum of the lumps before a cut on A.
func (s *meshScanner[T]) totalAt(cut int) []line {
	return s.table.row(cut, s.Axes[1].Lumps)[s.Axes[2].Lumps:][:1]
}

func (s *meshScanner[T]) Totals() []int64 {
	first, all := view[T](s.firstTotal), view[T](s.wholeTotal)
	totals := s.totals
	for pairing := range s.Pairings {
		shift := kernels.PairingShift(pairing)
		for lane := max(0, -shift); lane < len(all)-max(0, shift); lane++ {
			totals[0], totals = int64(first[lane]+all[lane+shift]-first[lane+shift]), totals[1:]
		}
	}
	return s.totals
}

// readPlane gives the views the window sums at the a-th offset on A.
func (s *meshScanner[T]) readPlane(a int, parts *kernels.Parts) {
	if parts[0][a] < 0 {
		return
	}
	for b, part := range parts[1] {
		if part < 0 {
			continue
		}
		for half := range min(2, s.Pairings) {
			s.table.read(s.halves[half], s.edges[half], a, b, half, s.runs)
		}
		for _, v := range s.views {
			v.addRow(&s.halves, a, b, int(parts[0][a]+part))
		}
	}
}

// MeshBytes returns about the memory of a scanner of a mesh, whose part 0 has so many positions.
func MeshBytes(mesh *kernels.Mesh, own int) int {
	const bookkeeping = 2 // lines for each cut on C
	onA, ring := &mesh.Axes[0], 0
	for _, cuts := range cutsAt(onA, []int{0, mesh.Window.Shape[0]}) {
		ring = max(ring, int(cuts[1]-cuts[0]))
	}
	rows := mesh.Axes[1].Spans()
	if len(mesh.Axes[1].Offsets) > 1 {
		rows++
	}
	if len(onA.Offsets) > 1 {
		ring += 2
	}
	lines := ((ring+1)*rows+1)*len(mesh.Axes[2].Cuts) + min(2, mesh.Pairings)*(len(mesh.Axes[2].Offsets)+2*own) + bookkeeping*len(mesh.Axes[2].Cuts)
	for _, law := range mesh.Laws {
		lines += min(law.Count, kernels.SegmentCells) + drawSlack
	}
	return lines * kernels.LineBytes
}
