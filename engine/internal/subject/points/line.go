package points

import (
	"context"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/line"
	"github.com/scanstat/scanstat/engine/internal/linear"
)

// lineMethod returns the name of the formula of package line for the problem, or "" if it has none.
func (p *Problem) lineMethod() string {
	switch {
	case p.axes > 1, p.isRing() && p.sides[0] < haiman.FewestInRing:
		return ""
	case p.total.isPoisson():
		return line.Passage
	case p.sides[0] >= 2 || p.total.isFixed():
		return estimate.Limit
	}
	return ""
}

// scattered stands in for a Poisson process too, with so many trials that no error could show it.
func (p *Problem) scattered() line.Scattered {
	if p.total.isPoisson() {
		const trials = 0x1p100
		return line.Scattered{Trials: trials, Chance: p.total.mean / trials, Length: p.sides[0]}
	}
	return line.Scattered{Trials: p.total.trials, Chance: p.total.chance, Length: p.sides[0]}
}

func (d *Distribution) lineFormula(_ context.Context, t linear.Threshold) (_ estimate.Estimate, err error) {
	var hazard haiman.Hazard
	level, length, method := int(t.Level), d.sides[0], d.lineMethod()
	switch {
	case d.isRing() && d.total.isPoisson():
		hazard, err = d.process.Ring(level, length)
	case d.isRing():
		hazard, err = d.scattered().Ring(level)
	case d.total.isPoisson():
		hazard, err = d.process.Hazard(level, length)
	case length < 2:
		hazard, err = d.scattered().Short(level)
	default:
		hazard, err = d.scattered().Open(level)
	}
	if length < 2 || length == 2 && d.total.isPoisson() {
		method = estimate.Exact
	}
	return estimate.FromHazard(method, hazard), err
}

// onLine gives a line's rows the estimates of its formula. Under auto it returns the simulations that
// fold the line for those that are not precise enough, and the rows that it leaves to other simulations.
func (d *Distribution) onLine(ctx context.Context, rows []*estimate.Row) (jobs []*estimate.Job, left []*estimate.Row, err error) {
	method := d.session.Method
	if d.axes > 1 || method != estimate.Auto && method != d.lineMethod() {
		return nil, rows, nil
	}
	for _, row := range rows {
		if d.lineMethod() != "" {
			if err := estimate.Solve(ctx, row, d.lineFormula); err != nil {
				return nil, nil, err
			}
		}
		if method != estimate.Auto {
			continue
		}
		job, own, err := d.foldedJob(row)
		switch {
		case err != nil:
			return nil, nil, err
		case own:
			left = append(left, row)
		case job != nil:
			jobs = append(jobs, job)
		}
	}
	return jobs, left, nil
}

// foldedJob returns no job if the row does best with its estimate, or with the points' own simulations.
func (d *Distribution) foldedJob(row *estimate.Row) (job *estimate.Job, own bool, err error) {
	costs := line.Costs{line.ByOwn: d.lastCost(d.newDesign(false), row.Level)}
	if d.sides[0] <= line.LongestFolded && d.folded == nil {
		if d.total.isPoisson() {
			d.folded, err = d.process.Folding(d.sides[0])
		} else {
			d.folded, err = d.scattered().Folding()
		}
		if err != nil {
			return nil, false, err
		}
	}
	if d.folded != nil {
		costs[line.ByFolding], costs[line.ByOnset] = d.folded.Cost(), d.scattered().OnsetCost()
	}
	var seam *line.Seam
	if d.isRing() {
		if seam, err = d.addSeam(costs, row); err != nil {
			return nil, false, err
		}
	}
	switch costs.Choose(d.session, row) {
	case line.ByOwn:
		own = true
	case line.ByFolding:
		job = d.folded.Job(d.session, row, int(row.Level))
	case line.ByOnset:
		job, err = d.scattered().OnsetJob(d.session, row)
	}
	if job != nil && seam != nil && err == nil {
		job = seam.Close(d.session, job)
	}
	return job, own, err
}

// addSeam turns the costs of the cut line's simulations into those of the ring, or takes them away if it has no seam to simulate.
func (d *Distribution) addSeam(costs line.Costs, row *estimate.Row) (*line.Seam, error) {
	seam, err := d.scattered().Seam(int(row.Level))
	// With no formula the tail may be far below the middle of its bounds, where plain folding would seldom hit it.
	const likely = 0.1
	if seam == nil || row.Lower < likely && d.lineMethod() == "" {
		delete(costs, line.ByFolding)
	}
	if seam == nil {
		delete(costs, line.ByOnset)
	}
	for choice := range costs {
		if choice != line.ByOwn {
			costs[choice] += seam.Cost()
		}
	}
	return seam, err
}

// HasQuickRows reports that most thresholds take a closed form.
func (d *Distribution) HasQuickRows() bool {
	return d.session.Method == estimate.Auto && d.lineMethod() == line.Passage
}
