package law

import (
	"context"
	"maps"
	"slices"
)

// sample is observed cells. Those with few distinct values, as counts have, are
// tabulated, so that fitting a large grid takes one pass.
type sample struct {
	values []float64 // ascending, if tabulated
	counts []float64 // nil if not
	size   float64
}

func tabulate(ctx context.Context, data []float64) (sample, error) {
	const mostValues, smallCounts, stretch = 1 << 12, 256, 1 << 16
	var small [smallCounts]float64
	others := map[float64]float64{}
	for cells := range slices.Chunk(data, stretch) {
		if ctx.Err() != nil || len(others) > mostValues {
			return sample{values: data, size: float64(len(data))}, ctx.Err()
		}
		for _, x := range cells {
			if k := uint8(int64(x)); float64(k) == x {
				small[k]++
			} else {
				others[x]++
			}
		}
	}
	for k, count := range small {
		if count > 0 {
			others[float64(k)] = count
		}
	}
	s := sample{values: slices.Sorted(maps.Keys(others)), size: float64(len(data))}
	for _, x := range s.values {
		s.counts = append(s.counts, others[x])
	}
	return s, nil
}

// sorted returns the distinct values, ascending, and their counts, in slices that may be overwritten.
func (s sample) sorted() (values, counts []float64) {
	if s.counts != nil {
		return s.values, s.counts
	}
	all := slices.Clone(s.values)
	slices.Sort(all)
	values, counts = all[:0], make([]float64, 0, len(all))
	for i, x := range all {
		if i == 0 || x != values[len(values)-1] {
			values, counts = append(values, x), append(counts, 0)
		}
		counts[len(counts)-1]++
	}
	return values, counts
}
