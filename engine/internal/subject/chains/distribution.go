package chains

import (
	"context"
	"errors"
	"math"
	"slices"
	"sort"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/exact"
	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/line"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/markov"
	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/kernels"
)

// Scan is a window on a chain, with what lines of all lengths share.
type Scan struct {
	chain   *law.Chain
	window  int
	session *estimate.Session
	counts  *markov.Window // nil for a constant chain
	// declined holds the shortest line on which some limits have not sufficed for a level.
	declined map[attempt]int64
}

type attempt struct {
	level  int64
	limits exact.Limits
}

// NewScan checks the session's method, and lists the counts of a window.
func NewScan(ctx context.Context, s *estimate.Session, chain *law.Chain, window int) (_ *Scan, err error) {
	if err := s.CheckMethod(estimate.Exact, estimate.Bounds, line.Passage, estimate.MonteCarlo); err != nil {
		return nil, err
	}
	if window > markov.MaxWindow {
		return nil, input.Errorf("window", window, "on a Markov chain it may have at most %d cells", markov.MaxWindow)
	}
	scan := &Scan{chain: chain, window: window, session: s, declined: map[attempt]int64{}}
	if !chain.IsConstant() {
		scan.counts, err = markov.NewWindow(ctx, chain, window)
	}
	return scan, err
}

// Distribution is the estimate.Distribution of the largest number of ones in a window.
type Distribution struct {
	estimate.Counts
	*Scan
	cells int64
	// StandsFor, if set, is the event that the one threshold stands for in the user's problem.
	StandsFor *sample.Event
}

// On returns the distribution on a line that is at least a window long.
func (s *Scan) On(cells int64) *Distribution {
	m, p := float64(s.window), s.chain.Next
	d := &Distribution{Counts: estimate.Counts{High: m}, Scan: s, cells: cells}
	if p[1][1] == 0 { // ones are never neighbours
		d.High = math.Ceil(m / 2)
	}
	if p[0][0] == 0 { // nor zeros, so of two windows one holds half
		d.Low = math.Floor((m + float64(min(1, cells-int64(s.window)))) / 2)
	}
	if s.chain.IsConstant() {
		d.Low = m * s.chain.Stationary()[1]
		d.High = d.Low
	}
	return d
}

// Span implements estimate.Distribution.
func (d *Distribution) Span(rest, least float64) (low, high int64) {
	first := func(holds func(estimate.Estimate) bool) int64 {
		return int64(sort.Search(d.window, func(level int) bool { return holds(d.QuickBounds(d.AtLevel(int64(level)))) }))
	}
	return first(func(e estimate.Estimate) bool { return e.Lower < 1-rest }) - 1,
		first(func(e estimate.Estimate) bool { return e.Upper <= least })
}

// QuickBounds implements estimate.Distribution. Each of the windows that fit side by side has at least
// its chance after the less favourable cell, and no union is likelier than its terms together.
func (d *Distribution) QuickBounds(t linear.Threshold) estimate.Estimate {
	switch level := float64(t.Level); {
	case level < d.Low:
		return estimate.Certain(1)
	case level >= d.High:
		return estimate.Certain(0)
	}
	var reached, missed [2]markov.Range
	for before := range 2 {
		reached[before], missed[before] = d.counts.Tail(int(t.Level)+1, before)
	}
	one := d.counts.Stationary(reached)
	upper := min(1, float64(d.cells-int64(d.window)+1)*one.High)
	if one.Low < linear.Smallest {
		return estimate.AtMost(upper)
	}
	hazard := leastHazard(one, d.counts.Stationary(missed))
	if others := d.cells/int64(d.window) - 1; others > 0 {
		hazard += float64(others) * min(leastHazard(reached[0], missed[0]), leastHazard(reached[1], missed[1]))
	}
	return estimate.Between(haiman.Chance(hazard), upper).WithCDFBetween(1-upper, math.Exp(-hazard))
}

// SharpBounds are the quick ones, narrowed by those of the first passage on a line of two windows or more.
func (d *Distribution) SharpBounds(t linear.Threshold) estimate.Estimate {
	quick := d.QuickBounds(t)
	if d.cells < 2*int64(d.window) || quick.Method == estimate.Exact || quick.Underflows() {
		return quick
	}
	low, high := d.counts.Hazard(int(t.Level)+1, d.cells)
	low = max(low, leastHazard(markov.Range{Low: quick.Lower}, markov.Range{High: quick.Complement().Upper}))
	high = max(low, min(high, -math.Log1p(-quick.Upper)))
	return estimate.FromHazard(estimate.Bounds, line.Between(low, high))
}

// leastHazard bounds −ln P(missed) from whichever side has the digits.
func leastHazard(reached, missed markov.Range) float64 {
	if reached.Low < 0.5 {
		return -math.Log1p(-reached.Low)
	}
	return -math.Log(missed.High)
}

// Tails implements estimate.Distribution.
func (d *Distribution) Tails(ctx context.Context, thresholds []linear.Threshold, tolerance float64) ([]estimate.Estimate, error) {
	return d.session.Tails(ctx, d, thresholds, tolerance)
}

// EventOf implements estimate.Simulator.
func (d *Distribution) EventOf(t linear.Threshold) sample.Event {
	if d.StandsFor != nil {
		return *d.StandsFor
	}
	return d.Counts.EventOf(t)
}

// Open implements estimate.Simulator.
func (d *Distribution) Open(t linear.Threshold) (row estimate.Row, solve bool) {
	quick := d.QuickBounds(t)
	return estimate.Row{Threshold: t, Estimate: quick, QuickBounds: quick}, quick.Method != estimate.Exact && !quick.Underflows()
}

// Jobs implements estimate.Simulator. The rows that no formula settles share one simulation.
func (d *Distribution) Jobs(ctx context.Context, rows []*estimate.Row) ([]*estimate.Job, error) {
	var left []*estimate.Row
	var levels []int64
	for _, row := range rows {
		settled, err := d.solve(ctx, row)
		if err != nil {
			return nil, err
		}
		if !settled {
			left, levels = append(left, row), append(levels, row.Level)
		}
	}
	if len(left) == 0 {
		return nil, nil
	}
	return []*estimate.Job{d.session.PlainJob(left, d.plan(levels), nil)}, nil
}

func (d *Distribution) plan(levels []int64) *kernels.Plan {
	return (&markov.Line{Chain: d.chain, Cells: d.cells}).Sums(d.session.Stream(law.Markov), d.window, levels)
}

// solve gives a row the estimate of the session's method, unless that is to simulate.
func (d *Distribution) solve(ctx context.Context, row *estimate.Row) (settled bool, err error) {
	switch d.session.Method {
	case estimate.Auto:
		return d.choose(ctx, row)
	case estimate.MonteCarlo:
		return false, nil
	case estimate.Exact:
		settled, err = d.byStates(ctx, row, exact.Full)
		if settled || err != nil {
			return settled, err
		}
		if d.cells > 2*int64(d.window) {
			return false, input.Errorf("method", estimate.Exact, "at t = %d the chain of its windows is too large: it may have %d states, and fewer for a long window or memory; use auto",
				row.Level, exact.Full.States)
		}
	}
	return true, estimate.Solve(ctx, row, d.byPassage)
}

// choose takes the first of these that will do: a small exact chain, the bounds, simulation, a large exact chain.
func (d *Distribution) choose(ctx context.Context, row *estimate.Row) (settled bool, err error) {
	s := d.session
	if settled, err = d.byStates(ctx, row, exact.Brief); settled || err != nil {
		return settled, err
	}
	if err := estimate.Solve(ctx, row, d.byPassage); err != nil || s.Accepts(&row.Estimate) {
		return true, err
	}
	judged := s.Judged(&row.Estimate)
	simulation := s.PlainForecast(d.plan(nil).Cost(1), judged.SF)
	if s.LowerTail || !s.Affords(simulation) {
		if settled, err = d.byStates(ctx, row, exact.Patient); settled || err != nil {
			return settled, err
		}
	}
	row.QuickBounds = row.Estimate // which is certain, so that no simulation need do worse
	return s.Best([]estimate.Forecast{{Cost: 1, Fixed: judged.Error() / judged.SF}, simulation}) == 0, nil
}

// byStates follows the chain of the windows' sums, if that is within some limits.
func (d *Distribution) byStates(ctx context.Context, row *estimate.Row, limits exact.Limits) (settled bool, _ error) {
	tried := attempt{row.Level, limits}
	if shortest, ok := d.declined[tried]; ok && d.cells >= shortest {
		return false, nil
	}
	start := d.chain.Stationary()
	scan := &exact.Scan{
		Values: []int32{0, 1}, Chances: start[:], Chain: d.chain, Region: kernels.Shape{1, 1, int(d.cells)},
		Window: &kernels.Window{Shape: kernels.Shape{1, 1, d.window}, Weights: slices.Repeat([]int64{1}, d.window)},
	}
	err := estimate.Solve(ctx, row, func(ctx context.Context, t linear.Threshold) (estimate.Estimate, error) {
		return scan.Tail(ctx, t.Level, limits)
	})
	if errors.Is(err, exact.ErrTooLarge) {
		d.declined[tried] = d.cells
		return false, nil
	}
	return err == nil, err
}

// byPassage is exact on a line of up to two windows, and gives bounds on a longer one.
func (d *Distribution) byPassage(ctx context.Context, t linear.Threshold) (estimate.Estimate, error) {
	k := int(t.Level) + 1
	if d.cells > 2*int64(d.window) {
		return estimate.FromHazard(line.Passage, line.Between(d.counts.Hazard(k, d.cells))), nil
	}
	low, high, err := d.counts.Short(ctx, k, d.cells)
	return estimate.FromHazard(estimate.Exact, line.Between(low, high)), err
}
