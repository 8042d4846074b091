package areal

import (
	"maps"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/memory"
)

// cell returns that of a row.
func (c *checker) cell(t *table, row int) (int, error) {
	place, err := c.place(t, row)
	if err != nil {
		return 0, err
	}
	interval, err := c.interval(t, row)
	return interval*c.Places + int(place), err
}

// value returns a row's cases or measurement. Without a column of them, each row is one case.
func (t *table) value(row int) float64 {
	if len(t.Value) == 0 {
		return 1
	}
	return t.Value[row]
}

func (c *checker) tabulate() error {
	c.Sums, c.Sizes = make([]float64, c.Places*c.Intervals), make([]float64, c.Places*c.Intervals)
	cells := make([]int, c.data.length)
	for row := range cells {
		var err error
		cells[row], err = c.cell(c.data, row)
		if err != nil {
			return err
		}
		value := c.data.value(row)
		if c.Model != Normal && !input.IsCount(value) {
			return c.data.rowErrorf(row, "the count is %v, want a whole number that is not negative; measurements need the model normal", value)
		}
		c.Sums[cells[row]] += value
	}
	if c.Model == Normal {
		return c.listMeasurements(cells)
	}
	total, most := floats.Sum(c.Sums), float64(MaxCases)
	if c.Model == Permutation {
		most = MaxShuffled
	}
	if total == 0 || total > most {
		return c.data.errorf("it has %.10g cases, want 1 to %g", total, most)
	}
	if c.Model == Permutation {
		return c.listCases(cells, int(total))
	}
	if err := c.checkAmounts(); err != nil {
		return err
	}
	if c.Model == Bernoulli {
		return c.countPeople(cells)
	}
	return c.expectCases(cells)
}

func (c *checker) listMeasurements(cells []int) error {
	values := c.data.Value
	const leastSpread = 1e-100 // whose sum can be divided by
	if len(values) < 3 || len(values) > MaxShuffled || slices.Max(values)-slices.Min(values) < leastSpread {
		return c.data.errorf("want 3 to %g values, not all the same", float64(MaxShuffled))
	}
	for row, cell := range cells {
		c.Measurements = append(c.Measurements, Measurement{int32(cell), values[row]})
		c.Sizes[cell]++
	}
	c.Population = c.ByPlace(c.Sizes, 0, c.Intervals)
	return nil
}

const daysPerWeek = 7

func (c *checker) listCases(cells []int, total int) error {
	const bytesPerCase = 24
	if err := memory.Check(bytesPerCase * total); err != nil {
		return err
	}
	strata := map[string][]int32{}
	for row, cell := range cells {
		key := c.data.stratum(row)
		if c.given.Weekdays {
			key += strconv.Itoa(cell / c.Places % daysPerWeek)
		}
		for range int(c.data.value(row)) {
			strata[key] = append(strata[key], int32(cell))
		}
	}
	for _, key := range slices.Sorted(maps.Keys(strata)) {
		c.Strata = append(c.Strata, strata[key])
	}
	c.Sizes = c.ExpectedFromMargins()
	return nil
}

// checkAmounts checks the column that says who is at risk. Where it stands beside the cases or has
// no time, a repeated row is more likely a slip than a part to be added; but controls add up like cases.
func (c *checker) checkAmounts() error {
	t := c.atRisk
	if t == nil {
		return nil
	}
	once := c.basis != controls && (t == c.data || len(t.Time) == 0)
	rowOf := map[[3]string]int{}
	for row, amount := range c.amounts {
		switch {
		case amount < 0:
			return t.rowErrorf(row, "%s is %v, want it not negative", c.basis, amount)
		case c.Model == Bernoulli && !input.Whole(amount, 0, mostPeople):
			return t.rowErrorf(row, "%s is %v, want a whole number up to %g for the model bernoulli", c.basis, amount, mostPeople)
		case !once:
			continue
		}
		key := [3]string{2: t.stratum(row)}
		if len(t.ID) > 0 {
			key[0] = t.ID[row]
		}
		if len(t.Time) > 0 {
			key[1] = t.Time[row]
		}
		if first, seen := rowOf[key]; seen {
			return t.rowErrorf(row, "the id %.40q already has its %s in row %d; want one row for each id, time and set of covariates", key[0], c.basis, t.number(first))
		}
		rowOf[key] = row
	}
	return nil
}

// mostPeople, in a row and in all, keeps their sums exact.
const mostPeople = 1e15

// addAmounts adds each row's to the size of its cell. One with no time is shared among the intervals by their length.
func (c *checker) addAmounts() error {
	bounds, period := c.timeline.bounds, c.timeline.whole()
	for row, amount := range c.amounts {
		cell, err := c.cell(c.atRisk, row)
		if err != nil {
			return err
		}
		if len(c.atRisk.Time) > 0 || c.Intervals == 1 {
			c.Sizes[cell] += amount
			continue
		}
		for t := range c.Intervals {
			c.Sizes[t*c.Places+cell] += amount * float64(bounds[t+1]-bounds[t]) / float64(period.end-period.first)
		}
	}
	return nil
}

func (c *checker) countPeople(cells []int) error {
	if c.Intervals > 1 && len(c.atRisk.Time) == 0 {
		return c.atRisk.errorf("the model bernoulli needs the time of each row's %s; a population that stays at risk suits the model poisson", c.basis)
	}
	if err := c.addAmounts(); err != nil {
		return err
	}
	if c.basis == controls {
		floats.Add(c.Sizes, c.Sums)
	}
	if floats.Sum(c.Sizes) > mostPeople {
		return c.atRisk.errorf("want at most %g people in all", mostPeople)
	}
	for row, cell := range cells {
		if c.Sums[cell] > c.Sizes[cell] {
			return c.data.rowErrorf(row, "there are %v cases among %v people", c.Sums[cell], c.Sizes[cell])
		}
	}
	c.Population = c.ByPlace(c.Sizes, 0, c.Intervals)
	return nil
}

// expectCases sets the sizes of the Poisson model.
func (c *checker) expectCases(cells []int) (err error) {
	switch c.basis {
	case expected:
		err = c.addAmounts()
	case population:
		err = c.standardise(cells)
	default:
		for t := range c.Sizes {
			c.Sizes[t] = float64(c.timeline.bounds[t+1] - c.timeline.bounds[t])
		}
	}
	if err != nil {
		return err
	}
	for row, cell := range cells {
		if c.data.value(row) > 0 && c.Sizes[cell] == 0 {
			return c.data.rowErrorf(row, "it has cases where and when %s has no %s", c.atRisk.Name, c.basis)
		}
	}
	groups := 1
	if c.given.Weekdays {
		groups = daysPerWeek
	}
	var cases, sizes [daysPerWeek]float64
	for cell, size := range c.Sizes {
		cases[cell/c.Places%groups] += c.Sums[cell]
		sizes[cell/c.Places%groups] += size
	}
	for cell, size := range c.Sizes {
		if size > 0 {
			c.Sizes[cell] = size / sizes[cell/c.Places%groups] * cases[cell/c.Places%groups]
		}
	}
	return nil
}
