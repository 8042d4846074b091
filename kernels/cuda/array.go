package cuda

import (
	"slices"
	"unsafe"

	"github.com/scanstat/scanstat/kernels"
)

// Number is the type of an array's cells and sums.
type Number interface{ int32 | int64 | float64 }

// Array asks for the sum under every position of a window, as
// [kernels.ArraySums] does, but may also hold reals.
type Array[T Number] struct {
	Field       kernels.Shape
	window      *kernels.Window
	words       words
	Read, Write func(row, column int, values []T)
}

// IntegerArray returns the array whose sums a job asks for.
func IntegerArray[T int32 | int64](job *kernels.ArraySums[T]) *Array[T] {
	return &Array[T]{Field: job.Field, window: job.Window, words: lanesOf(int(unsafe.Sizeof(T(0)))), Read: job.Read, Write: job.Write}
}

// RealArray returns an array under real weights. A sum starts at 0 and adds, in
// array order and unfused, the product for each weight that is not 0.
func RealArray(field, window kernels.Shape, weights []float64, read, write func(row, column int, values []float64)) *Array[float64] {
	return &Array[float64]{Field: field, window: realWindow(window, weights), words: reals, Read: read, Write: write}
}

// Positions returns how many places the window has on each axis.
func (a *Array[T]) Positions() kernels.Shape { return a.Field.Positions(a.window.Shape) }

// Pieces cuts the positions into boxes that a device sums in one step, and into
// at least so many where it can. It fails if no box would be quick enough.
func (a *Array[T]) Pieces(least int) ([]Box, error) {
	const pieceBytes = 32 << 20 // each is held on the host as well
	l, positions := defaultLimits, a.Positions()
	l.workspaceBytes = pieceBytes
	var size kernels.Shape
	if _, err := l.fitted(func(l limits) effort {
		size = l.boxSize(a.window, positions, a.window.Shape, a.words.bytes, 1)
		return a.effort(size)
	}); err != nil {
		return nil, err
	}
	size = shrink(size, a.window.Shape, func(part kernels.Shape) bool { return partsOf(positions, part).Cells() >= least })
	return slices.Collect(boxes(positions, size)), nil
}

func (a *Array[T]) effort(box kernels.Shape) effort {
	if a.words == reals {
		return scanEffort(a.window, box, 1, realTapInstructions)
	}
	return scanEffort(a.window, box, 1, tapInstructions)
}

// Part returns the array under a box of positions.
func (a *Array[T]) Part(box Box) *Array[T] {
	part := *a
	part.Field = box.Cells(a.window.Shape)
	within := func(whole, size kernels.Shape, access func(int, int, []T)) func(int, int, []T) {
		return func(row, column int, values []T) {
			access((box.Origin[0]+row/size[1])*whole[1]+box.Origin[1]+row%size[1], box.Origin[2]+column, values)
		}
	}
	part.Read, part.Write = within(a.Field, part.Field, a.Read), within(a.Positions(), box.Positions, a.Write)
	return &part
}

// SumOn sums the array, which is no larger than one of its Pieces, on a device.
// After an error nothing has been written.
func (a *Array[T]) SumOn(d *Device) error {
	box := Box{Positions: a.Positions()}
	cells, sums := make([]T, a.Field.Cells()), make([]T, box.Positions.Cells())
	eachRow(cells, a.Field[2], a.Read)

	s := d.newSession()
	defer s.close()
	err := s.do(func() error {
		layout, sheet := upload(s, new(buffer), box.layout(a.Field, a.window.Shape)), upload(s, new(buffer), cells...)
		out := s.reserve(new(buffer), len(sums)*a.words.bytes)
		newScanner(s, a.window, box.Positions, a.words).scan(layout, box.Positions, sheet, 1, "write", out)
		return download(s, sums, out)
	})
	if err == nil {
		eachRow(sums, box.Positions[2], a.Write)
	}
	return err
}

func eachRow[T any](values []T, columns int, access func(row, column int, values []T)) {
	for row := range len(values) / columns {
		access(row, 0, values[row*columns:][:columns])
	}
}
