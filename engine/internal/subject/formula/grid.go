// Package formula adds to a grid's simulations the methods that draw nothing:
// exact values, Haiman's approximation from exact blocks, and the classical
// products and bounds.
package formula

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/exact"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/line"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/subject/grid"
)

// Methods are those that a Grid adds. Product and bounds also take a name after a colon.
var Methods = []string{estimate.Exact, estimate.Product, estimate.Bounds}

// Takes reports whether a method is one of Methods, with or without a name.
func Takes(method string) bool {
	kind, _, named := strings.Cut(method, ":")
	return slices.Contains(Methods, kind) && (!named || kind != estimate.Exact)
}

// Grid is an estimate.Distribution that tries a formula before, or in place of, simulating.
type Grid struct {
	*grid.Grid
	formula    func(context.Context, linear.Threshold) (estimate.Estimate, error)
	classicals []classical
	// tooLarge holds the levels that the formula has declined, where simulation can take over.
	tooLarge map[int64]bool
	// hardFrom, if set, is the lowest level that even the limits for a small cdf did not reach.
	hardFrom *int64
	solved   map[int64]estimate.Estimate
	cells    *exact.Scan
	passage  *passage // nil unless the method may bound a line by it
}

// New returns the distribution for the method of a grid's session, which is the
// grid itself when no formula can serve.
func New(simulated *grid.Grid) (estimate.Distribution, error) {
	g := newGrid(simulated)
	err := g.choosePassage()
	switch method := g.Session.Method; {
	case method == line.Passage:
	case method == estimate.Exact:
		g.formula = func(ctx context.Context, t linear.Threshold) (estimate.Estimate, error) {
			return g.exact(ctx, t.Level, g.Region, exact.Full)
		}
	case strings.HasPrefix(method, estimate.Product):
		g.formula = g.product
		g.classicals, err = g.chooseClassical(method)
	case strings.HasPrefix(method, estimate.Bounds):
		g.formula = g.bounds
		g.classicals, err = g.chooseClassical(method)
	case method == estimate.Auto && g.mayBeCheap(g.limitsForSmallCDF()):
		g.formula = g.cheapChain
	case g.chooseChain(exact.Cheap):
	case g.passage != nil:
	default:
		return simulated, nil
	}
	return g, err
}

func newGrid(simulated *grid.Grid) *Grid {
	return &Grid{Grid: simulated, tooLarge: map[int64]bool{}, solved: map[int64]estimate.Estimate{}}
}

// ByChain returns a grid whose TrySolve takes Markov chains within some limits, or nil
// if the problem and the session's method, auto or haiman, have no use for one.
func ByChain(simulated *grid.Grid, cheap exact.Limits) *Grid {
	if g := newGrid(simulated); g.chooseChain(cheap) {
		return g
	}
	return nil
}

func (g *Grid) chooseChain(cheap exact.Limits) (found bool) {
	switch method := g.Session.Method; {
	case method == estimate.Auto && g.mayBeCheap(cheap):
		g.formula = func(ctx context.Context, t linear.Threshold) (estimate.Estimate, error) {
			return g.exact(ctx, t.Level, g.Region, cheap)
		}
	case method == estimate.Haiman && g.mayBeCheap(cheap) && g.isLongLine():
		g.formula = func(ctx context.Context, t linear.Threshold) (estimate.Estimate, error) {
			return g.haiman(ctx, t, cheap)
		}
	}
	return g.formula != nil
}

func (g *Grid) mayBeCheap(cheap exact.Limits) bool {
	return g.hasFewValues() && (&exact.Scan{Region: g.Region, Wraps: g.Wraps, Window: g.Window}).IsNarrow(cheap)
}

// hasFewValues rules out the cells whose values alone would take long to list.
func (g *Grid) hasFewValues() bool {
	const widest = 30
	return !g.Law.Continuous && (g.Law.SD <= widest*g.Law.Unit || 1 < g.Law.Values() && g.Law.Values() <= widest)
}

// Tails implements estimate.Distribution.
func (g *Grid) Tails(ctx context.Context, thresholds []linear.Threshold, tolerance float64) ([]estimate.Estimate, error) {
	return g.Session.Tails(ctx, g, thresholds, tolerance)
}

// Open implements estimate.Simulator.
func (g *Grid) Open(t linear.Threshold) (row estimate.Row, solve bool) {
	row, solve = g.Grid.Open(t)
	// A cdf that is too small to be worth simulating may still be cheap to compute.
	if Takes(g.Session.Method) || g.Session.Method == estimate.Auto {
		solve = row.Method != estimate.Exact && !row.Underflows()
	}
	return row, solve
}

// Jobs implements estimate.Simulator. It leaves to simulation only what the formula declines.
func (g *Grid) Jobs(ctx context.Context, rows []*estimate.Row) ([]*estimate.Job, error) {
	if Takes(g.Session.Method) {
		// The highest level is nearly always the hardest, so a refusal comes first.
		for _, row := range slices.Backward(rows) {
			if err := g.solve(ctx, row); err != nil {
				return nil, g.refusal(row.Threshold, err)
			}
		}
		return nil, nil
	}
	var left []*estimate.Row
	for _, row := range rows {
		solved, err := g.TrySolve(ctx, row)
		if err != nil {
			return nil, err
		}
		if _, simulate := g.Grid.Open(row.Threshold); simulate && !solved {
			left = append(left, row)
		}
	}
	if len(left) == 0 {
		return nil, nil
	}
	return g.simulations(ctx, left)
}

// TrySolve gives a row its tail, unless the formula declines it.
func (g *Grid) TrySolve(ctx context.Context, row *estimate.Row) (solved bool, _ error) {
	if g.formula == nil || g.tooLarge[row.Level] {
		return false, nil
	}
	err := g.solve(ctx, row)
	if errors.Is(err, exact.ErrTooLarge) || errors.Is(err, errNotCounts) {
		g.tooLarge[row.Level] = true
		return false, nil
	}
	return err == nil, err
}

// limitsForSmallCDF are wider than exact.Cheap, since simulation says little of such a cdf.
func (g *Grid) limitsForSmallCDF() exact.Limits {
	if g.Session.LowerTail {
		return exact.Patient
	}
	return exact.Brief
}

// cheapChain is the formula of auto.
func (g *Grid) cheapChain(ctx context.Context, t linear.Threshold) (estimate.Estimate, error) {
	const small = 0.05
	quick := g.QuickBounds(t)
	if 1-quick.Lower < small && (g.hardFrom == nil || t.Level < *g.hardFrom) {
		e, err := g.exact(ctx, t.Level, g.Region, g.limitsForSmallCDF())
		if errors.Is(err, exact.ErrTooLarge) { // the chain grows with the level, until the cdf is far from small
			g.hardFrom = &t.Level
		}
		return e, err
	}
	if !g.mayBeCheap(exact.Cheap) {
		return estimate.Estimate{}, exact.ErrTooLarge
	}
	return g.exact(ctx, t.Level, g.Region, exact.Cheap)
}

var errNotCounts = errors.New("the window sums are not whole multiples of one step")

// solve remembers its answers, as a search for a critical value comes back to a level.
func (g *Grid) solve(ctx context.Context, row *estimate.Row) error {
	if g.Law.Continuous || row.RoundingError > 0 {
		return errNotCounts
	}
	if e, ok := g.solved[row.Level]; ok {
		row.Estimate = e
		return nil
	}
	if err := estimate.Solve(ctx, row, g.formula); err != nil {
		return err
	}
	g.solved[row.Level] = row.Estimate
	return nil
}

// refusal says why a method that was asked for cannot give a tail, and which can.
func (g *Grid) refusal(t linear.Threshold, err error) error {
	method, at := g.Session.Method, g.Value(t.Level)
	if g.Session.Negated {
		at = 0 - g.Value(t.Level+1) // which is never −0
	}
	const instead = "use auto or importance, which simulate to the error asked for"
	switch {
	case errors.Is(err, errNotCounts):
		return input.Errorf("method", method, "it needs discrete cells, with values and weights that are short decimals or simple ratios; %s", instead)
	case !errors.Is(err, exact.ErrTooLarge):
		return err
	case method == estimate.Exact:
		return input.Errorf("method", method, "at t = %v its Markov chain is too large: it may have %d states (fewer for a long window), and %d positions across its open axis; %s",
			at, exact.Full.States, exact.Full.Across, instead)
	}
	return input.Errorf("method", method, "at t = %v a window holds too many counts for its recursion; %s", at, instead)
}

// scan returns the problem with its cells' law listed in full.
func (g *Grid) scan() (*exact.Scan, error) {
	if g.cells == nil {
		values, chances, err := g.Law.Masses()
		if err != nil {
			return nil, exact.ErrTooLarge
		}
		g.cells = &exact.Scan{Values: values, Chances: chances, Region: g.Region, Wraps: g.Wraps, Window: g.Window}
	}
	return g.cells, nil
}
