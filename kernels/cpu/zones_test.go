package cpu

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestZoneBatchFindsTheSumsBeyondTheirLimits(t *testing.T) {
	eachBackend(t, func(t *testing.T, backend Backend) {
		checkZones[int16](t, backend, 1)
		checkZones[int32](t, backend, 1<<12)
		checkZones[int64](t, backend, 1<<40)
	})
}

func checkLanes[T ZoneLane](t *testing.T, b *ZoneBatch[T], set uint64, belongs func(lane int) bool) {
	got := make([]bool, b.Lanes())
	for ; set != 0; set &= set - 1 {
		got[b.LaneOf(set)] = true
	}
	for lane := range got {
		if got[lane] != belongs(lane) {
			t.Fatalf("lane %d of %d: in the set is %v", lane, len(got), got[lane])
		}
	}
}

// checkZones compares with sums taken cell by cell.
func checkZones[T ZoneLane](t *testing.T, backend Backend, unit int64) {
	const places, intervals, classCount = 23, 4, 40000
	r := rand.New(rand.NewPCG(7, 8))
	b := NewZoneBatch[T](backend.Name, places, intervals)
	high, low := make([]T, classCount), make([]T, classCount)
	for class := range high {
		high[class], low[class] = T(unit*r.Int64N(60)), T(-unit*r.Int64N(60))
	}
	hits, misses := 0, 0
	for trial := range 100 {
		b.Clear()
		fields := make([][]int64, b.Lanes())
		for lane := range fields {
			for range places * intervals {
				fields[lane] = append(fields[lane], unit*(r.Int64N(7)-3))
			}
			b.Take(lane, slices.Clone(fields[lane]))
		}
		b.Accumulate()
		first := r.IntN(intervals)
		end := first + 1 + r.IntN(intervals-first)
		b.Select(first, end)

		var ring []int32
		var classes []uint16
		for _, place := range r.Perm(places)[:r.IntN(places+1)] {
			ring, classes = append(ring, int32(place)), append(classes, uint16(r.IntN(classCount)))
		}
		floor := [][]T{nil, low}[trial%2]
		found, next, sums := b.Grow(ring, classes, high, floor), 0, make([]T, b.Lanes())
		for i, place := range ring {
			for lane, field := range fields {
				for interval := first; interval < end; interval++ {
					sums[lane] += T(field[interval*places+int(place)])
				}
			}
			if slices.Max(sums) <= high[classes[i]] && (floor == nil || slices.Min(sums) >= floor[classes[i]]) {
				misses++
				continue
			}
			last, got := b.Hit(next)
			if next >= found || last != i || !slices.Equal(got, sums) {
				t.Fatalf("hit %d of %d is %v at %d, want %v at %d", next, found, got, last, sums, i)
			}
			checkLanes(t, b, b.Above(next, high[classes[i]]), func(lane int) bool { return sums[lane] > high[classes[i]] })
			checkLanes(t, b, b.Below(next, low[classes[i]]), func(lane int) bool { return sums[lane] < low[classes[i]] })
			next++
		}
		if next != found {
			t.Fatalf("%d hits, want %d", found, next)
		}
		hits += found
	}
	if hits < 100 || misses < 100 {
		t.Errorf("only %d hits and %d misses were tried", hits, misses)
	}
}
