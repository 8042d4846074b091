package nulls

import (
	"math"

	"github.com/scanstat/scanstat/kernels"
)

// stream is the random numbers of one replicate's scalar work.
type stream struct{ state kernels.Xoshiro }

// streamOf returns a lane's stream for a purpose; at is its batch's address.
func streamOf(at kernels.Address, purpose kernels.Purpose, lane int) stream {
	at.Purpose = purpose
	b := at.Block(uint32(lane))
	return stream{kernels.Xoshiro{A: b[0], B: b[1], C: b[2], D: b[3]}}
}

func (s *stream) word() (w uint32) {
	w, s.state = s.state.Next()
	return w
}

// Uint64 implements rand.Source.
func (s *stream) Uint64() uint64 { return uint64(s.word())<<32 | uint64(s.word()) }

// uniformOf turns random bits into a number in [0, 1).
func uniformOf(random uint64) float64 { return float64(int64(random>>11)) * 0x1p-53 }

func (s *stream) uniform() float64     { return uniformOf(s.Uint64()) }
func (s *stream) exponential() float64 { return kernels.Exponential(s.Uint64()) }

// below returns each of 0 to n − 1 with exactly the same chance, by Lemire's method.
func (s *stream) below(n uint32) uint32 {
	for {
		product := uint64(s.word()) * uint64(n)
		if low := uint32(product); low >= n || low >= -n%n {
			return uint32(product >> 32)
		}
	}
}

func (s *stream) shuffle(values []int32) {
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

// distinct appends k of the n numbers from first on, none of them taken yet, by Floyd's algorithm.
func (s *stream) distinct(chosen []int32, k, first, n int, taken *marks) []int32 {
	for last := n - k; last < n; last++ {
		index := int32(first) + int32(s.below(uint32(last+1)))
		if taken.has(index) {
			index = int32(first + last)
		}
		taken.add(index)
		chosen = append(chosen, index)
	}
	return chosen
}

// pick draws an index of an alias table.
func (s *stream) pick(table *kernels.Alias) uint32 {
	code, mask := s.word(), table.Mask()
	entry := table.Entries[code&mask]
	if code^entry <= mask {
		return table.Refine(code, s.Uint64())
	}
	return uint32(min(int32(code), int32(entry))) & mask
}

// normalAbove draws a standard normal beyond an edge, by Robert's (1995) rejection.
func (s *stream) normalAbove(edge float64) float64 {
	rate := (edge + math.Sqrt(edge*edge+4)) / 2
	for {
		if z := edge + s.exponential()/rate; (z-rate)*(z-rate) <= 2*s.exponential() {
			return z
		}
	}
}

// aliasOf returns the table that picks an index in proportion to its weight.
func aliasOf(weights []float64) *kernels.Alias {
	indices, chances, total := make([]int32, len(weights)), make([]float64, len(weights)), sum(weights)
	for i, w := range weights {
		indices[i], chances[i] = int32(i), w/total
	}
	return kernels.NewAlias(indices, chances)
}
