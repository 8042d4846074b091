package runs

import (
	"slices"

	"github.com/scanstat/scanstat/engine/internal/law"
)

// monotone lists, as they are asked for, the chances that n cells are in rising order.
type monotone struct {
	values []float64 // the chance of each; nil for a continuous law
	strict bool
	listed []float64
	// atMost[v] is the chance that the last number of cells listed are in order, and end at the v-th value or below.
	atMost []float64
}

func newMonotone(values []float64, strict bool) *monotone {
	return &monotone{values: values, strict: strict, listed: []float64{1}, atMost: slices.Repeat([]float64{1}, len(values))}
}

// chance returns that of n cells or, when that would take too long, of fewer.
func (m *monotone) chance(n int64) (chance float64, known bool) {
	const mostListed, mostWork = 1 << 22, 1 << 29
	for {
		count := len(m.listed)
		last := m.listed[count-1]
		switch {
		case n < int64(count):
			return m.listed[n], true
		case last < law.LeastMass:
			return 0, true
		case count > mostListed || count*len(m.values) > mostWork:
			return last, false
		case m.values == nil:
			m.listed = append(m.listed, last/float64(count))
		default:
			m.listed = append(m.listed, m.addCell(count == 1))
		}
	}
}

func (m *monotone) addCell(first bool) (total float64) {
	below := 0.0
	for v, chance := range m.values {
		allowed := m.atMost[v]
		if m.strict && !first {
			allowed, below = below, allowed
		}
		total += float64(chance * allowed)
		m.atMost[v] = total
	}
	return total
}
