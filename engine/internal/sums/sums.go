// Package sums computes the window sums of a user's array.
//
// Prefix sums in floating point would let one large cell spoil every sum after
// it. So the cells are turned into integers, in which prefix sums are exact:
// whole numbers as they are, and others in fixed point. A sum so small that fixed
// point leaves it fewer than 11 sure digits is added up again directly.
package sums

import (
	"context"
	"errors"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/runner"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// Job is all of the work but the cells.
type Job struct {
	Runner         *runner.Runner
	Field, Strides kernels.Shape
	Window         kernels.Shape
	Weights        []float64
	Into           []float64 // a sum for each position
}

// ErrNotFinite reports a cell that is NaN or infinite, or so large that a sum could be.
var ErrNotFinite = errors.New("the sums would not be finite")

type source[S cpu.Number] struct {
	*Job
	values     []S
	positions  kernels.Shape
	converters sync.Pool

	// The weights as integers, the unit of those, and the sum of their sizes.
	window      *kernels.Window
	unit, reach float64
}

// streamedSums are more than a cache holds. It is a variable for the tests.
var streamedSums = 1 << 21

// Compute fills job.Into.
func Compute[S cpu.Number](ctx context.Context, job *Job, values []S) error {
	a := &source[S]{Job: job, values: values, positions: job.Field.Positions(job.Window)}
	a.converters.New = func() any {
		converter := job.Runner.Backend.NewConverter()
		converter.Streams = len(job.Into) >= streamedSums
		return converter
	}
	const finestWeight = 1 << 12 // leaves fixed-point cells enough bits
	if integers, unit, exact := law.Integers(job.Weights, finestWeight); exact {
		a.window, a.unit = kernels.NewWindow(job.Window, integers), unit
		for _, w := range integers {
			a.reach += math.Abs(float64(w))
		}
	}

	// Reading the array twice would take as long as summing it. So a sample picks
	// the format, with room to spare, and summing shows whether all the cells suit it.
	const sampleEvery = 64
	sizes := a.survey(sampleEvery)
	sizes.Most *= 2
	for {
		format, ok := a.formatFor(sizes)
		if !ok {
			break
		}
		sum := sumIntegers[int64, S]
		if format.narrow {
			sum = sumIntegers[int32, S]
		}
		var err error
		if sizes, err = sum(ctx, a, format); err != nil || format.suits(sizes) {
			return err
		}
	}
	if !(a.survey(1).Most*floats.Norm(job.Weights, 1) <= math.MaxFloat64) {
		return ErrNotFinite
	}
	return a.convolve(ctx)
}

// format is a way to write cells as integers.
type format struct {
	narrow bool    // 32 bits will do
	scale  float64 // from a cell to its integer
	most   float64 // size that a cell may have
	// doubtful is the size below which a sum is added up again; 0 for whole cells, which are exact.
	doubtful float64
	// zeroIsSure reports that a sum of 0 can be taken to come from no cells.
	zeroIsSure bool
}

// visibleCell is the least integer that a cell must have for zeroIsSure.
const visibleCell = 1 << 20

// formatFor reports false when integers will not do.
func (a *source[S]) formatFor(sizes cpu.Sizes) (format, bool) {
	const narrowest, widest = 1<<31 - 1, 1<<63 - 1<<12
	const sureBits = 37
	switch largest := sizes.Most * a.reach; {
	case a.window == nil:
		return format{}, false
	case sizes.Whole && largest <= narrowest:
		return format{narrow: true, scale: 1, most: max(sizes.Most, narrowest/a.reach)}, true
	case sizes.Whole && largest <= widest:
		return format{scale: 1, most: max(sizes.Most, widest/a.reach)}, true
	case !(1e-180 < largest && largest < 1e180): // the scale or the unit could overflow
		return format{}, false
	default:
		// Each cell is off by less than 1, and so a sum by less than reach.
		_, exponent := math.Frexp(largest * (1 << 63) / widest)
		scale := math.Ldexp(1, 63-exponent)
		return format{scale: scale, most: max(sizes.Most, widest/a.reach/scale), doubtful: a.reach * (1 << sureBits), zeroIsSure: sizes.Least*scale >= visibleCell}, true
	}
}

func (f format) suits(sizes cpu.Sizes) bool {
	if f.doubtful == 0 {
		return sizes.Most <= f.most && sizes.Whole
	}
	return sizes.Most <= f.most && (!f.zeroIsSure || sizes.Least*f.scale >= visibleCell)
}

// row returns the cells from a place on, and their stride.
func (a *source[S]) row(row, column int) ([]S, int) {
	return a.values[row/a.Field[1]*a.Strides[0]+row%a.Field[1]*a.Strides[1]+column*a.Strides[2]:], a.Strides[2]
}

// survey returns the sizes of one in every so many stretches of cells.
func (a *source[S]) survey(every int) cpu.Sizes {
	const stretch = 512
	converter, sizes, unused := a.Runner.Backend.NewConverter(), cpu.NoSizes(), make([]int64, stretch)
	perRow := (a.Field[2] + stretch - 1) / stretch
	for i := 0; i < a.Field[0]*a.Field[1]*perRow; i += every | 1 { // odd, to fall on every column
		column := i % perRow * stretch
		values, stride := a.row(i/perRow, column)
		sizes = sizes.Join(cpu.Fix(converter, unused[:min(stretch, a.Field[2]-column)], values, stride, 1))
	}
	return sizes
}

// sumIntegers fills Into, and returns the sizes of all the cells.
func sumIntegers[T int32 | int64, S cpu.Number](ctx context.Context, a *source[S], f format) (cpu.Sizes, error) {
	var mutex sync.Mutex
	all := cpu.NoSizes()
	err := runner.SumArray(ctx, a.Runner, &kernels.ArraySums[T]{
		Field: a.Field, Window: a.window,
		Read: func(row, column int, cells []T) {
			converter := a.converters.Get().(*cpu.Converter)
			defer a.converters.Put(converter)
			values, stride := a.row(row, column)
			sizes := cpu.Fix(converter, cells, values, stride, f.scale)
			mutex.Lock()
			defer mutex.Unlock()
			all = all.Join(sizes)
		},
		Write: func(row, column int, sums []T) {
			converter := a.converters.Get().(*cpu.Converter)
			defer a.converters.Put(converter)
			out := a.Into[row*a.positions[2]+column:][:len(sums)]
			cpu.Unfix(converter, out, sums, a.unit/f.scale, f.doubtful, func(i int) {
				if (sums[i] != 0 || !f.zeroIsSure) && ctx.Err() == nil {
					out[i] = a.direct(row, column+i)
				}
			})
		},
	})
	if err == nil {
		err = ctx.Err() // which may have cut the last row short
	}
	return all, err
}
