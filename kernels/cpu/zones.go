package cpu

import (
	"math/bits"
	"slices"
	"unsafe"

	"github.com/scanstat/scanstat/kernels"
)

// ZoneLane is the type of one replicate's sum in a ZoneBatch.
type ZoneLane interface{ int16 | int32 | int64 }

// ZoneBatch holds a batch of fields with a cell for each interval of time and
// each place, and sums them over zones that grow a place at a time.
type ZoneBatch[T ZoneLane] struct {
	places, intervals int
	routines          zoneRoutines
	lanes             *laneRoutines

	// A row has a line for each place. The fields are put in the rows from 2 on,
	// and Accumulate leaves in row t the sum of the first t intervals.
	rows     []line
	selected []line // each place's sum over the chosen intervals
	scratch  []line
	offsets  [2]int32
	hits     []line
	left     []int32
}

// ZoneBatchBytes returns the memory of a ZoneBatch.
func ZoneBatchBytes(places, intervals int) int { return (intervals + 5) * places * kernels.LineBytes }

// NewZoneBatch returns an empty batch for the back end with a name, which can run here.
func NewZoneBatch[T ZoneLane](backend string, places, intervals int) *ZoneBatch[T] {
	backends := Backends()
	r := backends[slices.IndexFunc(backends, func(b Backend) bool { return b.Name == backend })].routines
	laneBytes := kernels.LineBytes / lanesOf[T]()
	return &ZoneBatch[T]{
		places: places, intervals: intervals,
		routines: r.zones[bits.TrailingZeros(uint(laneBytes))], lanes: r.forLanes(laneBytes),
		rows: newLines((intervals + 2) * places), selected: newLines(places), scratch: newLines(2),
		hits: newLines(places), left: make([]int32, places+1),
	}
}

// Lanes returns how many replicates the batch holds.
func (*ZoneBatch[T]) Lanes() int { return lanesOf[T]() }

// Clear empties the fields.
func (b *ZoneBatch[T]) Clear() { clear(b.rows) }

// Take moves a field, interval by interval, into an empty lane, and leaves zeros behind.
func (b *ZoneBatch[T]) Take(lane int, field []int64) {
	cells, lanes := view[T](b.rows[2*b.places:])[lane:], lanesOf[T]()
	for cell, x := range field {
		if x != 0 {
			cells[cell*lanes] = T(x)
		}
	}
	clear(field)
}

// Accumulate readies the fields for Select.
func (b *ZoneBatch[T]) Accumulate() {
	b.offsets = [2]int32{0, int32(2 * b.places * kernels.LineBytes)}
	for t := range b.intervals {
		b.lanes.plainTaps(b.rows[(t+1)*b.places:][:b.places], b.rows[t*b.places:], b.scratch, b.offsets[:], nil)
	}
}

// Accumulated returns the rows that Accumulate has left, less the first, which is zeros.
func (b *ZoneBatch[T]) Accumulated() []byte {
	return BytesOf(view[T](b.rows[b.places:][:b.intervals*b.places]))
}

// Select makes Grow sum the intervals from first up to, but not including, end.
func (b *ZoneBatch[T]) Select(first, end int) {
	b.offsets = [2]int32{int32((end - first) * b.places * kernels.LineBytes), 0}
	b.lanes.plainTaps(b.selected, b.rows[first*b.places:], b.scratch, b.offsets[:1], b.offsets[1:])
}

// Grow sums some distinct places in order, and returns how many of those sums are hits: in
// some lane above high, or below low, at the class of the last place added. Low may be nil.
// No bounds are checked. The difference of a sum and a limit must fit a lane.
func (b *ZoneBatch[T]) Grow(places []int32, classes []uint16, high, low []T) (hits int) {
	grow := b.routines.growHigh
	if low != nil {
		grow = b.routines.growBoth
	}
	grow(b.hits, b.selected, b.left, places, classes, BytesOf(high), BytesOf(low))
	for ; b.left[hits] > 0; hits++ {
		b.left[hits] = int32(len(places)) - b.left[hits]
	}
	return hits
}

// Hit returns, for a hit of the last Grow, the index of its last place and each lane's sum.
func (b *ZoneBatch[T]) Hit(i int) (last int, sums []T) {
	return int(b.left[i]), view[T](b.hits[i : i+1])
}

// A set of lanes is a word in which each has one bit. A line's words are compared whole,
// and a lane's bit is that of its sign, moved down one place for each word after its own.

// Above returns the set of a hit's lanes that are above a limit.
func (b *ZoneBatch[T]) Above(hit int, limit T) uint64 {
	limits, signs := b.fill(limit)
	return b.allSigns(&b.hits[hit], ^limits, signs, 1)
}

// Below is Above for those below it.
func (b *ZoneBatch[T]) Below(hit int, limit T) uint64 {
	limits, signs := b.fill(-limit)
	return b.allSigns(&b.hits[hit], limits, signs, 0)
}

// fill returns a word with a value in each of its lanes, and one with their sign bits.
func (b *ZoneBatch[T]) fill(value T) (values, signs uint64) {
	width := 8 * uint(unsafe.Sizeof(value))
	mask := ^uint64(0) >> (64 - width)
	ones := ^uint64(0) / mask
	return uint64(value) & mask * ones, ones << (width - 1)
}

// allSigns adds a word to each of a line's, lane by lane, and returns the set of sums that are negative or, with flip 1, not.
func (*ZoneBatch[T]) allSigns(l *line, addend, signs, flip uint64) (set uint64) {
	magnitude := addend &^ signs
	addend ^= -flip
	for _, word := range l {
		set = set>>1 | ((word&^signs+magnitude)^word^addend)&signs
	}
	return set
}

// LaneOf returns one of a set that is not empty: that of its lowest bit.
func (*ZoneBatch[T]) LaneOf(set uint64) int {
	const words = len(line{})
	perWord, bit := lanesOf[T]()/words, bits.TrailingZeros64(set)
	width := 64 / perWord
	return (bit%width-(width-words))*perWord + bit/width
}
