package format1

import (
	"cmp"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/exact"
	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/engine/internal/subject/formula"
	"github.com/scanstat/scanstat/engine/internal/subject/grid"
	"github.com/scanstat/scanstat/kernels"
)

// gridPlanner plans the simulation of window sums.
type gridPlanner struct {
	*replay
	grid    *grid.Grid
	chain   *formula.Grid // or nil
	tooHigh int64         // the lowest level that it has declined
}

func (r *replay) gridSimulator(g *grid.Grid) simulator {
	cheap := exact.Limits{States: 1 << 12, Across: 10, Listing: 1.5e6, Work: 1e7}
	p := &gridPlanner{r, g, formula.ByChain(g, cheap), math.MaxInt64}
	return simulator{g, p.open, p.jobs}
}

func (p *gridPlanner) open(t linear.Threshold) (estimate.Row, bool) {
	const nearlySure = 1 - 1e-12
	quick := p.grid.QuickBounds(t)
	row := estimate.Row{Threshold: t, Estimate: quick, QuickBounds: quick}
	if p.grid.Certain(t) || p.grid.Impossible(t) || quick.Underflows() {
		return row, false
	}
	tail := p.grid.Tail(t)
	row.RoundingError = tail.RoundingError
	if p.Method == estimate.Auto && (quick.Lower > nearlySure || quick.Method == estimate.Exact) {
		return row, false
	}
	return row, p.Method == estimate.MonteCarlo || row.RoundingError < 1 && (!tail.Known || tail.Chance < nearlySure)
}

func (p *gridPlanner) jobs(rows []*estimate.Row) ([]*job, error) {
	for p.chain != nil && len(rows) > 0 && rows[0].Level < p.tooHigh {
		solved, err := p.chain.TrySolve(p.ctx, rows[0])
		switch {
		case err != nil:
			return nil, err
		case solved:
			rows = rows[1:]
		default:
			p.tooHigh = rows[0].Level
		}
	}
	if len(rows) == 0 {
		return nil, nil
	}
	switch p.Method {
	case estimate.Auto:
		return p.choose(rows)
	case estimate.MonteCarlo:
		return p.plain(rows), nil
	}
	return p.importance(p.Method == estimate.Haiman, rows), nil
}

func (p *gridPlanner) choose(rows []*estimate.Row) (jobs []*job, _ error) {
	pilots, plain := p.importance(true, rows), p.plain(rows)[0]
	if err := p.pilot(pilots); err != nil {
		return nil, err
	}
	chosen := map[choice][]*estimate.Row{}
	for _, pilot := range pilots {
		chosen[stay] = nil
		for i, row := range pilot.rows {
			c := p.choiceFor(pilot, i, plain)
			chosen[c] = append(chosen[c], row)
		}
		if len(chosen[stay]) == len(pilot.rows) {
			jobs = append(jobs, pilot)
		} else {
			jobs = append(jobs, p.importance(true, chosen[stay])...)
		}
	}
	return slices.Concat(jobs, p.importance(false, chosen[wholeRegion]), p.plain(chosen[plainly])), nil
}

func (p *gridPlanner) choiceFor(pilot *job, i int, plain *job) choice {
	if pilot.estimates == nil {
		if !plain.failed && p.work(p.plainForecast(plain, pilot.rows[i].QuickBounds.Upper)) <= p.allowance() {
			return plainly
		}
		return stay
	}
	forecasts := map[choice]forecast{stay: p.forecastOf(pilot, i)}
	if len(pilot.reader.(*sample.Mixture).Axes) > 0 {
		whole := *pilot.plan
		whole.Field, whole.Wraps = p.grid.Region, p.grid.Wraps
		forecasts[wholeRegion] = forecast{planCost(&whole, pilot.candidates()), usualVariance, 0}
	}
	if !plain.failed {
		forecasts[plainly] = p.plainForecast(plain, pilot.estimates[i].SF)
	}
	return p.best(forecasts, stay, wholeRegion, plainly)
}

func (p *gridPlanner) plain(rows []*estimate.Row) []*job {
	if len(rows) == 0 {
		return nil
	}
	plan, err := p.grid.Dense(p.Seed, estimate.Thresholds(rows))
	if err == nil {
		sparse := *plan
		sparse.Cells, sparse.Sparse = nil, p.grid.Sparse()
		if sparse.Sparse != nil && planCost(&sparse, 0) < planCost(plan, 0) {
			plan = &sparse
		}
	}
	return []*job{{rows: rows, plan: plan, reader: &sample.Maxima{}, failed: err != nil}}
}

func (p *gridPlanner) importance(extend bool, rows []*estimate.Row) (jobs []*job) {
	field, halved, design := p.design(extend)
	for _, batch := range p.grid.Batches(estimate.Thresholds(rows)) {
		plan, err := p.grid.Importance(p.Seed, field, halved, batch)
		j := &job{rows: rows[:len(batch)], failed: err != nil}
		if err == nil {
			j.plan, j.reader = plan.Plan, grid.MixtureOf(p.grid.Problem, design, plan, batch)
		}
		jobs, rows = append(jobs, j), rows[len(batch):]
	}
	return jobs
}

func (p *gridPlanner) design(extend bool) (field kernels.Shape, halved [3]bool, design sample.Design) {
	g := p.grid
	field = g.Region
	positions := g.Positions()
	blocks := func(axis int) float64 { return float64(positions[axis]) / float64(g.Window.Shape[axis]-1) }
	var dependent []int
	var independent []haiman.Axis
	for _, axis := range slices.SortedStableFunc(slices.Values([]int{0, 1, 2}), func(a, b int) int { return cmp.Compare(blocks(a), blocks(b)) }) {
		switch block := g.Window.Shape[axis] - 1; {
		case !extend || positions[axis] == 1:
		case block == 0:
			field[axis], independent = 1, append(independent, haiman.Axis{Blocks: float64(positions[axis]), Independent: true})
		case blocks(axis) > 3 && (!g.Wraps[axis] || blocks(axis) >= 5):
			field[axis], halved[axis], dependent = 3*block, true, append(dependent, axis)
			design.Axes = append(design.Axes, haiman.Axis{Blocks: blocks(axis), Wrapped: g.Wraps[axis]})
		}
	}
	design.Axes, design.PartBits = append(design.Axes, independent...), grid.PartBits(dependent)
	return field, halved, design
}

func planCost(p *kernels.Plan, candidates float64) float64 {
	cells := float64(p.Field.Cells())
	if s := p.Sparse; s != nil {
		return 50 + cells*((30+1.5*float64(p.Reach())/s.GapScale)/s.GapScale+40/float64(s.Stretch))
	}
	bytes, passes := float64(p.LaneBytes), float64(p.Window.Cost())
	if p.Importance != nil {
		passes += float64(len(p.Levels))
	}
	cost := 5 + bytes*float64(p.Field[0]*p.Field[1])/2 + cells*(cellCost(p.Cells)+0.03*bytes) + float64(p.Positions().Cells())*bytes*0.006*passes
	if p.Patch == nil {
		return cost
	}
	cost += 50
	for _, group := range p.Patch.Groups {
		n := float64(len(group.Cells))
		cost += n + candidates*(2*bytes+n*(cellCost(group.Sampler)+0.01*bytes))
	}
	return cost
}

func cellCost(s *kernels.Sampler) float64 {
	if s.Ladder != nil {
		return 0.05 + 0.012*float64(len(s.Ladder.Rungs))
	}
	return max(0.4, 0.8*float64(len(s.Digits)))
}
