package runs

import (
	"context"
	"errors"
	"math"
	"sort"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/exact"
	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/linear"
)

// Distribution is the estimate.Distribution of a series' longest run.
type Distribution struct {
	*Series
	Session *estimate.Session
}

// Span implements estimate.Distribution.
func (d *Distribution) Span(rest, least float64) (low, high int64) {
	firstLevel := func(holds func(estimate.Estimate) bool) int64 {
		at := func(level int) bool { return holds(d.QuickBounds(d.AtLevel(int64(level)))) }
		end := 1
		for float64(end) < d.High && !at(end) { // doubling, as far levels take long to list
			end *= 2
		}
		return int64(sort.Search(end, at))
	}
	return firstLevel(func(e estimate.Estimate) bool { return e.Lower < 1-rest }) - 1,
		firstLevel(func(e estimate.Estimate) bool { return e.Upper <= least })
}

// QuickBounds implements estimate.Distribution. Stretches that share no cell are
// independent, or on a chain each has at least its least chance, and no union is likelier than its terms together.
func (d *Distribution) QuickBounds(t linear.Threshold) estimate.Estimate {
	switch level := float64(t.Level); {
	case level < d.Low:
		return estimate.Certain(1)
	case level >= d.High:
		return estimate.Certain(0)
	}
	k := t.Level + 1
	chance, known := d.runChance(k)
	upper := min(1, float64(d.cells-k+1)*max(chance, linear.Smallest)*(1+d.rounding(k)))
	if !known || chance < linear.Smallest {
		return estimate.AtMost(upper)
	}
	if d.chain != nil {
		chance = d.leastChainRun(k)
	}
	leastHazard := -float64(d.cells/k) * math.Log1p(-chance*max(0, 1-d.rounding(k)))
	return estimate.Between(haiman.Chance(leastHazard), upper).WithCDFBetween(1-upper, math.Exp(-leastHazard))
}

// Tails implements estimate.Distribution.
func (d *Distribution) Tails(ctx context.Context, thresholds []linear.Threshold, tolerance float64) ([]estimate.Estimate, error) {
	return d.Session.Tails(ctx, d, thresholds, tolerance)
}

// Open implements estimate.Simulator.
func (d *Distribution) Open(t linear.Threshold) (row estimate.Row, solve bool) {
	quick := d.QuickBounds(t)
	return estimate.Row{Threshold: t, Estimate: quick, QuickBounds: quick}, quick.Method != estimate.Exact && !quick.Underflows()
}

// Jobs implements estimate.Simulator. Auto simulates only what the recursion declines.
func (d *Distribution) Jobs(ctx context.Context, rows []*estimate.Row) ([]*estimate.Job, error) {
	method := d.Session.Method
	if method == estimate.MonteCarlo {
		return d.plainJobs(rows), nil
	}
	var declined []*estimate.Row
	for _, row := range rows {
		switch err := estimate.Solve(ctx, row, d.formula); {
		case errors.Is(err, exact.ErrTooLarge) && method == estimate.Auto:
			declined = append(declined, row)
		case errors.Is(err, exact.ErrTooLarge):
			return nil, input.Errorf("method", method, "at t = %d its recursion is too long: runs of up to about %d cells must be rare; use montecarlo", row.Level, longestExact)
		case err != nil:
			return nil, err
		}
	}
	if len(declined) == 0 {
		return nil, nil
	}
	return d.plainJobs(declined), nil
}

func (d *Distribution) formula(ctx context.Context, t linear.Threshold) (estimate.Estimate, error) {
	switch k := t.Level + 1; {
	case d.Session.Method == estimate.Limit:
		return d.limit(k)
	case d.Session.Method == estimate.Haiman && k > 1 && d.cells-k+1 > 3*(k-1):
		return d.haiman(ctx, k)
	default:
		return d.exact(ctx, k, d.cells)
	}
}

// haiman treats a run as a window of k cells whose score, its number of successes
// or of rises, is the greatest possible.
func (s *Series) haiman(ctx context.Context, k int64) (estimate.Estimate, error) {
	var small []estimate.Estimate
	for blocks := int64(1); blocks <= 4; blocks++ {
		e, err := s.exact(ctx, k, (blocks+1)*(k-1))
		if err != nil {
			return e, err
		}
		small = append(small, e)
	}
	return estimate.FromExactBlocks(small, float64(s.cells-k+1)/float64(k-1)), nil
}

// limit is the Poisson limit of Novak (1992): P(no run) ≈ exp(−trials × P(a run
// of k cells begins at a given one)). For increasing geometric cells, which his
// theorem leaves out, it is that of Louchard and Prodinger (2003).
func (s *Series) limit(k int64) (estimate.Estimate, error) {
	chance, _ := s.runChance(k)
	if s.kind == Success {
		return estimate.Unbounded(estimate.Limit, float64(s.cells)*s.chances[0]*chance), nil
	}
	longer, known := s.runChance(k + 1)
	if !known {
		return estimate.Estimate{}, exact.ErrTooLarge
	}
	return estimate.Unbounded(estimate.Limit, float64(s.cells-1)*(chance-longer)), nil
}
