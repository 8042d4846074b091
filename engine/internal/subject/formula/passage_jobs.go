package formula

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/exact"
	"github.com/scanstat/scanstat/engine/internal/line"
	"github.com/scanstat/scanstat/engine/internal/linear"
)

// simulations returns the jobs for the rows that no chain has solved. On a line, most need none.
func (g *Grid) simulations(ctx context.Context, rows []*estimate.Row) (jobs []*estimate.Job, err error) {
	if g.passage != nil {
		jobs, rows, err = g.onLine(ctx, rows)
	}
	if len(rows) == 0 || err != nil {
		return jobs, err
	}
	own, err := g.Grid.Jobs(ctx, rows)
	return append(jobs, own...), err
}

// onLine gives rows their bounds. It returns the simulations of package line for those that
// are not precise enough, and the rows that it leaves to the grid's.
func (g *Grid) onLine(ctx context.Context, rows []*estimate.Row) (jobs []*estimate.Job, left []*estimate.Row, err error) {
	p, s := g.passage, g.Session
	sparse := p.sparse()
	var sparseRows []*estimate.Row
	var sparseLevels []int64
	for _, row := range slices.Backward(rows) { // as the recursion for a level serves those below it
		level := p.level(row.Threshold)
		if row.RoundingError > 0 || level < 0 {
			left = append(left, row)
			continue
		}
		excess, isBounded, err := g.bound(ctx, row)
		if err != nil {
			return nil, nil, err
		}
		costs, folding := p.costs(!isBounded || excess*row.SF > row.Error()), p.folding(excess, s.RelError)
		if folding != nil {
			costs[line.ByFolding] = folding.Cost()
		}
		// Without bounds a row's sf is known too roughly to plan by, unless it is surely large.
		const large = 0.02
		if sparse != nil && (isBounded || row.Lower > large) {
			costs[line.BySparse] = sparse.Cost()
		}
		switch costs.Choose(s, row) {
		case line.ByFolding:
			row.RoundingError, jobs = excess, append(jobs, folding.Job(s, row, level))
		case line.BySparse:
			sparseRows, sparseLevels = append(sparseRows, row), append(sparseLevels, int64(level))
		case line.ByOwn:
			left = append(left, row)
		}
	}
	slices.Reverse(left)
	if len(sparseRows) > 0 {
		slices.Reverse(sparseRows)
		slices.Reverse(sparseLevels)
		jobs = append(jobs, s.PlainJob(sparseRows, sparse.Plan(s.Stream("sparse line"), sparseLevels), nil))
	}
	return jobs, left, nil
}

// bound gives a row its bounds if they are cheap. excess is as in passage.byEvents.
func (g *Grid) bound(ctx context.Context, row *estimate.Row) (excess float64, ok bool, err error) {
	// In nanoseconds: about what simulating a few rows takes, up to a second.
	work := min(1e9, 2e7+5e5*float64(g.passage.window))
	err = estimate.Solve(ctx, row, func(ctx context.Context, t linear.Threshold) (e estimate.Estimate, err error) {
		e, excess, err = g.passageBounds(ctx, t, work)
		return e, err
	})
	if errors.Is(err, exact.ErrTooLarge) {
		return math.Inf(1), false, nil
	}
	return excess, true, err
}

// costs holds that of the grid's simulation: of the whole line, or of the blocks that Haiman's approximation extends.
func (p *passage) costs(extends bool) line.Costs {
	const costOfCell = 0.3
	cells := p.cells
	if extends && cells > 100*p.window { // which is long enough for any level
		cells = 3 * p.window
	}
	return line.Costs{line.ByOwn: costOfCell * float64(cells)}
}

// folding returns the simulation of wide, or nil if that does not stand in for the cells.
func (p *passage) folding(excess, tolerance float64) *line.Folding {
	if p.wide == nil || p.wraps || p.wide.length > line.LongestFolded || !(excess <= tolerance/2) {
		return nil
	}
	folding, err := p.wide.Folding(p.wide.length)
	if err != nil {
		return nil
	}
	return folding
}

// sparse returns nil for cells that are seldom at their least, and for a line with too many others to keep.
func (p *passage) sparse() *line.Sparse {
	const mostJumps = 1e6
	if len(p.counts) < 2 || p.counts[0] != 0 || p.chances[0] < 0.5 {
		return nil
	}
	if sparse := line.NewSparse(p.counts, p.chances, p.window, p.cells, p.wraps); sparse.Jumps() <= mostJumps {
		return sparse
	}
	return nil
}
