package areas

import (
	"cmp"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/problem/areal"
	"github.com/scanstat/scanstat/engine/internal/variate"
)

// normal is the null that shuffles measurements. Its units are whole numbers about the
// mean, as fine as leaves any sum exact in a float64.
type normal struct {
	totals
	squares float64 // about the mean
	values  []int64
	cells   []int32 // of the measurements that are not skipped
}

const normalSpan = 1 << 51 // the total of the values' magnitudes

// newNormal also returns the sums of all cells, in its units.
func newNormal(s *Scan) (*normal, []float64) {
	mean, magnitudes := s.rate(), 0.0
	for _, m := range s.Measurements {
		magnitudes += math.Abs(m.Value - mean)
	}
	n, sums := &normal{totals: totals{size: s.size}}, make([]float64, len(s.Sums))
	// The order of the rows must not change what a seed gives.
	slices.SortFunc(s.Measurements, func(a, b areal.Measurement) int {
		return cmp.Or(cmp.Compare(a.Cell, b.Cell), cmp.Compare(a.Value, b.Value))
	})
	skipped := int32(s.skipped * s.Places)
	for _, m := range s.Measurements {
		value := math.Round((m.Value - mean) / magnitudes * normalSpan)
		sums[m.Cell] += value
		n.total += value
		n.squares += float64(value * value)
		n.values = append(n.values, int64(value))
		if m.Cell >= skipped {
			n.cells = append(n.cells, m.Cell-skipped)
		}
	}
	n.squares -= float64(n.total * n.rate())
	return n, sums
}

// logLikelihoodRatio is −N/2 × ln(1 − the share of the variance that the cylinder explains).
func (n *normal) logLikelihoodRatio(sum, size float64) float64 {
	const mostExplained = 1 - 1e-5 // nearer to 1, rounding would part cylinders that tie
	if size <= 0 || size >= n.size {
		return 0
	}
	excess := sum - float64(n.rate()*size)
	explained := excess * excess * n.size / (size * (n.size - size) * n.squares)
	return -n.size / 2 * math.Log1p(-min(explained, mostExplained))
}

func (n *normal) gap(ratio float64) float64 {
	return -math.Expm1(-2*ratio/n.size) * n.squares / n.size
}

func (*normal) largestSum() float64 { return 2 * normalSpan }
func (n *normal) drawCost() float64 { return costOfATry*float64(len(n.cells)) + 0.2*n.size }
func (n *normal) drawerBytes() int  { return 8 * len(n.values) }
func (n *normal) newDrawer() drawer { return &dealer{normal: n} }

type dealer struct {
	*normal
	pool []int64
}

func (d *dealer) draw(s *variate.Stream, field []int64) {
	d.pool = append(d.pool[:0], d.values...)
	left := len(d.pool)
	for _, cell := range d.cells {
		i := s.Below(uint32(left))
		left--
		field[cell] += d.pool[i]
		d.pool[i] = d.pool[left]
	}
}
