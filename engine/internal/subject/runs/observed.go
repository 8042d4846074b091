package runs

import (
	"cmp"
	"slices"
)

// extend returns the length of the run that ends at a cell, from that at the cell before.
func extend(kind Kind, length int64, before, cell float64) int64 {
	switch {
	case kind == Success && cell == 0:
		return 0
	case kind == Equal && cell != before, kind == Increasing && cell <= before, kind == Nondecreasing && cell < before:
		return 1
	}
	return length + 1
}

// Run is some cells in a row.
type Run struct{ Start, Length int }

// Longest returns up to so many of the longest runs in a series, the earlier first
// among equals. A series with no success has one run, of length 0.
func Longest(kind Kind, cells []float64, most int) []Run {
	var found []Run
	keepBest := func() {
		slices.SortStableFunc(found, func(a, b Run) int { return cmp.Compare(b.Length, a.Length) })
		found = found[:min(most, len(found))]
	}
	length := int64(0)
	for i, cell := range cells {
		switch length = extend(kind, length, cells[max(0, i-1)], cell); {
		case length > 1:
			found[len(found)-1].Length++
		case length == 1:
			if len(found) > 2*most {
				keepBest()
			}
			found = append(found, Run{i, 1})
		}
	}
	keepBest()
	if len(found) == 0 {
		return []Run{{}}
	}
	return found
}
