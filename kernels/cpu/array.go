package cpu

import (
	"context"
	"errors"

	"github.com/scanstat/scanstat/kernels"
)

// ErrArrayTooLarge reports that the planes under one window exceed MaxWorkerBytes.
var ErrArrayTooLarge = errors.New("the part of the array under the window needs more than 2 GiB")

// Piece is a box of an array's positions that runs the whole length of B.
type Piece struct{ a, c, planes, columns int }

// Pieces cuts an array's positions into work for some threads.
func Pieces(field, window kernels.Shape, threads int) (pieces []Piece) {
	const cachedColumns, leastCells = 4096, 1 << 16
	positions := field.Positions(window)
	columns := min(positions[2], max(cachedColumns, overlapRatio*window[2]))
	planes := max((positions[0]+threads-1)/threads, window[0], leastCells/(field[1]*columns))
	for a := 0; a < positions[0]; a += planes {
		for c := 0; c < positions[2]; c += columns {
			pieces = append(pieces, Piece{a, c, min(planes, positions[0]-a), min(columns, positions[2]-c)})
		}
	}
	return pieces
}

// SumPiece writes the sums of one piece. Here a line holds neighbouring cells
// rather than replicates, so the taps read from anywhere within one.
func SumPiece[T int32 | int64](ctx context.Context, b Backend, job *kernels.ArraySums[T], piece Piece) error {
	window, lanes := job.Window, lanesOf[T]()
	pad, width := padding(window), piece.columns+window.Shape[2]-1
	stride := (width+pad[2])/lanes + 1 | 1 // in lines; odd, to spread rows over the cache's sets
	planeLines := (job.Field[1] + pad[1]) * stride
	ringLines := (window.Shape[0] + pad[0]) * planeLines
	if ringLines > MaxWorkerBytes/kernels.LineBytes-1 {
		return ErrArrayTooLarge
	}
	table, sums, edges := newLines(ringLines+1), newLines((piece.columns+lanes-1)/lanes), newLines(2)
	cells, planeSum, zeros := make([]T, width), make([]T, width), make([]T, width)
	rowAt := func(line int) []T { return view[T](table[line:])[pad[2]:][:width] }
	taps := newTapList(b.routines.forLanes(kernels.LineBytes/lanes), window)

	carry, grouped := make([]T, 1), width/rowGroup*rowGroup
	runningSum := func(dst, src, above []T) {
		rowsFor[T](b).runningSum(dst, src[:grouped], above, carry)
		for i, sum := grouped, carry[0]; i < width; i++ {
			sum += src[i]
			dst[i] = sum + above[i]
		}
	}

	rows := job.Field.Positions(window.Shape)[1]
	previous, current := 0, pad[0]*planeLines
	for a := range piece.planes + window.Shape[0] - 1 {
		clear(planeSum[:pad[1]*width])
		for row := range job.Field[1] {
			job.Read((piece.a+a)*job.Field[1]+row, piece.c, cells)
			at := (row + pad[1]) * stride
			switch dst, prefix := rowAt(current+at), window.Prefix; {
			case prefix[0] && prefix[1]:
				runningSum(planeSum, cells, planeSum)
				for i, behind := range rowAt(previous + at) {
					dst[i] = planeSum[i] + behind
				}
			case prefix[0]:
				runningSum(dst, cells, rowAt(previous+at))
			case prefix[1]:
				runningSum(dst, cells, rowAt(current+at-stride))
			case prefix[2]:
				runningSum(dst, cells, zeros)
			default:
				copy(dst, cells)
			}
		}
		previous, current = current, current+planeLines
		if current == ringLines {
			current = 0
		}
		if a < window.Shape[0]-1 {
			continue
		}
		const line = kernels.LineBytes
		taps.aim(current*line, ringLines*line, kernels.Shape{planeLines * line, stride * line, line / lanes})
		for row := range rows {
			if err := ctx.Err(); err != nil {
				return err
			}
			taps.apply(sums, table[row*stride:], edges)
			job.Write((piece.a+a-window.Shape[0]+1)*rows+row, piece.c, view[T](sums)[:piece.columns])
		}
	}
	return nil
}
