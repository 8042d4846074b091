package cpu

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scanstat/scanstat/kernels"
)

func randomReals(r *rand.Rand, n int) Reals {
	cells := NewReals(n)
	for i := range cells.Values() {
		cells.Values()[i] = float32(100 * r.NormFloat64())
	}
	return cells
}

func TestRealRoutinesMatchTheirSpecification(t *testing.T) {
	eachBackend(t, func(t *testing.T, backend Backend) {
		r := rand.New(rand.NewPCG(7, 8))
		same := func(name string, n int, call func(r *realRoutines, dst []line)) {
			t.Helper()
			got := randomReals(r, n+2) // with a line on either side that must not change
			want := append(NewReals(n + 2)[:0], got...)
			call(&backend.routines.reals, got[1:n+1])
			call(&goReals, want[1:n+1])
			if !slices.Equal(got, want) {
				t.Fatalf("%s differs on %d lines", name, n)
			}
		}
		for range 100 {
			n, taps, src, other := r.IntN(20), 1+r.IntN(9), randomReals(r, 50), randomReals(r, 50)
			var targets, firsts []int32
			for i := range 20 {
				targets, firsts = append(targets, int32(i*kernels.LineBytes)), append(firsts, int32(r.IntN(20)*kernels.LineBytes))
			}
			whole, coefficients := randomLines(r, n), other.Values()
			same("fromWhole", n, func(r *realRoutines, dst []line) { r.fromWhole(dst, whole, other) })
			same("toWhole", n, func(r *realRoutines, dst []line) { r.toWhole(dst, src, other) })
			same("multiply", n, func(r *realRoutines, dst []line) { r.multiply(dst, dst, other) })
			same("mix", n, func(r *realRoutines, dst []line) { r.mix(dst, src, firsts[:taps], coefficients) })
			same("sweep", n, func(r *realRoutines, dst []line) {
				r.sweep(dst, src, targets[:n], firsts, coefficients, coefficients[:taps])
			})
			params := append(NewReals(3)[:0], other[0], splat(int32(r.IntN(2000) - 1000))[0], splat(uint32(math.MaxUint32) >> r.IntN(2))[0])
			same("lifted", 2, func(r *realRoutines, found []line) {
				clear(found)
				r.lifted(found, src[:n], other, params)
			})
		}
	})
}

// The expected values are those of the dense matrix, in float64.
func TestSweepAndItsTransposeMultiplyEachAxisByTheirMatrix(t *testing.T) {
	matrix := [4][3]float32{{1, 0, 0}, {2, 3, 0}, {0, 4, 5}, {0, 0, 6}}
	sweep := kernels.Sweep{Inputs: 3, Outputs: 4, Taps: 2}
	for i, first := range []int{0, 0, 1, 2} {
		sweep.AddStep(i, first, matrix[i][first:min(3, first+2)]...)
	}
	transposed := sweep.Transposed()
	eachBackend(t, func(t *testing.T, backend Backend) {
		unit := NewRealUnit(backend.Name)
		check := func(s *kernels.Sweep, axis int, entry func(output, input int) float32) {
			shape := kernels.Shape{2, 5, 3}
			shape[axis] = s.Inputs
			src, dst := randomReals(rand.New(rand.NewPCG(1, 2)), shape.Cells()), NewReals(2*shape.Cells())
			swept := unit.Sweep(dst, src, shape, axis, s)
			for i, got := range dst[:swept.Cells()].Values() {
				want, at := 0.0, swept.Place(i/BatchLanes)
				output := at[axis]
				for at[axis] = range s.Inputs {
					want += float64(entry(output, at[axis])) * float64(src.Values()[shape.Index(at)*BatchLanes+i%BatchLanes])
				}
				if math.Abs(float64(got)-want) > 1e-3 { // a float32's rounding of sums in the thousands
					t.Fatalf("on axis %d, value %d is %v, want %v", axis, i, got, want)
				}
			}
		}
		for axis := range 3 {
			check(&sweep, axis, func(output, input int) float32 { return matrix[output][input] })
			check(&transposed, axis, func(output, input int) float32 { return matrix[input][output] })
		}
	})
}
