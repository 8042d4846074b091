package cpu

import "math"

// rowRoutines work along a row of a user's array. They are given whole groups;
// the specifications here also take the elements left over.
type rowRoutines struct {
	fromBytes  func(dst []float64, src []uint8)
	fromInts   func(dst []float64, src []int32)
	fromFloats func(dst []float64, src []float32)
	narrow     integerRows[int32]
	wide       integerRows[int64]
	fence      func() // shows other threads what stream has written
}

type integerRows[T int32 | int64] struct {
	fix        func(dst []T, src []float64, survey []line)
	runningSum func(dst, src, above, carry []T)
	unfix      func(dst []float64, src []T, params []line, flags []byte)
	// stream is unfix past the caches, to a dst that starts a cache line.
	stream func(dst []float64, src []T, params []line, flags []byte)
}

const rowGroup = 16

var goRows = rowRoutines{
	floatsGo[uint8], floatsGo[int32], floatsGo[float32],
	integerRows[int32]{fixGo[int32], runningSumGo[int32], unfixGo[int32], unfixGo[int32]},
	integerRows[int64]{fixGo[int64], runningSumGo[int64], unfixGo[int64], unfixGo[int64]},
	func() {},
}

func rowsFor[T int32 | int64](b Backend) *integerRows[T] {
	if narrow, ok := any(&b.routines.rows.narrow).(*integerRows[T]); ok {
		return narrow
	}
	return any(&b.routines.rows.wide).(*integerRows[T])
}

func floatsGo[S Number](dst []float64, src []S) {
	for i, x := range src {
		dst[i] = float64(x)
	}
}

// The lines of a survey. Sizes are kept as their bits, which order as they do
// and put NaN on top. Only the extreme of a line's lanes means anything.
const (
	surveyScale      = iota
	surveyMost       // size
	surveyBelowLeast // a size less 1, so that 0 wraps round to the top and drops out
	surveyFractions  // not 0 if some cell is not whole
	surveyLines
)

// fixGo sets dst to src × scale, rounded towards 0, and adds src to a survey.
// A value that T cannot hold gives any result.
func fixGo[T int32 | int64](dst []T, src []float64, survey []line) {
	scale := math.Float64frombits(survey[surveyScale][0])
	most, belowLeast, fractions := survey[surveyMost][0], survey[surveyBelowLeast][0], survey[surveyFractions][0]
	for i, x := range src {
		size := math.Float64bits(math.Abs(x))
		most, belowLeast = max(most, size), min(belowLeast, size-1)
		fractions |= size ^ math.Float64bits(math.Trunc(math.Abs(x)))
		dst[i] = T(x * scale)
	}
	survey[surveyMost][0], survey[surveyBelowLeast][0], survey[surveyFractions][0] = most, belowLeast, fractions
}

// runningSumGo sets dst[i] to above[i] + src[0] + … + src[i], and carry[0] to the sum of src.
func runningSumGo[T int32 | int64](dst, src, above, carry []T) {
	var sum T
	dst, above = dst[:len(src)], above[:len(src)]
	for i, x := range src {
		sum += x
		dst[i] = sum + above[i]
	}
	carry[0] = sum
}

// unfixGo sets dst to src × params[0], and raises the flag of each group that has
// a size below params[1].
func unfixGo[T int32 | int64](dst []float64, src []T, params []line, flags []byte) {
	unit, below := math.Float64frombits(params[0][0]), math.Float64frombits(params[1][0])
	for i, sum := range src {
		dst[i] = float64(sum) * unit
		if math.Abs(float64(sum)) < below {
			flags[i/rowGroup] = 1
		}
	}
}
