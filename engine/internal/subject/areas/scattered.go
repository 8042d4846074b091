package areas

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/problem/areal"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

// scattered is the null of the Poisson and Bernoulli models, whose cases fall on cells by size.
type scattered struct {
	totals
	people bool // each case is a different one of the people whom sizes count
	places int

	sizes                    []float64 // of the cells that are not skipped
	coveredSize, skippedSize float64
	bySize                   *kernels.Alias
}

// The costs, in nanoseconds, of the two ways to scatter cases.
const (
	costOfATry  = 4   // at placing one case
	costOfACell = 150 // that takes its share of the cases left
)

func newScattered(s *Scan) *scattered {
	skipped := s.skipped * s.Places
	n := &scattered{totals: s.totals, people: s.Model == areal.Bernoulli, places: s.Places, sizes: s.Sizes[skipped:]}
	n.coveredSize, n.skippedSize = floats.SumCompensated(n.sizes), floats.SumCompensated(s.Sizes[:skipped])
	if n.coveredSize > 0 {
		n.bySize = variate.AliasOf(n.sizes)
	}
	return n
}

func (n *scattered) logLikelihoodRatio(sum, size float64) float64 {
	if !n.people {
		return n.poissonRatio(sum, size)
	}
	controls := totals{n.size - n.total, n.size}
	if sum > size || size-sum > controls.total {
		return math.Inf(1)
	}
	return n.poissonRatio(sum, size) + controls.poissonRatio(size-sum, size)
}

func (n *scattered) gap(ratio float64) float64 {
	if n.people {
		return n.poissonGap(ratio) * (1 - n.rate())
	}
	return n.poissonGap(ratio)
}

func (n *scattered) largestSum() float64   { return n.total }
func (*scattered) kind(*window) [2]float64 { return [2]float64{} }
func (n *scattered) drawerBytes() int      { return 13 * len(n.sizes) }

func (n *scattered) drawCost() float64 {
	return min(n.costOfTries(n.rate()*n.coveredSize, n.coveredSize), costOfACell*float64(len(n.sizes)))
}

// costOfTries is that of placing cases one by one, when only cells of some total size may have them.
func (n *scattered) costOfTries(cases, size float64) float64 {
	if n.people {
		size -= cases
	}
	if size <= 0 {
		return math.Inf(1)
	}
	return costOfATry * cases * n.coveredSize / size
}

// share returns the law of how many cases fall in the first of two parts.
func (n *scattered) share(cases, size, otherSize float64) variate.Count {
	otherSize = max(0, otherSize)
	if n.people {
		return variate.Hypergeometric(cases, size, otherSize)
	}
	return variate.Binomial(cases, size/(size+otherSize), otherSize/(size+otherSize))
}

func (n *scattered) logCeiling(_ *window, size, limit float64, toward side) float64 {
	law := n.share(n.total, size, n.size-size)
	return law.LogTail(limit, float64(toward))
}

func (n *scattered) newDrawer() drawer { return n.newCountDrawer() }

func (n *scattered) newCountDrawer() countDrawer {
	return &scatterer{scattered: n, inside: make([]bool, len(n.sizes))}
}

type scatterer struct {
	*scattered
	count       float64 // in the cylinder
	inside      []bool  // for each cell
	hasCylinder bool    // or else no cell is inside
	picks       [256]int32
	cells       []int32
	after       []float64
}

func (d *scatterer) draw(s *variate.Stream, field []int64) { d.fillOutside(s, field, d.total, 0) }

func (d *scatterer) propose(s *variate.Stream, c *cylinder, limit float64, toward side, logCeiling float64) (weight float64) {
	d.count, weight = proposeTail(s, d.share(d.total, c.size, d.size-c.size), limit, toward, logCeiling)
	return weight
}

// proposeTail is countDrawer.propose for a count with a known law. The limit is beyond its mean.
func proposeTail(s *variate.Stream, law variate.Count, limit float64, toward side, logCeiling float64) (count, weight float64) {
	step := float64(toward)
	tail := law.Tail(limit, step)
	return law.DrawTail(s, limit, step, tail), tail * math.Exp(law.LogChance(limit)-logCeiling)
}

func (d *scatterer) plant(s *variate.Stream, c *cylinder, odds float64) {
	law := d.share(d.total, c.size, d.size-c.size)
	d.count, _ = law.DrawTilted(s, odds)
}

func (d *scatterer) finish(s *variate.Stream, c *cylinder, field []int64) {
	for t := c.first; t < c.end; t++ {
		for _, place := range c.places {
			d.inside[t*d.places+int(place)] = true
		}
	}
	d.hasCylinder = true
	d.scatter(s, field, d.count, c.size, true)
	d.fillOutside(s, field, d.total-d.count, c.size)
	d.hasCylinder = false
	clear(d.inside[c.first*d.places : c.end*d.places])
}

func (d *scatterer) fillOutside(s *variate.Stream, field []int64, cases, insideSize float64) {
	size := max(0, d.coveredSize-insideSize)
	if d.skippedSize > 0 {
		law := d.share(cases, size, d.skippedSize)
		cases = law.Draw(s)
	}
	d.scatter(s, field, cases, size, false)
}

// scatter puts cases in the cells inside the cylinder or in those outside it, which have a total size.
func (d *scatterer) scatter(s *variate.Stream, field []int64, cases, size float64, inside bool) {
	if cases == 0 {
		return
	}
	// The cells on this side are reckoned from their share of the size.
	cells := float64(len(d.sizes))
	if d.costOfTries(cases, size) > cells+costOfACell*cells*size/d.coveredSize {
		d.shareOut(s, field, cases, inside)
		return
	}
	isInside, people := d.inside, d.people
	takesAll := !people && !d.hasCylinder
	for left := int(cases); left > 0; {
		picks := d.picks[:min(left, len(d.picks))]
		s.PickAll(d.bySize, picks)
		if takesAll {
			for _, cell := range picks {
				field[cell]++
			}
			left -= len(picks)
			continue
		}
		for _, cell := range picks {
			if isInside[cell] != inside {
				continue
			}
			if people && field[cell] > 0 && s.Uniform()*d.sizes[cell] < float64(field[cell]) {
				continue // that person is a case already
			}
			field[cell]++
			left--
		}
	}
}

// shareOut is scatter, cell by cell.
func (d *scatterer) shareOut(s *variate.Stream, field []int64, cases float64, inside bool) {
	d.cells, d.after = d.cells[:0], d.after[:0]
	after := 0.0
	for cell, size := range d.sizes {
		if size > 0 && d.inside[cell] == inside {
			d.cells, d.after = append(d.cells, int32(cell)), append(d.after, after)
			after += size
		}
	}
	for i, cell := range slices.Backward(d.cells) {
		if cases == 0 {
			return
		}
		law := d.share(cases, d.sizes[cell], d.after[i])
		count := law.Draw(s)
		field[cell] = int64(count)
		cases -= count
	}
}
