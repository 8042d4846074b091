// Package variate draws single random numbers, and gives the chances of counts, for
// the scalar work of simulations.
package variate

import (
	"math"

	"github.com/scanstat/scanstat/kernels"
)

// Stream is the random numbers of one replicate's scalar work.
type Stream struct{ state kernels.Xoshiro }

// StreamOf returns a lane's stream for a purpose; at is its batch's address.
func StreamOf(at kernels.Address, purpose kernels.Purpose, lane int) Stream {
	at.Purpose = purpose
	b := at.Block(uint32(lane))
	return Stream{kernels.Xoshiro{A: b[0], B: b[1], C: b[2], D: b[3]}}
}

// State returns the generator, for a GPU to go on with.
func (s *Stream) State() kernels.Xoshiro { return s.state }

func (s *Stream) Word() (w uint32) {
	w, s.state = s.state.Next()
	return w
}

// Uint64 implements rand.Source.
func (s *Stream) Uint64() uint64 { return uint64(s.Word())<<32 | uint64(s.Word()) }

// UniformOf turns random bits into a number in [0, 1).
func UniformOf(random uint64) float64 { return float64(int64(random>>11)) * 0x1p-53 }

func (s *Stream) Uniform() float64     { return UniformOf(s.Uint64()) }
func (s *Stream) Exponential() float64 { return kernels.Exponential(s.Uint64()) }

// Below returns each of 0 to n − 1 with exactly the same chance, by Lemire's method.
func (s *Stream) Below(n uint32) uint32 {
	for {
		product := uint64(s.Word()) * uint64(n)
		if low := uint32(product); low >= n || low >= -n%n {
			return uint32(product >> 32)
		}
	}
}

func (s *Stream) Shuffle(values []int32) {
	var word uint32
	state := s.state // which stays in registers, as it would not in calls of below
	for n := uint32(len(values)); n > 1; {
		word, state = state.Next()
		product := uint64(word) * uint64(n)
		if low := uint32(product); low >= n || low >= -n%n {
			n--
			values[n], values[product>>32] = values[product>>32], values[n]
		}
	}
	s.state = state
}

// Pick draws an index of an alias table.
func (s *Stream) Pick(table *kernels.Alias) uint32 {
	code, mask := s.Word(), table.Mask()
	entry := table.Entries[code&mask]
	if code^entry <= mask {
		return table.Refine(code, s.Uint64())
	}
	return uint32(min(int32(code), int32(entry))) & mask
}

// NormalAbove draws a standard normal beyond an edge, by Robert's (1995) rejection.
func (s *Stream) NormalAbove(edge float64) float64 {
	rate := (edge + math.Sqrt(edge*edge+4)) / 2
	for {
		if z := edge + s.Exponential()/rate; (z-rate)*(z-rate) <= 2*s.Exponential() {
			return z
		}
	}
}

// AliasOf returns the table that picks an index in proportion to its weight.
func AliasOf(weights []float64) *kernels.Alias {
	indices, chances, total := make([]int32, len(weights)), make([]float64, len(weights)), sum(weights)
	for i, w := range weights {
		indices[i], chances[i] = int32(i), w/total
	}
	return kernels.NewAlias(indices, chances)
}

// PickAll is Pick for each element of a list, at half the cost.
func (s *Stream) PickAll(table *kernels.Alias, picks []int32) {
	var code uint32
	state, mask := s.state, table.Mask() // which stay in registers
	for i := range picks {
		code, state = state.Next()
		entry := table.Entries[code&mask]
		picks[i] = min(int32(code), int32(entry)) & int32(mask)
		if code^entry <= mask {
			s.state = state
			picks[i] = int32(table.Refine(code, s.Uint64()))
			state = s.state
		}
	}
	s.state = state
}
