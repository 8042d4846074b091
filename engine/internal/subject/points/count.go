package points

import (
	"math"
	"slices"
	"sort"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/space"
	"github.com/scanstat/scanstat/engine/internal/variate"
)

// count is a binomial law or, with infinitely many trials, a Poisson law.
type count struct{ trials, chance, mean float64 }

func poisson(mean float64) count            { return count{trials: math.Inf(1), mean: mean} }
func binomial(trials, chance float64) count { return count{trials, chance, trials * chance} }

func (c count) isPoisson() bool { return math.IsInf(c.trials, 1) }
func (c count) isFixed() bool   { return c.chance == 1 }

// most returns the greatest value, which may be +Inf.
func (c count) most() float64 {
	if c.mean == 0 {
		return 0
	}
	return c.trials
}

// within returns the law of the points in a share of the region.
func (c count) within(share float64) count {
	return count{c.trials, c.chance * share, c.mean * share}
}

// beside returns the law of the points outside a share of the region that holds so many.
func (c count) beside(share float64, inside int) count {
	switch {
	case c.isPoisson():
		return c.within(1 - share)
	case c.isFixed():
		return binomial(c.trials-float64(inside), 1)
	}
	return binomial(c.trials-float64(inside), c.chance*(1-share)/(1-c.chance*share))
}

func (c count) sampler() variate.Sampler {
	if c.isPoisson() {
		return variate.PoissonSampler(c.mean)
	}
	return variate.BinomialSampler(c.trials, c.chance)
}

// logNone returns ln P(0).
func (c count) logNone() float64 {
	if c.isPoisson() || c.mean == 0 {
		return -c.mean
	}
	return c.trials * math.Log1p(-c.chance)
}

// modeWeight leaves room below it for tails that a float64 could not hold as chances.
const modeWeight = 1e150

// weights lists numbers in proportion to the chances of first, first + 1, …, as
// far as they are at least a given weight. Ratios of neighbours stay accurate
// where differences of log-gammas would not.
func (c count) weights(least float64, buffer []float64) (first int, weights []float64) {
	weights = buffer[:0]
	if c.isFixed() || c.mean == 0 {
		return int(c.mean), append(weights, modeWeight)
	}
	ratio := func(x float64) float64 { // of P(x + 1) to P(x)
		if c.isPoisson() {
			return c.mean / (x + 1)
		}
		return (c.trials - x) * c.chance / ((1 - c.chance) * (x + 1))
	}
	mode := min(c.trials, math.Floor(c.mean+c.chance))
	for x, w := mode, modeWeight; x > 0 && w >= least; x-- {
		w /= ratio(x - 1)
		weights = append(weights, w)
	}
	slices.Reverse(weights)
	first = int(mode) - len(weights)
	for x, w := mode, modeWeight; x <= c.trials && w >= least; x++ {
		weights = append(weights, w)
		w *= ratio(x)
	}
	return first, weights
}

// tailTable holds, for each n from first on, the total weight of n and above.
type tailTable struct {
	first int
	sums  []float64
}

// newTailTable sums the weights in place, from the small end.
func newTailTable(first int, weights []float64) tailTable {
	for i := len(weights) - 2; i >= 0; i-- {
		weights[i] += weights[i+1]
	}
	return tailTable{first, weights}
}

// from returns the weight of n and above.
func (t tailTable) from(n int) float64 {
	if n-t.first >= len(t.sums) {
		return 0
	}
	return t.sums[max(0, n-t.first)]
}

// pick inverts the law of the values from least on, at a uniform number in [0, 1).
func (t tailTable) pick(least int, uniform float64) int {
	target := uniform * t.from(least)
	return max(least, t.first+sort.Search(len(t.sums), func(i int) bool { return t.sums[i] <= target })-1)
}

// countSampler draws counts by inversion, and keeps the last law's table.
type countSampler struct {
	law   count
	table tailTable
}

func (s *countSampler) draw(law count, uniform float64) int {
	if s.table.sums == nil || law != s.law {
		s.law, s.table = law, newTailTable(law.weights(1e-20*modeWeight, s.table.sums))
	}
	return s.table.pick(0, uniform)
}

// countIn returns the law of the number of a process's points in a set of some size.
func countIn(process law.Process, argument string, volume float64) (count, error) {
	switch process.Family {
	case law.PoissonProcess:
		return poisson(process.Parameters[0] * volume), nil
	case law.UniformPoints:
		return binomial(process.Parameters[0], 1), nil
	}
	trials := math.Floor(space.Snapped(process.Parameters[0]*volume, 0))
	if trials > law.MaxTrials {
		return count{}, input.Errorf(argument, process.Spec, "RATE × size is %.3g, want at most %g", trials, law.MaxTrials)
	}
	return binomial(trials, process.Parameters[1]), nil
}
