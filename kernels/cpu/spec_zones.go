package cpu

import "unsafe"

// A growRoutine adds up the cells at some places, in order. After the i-th, it compares
// the sums with the limits at classes[i] in two tables of lanes. If any is above high or
// below low, it appends the sums to hits, and len(places) − i to left. It ends left with 0.
// The difference of a sum and a limit fits a lane.
type growRoutine func(hits, cells []line, left, places []int32, classes []uint16, high, low []byte)

type zoneRoutines struct {
	growHigh growRoutine // which ignores low
	growBoth growRoutine
}

func goZones[T ZoneLane]() zoneRoutines { return zoneRoutines{growGo[T](false), growGo[T](true)} }

func growGo[T ZoneLane](both bool) growRoutine {
	return func(hits, cells []line, left, places []int32, classes []uint16, high, low []byte) {
		var zone [1]line
		sums, found := view[T](zone[:]), 0
		for i, place := range places {
			least, most := sums[0]+view[T](cells[place:])[0], sums[0]+view[T](cells[place:])[0]
			for lane, x := range view[T](cells[place:])[:len(sums)] {
				sums[lane] += x
				least, most = min(least, sums[lane]), max(most, sums[lane])
			}
			if most > limitAt[T](high, classes[i]) || both && least < limitAt[T](low, classes[i]) {
				hits[found], left[found] = zone[0], int32(len(places)-i)
				found++
			}
		}
		left[found] = 0
	}
}

func limitAt[T ZoneLane](table []byte, class uint16) T {
	return *(*T)(unsafe.Pointer(&table[uintptr(class)*unsafe.Sizeof(T(0))]))
}

// BytesOf returns the memory of some lanes.
func BytesOf[T ZoneLane](lanes []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(lanes))), len(lanes)*int(unsafe.Sizeof(T(0))))
}
