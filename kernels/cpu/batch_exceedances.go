package cpu

import (
	"context"

	"github.com/scanstat/scanstat/kernels"
)

// Exceedance is a position whose sum is above its limit, in one field of a batch.
type Exceedance struct {
	Window int
	Origin kernels.Shape
	Lane   int
	Sum    int32
}

// RowLimits returns, for the row of a window's positions that starts at a place, the limits of as many as matter from a column on.
type RowLimits func(window int, first kernels.Shape) (column int, limits []int32)

// Exceedances visits those that Exceeding counts, and is nearly as quick while they are rare.
func (b *Batch) Exceedances(ctx context.Context, limitsOf RowLimits, visit func(Exceedance)) error {
	const stretch = 64 // positions that are summed again if they have any
	count := newLines(1)
	return b.eachRow(ctx, func(window int, first kernels.Shape, table []line) {
		from, row := limitsOf(window, first)
		taps := b.taps[window]
		for start := from; start < from+len(row); start += stretch {
			limits := row[start-from : min(len(row), start-from+stretch)]
			b.drawer.exceeding(count, table[start:], limits, taps.offsets[:taps.added], taps.offsets[taps.added:])
			if count[0] == (line{}) {
				continue
			}
			b.scratch[0] = line{}
			taps.apply(b.row[:len(limits)], table[start:], b.scratch)
			sums := view[int32](b.row)
			for lane, left := range view[int32](count) {
				for column := 0; left > 0; column++ {
					sum := sums[column*BatchLanes+lane]
					if sum > limits[column] {
						visit(Exceedance{window, kernels.Shape{first[0], first[1], start + column}, lane, sum})
						left--
					}
				}
			}
			count[0] = line{}
		}
	})
}
