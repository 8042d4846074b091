package points

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/linear"
)

// The work that exact sums may take, in nanoseconds: for each level when auto has chosen them, and for all when they were asked for.
const quickSum, askedSums = 3e8, 60e9

// Solve gives their tails to the rows that the method takes a formula for, and returns the others.
// It weighs all the work first, so that a refusal comes at once. Auto takes sums until their work reaches a total.
func (d *Distribution) Solve(ctx context.Context, rows []*estimate.Row, total float64) (left []*estimate.Row, err error) {
	method := d.session.Method
	isProduct := strings.HasPrefix(method, estimate.Product)
	if !isProduct && (!d.hasExact() || method != estimate.Exact && method != estimate.Auto) {
		return slices.Clone(rows), nil
	}
	var chosen []*estimate.Row
	for _, row := range rows {
		work := 0.0
		if !isProduct {
			work = d.exactWork(row.Level)
		}
		switch {
		case method != estimate.Auto && d.isRing() && work > 0:
			return nil, input.Errorf("method", method, "on a ring, no formula gives P(S > %d) for %s; auto simulates it", row.Level, d.model.Spec)
		case method == estimate.Auto && (work > quickSum || d.summed+work > total):
			left = append(left, row)
		case method != estimate.Auto && d.summed+work > askedSums:
			return nil, input.Errorf("method", method, "P(S > %d) for %.0f points on %.4g windows has too many terms; auto simulates it", row.Level, d.total.trials, d.sides[0])
		default:
			chosen, d.summed = append(chosen, row), d.summed+work
		}
	}
	for _, row := range chosen {
		if err := estimate.Solve(ctx, row, d.formula); err != nil {
			return nil, err
		}
	}
	return left, nil
}

// exactWork returns what is left to do for a level's exact tail.
func (d *Distribution) exactWork(level int64) float64 {
	_, done := d.computed[level]
	_, closed := d.closedForm(level)
	switch {
	case done || closed:
		return 0
	case d.isRing():
		return math.Inf(1)
	}
	return d.folding(level).work()
}

// formula remembers its sums, as a search for a critical value comes back to a level.
func (d *Distribution) formula(ctx context.Context, t linear.Threshold) (e estimate.Estimate, err error) {
	if !d.hasExact() {
		return d.naus(t.Level), nil
	}
	e, known := d.computed[t.Level]
	if !known {
		e, known = d.closedForm(t.Level)
	}
	if !known {
		if e, err = d.folding(t.Level).tail(ctx); err == nil {
			d.computed[t.Level] = e
		}
	}
	return e, err
}
