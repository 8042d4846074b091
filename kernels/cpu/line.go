package cpu

import (
	"unsafe"

	"github.com/scanstat/scanstat/kernels"
)

// line is one cell across a batch. It is made of words only for their alignment.
type line [kernels.LineBytes / 8]uint64

// lane is the type of one replicate's part of a line.
type lane interface {
	int8 | int16 | int32 | int64
}

// newLines returns n zeroed lines, each within one cache line.
func newLines(n int) []line {
	memory := make([]line, n+1)
	start := unsafe.Pointer(&memory[0])
	skip := -uintptr(start) % kernels.LineBytes
	return unsafe.Slice((*line)(unsafe.Add(start, skip)), n)
}

// view returns the same memory as numbers.
func view[T lane | uint32 | float32](lines []line) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(lines))), len(lines)*lanesOf[T]())
}

// linesOf is the inverse of view.
func linesOf(words []int32) []line {
	return unsafe.Slice((*line)(unsafe.Pointer(unsafe.SliceData(words))), len(words)/wordsPerLine)
}

func lanesOf[T lane | uint32 | float32]() int {
	var x T
	return kernels.LineBytes / int(unsafe.Sizeof(x))
}

// splat returns a line for each value, with that value in every lane.
func splat[T lane | uint32 | float32](values ...T) []line {
	lines := newLines(len(values))
	for i, value := range values {
		lanes := view[T](lines[i : i+1])
		for j := range lanes {
			lanes[j] = value
		}
	}
	return lines
}

// fromLane fills dst from the same lane of successive lines, the first at src[0].
// It is much of the scalar work of importance sampling, so it checks its bounds once.
func fromLane[T lane](dst, src []T) {
	_ = src[(len(dst)-1)*lanesOf[T]()]
	from, i := unsafe.Pointer(unsafe.SliceData(src)), 0
	for ; i < len(dst)-3; i += 4 {
		four, at := (*[4]T)(dst[i:]), unsafe.Add(from, i*kernels.LineBytes)
		four[0], four[1], four[2], four[3] = *below[T](at, 0), *below[T](at, 1), *below[T](at, 2), *below[T](at, 3)
	}
	for ; i < len(dst); i++ {
		dst[i] = *below[T](from, i)
	}
}

func below[T lane](at unsafe.Pointer, lines int) *T {
	return (*T)(unsafe.Add(at, lines*kernels.LineBytes))
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }
