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
		return n.pooledCeiling(w, size, limit, toward)
	}
	// The size tells the zone's cases, which are a whole number.
	const rounding = 1e-9
	inWindow, sign := n.kind(w)[0], float64(toward)
	inZone := min(n.total, sign*math.Floor(sign*size*n.total/inWindow*(1+sign*rounding)))
	law := variate.Hypergeometric(inWindow, inZone, n.total-inZone)
	return law.LogTail(limit, sign)
}

// fourfold is a 2 × 2 table of cases: in the zone or not, during the window or not. The cylinder comes first.
type fourfold [4]float64

// diagonal is how a table's cells move with its first, when the margins stay.
var diagonal = fourfold{1, -1, -1, 1}

// expectedTable is that of one stratum, of whose cases a window has some, and a cylinder expects a mean.
func expectedTable(inWindow, share, mean float64) fourfold {
	return fourfold{mean, mean/share - mean, inWindow - mean, (inWindow - mean) * (1/share - 1)}
}

// pooledCeiling treats the strata as one, of which the window has the least share that it
// has of any. That count is more spread out than theirs, and the ceiling is from Chernoff's bound on it.
func (n *permutation) pooledCeiling(w *window, mean, limit float64, toward side) (logCeiling float64) {
	const rounding = 1e-6
	const usualExcess = 10 // of Chernoff's bound over a tail
	if float64(toward)*(limit-mean) <= 0 {
		return 0
	}
	kind := n.kind(w)
	for i, expected := range expectedTable(kind[0], kind[1], mean) {
		count := expected + diagonal[i]*(limit-mean)
		if count < -rounding {
			return math.Inf(-1)
		}
		logCeiling -= variate.Deviance(max(0, count), max(0, expected))
	}
	return logCeiling - math.Log(usualExcess)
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
	odds := d.oddsToward(c, limit)
	count, logSum := d.tilt(s, c, odds)
	if float64(toward)*(count-limit) < 0 {
		return 0
	}
	return math.Exp(logSum - count*math.Log(odds) - logCeiling)
}

// oddsToward returns odds at which the cylinder's count is about a limit: the odds ratio
// of that table, were the strata one. Any odds would give unbiased weights.
func (d *shuffler) oddsToward(c *cylinder, limit float64) float64 {
	const half, least = 0.5, 1e-9 // of a case, which keep the odds finite
	var inWindow, inZone float64
	for i := range d.strata {
		if first, end := d.strata[i].within(c.window, len(d.byPlace)); end > first {
			inWindow, inZone = inWindow+float64(end-first), inZone+d.inZone[i]
		}
	}
	table := expectedTable(inWindow, c.size/inZone, c.size)
	for i, expected := range table {
		table[i] = max(expected+diagonal[i]*(limit-c.size), half*min(1, expected), least)
	}
	return table[0] * table[3] / (table[1] * table[2])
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
