// Package runs gives the law of the longest run in a series: of successes, of equal values, of increasing
// values, or of non-decreasing ones. The cells are independent or, for the first two, may follow a Markov chain.
//
// S is the run's length in cells, so S > t says that some t + 1 cells in a row are a run.
package runs

import (
	"math"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/problem"
)

// Kind is what makes a run, spelled as a statistic.
type Kind string

// The kinds of run.
const (
	Success       Kind = problem.LongestSuccess
	Equal         Kind = problem.LongestEqual
	Increasing    Kind = problem.LongestIncreasing
	Nondecreasing Kind = problem.LongestNondecreasing
)

// Series is a law of cells, their number, and the kind of run that is sought.
type Series struct {
	estimate.Counts
	kind  Kind
	cell  *law.Law
	chain *law.Chain // in place of cell
	cells int64

	chances  []float64 // of a discrete cell's values, ascending; for successes, of 0 and 1
	monotone *monotone
	values   []value // for equal cells, and for a chain
}

// New returns the series of so many cells.
func New(kind Kind, cell *law.Law, cells int) (*Series, error) {
	s := &Series{Counts: estimate.Counts{Low: 1, High: float64(cells)}, kind: kind, cell: cell, cells: int64(cells)}
	low, high := cell.Support()
	if !cell.Continuous {
		var err error
		if _, s.chances, err = cell.Masses(); err != nil {
			// Among millions of values, no run depends on the rarest.
			if _, s.chances, err = cell.Lattice.Table(0); err != nil {
				return nil, err
			}
		}
	}
	switch {
	case kind == Success:
		if cell.Continuous || len(s.chances) > 2 || low != 0 && low != 1 || high != 0 && high != 1 {
			return nil, input.Errorf("model", cell.Spec, "a run of successes needs cells of 0 and 1, such as bernoulli:0.5")
		}
		s.Low, s.High = low*s.High, high*s.High
		if len(s.chances) == 1 {
			s.chances = []float64{1 - math.Round(cell.Mean), math.Round(cell.Mean)}
		}
		return s, nil
	case kind == Equal:
		if cell.Continuous {
			return nil, input.Errorf("model", cell.Spec, "no two of its cells are equal; a run of equal cells needs a discrete law, such as discrete-uniform:6 or empirical")
		}
		if low == high {
			s.Low = s.High
		}
		s.values = independentValues(s.chances)
		return s, nil
	case cell.Continuous:
	case kind == Increasing && cell.Values() > 1: // each value can come once
		s.High = min(s.High, float64(cell.Values()))
	case kind == Increasing:
		s.High = min(s.High, high-low+1)
	case low == high:
		s.Low = s.High
	}
	s.monotone = newMonotone(s.chances, kind == Increasing)
	return s, nil
}

// OnChain returns the series of so many cells of a chain, for runs of successes or of equal cells.
func OnChain(kind Kind, chain *law.Chain, cells int) *Series {
	s := &Series{Counts: estimate.Counts{High: float64(cells)}, kind: kind, chain: chain, cells: int64(cells), values: chainValues(chain, kind)}
	zero, one := s.values[0], s.values[1]
	if kind == Equal || zero.stay == 0 && cells > 1 {
		s.Low = 1
	}
	switch {
	case one.first == 0 && kind == Success:
		s.High = 0
	case chain.IsConstant():
		s.Low = s.High
	case one.stay == 0 && (kind == Success || zero.stay == 0):
		s.High = 1
	}
	return s
}

// runChance returns the chance that n given cells are a run. If that is not known, it is an upper bound.
func (s *Series) runChance(n int64) (chance float64, known bool) {
	if s.values != nil {
		for _, v := range s.values {
			chance += v.runChance(n)
		}
		return chance, true
	}
	if s.kind == Success {
		return math.Pow(s.chances[1], float64(n)), true
	}
	return s.monotone.chance(n)
}

// leastChainRun returns the chance that n cells of a chain are a run, after the less favourable cell.
func (s *Series) leastChainRun(n int64) float64 {
	var after [2]float64
	for before, chances := range s.chain.Next {
		for x, v := range s.values {
			v.first = chances[x]
			after[before] += v.runChance(n)
		}
	}
	return min(after[0], after[1])
}

// rounding bounds the relative error of runChance.
func (s *Series) rounding(n int64) float64 {
	return epsilon * float64(n+1) * (4 + math.Sqrt(float64(len(s.chances))))
}

const epsilon = 0x1p-52

// Cells returns the length of the series.
func (s *Series) Cells() int64 { return s.cells }
