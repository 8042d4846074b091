package raster

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
)

// Kind is that of a number, by NumPy's letter.
type Kind byte

const (
	Unsigned Kind = 'u'
	Signed   Kind = 'i'
	Floating Kind = 'f'
)

// Number is how a file stores one.
type Number struct {
	Kind      Kind
	Size      int // in bytes: 1, 2, 4 or 8
	BigEndian bool
}

// ErrInexact refuses an integer that would be rounded.
var ErrInexact = errors.New("is beyond 2^53, want an integer that a 64-bit float holds exactly")

func (n Number) bits(stored []byte) uint64 {
	var order binary.ByteOrder = binary.LittleEndian
	if n.BigEndian {
		order = binary.BigEndian
	}
	switch n.Size {
	case 1:
		return uint64(stored[0])
	case 2:
		return uint64(order.Uint16(stored))
	case 4:
		return uint64(order.Uint32(stored))
	}
	return order.Uint64(stored)
}

// put stores the low bytes of an integer.
func (n Number) put(stored []byte, bits uint64) {
	for i := range n.Size {
		if n.BigEndian {
			i = n.Size - 1 - i
		}
		stored[i] = byte(bits)
		bits >>= 8
	}
}

// Read returns the number at the start of some bytes, and whether a float64 is sure to hold it.
func (n Number) Read(stored []byte) (x float64, exact bool) { return n.fromBits(n.bits(stored)) }

func (n Number) fromBits(bits uint64) (x float64, exact bool) {
	switch {
	case n.Kind == Unsigned:
		return float64(bits), bits <= 1<<53
	case n.Kind == Signed:
		unused := 64 - 8*n.Size
		whole := int64(bits<<unused) >> unused
		return float64(whole), -1<<53 <= whole && whole <= 1<<53
	case n.Size == 2:
		return fromHalf(uint16(bits)), true
	case n.Size == 4:
		return float64(math.Float32frombits(uint32(bits))), true
	}
	return math.Float64frombits(bits), true
}

// at returns one of a run of numbers in a header, which has no use for vast integers.
func (n Number) at(stored []byte, index int) float64 {
	x, _ := n.Read(stored[index*n.Size:])
	return x
}

// fromHalf reads IEEE 754's binary16: a sign, 5 bits of exponent and 10 of fraction.
func fromHalf(bits uint16) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	x := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		x = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		x = math.Inf(1)
	case exponent == 31:
		x = math.NaN()
	}
	if bits>>15 == 1 {
		return -x
	}
	return x
}

// scaling turns stored numbers into the values of cells.
type scaling struct {
	scale, offset float64
	missing       float64 // the stored number that marks a missing cell, or NaN
}

func unscaled() scaling { return scaling{scale: 1, missing: math.NaN()} }

func (s scaling) isIdentity() bool { return s.scale == 1 && s.offset == 0 }

func (s scaling) apply(stored float64, exact bool) (float64, error) {
	switch {
	case stored == s.missing:
		return math.NaN(), nil
	case !exact:
		return 0, fmt.Errorf("a cell holds %.6g, which %w", stored, ErrInexact)
	}
	return float64(stored*s.scale) + s.offset, nil
}

func (m *Image) noteScaling(s scaling) {
	if !s.isIdentity() {
		m.Notes = append(m.Notes, fmt.Sprintf("scale %.6g, offset %.6g", s.scale, s.offset))
	}
}
