package raster

import (
	"errors"
	"fmt"
	"io"
	"slices"
)

// expand reads a decompressor that should give from least to most bytes, and returns the first least.
// Its memory grows with what arrives, so neither a false header nor a bomb costs more than the true cells would.
func expand(from io.Reader, what string, least, most int) ([]byte, error) {
	const firstPiece = 1 << 18
	var expanded []byte
	for len(expanded) < least {
		start := len(expanded)
		piece := min(least-start, max(firstPiece, 3*start))
		expanded = slices.Grow(expanded, piece)[:start+piece]
		n, err := io.ReadFull(from, expanded[start:])
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return nil, fmt.Errorf("it is cut short or damaged: %s expands to %d bytes, and its cells need %d", what, start+n, least)
		}
		if err != nil {
			return nil, notExpanded(what, err)
		}
	}
	// Reading to the end also checks any checksum.
	surplus, err := io.CopyN(io.Discard, from, int64(most-least+1))
	if int(surplus) > most-least {
		return nil, fmt.Errorf("it is damaged: %s expands to more than the %d bytes that its cells need", what, most)
	}
	if !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) { // some writers leave out the code that ends a stream
		return nil, notExpanded(what, err)
	}
	return expanded, nil
}

func notExpanded(what string, cause error) error {
	return fmt.Errorf("it is damaged: %s cannot be decompressed: %.80q", what, cause.Error())
}

// unshuffle gathers numbers of some size whose first bytes were all stored first, then their second bytes, and so on.
func unshuffle(shuffled []byte, size int) []byte {
	numbers, count := make([]byte, len(shuffled)), len(shuffled)/size
	for place := range size {
		for i, b := range shuffled[place*count:][:count] {
			numbers[i*size+place] = b
		}
	}
	return numbers
}

// bitReader reads the most significant bit first. Past the end it reads 1s, and sets overrun.
type bitReader struct {
	data     []byte
	position int
	overrun  bool
}

func (r *bitReader) read(count int) (bits uint64) {
	for count > 0 {
		current := byte(0xff)
		if r.position/8 < len(r.data) {
			current = r.data[r.position/8]
		} else {
			r.overrun = true
		}
		used := r.position % 8
		taken := min(count, 8-used)
		bits = bits<<taken | uint64(current<<used>>(8-taken))
		r.position, count = r.position+taken, count-taken
	}
	return bits
}
