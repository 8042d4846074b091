package cpu

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scanstat/scanstat/kernels"
)

// The expected counts come from adding up each window cell by cell.
func TestBatchCountsWhatDirectSumsDo(t *testing.T) {
	eachBackend(t, func(t *testing.T, backend Backend) {
		r := rand.New(rand.NewPCG(1, 2))
		for range 60 {
			layout := &Layout{Field: kernels.Shape{1 + r.IntN(6), 1 + r.IntN(3), 1 + r.IntN(30)}}
			for axis := range layout.Wraps {
				layout.Wraps[axis] = r.IntN(3) == 0
			}
			var limits [][]int32
			for i := range 1 + r.IntN(3) {
				shape := kernels.Shape{1 + r.IntN(layout.Field[0]), 1 + r.IntN(layout.Field[1]), 1 + r.IntN(layout.Field[2])}
				weights := make([]int64, shape.Cells())
				for k := range weights {
					weights[k] = r.Int64N(3) - 1
				}
				layout.AddWindow(shape, weights)
				limits = append(limits, make([]int32, layout.Positions(i).Cells()))
				for k := range limits[i] {
					limits[i][k] = r.Int32N(20) - 10
				}
			}
			batch := NewBatch(backend.Name, layout)
			for range 2 { // the second scan starts from a used ring
				for i := range batch.Cells() {
					batch.Cells()[i] = r.Int32N(10)
				}
				if got, err := batch.Exceeding(t.Context(), limits); err != nil || got != countDirectly(batch, limits) {
					t.Fatalf("field %v, wraps %v: got %v, %v; want %v", layout.Field, layout.Wraps, got, err, countDirectly(batch, limits))
				}
			}
		}
	})
}

func countDirectly(b *Batch, limits [][]int32) (counts [BatchLanes]int32) {
	for i, window := range b.Windows {
		for position, limit := range limits[i] {
			var sums [BatchLanes]int32
			for k, weight := range window.Weights {
				at := b.Positions(i).Place(position)
				for axis, step := range window.Shape.Place(k) {
					at[axis] = (at[axis] + step) % b.Field[axis]
				}
				for lane := range sums {
					sums[lane] += int32(weight) * b.Cells()[b.Field.Index(at)*BatchLanes+lane]
				}
			}
			for lane, sum := range sums {
				if sum > limit {
					counts[lane]++
				}
			}
		}
	}
	return counts
}

// Cell i gives 10i, 10i + 1, … a sixteenth of the codes each, for 1 + i mod 7 values.
func TestLaddersGiveEachCellItsOwnLaw(t *testing.T) {
	const cells, batches, escaped = 70, 200, -1
	runs := make([]kernels.LadderRun, 2)
	for i := range int32(cells) {
		runs[i/kernels.RunCells].Add(i, 10*i, slices.Repeat([]uint32{1 << 28}, 1+int(i)%7))
	}
	layout := &Layout{Field: kernels.Shape{1, 1, cells}}
	layout.AddWindow(kernels.Shape{1, 1, 1}, []int64{1})
	draw := func(backend string) (values []int32) {
		batch := NewBatch(backend, layout)
		for number := range uint64(batches) {
			batch.DrawLadders(runs, kernels.Address{Seed: 1, Batch: number}, func(int32, uint64) int32 { return escaped })
			values = append(values, batch.Cells()...)
		}
		return values
	}
	want := draw("go")
	eachBackend(t, func(t *testing.T, backend Backend) {
		if !slices.Equal(draw(backend.Name), want) {
			t.Error("the cells differ from those of the specification")
		}
	})
	var seen [cells][10]float64
	for i, value := range want {
		if value != escaped {
			cell := i / BatchLanes % cells
			seen[cell][int(value)-10*cell]++
		}
	}
	for cell := range seen {
		for step, count := range seen[cell] {
			mean := float64(min(max(1+cell%7-step, 0), 1) * batches)
			if math.Abs(count-mean) > 5*math.Sqrt(mean) { // standard errors, for some 300 comparisons
				t.Errorf("cell %d took its value %d %v times, want about %v", cell, step, count, mean)
			}
		}
	}
}
