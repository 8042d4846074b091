package cpu

import (
	"slices"

	"github.com/scanstat/scanstat/kernels"
)

// meshRoutines are those of a MeshScanner, for one width of lane. Offsets are in bytes.
type meshRoutines struct {
	scatter func(dst, src, bias []line, offsets []int32)
	pick    func(dst, src []line, offsets []int32)
	peaks   func(peaks, src, seconds []line, shifts []int32)
	powers  func(sums, src, peaks, params []line, shares []float32) // not for lanes of 8 bytes
}

func goMeshes[T int16 | int32 | int64]() meshRoutines {
	return meshRoutines{scatterGo[T], pickGo, peaksGo[T], powersGo[T]}
}

// scatterGo adds src[j] and bias[0] to the line of dst at the j-th offset.
func scatterGo[T lane](dst, src, bias []line, offsets []int32) {
	lanes := lanesOf[T]()
	for j, offset := range offsets {
		out := tapped[T](dst, offset, lanes)
		for i, x := range view[T](src[j : j+1]) {
			out[i] += x + view[T](bias)[i]
		}
	}
}

// pickGo sets dst[j] to the line of src at the j-th offset.
func pickGo(dst, src []line, offsets []int32) {
	for j, offset := range offsets {
		dst[j] = src[offset/kernels.LineBytes]
	}
}

// peaksGo raises peaks[k] to the largest sum of src[j] and the j-th line of seconds from the k-th shift on.
func peaksGo[T lane](peaks, src, seconds []line, shifts []int32) {
	firsts, lanes := view[T](src), lanesOf[T]()
	for k, shift := range shifts {
		best := view[T](peaks[k : k+1])
		for i, second := range tapped[T](seconds, shift, len(firsts)) {
			best[i%lanes] = max(best[i%lanes], firsts[i]+second)
		}
	}
}

// powerParams holds the lowest difference that counts, the rate, −1 and the series.
func powerParams(rate float32) []line {
	params := splat(slices.Concat([]float32{0, rate, -1}, kernels.PowerSeries[:])...)
	params[0] = splat(int32(max(kernels.LeastPower/rate, -1<<31)))[0]
	return params
}

// powersGo sets sums to the total of shares[j] × 2^(rate × (src[j] − peaks)), lane
// by lane. sums has floats and peaks has 32-bit integers; params is powerParams.
func powersGo[T lane](sums, src, peaks, params []line, shares []float32) {
	out := view[float32](sums)[:lanesOf[T]()]
	lowest, rate := view[int32](params)[0], view[float32](params[1:])[0]
	clear(out)
	for j, share := range shares {
		for i, x := range view[T](src[j : j+1]) {
			below := max(int32(x)-view[int32](peaks)[i], lowest)
			out[i] += float32(share * kernels.Power(float32(float32(below)*rate)))
		}
	}
}
