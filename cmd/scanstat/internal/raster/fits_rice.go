package raster

import (
	"fmt"
	"sync"
)

// decodeRice undoes the Rice coding of FITS tiles. After the first cell, each is stored as its difference from the last.
// Each block of differences says how many of their low bits are stored plainly; the rest are in unary.
func decodeRice(packed []byte, what string, cells int, number Number, blockSize int) ([]byte, error) {
	const largestBlock = 64 // the standard allows 16 and 32
	code, known := map[int]struct{ splitBits, plainSplit int }{1: {3, 6}, 2: {4, 14}, 4: {5, 25}}[number.Size]
	if !known || blockSize < 1 || blockSize > largestBlock {
		return nil, fmt.Errorf("its Rice coding has blocks of %d numbers of %d bytes, want at most %d of 1, 2 or 4", blockSize, number.Size, largestBlock)
	}
	cutShort := fmt.Errorf("it is cut short or damaged: %s ends before its %d cells", what, cells)
	if cells/blockSize*code.splitBits > 8*len(packed) {
		return nil, cutShort
	}
	stored, reader := make([]byte, cells*number.Size), bitReader{data: packed}
	last, split := reader.read(8*number.Size), 0
	for i := range cells {
		if i%blockSize == 0 {
			split = int(reader.read(code.splitBits)) - 1
		}
		var folded uint64 // the differences 0, −1, 1, −2, … are 0, 1, 2, 3, …
		switch split {
		case -1: // all are 0
		case code.plainSplit:
			folded = reader.read(8 * number.Size)
		default:
			for reader.read(1) == 0 {
				folded++
			}
			folded = folded<<split | reader.read(split)
		}
		last += folded>>1 ^ -(folded & 1)
		number.put(stored[i*number.Size:], last)
	}
	if reader.overrun {
		return nil, cutShort
	}
	return stored, nil
}

// ditherTable holds the random numbers that the standard prescribes: the first of Park and Miller's generator, as float32.
var ditherTable = sync.OnceValue(func() []float32 {
	const multiplier, modulus = 16807, 1<<31 - 1
	table, state := make([]float32, 10_000), int64(1)
	for i := range table {
		state = state * multiplier % modulus
		table[i] = float32(float64(state) / modulus)
	}
	return table
})

// ditherFrom returns the random numbers of a tile. The one at the seed says where among the first 500 they start.
func ditherFrom(seed int) func() float64 {
	table := ditherTable()
	next := len(table)
	return func() float64 {
		if next == len(table) {
			next = int(table[seed%len(table)] * 500)
			seed++
		}
		next++
		return float64(table[next-1])
	}
}
