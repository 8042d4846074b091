package kernels

import "math/bits"

// Purpose separates the uses of random numbers.
type Purpose uint32

const (
	ForField      Purpose = iota // the cells of the field
	ForPatch                     // the cells of candidates for the patch
	ForAcceptance                // accepting a candidate, or drawing its total
	ForPlace                     // the patch's place: the lane-th Pair, scaled to the places
	ForSparse                    // the gaps of a sparse field
	ForMesh                      // the lumps of a mesh

	// PerDigit is added once for each earlier table of [Sampler.Digits].
	PerDigit Purpose = 8
	// Refining is added for the draw that settles a code which its own bits
	// cannot: the first number of the Pair at the code's index in the segment.
	Refining Purpose = 64
)

// Address names a stream of random words.
//
// Philox4x32-10 (Salmon and others, 2011) turns an address and an index into 128
// bits. Those of the indices 0 to 15 seed 16 xoshiro128++ generators (Blackman
// and Vigna, 2021). One step of them all fills a line, and the lines laid end to
// end, little-endian, are the stream.
type Address struct {
	Seed    uint64
	Purpose Purpose
	Batch   uint64 // below 2^48
	Segment uint64 // below 2^48
}

// Input returns Philox's counter, less its first word, which is the index, and then its key.
func (a Address) Input() [5]uint32 {
	c1, c2, c3, k0, k1 := a.input()
	return [5]uint32{c1, c2, c3, k0, k1}
}

// input is Input in registers, where Go does not keep arrays.
func (a Address) input() (c1, c2, c3, k0, k1 uint32) {
	return uint32(a.Segment), uint32(a.Batch), uint32(a.Segment>>32) | uint32(a.Batch>>32)<<16,
		uint32(a.Seed), uint32(a.Seed>>32) | uint32(a.Purpose)<<21
}

// Block returns the 128 bits at an index.
func (a Address) Block(index uint32) [4]uint32 {
	first, second := a.Pair(index)
	return [4]uint32{uint32(first), uint32(first >> 32), uint32(second), uint32(second >> 32)}
}

// Pair returns the Block at an index as two numbers.
func (a Address) Pair(index uint32) (first, second uint64) {
	c1, c2, c3, k0, k1 := a.input()
	c0, c1, c2, c3 := philox(index, c1, c2, c3, k0, k1)
	return uint64(c0) | uint64(c1)<<32, uint64(c2) | uint64(c3)<<32
}

// The multipliers and key increments of Philox4x32.
const (
	PhiloxM0, PhiloxM1 = 0xD2511F53, 0xCD9E8D57
	PhiloxW0, PhiloxW1 = 0x9E3779B9, 0xBB67AE85
)

// Philox is Philox4x32-10.
func Philox(c [4]uint32, k0, k1 uint32) [4]uint32 {
	c[0], c[1], c[2], c[3] = philox(c[0], c[1], c[2], c[3], k0, k1)
	return c
}

func philox(c0, c1, c2, c3, k0, k1 uint32) (_, _, _, _ uint32) {
	for range 10 {
		p0, p1 := PhiloxM0*uint64(c0), PhiloxM1*uint64(c2)
		c0, c1, c2, c3 = uint32(p1>>32)^c1^k0, uint32(p1), uint32(p0>>32)^c3^k1, uint32(p0)
		k0, k1 = k0+PhiloxW0, k1+PhiloxW1
	}
	return c0, c1, c2, c3
}

// Xoshiro is the state of xoshiro128++. It is passed by value to stay in registers.
type Xoshiro struct{ A, B, C, D uint32 }

// Next returns a word and the state after it.
func (x Xoshiro) Next() (uint32, Xoshiro) {
	c, d := x.C^x.A, x.D^x.B
	return bits.RotateLeft32(x.A+x.D, 7) + x.A, Xoshiro{x.A ^ d, x.B ^ c, c ^ x.B<<9, bits.RotateLeft32(d, 11)}
}

// SparseStream returns the generator of one stretch of a sparse field. For each
// positive cell it gives two words, low then high, whose Exponential times
// GapScale, rounded down, is the number of zeros before the cell; and then, if
// there is more than one value to pick from, two words for that.
func SparseStream(seed uint64, replicate int64, stretch int) Xoshiro {
	b := Address{seed, ForSparse, uint64(replicate), uint64(stretch)}.Block(0)
	return Xoshiro{b[0], b[1], b[2], b[3]}
}

// SegmentCells is the most cells that one stream draws. It is long enough to
// repay seeding, and short enough for a tile to be drawn by itself.
const SegmentCells = 256

// SegmentOf returns the segment of the field that holds a cell, and the cell's
// index within it. Rows are numbered through A and B. Short rows share a
// segment, whole; long rows are cut into several.
func SegmentOf(row, column, columns int) (segment, index int) {
	if columns <= SegmentCells {
		rows := SegmentCells / columns
		return row / rows, row%rows*columns + column
	}
	perRow := (columns + SegmentCells - 1) / SegmentCells
	return row*perRow + column/SegmentCells, column % SegmentCells
}
