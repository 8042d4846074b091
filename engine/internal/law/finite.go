package law

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// finite lists its values, ascending, and the logarithms of their chances.
type finite struct {
	values []int32
	logs   []float64
}

// finiteLaw gives unit × steps[i] a chance in proportion to weights[i], which is
// positive. The steps ascend, within 2^31 of each other.
func finiteLaw(unit float64, steps []int64, weights []float64) *Law {
	chances := normalize(weights)
	mode := steps[floats.MaxIdx(chances)]
	table := &finite{values: make([]int32, 0, len(steps)), logs: make([]float64, 0, len(steps))}
	ks := make([]float64, len(steps))
	for i, step := range steps {
		table.values, table.logs = append(table.values, int32(step-mode)), append(table.logs, math.Log(chances[i]))
		ks[i] = float64(step - mode)
	}
	mean, sd := stat.PopMeanStdDev(ks, chances)
	origin := unit * float64(mode)
	return &Law{Origin: origin, Unit: unit, Lattice: table, Mean: origin + unit*mean, SD: unit * sd}
}

func constant(x float64) *Law {
	return &Law{Origin: x, Unit: 1, Lattice: &finite{[]int32{0}, []float64{0}}, Mean: x}
}

// empirical returns the law that picks a cell at random, from the distinct values and their counts.
func empirical(values, weights []float64) (*Law, error) {
	const widest = 1 << 30
	if len(values) > MaxTable {
		return nil, fmt.Errorf("the data may have at most %d distinct values", MaxTable)
	}
	steps, unit, exact := Integers(values, 1<<52)
	if !exact || steps[len(steps)-1]-steps[0] > widest {
		// Only the spread has to fit a cell, however far from 0 the data lie.
		above := slices.Clone(values)
		floats.AddConst(-values[0], above)
		steps, unit, exact = Integers(above, widest)
		if exact = exact && len(slices.Compact(slices.Clone(steps))) == len(steps); !exact {
			unit = above[len(above)-1] / widest
			steps = scaled(above, 1/unit)
		}
	}
	if !exact && unit > coarsestShare*typicalSpread(values) {
		return nil, fmt.Errorf("the data run from %v to %v, which swamps the differences between most of them; mark any fill value as missing",
			values[0], values[len(values)-1])
	}
	mode := values[floats.MaxIdx(weights)]
	l := finiteLaw(unit, steps, weights)
	l.Spec, l.Family = Empirical, Empirical
	l.Rounded, l.Origin, l.Mean = !exact, mode, stat.Mean(values, weights)
	return l, nil
}

// coarsestShare of the typical spread is the most that values may be rounded by.
const coarsestShare = 1e-3

// typicalSpread is the range that at least two ascending values would have if their gaps were all the median one.
func typicalSpread(values []float64) float64 {
	gaps := floats.SubTo(make([]float64, len(values)-1), values[1:], values[:len(values)-1])
	slices.Sort(gaps)
	return gaps[(len(gaps)-1)/2] * float64(len(gaps))
}

// Values returns how many terms each of a lattice's cumulants adds up.
func (l *Law) Values() int {
	if table, ok := l.Lattice.(*finite); ok {
		return len(table.values)
	}
	return 1
}

func (f *finite) has(k float64) bool {
	_, found := slices.BinarySearch(f.values, int32(k))
	return found
}

func (f *finite) Range() (low, high float64) {
	return float64(f.values[0]), float64(f.values[len(f.values)-1])
}

// peak returns the largest of the tilted logarithms.
func (f *finite) peak(theta float64) float64 {
	peak := math.Inf(-1)
	for i, k := range f.values {
		peak = max(peak, f.logs[i]+theta*float64(k))
	}
	return peak
}

func (f *finite) Cumulant(theta float64) float64 {
	peak, sum := f.peak(theta), 0.0
	for i, k := range f.values {
		sum += math.Exp(f.logs[i] + theta*float64(k) - peak)
	}
	return peak + math.Log(sum)
}

func (f *finite) Table(theta float64) (values []int32, chances []float64, _ error) {
	peak := f.peak(theta)
	for i, k := range f.values {
		if weight := math.Exp(f.logs[i] + theta*float64(k) - peak); weight >= negligible {
			values, chances = append(values, k), append(chances, weight)
		}
	}
	return values, normalize(chances), nil
}
