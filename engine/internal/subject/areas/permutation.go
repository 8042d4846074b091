package areas

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/variate"
)

// permutation is the null that shuffles the times of cases. The count that a stratum
// gives a cylinder is hypergeometric, and the strata are independent.
type permutation struct {
	totals
	strata  []stratum
	byPlace [][]held // each place's cases
	covered float64  // the cases in intervals that are not skipped
}

type stratum struct {
	places []int32 // of all its cases
	// starts holds, for each case that is not skipped, the first cell of its interval. They ascend.
	starts []int32
}

// held is some cases of one stratum.
type held struct{ stratum, cases int32 }

func newPermutation(s *Scan) *permutation {
	n := &permutation{totals: s.totals, byPlace: make([][]held, s.Places)}
	places, skipped := int32(s.Places), int32(s.skipped*s.Places)
	for _, cells := range s.Strata {
		var layer stratum
		counts := map[int32]int32{}
		for _, cell := range slices.Sorted(slices.Values(cells)) {
			layer.places = append(layer.places, cell%places)
			counts[cell%places]++
			if cell >= skipped {
				layer.starts = append(layer.starts, cell-cell%places-skipped)
			}
		}
		for place, cases := range counts {
			n.byPlace[place] = append(n.byPlace[place], held{int32(len(n.strata)), cases})
		}
		n.strata = append(n.strata, layer)
		n.covered += float64(len(layer.starts))
	}
	return n
}

// within returns the range of starts that lies in a window.
func (l *stratum) within(w *window, places int) (first, end int) {
	first, _ = slices.BinarySearch(l.starts, int32(w.first*places))
	end, _ = slices.BinarySearch(l.starts, int32(w.end*places))
	return first, end
}

func (n *permutation) logLikelihoodRatio(sum, size float64) float64 { return n.poissonRatio(sum, size) }
func (n *permutation) gap(ratio float64) float64                    { return n.poissonGap(ratio) }
func (n *permutation) largestSum() float64                          { return n.covered }
func (n *permutation) drawerBytes() int                             { return int(12*n.total) + len(n.byPlace) }
func (n *permutation) drawCost() float64                            { return costOfATry*n.covered + 0.1*n.total }

// kind returns the window's cases, and the least share that it has of a stratum with any in it.
func (n *permutation) kind(w *window) [2]float64 {
	cases, leastShare := 0.0, 1.0
	for i := range n.strata {
		first, end := n.strata[i].within(w, len(n.byPlace))
		if end > first {
			cases += float64(end - first)
			leastShare = min(leastShare, float64(end-first)/float64(len(n.strata[i].places)))
		}
	}
	return [2]float64{cases, leastShare}
}

func (n *permutation) logCeiling(w *window, size, limit float64, toward side) float64 {
	if len(n.strata) > 1 {
		_, logCeiling := n.pooled(w, size, limit, toward)
		return logCeiling
	}
	// The size tells the zone's cases, which are a whole number.
	const rounding = 1e-9
	inWindow, sign := n.kind(w)[0], float64(toward)
	inZone := min(n.total, sign*math.Floor(sign*size*n.total/inWindow*(1+sign*rounding)))
	law := variate.Hypergeometric(inWindow, inZone, n.total-inZone)
	return law.LogTail(limit, sign)
}

// pooled treats the strata as one, of which the window has the least share that it has of any.
// That count is more spread out than theirs. It returns the odds ratio of the 2 × 2 table
// with the limit in its corner, and the logarithm of Chernoff's bound on that tail.
func (n *permutation) pooled(w *window, mean, limit float64, toward side) (odds, logCeiling float64) {
	const rounding, half = 1e-6, 0.5 // half a case keeps the odds finite
	if float64(toward)*(limit-mean) <= 0 {
		return 1, 0
	}
	kind := n.kind(w)
	inWindow, all := kind[0], kind[0]/kind[1]
	inZone, excess := mean/kind[1], limit-mean
	expected := [4]float64{mean, inZone - mean, inWindow - mean, all - inZone - inWindow + mean}
	odds = 1
	for i, sign := range [4]float64{1, -1, -1, 1} {
		count := expected[i] + sign*excess
		if count < -rounding {
			return 1, math.Inf(-1)
		}
		logCeiling -= variate.Deviance(max(0, count), max(0, expected[i]))
		odds *= math.Pow(max(count, half*min(1, expected[i])), sign)
	}
	return odds, logCeiling
}

func (n *permutation) newDrawer() drawer { return n.newCountDrawer() }

func (n *permutation) newCountDrawer() countDrawer {
	return &shuffler{
		permutation: n, inside: make([]bool, len(n.byPlace)),
		inZone: make([]float64, len(n.strata)), counts: make([]float64, len(n.strata)),
	}
}

type shuffler struct {
	*permutation
	inZone, counts       []float64 // each stratum's cases in the zone, and in the cylinder
	inside               []bool    // for each place
	pool, others, chosen []int32
}

func (d *shuffler) draw(s *variate.Stream, field []int64) {
	for _, layer := range d.strata {
		d.pool = append(d.pool[:0], layer.places...)
		deal(s, field, d.pool, layer.starts)
	}
}

// deal gives each of some times a place drawn from a pool, and returns what is left of that.
func deal(s *variate.Stream, field []int64, pool, starts []int32) []int32 {
	for _, start := range starts {
		i, last := s.Below(uint32(len(pool))), len(pool)-1
		field[start+pool[i]]++
		pool[i], pool = pool[last], pool[:last]
	}
	return pool
}

// take moves some places at random from a pool to the chosen ones, and returns what is left of the pool.
func (d *shuffler) take(s *variate.Stream, pool []int32, n int) []int32 {
	for range n {
		i, last := s.Below(uint32(len(pool))), len(pool)-1
		d.chosen = append(d.chosen, pool[i])
		pool[i], pool = pool[last], pool[:last]
	}
	return pool
}

func (d *shuffler) countZone(c *cylinder) {
	clear(d.inZone)
	for _, place := range c.places {
		for _, h := range d.byPlace[place] {
			d.inZone[h.stratum] += float64(h.cases)
		}
	}
}

// law returns that of a stratum's count in the cylinder, after countZone.
func (d *shuffler) law(c *cylinder, i int) variate.Count {
	first, end := d.strata[i].within(c.window, len(d.byPlace))
	return variate.Hypergeometric(float64(end-first), d.inZone[i], float64(len(d.strata[i].places))-d.inZone[i])
}

func (d *shuffler) propose(s *variate.Stream, c *cylinder, limit float64, toward side, logCeiling float64) (weight float64) {
	d.countZone(c)
	if len(d.strata) == 1 {
		d.counts[0], weight = proposeTail(s, d.law(c, 0), limit, toward, logCeiling)
		return weight
	}
	odds, own := d.pooled(c.window, c.size, limit, toward)
	if math.IsInf(own, -1) {
		return 0
	}
	count, logSum := d.tilt(s, c, odds)
	if float64(toward)*(count-limit) < 0 {
		return 0
	}
	return math.Exp(logSum - count*math.Log(odds) - logCeiling)
}

func (d *shuffler) plant(s *variate.Stream, c *cylinder, odds float64) {
	d.countZone(c)
	d.tilt(s, c, odds)
}

// tilt draws each stratum's count at some odds. It returns their total, and ln E odds^total.
func (d *shuffler) tilt(s *variate.Stream, c *cylinder, odds float64) (total, logSum float64) {
	for i := range d.strata {
		law := d.law(c, i)
		count, own := law.DrawTilted(s, odds)
		d.counts[i] = count
		total, logSum = total+count, logSum+own
	}
	return total, logSum
}

func (d *shuffler) finish(s *variate.Stream, c *cylinder, field []int64) {
	for _, place := range c.places {
		d.inside[place] = true
	}
	for i, layer := range d.strata {
		d.pool, d.others, d.chosen = d.pool[:0], d.others[:0], d.chosen[:0]
		for _, place := range layer.places {
			if d.inside[place] {
				d.pool = append(d.pool, place)
			} else {
				d.others = append(d.others, place)
			}
		}
		first, end := layer.within(c.window, len(d.byPlace))
		count := int(d.counts[i])
		d.pool = d.take(s, d.pool, count)
		d.pool = append(d.pool, d.take(s, d.others, end-first-count)...)
		deal(s, field, d.chosen, layer.starts[first:end])
		deal(s, field, deal(s, field, d.pool, layer.starts[:first]), layer.starts[end:])
	}
	clear(d.inside)
}
