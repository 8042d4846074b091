package areal

import (
	"cmp"
	"maps"
	"slices"
	"sort"
)

// cohort is the people of one location who share their covariates.
type cohort struct{ id, stratum string }

func (t *table) cohort(row int) cohort {
	if len(t.ID) == 0 {
		return cohort{stratum: t.stratum(row)}
	}
	return cohort{t.ID[row], t.stratum(row)}
}

// knot is a population at a moment.
type knot struct {
	at     int
	people float64
}

// growth is a population that is linear between its ascending knots, and constant outside them.
type growth []knot

// standsFor returns the moments at which a census holds: 1 July of a year, the 15th of a month, or all of a day.
func (s span) standsFor() []int {
	const july, fifteenth = 6, 14 // counted from 0
	switch s.unit {
	case year:
		return []int{shift(s.first, july, month)}
	case month:
		return []int{s.first + fifteenth}
	}
	return []int{s.first, s.end}
}

// newGrowth takes the population at each census. Where one day's census
// follows another's, two knots share a moment and the population jumps.
func newGrowth(censuses map[span]float64) (g growth) {
	inOrder := func(a, b span) int {
		return cmp.Or(slices.Compare(a.standsFor(), b.standsFor()), cmp.Compare(a.unit, b.unit))
	}
	for _, census := range slices.SortedFunc(maps.Keys(censuses), inOrder) {
		for _, at := range census.standsFor() {
			g = append(g, knot{at, censuses[census]})
		}
	}
	return g
}

// personTime integrates the population from first to end.
func (g growth) personTime(first, end int) (total float64) {
	for next := sort.Search(len(g), func(i int) bool { return g[i].at > first }); first < end; next++ {
		stop, people := end, g[max(0, next-1)].people
		if next < len(g) {
			stop = min(end, g[next].at)
		}
		if 0 < next && next < len(g) && stop > first {
			before, after := g[next-1], g[next]
			along := (float64(first+stop)/2 - float64(before.at)) / float64(after.at-before.at)
			people += float64(along * (after.people - before.people))
		}
		total += float64(people * float64(stop-first))
		first = stop
	}
	return total
}

func (c *checker) readCensuses() (map[cohort]growth, error) {
	t, censuses, dates := c.atRisk, map[cohort]map[span]float64{}, map[span]bool{}
	for row, people := range c.amounts {
		if _, err := c.place(t, row); err != nil {
			return nil, err
		}
		who, when := t.cohort(row), span{}
		if len(t.Time) > 0 {
			when = c.times[t.Time[row]]
		}
		if censuses[who] == nil {
			censuses[who] = map[span]float64{}
		}
		censuses[who][when] += people
		dates[when] = true
	}
	growths, lacking := map[cohort]growth{}, 0
	for who, own := range censuses {
		growths[who] = newGrowth(own)
		if len(own) < len(dates) {
			lacking++
		}
	}
	if lacking > 0 && t != c.data {
		c.warn("%s: %d of its %d series lack a census that others have, and were interpolated from their own; give a row of 0 where nobody lived",
			t.Name, lacking, len(growths))
	}
	return growths, nil
}

// standardise gives each stratum one rate, its cases over its person-time, and each cell the cases that those rates expect.
func (c *checker) standardise(cells []int) error {
	growths, err := c.readCensuses()
	if err != nil {
		return err
	}
	bounds, period := c.timeline.bounds, c.timeline.whole()
	cases, personTime := map[string]float64{}, map[string]float64{}
	for row, cell := range cells {
		if c.data.value(row) == 0 {
			continue
		}
		who, t := c.data.cohort(row), cell/c.Places
		if g := growths[who]; g == nil || g.personTime(bounds[t], bounds[t+1]) == 0 {
			return c.data.rowErrorf(row, "it has cases where nobody lives: %s has no population for the id %.40q%s",
				c.atRisk.Name, who.id, map[bool]string{true: " with these covariates"}[who.stratum != ""])
		}
		cases[who.stratum] += c.data.value(row)
	}
	// Sums are taken in a fixed order, so that their last digits are too.
	cohorts := slices.SortedFunc(maps.Keys(growths), func(a, b cohort) int { return cmp.Or(cmp.Compare(a.id, b.id), cmp.Compare(a.stratum, b.stratum)) })
	c.Population = make([]float64, c.Places)
	for _, who := range cohorts {
		lived := growths[who].personTime(period.first, period.end)
		personTime[who.stratum] += lived
		c.Population[c.placeOf[who.id]] += lived / float64(period.end-period.first)
	}
	for _, who := range cohorts {
		if cases[who.stratum] == 0 {
			continue
		}
		g, place, all := growths[who], int(c.placeOf[who.id]), personTime[who.stratum]
		own := cases[who.stratum]
		for t := range c.Intervals {
			c.Sizes[t*c.Places+place] += float64(own * (g.personTime(bounds[t], bounds[t+1]) / all))
		}
	}
	return nil
}
