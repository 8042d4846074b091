package cuda

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scanstat/scanstat/kernels"
)

func checkArrays(t *testing.T, devices []*Device) {
	r := rand.New(rand.NewPCG(5, 6))
	for range 100 {
		field, shape := randomShapes(r)
		window, d := randomWindow(r, shape), randomDevice(r, devices)
		checkIntegerArray[int32](t, r, d, field, window)
		checkIntegerArray[int64](t, r, d, field, window)

		weights := make([]float64, shape.Cells())
		for i := range weights {
			if i == 0 || r.IntN(4) > 0 {
				weights[i] = r.NormFloat64()
			}
		}
		cell := func() float64 { return math.Ldexp(r.NormFloat64(), r.IntN(40)) }
		checkArray(t, r, d, field, shape, weights, cell, func(read, write func(int, int, []float64)) *Array[float64] {
			return RealArray(field, shape, weights, read, write)
		})
	}
}

func checkIntegerArray[T int32 | int64](t *testing.T, r *rand.Rand, d *Device, field kernels.Shape, window *kernels.Window) {
	weights := make([]T, len(window.Weights))
	for i, weight := range window.Weights {
		weights[i] = T(weight)
	}
	checkArray(t, r, d, field, window.Shape, weights, func() T { return T(r.Uint64()) }, func(read, write func(int, int, []T)) *Array[T] {
		return IntegerArray(&kernels.ArraySums[T]{Field: field, Window: window, Read: read, Write: write})
	})
}

// checkArray sums a random array in pieces, and compares with multiplying out every window.
func checkArray[T Number](t *testing.T, r *rand.Rand, d *Device, field, window kernels.Shape, weights []T, cell func() T,
	newArray func(read, write func(row, column int, values []T)) *Array[T]) {
	t.Helper()
	positions, cells := field.Positions(window), make([]T, field.Cells())
	for i := range cells {
		cells[i] = cell()
	}
	want, got, written := make([]T, positions.Cells()), make([]T, positions.Cells()), 0
	for i := range want {
		for k, weight := range weights {
			want[i] += T(weight * cells[field.Index(positions.Place(i))+field.Index(window.Place(k))]) //nolint:unconvert // it keeps the product from being fused
		}
	}
	array := newArray(func(row, column int, values []T) { copy(values, cells[row*field[2]+column:]) },
		func(row, column int, sums []T) { written += copy(got[row*positions[2]+column:], sums) })
	pieces, err := array.Pieces(1 + r.IntN(5))
	if err != nil {
		t.Fatal(err)
	}
	for _, piece := range pieces {
		if err := array.Part(piece).SumOn(d); err != nil {
			t.Fatal(err)
		}
	}
	if !slices.Equal(got, want) || written != len(want) {
		t.Fatalf("%T under %v in %v with %+v: the sums differ, or %d of %d were written", got, window, field, d.limits, written, len(want))
	}
}
