package cpu

import (
	"math"

	"github.com/scanstat/scanstat/kernels"
)

// meshView makes the survey of one view from rows of window sums. The lanes that a
// pairing leaves without a partner hold anything, and are not reported.
type meshView[T lane] struct {
	*kernels.View
	*meshRoutines
	plainTaps func(dst, src, edges []line, plus, minus []int32)
	survey    *kernels.Survey
	center    int64
	halves    int     // 1 if there is one pairing, whose second half stays 0
	shifts    []int32 // of each pairing in bytes, from the line before the second half
	paired    []pairedLanes

	// The positions on C that are in the view, in bytes, by part; and the shares of those in part 0.
	places    [kernels.MostPartsOnAxis][]int32
	rowShares []float32

	partPeaks []line // a line for each part and pairing
	lowest    line
	present   []int // the parts whose peaks are set
	isPresent [kernels.MostParts]bool
	// kept has the first halves of part 0's positions, a spare line, their second halves and another. passing is the same for a chunk of another part.
	kept, passing []line
	room          int // for positions in kept
	shares        []float32

	chunk, params, edges, widePeaks, masses []line
	pair                                    [2]int32
	// Lanes of 8 bytes are cut down to 4, by dropping so many bits of their distance from the peak.
	droppedBits int
	narrowed    []line
}

// pairedLanes are those that have a partner in a pairing, and the number of the first one's field.
type pairedLanes struct{ first, end, field int }

// massChunk is how many terms are added in float32, which loses at most 2^−24 of the sum on each.
// So many also stay in the first cache from one pairing to the next.
const massChunk = 128

func newMeshView[T lane](r *routines, own *meshRoutines, mesh *kernels.Mesh, seen *kernels.View, rate float64, survey *kernels.Survey) *meshView[T] {
	v := &meshView[T]{
		View: seen, meshRoutines: own, plainTaps: r.forLanes(mesh.LaneBytes).plainTaps, survey: survey, center: mesh.Center, halves: min(2, mesh.Pairings),
		partPeaks: newLines(kernels.MostParts * mesh.Pairings), lowest: splat(T(1) << (8*mesh.LaneBytes - 1))[0],
		passing: newLines(2*massChunk + 2),
		chunk:   newLines(massChunk), edges: newLines(2), widePeaks: newLines(2 * mesh.Pairings), masses: newLines(2),
	}
	fields := 0
	for pairing := range mesh.Pairings {
		shift := kernels.PairingShift(pairing)
		lanes := pairedLanes{first: max(0, -shift), end: mesh.Lanes() - max(0, shift), field: fields}
		v.shifts, v.paired = append(v.shifts, int32(kernels.LineBytes+shift*mesh.LaneBytes)), append(v.paired, lanes)
		fields += lanes.end - lanes.first
	}
	*survey = kernels.Survey{Peaks: make([]int64, fields), Mass: make([]float64, fields), Above: make([]kernels.PartSet, fields), Tied: make([]kernels.PartSet, fields)}
	if mesh.LaneBytes == 8 {
		const finestRate = -23 // as a power of 2: LeastPower over it fits 32 bits
		_, exponent := math.Frexp(rate)
		v.droppedBits, v.narrowed = max(0, finestRate+1-exponent), newLines(massChunk)
		v.meshRoutines = &meshRoutines{pick: own.pick, peaks: own.peaks, powers: r.meshes[2].powers}
	}
	v.params = powerParams(float32(math.Ldexp(rate, v.droppedBits)))
	return v
}

func (v *meshView[T]) begin(parts *kernels.Parts) {
	for part := range v.places {
		v.places[part] = v.places[part][:0]
	}
	v.rowShares, v.shares, v.present = v.rowShares[:0], v.shares[:0], v.present[:0]
	clear(v.isPresent[:])
	for i, share := range v.Shares[2] {
		part := parts[2][i]
		if share == 0 || part < 0 {
			continue
		}
		v.places[part] = append(v.places[part], int32(i*kernels.LineBytes))
		if part == 0 {
			v.rowShares = append(v.rowShares, share)
		}
	}
	own := len(v.rowShares)
	for axis := range 2 {
		count := 0
		for i, share := range v.Shares[axis] {
			if share > 0 && parts[axis][i] == 0 {
				count++
			}
		}
		own *= count
	}
	if own > v.room {
		v.room = own + own/8 // since it varies with the parts
		v.kept = newLines(v.halves*v.room + 2)
	}
}

// addRow takes the sums at the a-th offset on A and the b-th on B, whose parts start at firstPart.
func (v *meshView[T]) addRow(halves *[2][]line, a, b, firstPart int) {
	rowShare := v.Shares[0][a] * v.Shares[1][b]
	if rowShare == 0 {
		return
	}
	for onC := range v.places {
		places, part := v.places[onC], firstPart+onC
		if len(places) == 0 {
			continue
		}
		if part == 0 {
			v.take(v.kept[len(v.shares):], v.secondsOfKept(len(v.shares)), halves, places)
			v.addShares(rowShare)
			continue
		}
		for len(places) > 0 {
			n := min(len(places), massChunk)
			v.take(v.passing, v.passing[massChunk:], halves, places[:n])
			v.raise(part, v.passing[:n], v.passing[massChunk:])
			places = places[n:]
		}
	}
}

// take copies some positions of a row. Their second halves go after a spare line.
func (v *meshView[T]) take(firsts, seconds []line, halves *[2][]line, places []int32) {
	v.pick(firsts, halves[0], places)
	if v.halves == 2 {
		v.pick(seconds[1:], halves[1], places)
	}
}

// secondsOfKept returns the line before the second half of a kept position. With one half, it is followed by a chunk of zeros.
func (v *meshView[T]) secondsOfKept(position int) []line {
	if v.halves == 1 {
		return v.passing[massChunk:]
	}
	return v.kept[v.room+position:]
}

func (v *meshView[T]) addShares(rowShare float32) {
	n := len(v.shares)
	v.shares = append(v.shares, v.rowShares...)
	if rowShare != 1 {
		for i := n; i < len(v.shares); i++ {
			v.shares[i] *= rowShare
		}
	}
}

// raise brings the peaks of a part up to some sums. Their second halves start after a spare line.
func (v *meshView[T]) raise(part int, firsts, seconds []line) {
	peaks := v.partPeaks[part*len(v.shifts):][:len(v.shifts)]
	if !v.isPresent[part] {
		v.present, v.isPresent[part] = append(v.present, part), true
		for pairing := range peaks {
			peaks[pairing] = v.lowest
		}
	}
	v.peaks(peaks, firsts, seconds, v.shifts)
}

func (v *meshView[T]) finish() {
	own, others := len(v.shares), v.present
	for start := 0; start < own; start += massChunk {
		v.raise(0, v.kept[start:min(start+massChunk, own)], v.secondsOfKept(start))
	}
	clear(v.survey.Above)
	clear(v.survey.Tied)
	clear(v.survey.Mass)
	for pairing, lanes := range v.paired {
		peaks := view[T](v.partPeaks[pairing:][:1])
		if v.narrowed == nil {
			wide := view[int32](v.widePeaks[2*pairing:])[:len(peaks)]
			for lane, peak := range peaks {
				wide[lane] = int32(peak)
			}
		}
		peaks = peaks[lanes.first:lanes.end]
		reported := v.survey.Peaks[lanes.field:][:len(peaks)]
		for i, peak := range peaks {
			reported[i] = int64(peak) + v.center
		}
		for _, part := range others {
			v.compare(part, view[T](v.partPeaks[part*len(v.shifts)+pairing:][:1])[lanes.first:], peaks, lanes.field)
		}
	}
	for start := 0; start < own; start += massChunk {
		for pairing := range v.paired {
			v.weigh(pairing, start, min(start+massChunk, own))
		}
	}
}

// compare marks the fields, from one on, in which a part's peak is not below that of part 0.
func (v *meshView[T]) compare(part int, peaks, own []T, field int) {
	for i, peak := range peaks[:len(own)] {
		switch {
		case peak < own[i]:
		case peak > own[i]:
			v.survey.Above[field+i].Add(part)
		default:
			v.survey.Tied[field+i].Add(part)
		}
	}
}

// weigh adds some of the kept positions to the masses of a pairing.
func (v *meshView[T]) weigh(pairing, start, end int) {
	sums := v.kept[start:end]
	if v.halves == 2 {
		sums, v.pair[1] = v.chunk[:end-start], int32(v.room*kernels.LineBytes)+v.shifts[pairing]
		v.plainTaps(sums, v.kept[start:], v.edges, v.pair[:], nil)
	}
	if v.narrowed != nil {
		sums = v.narrow(sums, view[T](v.partPeaks[pairing:][:1]))
	}
	v.powers(v.masses, sums, v.widePeaks[2*pairing:], v.params, v.shares[start:end])
	lanes := v.paired[pairing]
	masses := v.survey.Mass[lanes.field:][:lanes.end-lanes.first]
	for i, mass := range view[float32](v.masses)[lanes.first:][:len(masses)] {
		masses[i] += float64(mass)
	}
}

// narrow turns sums of 8 bytes into their distances from the peak, in lanes that powers takes.
func (v *meshView[T]) narrow(sums []line, peaks []T) []line {
	for j := range sums {
		out := view[int32](v.narrowed[j : j+1])
		for lane, sum := range view[T](sums[j : j+1]) {
			out[lane] = int32(max((int64(sum)-int64(peaks[lane]))>>v.droppedBits, math.MinInt32))
		}
	}
	return v.narrowed
}
