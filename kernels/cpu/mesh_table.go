package cpu

import (
	"slices"

	"github.com/scanstat/scanstat/kernels"
)

// meshTable holds, for each corner of the lumps, the sum of those before it on
// every axis. It keeps a ring of as many planes as one window spans.
type meshTable struct {
	*laneRoutines
	lines []line
	ring  int
	// An axis with one position needs no taps at its first cut, where the table is 0, and no room for it.
	firstCut             kernels.Shape
	planeLines, rowLines int

	taps [][2]meshTaps // for each offset on A and each half
	ends []int         // the cut at which each window on A ends
	// stepsB[i][edge] is the distance to an edge of the window at the i-th offset on B, in bytes.
	// stepsC is the same on C, but from the window's start, which is at the cut starts[i].
	stepsB, stepsC [][]int32
	starts         []int
	patterns       []int  // equal for neighbours on C whose steps are
	follows        []bool // the taps at an offset on C are one line on from those at the offset before
	offsets        []int32
}

// meshTaps are the taps of one plane of positions.
type meshTaps struct {
	taps         []meshTap // those to add come first
	added        int
	coefficients []int64 // nil if all are 1 or −1
}

// meshTap has the distance to its plane in bytes, and the numbers of the window's edges that it is on.
type meshTap struct{ plane, edgeB, edgeC int32 }

// meshRun is n positions on C, from the first on, whose taps move by a line each.
type meshRun struct{ first, n int }

func newMeshTable(r *laneRoutines, mesh *kernels.Mesh) *meshTable {
	t := &meshTable{laneRoutines: r, rowLines: len(mesh.Axes[2].Cuts)}
	var edges [3][]int
	var cuts [3][][]int32
	for axis := range 3 {
		edges[axis] = mesh.Window.Edges(axis)
		cuts[axis] = cutsAt(&mesh.Axes[axis], edges[axis])
		if axis < 2 && len(mesh.Axes[axis].Offsets) == 1 {
			t.firstCut[axis] = 1
		}
	}
	t.planeLines = t.rowLines * (len(mesh.Axes[1].Cuts) - t.firstCut[1])
	for _, onA := range cuts[0] {
		end := int(onA[len(onA)-1])
		t.ends, t.ring = append(t.ends, end), max(t.ring, end+1-max(1, int(onA[0])))
	}
	t.lines = newLines((t.ring + 1 - t.firstCut[0]) * t.planeLines)
	t.setSteps(cuts[1], cuts[2])
	t.listTaps(mesh, edges, cuts[0])
	return t
}

// cutsAt returns, for each offset, the number of the cut at each edge of its window.
func cutsAt(axis *kernels.MeshAxis, edges []int) [][]int32 {
	cuts, all := make([][]int32, len(axis.Offsets)), make([]int32, len(axis.Offsets)*len(edges))
	reached := make([]int32, len(edges))
	for i, offset := range axis.Offsets {
		for k, edge := range edges {
			for axis.Cuts[reached[k]] < offset+edge {
				reached[k]++
			}
		}
		cuts[i] = all[i*len(edges):][:len(edges)]
		copy(cuts[i], reached)
	}
	return cuts
}

// setSteps turns the numbers of cuts into distances, and finds the stretches on C that have the same.
func (t *meshTable) setSteps(onB, onC [][]int32) {
	for _, cuts := range onB {
		for k, cut := range cuts {
			cuts[k] = int32((int(cut) - t.firstCut[1]) * t.rowLines * kernels.LineBytes)
		}
	}
	t.starts, t.patterns, t.follows = make([]int, len(onC)), make([]int, len(onC)), make([]bool, len(onC))
	for i, cuts := range onC {
		t.starts[i], t.patterns[i] = int(cuts[0]), i
		for k, cut := range cuts {
			cuts[k] = (cut - int32(t.starts[i])) * kernels.LineBytes
		}
		if i > 0 && slices.Equal(cuts, onC[i-1]) {
			t.patterns[i], t.follows[i] = t.patterns[i-1], t.starts[i] == t.starts[i-1]+1
		}
	}
	t.stepsB, t.stepsC = onB, onC
}

// listTaps gives each tap to the half that the plane before it is in. Where a window passes
// from one half to the other, its section there closes the sum of the one and opens that of the other.
func (t *meshTable) listTaps(mesh *kernels.Mesh, edges [3][]int, cutsA [][]int32) {
	onA := &mesh.Axes[0]
	halfBefore := func(cut int) int {
		if mesh.Pairings > 1 && cut > 0 && (cut-1)%onA.Lumps >= mesh.Split {
			return 1
		}
		return 0
	}
	numbered := func(taps []kernels.Tap) []kernels.Tap { // with the numbers of their edges for their places
		taps = slices.Clone(taps)
		for i := range taps {
			for axis, place := range taps[i].At {
				taps[i].At[axis], _ = slices.BinarySearch(edges[axis], place)
			}
		}
		return taps
	}
	whole := numbered(mesh.Window.Taps)
	t.taps = make([][2]meshTaps, len(cutsA))
	var listed [2][]kernels.Tap // with the cut for the place on A
	for a, cuts := range cutsA {
		listed[0], listed[1] = listed[0][:0], listed[1][:0]
		for _, tap := range whole {
			tap.At[0] = int(cuts[tap.At[0]])
			half := halfBefore(max(tap.At[0], int(cuts[0])+1))
			listed[half] = append(listed[half], tap)
		}
		for cut := int(cuts[0]) + 1; cut < t.ends[a] && mesh.Pairings > 1; cut++ {
			if halfBefore(cut) == halfBefore(cut+1) {
				continue
			}
			for _, tap := range numbered(mesh.Window.Section(onA.Cuts[cut] - onA.Offsets[a])) {
				tap.At[0] = cut
				opening := kernels.Tap{At: tap.At, Coefficient: -tap.Coefficient}
				listed[halfBefore(cut)], listed[halfBefore(cut+1)] = append(listed[halfBefore(cut)], tap), append(listed[halfBefore(cut+1)], opening)
			}
		}
		for half, taps := range listed {
			t.taps[a][half] = t.prepare(taps)
			if len(taps) > len(t.offsets) {
				t.offsets = make([]int32, len(taps))
			}
		}
	}
}

func (t *meshTable) prepare(taps []kernels.Tap) (prepared meshTaps) {
	scaled := slices.ContainsFunc(taps, func(tap kernels.Tap) bool { return max(tap.Coefficient, -tap.Coefficient) > 1 })
	prepared.taps = make([]meshTap, 0, len(taps))
	for _, positive := range []bool{true, false} {
		prepared.added = len(prepared.taps)
		for _, tap := range taps {
			if tap.Coefficient > 0 != positive || tap.At[0] < t.firstCut[0] || tap.At[1] < t.firstCut[1] {
				continue
			}
			prepared.taps = append(prepared.taps, meshTap{int32(t.planeStart(tap.At[0]) * kernels.LineBytes), int32(tap.At[1]), int32(tap.At[2])})
			if scaled {
				prepared.coefficients = append(prepared.coefficients, tap.Coefficient)
			}
		}
	}
	return prepared
}

// planeStart returns the line at which the plane of a cut starts. That of the first cut lies after the ring, and stays 0.
func (t *meshTable) planeStart(cut int) int {
	if cut == 0 {
		return t.ring * t.planeLines
	}
	return cut % t.ring * t.planeLines
}

// row returns the row at a cut on A and one on B.
func (t *meshTable) row(a, b int) []line {
	return t.lines[t.planeStart(a)+(b-t.firstCut[1])*t.rowLines:][:t.rowLines]
}

// runsOf appends the runs of the positions on C that are in some part.
func (t *meshTable) runsOf(runs []meshRun, parts []int8) []meshRun {
	for i, part := range parts {
		switch {
		case part < 0:
		case i > 0 && parts[i-1] >= 0 && t.follows[i]:
			runs[len(runs)-1].n++
		default:
			runs = append(runs, meshRun{i, 1})
		}
	}
	return runs
}

// read sets the sums of one half of the windows of some runs, at the a-th offset on A and the b-th on B.
func (t *meshTable) read(sums, edges []line, a, b, half int, runs []meshRun) {
	own := &t.taps[a][half]
	pattern, offsets := -1, t.offsets[:len(own.taps)]
	for _, run := range runs {
		if t.patterns[run.first] != pattern {
			pattern = t.patterns[run.first]
			onB, onC := t.stepsB[b], t.stepsC[run.first]
			for k, tap := range own.taps {
				offsets[k] = tap.plane + onB[tap.edgeB] + onC[tap.edgeC]
			}
		}
		dst, src := sums[run.first:][:run.n], t.lines[t.starts[run.first]:]
		if own.coefficients == nil {
			t.plainTaps(dst, src, edges, offsets[:own.added], offsets[own.added:])
		} else {
			t.scaledTaps(dst, src, edges, offsets, own.coefficients)
		}
	}
}
