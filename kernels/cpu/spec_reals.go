package cpu

import (
	"math"
	"unsafe"

	"github.com/scanstat/scanstat/kernels"
)

// realRoutines work on lanes of 32-bit floats. Offsets are in bytes. No product is fused with a sum.
type realRoutines struct {
	fromWhole, toWhole func(dst, src, factor []line)
	multiply           func(dst, src, factors []line)
	mix                func(dst, src []line, offsets []int32, coefficients []float32)
	sweep              func(dst, src []line, targets, firsts []int32, coefficients, taps []float32)
	lifted             func(found, sums, slopes, params []line)
}

var goReals = realRoutines{fromWholeGo, toWholeGo, multiplyGo, mixGo, sweepGo, liftedGo}

// fromWholeGo sets dst to the integers of src times factor[0].
func fromWholeGo(dst, src, factor []line) {
	out, by := view[float32](dst), view[float32](factor)
	for i, x := range view[int32](src[:len(dst)]) {
		out[i] = float32(x) * by[i%wordsPerLine]
	}
}

// toWholeGo sets dst to src times factor[0], rounded to integers, which must fit.
func toWholeGo(dst, src, factor []line) {
	out, by := view[int32](dst), view[float32](factor)
	for i, x := range view[float32](src[:len(dst)]) {
		out[i] = rounded(x * by[i%wordsPerLine])
	}
}

func rounded(x float32) int32 { return int32(math.RoundToEven(float64(x))) }

// multiplyGo sets dst[j] to src[j] times factors[j]. dst may be src.
func multiplyGo(dst, src, factors []line) {
	out, by := view[float32](dst), view[float32](factors)
	for i, x := range view[float32](src[:len(dst)]) {
		out[i] = x * by[i]
	}
}

// mixGo sets dst to the sum, in order, of each coefficient times src read from its offset.
// dst is apart from what is read, or is one of those stretches exactly.
func mixGo(dst, src []line, offsets []int32, coefficients []float32) {
	for j := range dst {
		var sum line
		for k, offset := range offsets {
			addScaled(&sum, coefficients[k], &src[lineAt(offset)+j])
		}
		dst[j] = sum
	}
}

// sweepGo runs the steps of a kernels.Sweep along one row. Of taps, only the length is used.
func sweepGo(dst, src []line, targets, firsts []int32, coefficients, taps []float32) {
	for i, target := range targets {
		var sum line
		for k := range taps {
			addScaled(&sum, coefficients[i*len(taps)+k], &src[lineAt(firsts[i])+k])
		}
		dst[lineAt(target)] = sum
	}
}

// The lines of liftedGo's params, and those of what it has found.
const (
	liftedBy, liftedLevel, liftedMask = 0, 1, 2
	foundCount, foundMaximum          = 0, 1
)

// liftedGo takes sums[j] + slopes[j] × lift, keeps the bits of a mask, and rounds that to an integer, which
// must fit. It adds to a count those that are above a level, and raises a maximum to the largest.
func liftedGo(found, sums, slopes, params []line) {
	count, maximum := view[int32](found[foundCount:]), view[int32](found[foundMaximum:])
	lift, level, mask := view[float32](params[liftedBy:]), view[int32](params[liftedLevel:]), view[uint32](params[liftedMask:])
	slope := view[float32](slopes)
	for i, sum := range view[float32](sums) {
		lane := i % wordsPerLine
		value := rounded(math.Float32frombits(math.Float32bits(float32(slope[i]*lift[lane])+sum) & mask[lane]))
		maximum[lane] = max(maximum[lane], value)
		if value > level[lane] {
			count[lane]++
		}
	}
}

func lineAt(offset int32) int { return int(offset) / kernels.LineBytes }

func addScaled(sum *line, coefficient float32, term *line) {
	out, in := (*[wordsPerLine]float32)(unsafe.Pointer(sum)), (*[wordsPerLine]float32)(unsafe.Pointer(term))
	for lane := range out {
		out[lane] += float32(coefficient * in[lane])
	}
}
