package variate

import (
	"math/bits"

	"github.com/scanstat/scanstat/kernels"
)

// Xoroshiro is the state of xoroshiro128++ (Blackman and Vigna, 2021). It is quicker than a Stream where
// every number needs 53 bits.
type Xoroshiro struct{ a, b uint64 }

// XoroshiroAt returns the stream of an address.
func XoroshiroAt(address kernels.Address) (s Xoroshiro) {
	s.a, s.b = address.Pair(0)
	return s
}

// Next returns a uniform number in [0, 1), and the state after it, which can so stay in registers.
func (s Xoroshiro) Next() (float64, Xoroshiro) {
	b := s.a ^ s.b
	return float64(int64((bits.RotateLeft64(s.a+s.b, 17)+s.a)>>11)) * 0x1p-53,
		Xoroshiro{bits.RotateLeft64(s.a, 49) ^ b ^ b<<21, bits.RotateLeft64(b, 28)}
}

// Uint64 implements rand.Source.
func (s *Xoroshiro) Uint64() uint64 {
	word, b := bits.RotateLeft64(s.a+s.b, 17)+s.a, s.a^s.b
	s.a, s.b = bits.RotateLeft64(s.a, 49)^b^b<<21, bits.RotateLeft64(b, 28)
	return word
}

// Uniform returns a number in [0, 1).
func (s *Xoroshiro) Uniform() float64 { return float64(int64(s.Uint64()>>11)) * 0x1p-53 }
