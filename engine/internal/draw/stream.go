// Package draw has the random numbers of the simulations that run one replicate at a time.
// Each float64(…) keeps a product from being fused, so that all machines draw the same.
package draw

import (
	"math/bits"

	"github.com/scanstat/scanstat/kernels"
)

// Stream is the state of xoroshiro128++ (Blackman and Vigna, 2021).
type Stream struct{ a, b uint64 }

// At returns the stream of an address.
func At(address kernels.Address) (s Stream) {
	s.a, s.b = address.Pair(0)
	return s
}

// Next returns a uniform number in [0, 1), and the state after it, which can so stay in registers.
func (s Stream) Next() (float64, Stream) {
	b := s.a ^ s.b
	return float64(int64((bits.RotateLeft64(s.a+s.b, 17)+s.a)>>11)) * 0x1p-53,
		Stream{bits.RotateLeft64(s.a, 49) ^ b ^ b<<21, bits.RotateLeft64(b, 28)}
}

// Uint64 implements rand.Source.
func (s *Stream) Uint64() uint64 {
	word, b := bits.RotateLeft64(s.a+s.b, 17)+s.a, s.a^s.b
	s.a, s.b = bits.RotateLeft64(s.a, 49)^b^b<<21, bits.RotateLeft64(b, 28)
	return word
}

// Uniform returns a number in [0, 1).
func (s *Stream) Uniform() float64 { return float64(int64(s.Uint64()>>11)) * 0x1p-53 }
