package nulls

import "github.com/scanstat/scanstat/engine/internal/variate"

// marks is a set of small numbers that is quick to empty.
type marks struct {
	words   []uint64
	members []int32
}

func newMarks(n int) marks { return marks{words: make([]uint64, (n+63)/64)} }

func (m *marks) has(i int32) bool { return m.words[i>>6]>>(i&63)&1 != 0 }

func (m *marks) add(i int32) {
	m.words[i>>6] |= 1 << (i & 63)
	m.members = append(m.members, i)
}

func (m *marks) set(members []int32) {
	for _, i := range m.members {
		m.words[i>>6] = 0
	}
	m.members = m.members[:0]
	for _, i := range members {
		m.add(i)
	}
}

// distinct appends k of the n numbers from first on, none of them taken yet, by Floyd's algorithm.
func distinct(s *variate.Stream, chosen []int32, k, first, n int, taken *marks) []int32 {
	for last := n - k; last < n; last++ {
		index := int32(first) + int32(s.Below(uint32(last+1)))
		if taken.has(index) {
			index = int32(first + last)
		}
		taken.add(index)
		chosen = append(chosen, index)
	}
	return chosen
}
