// Package lengths is the subject of two lengths that follow from S on a line of counts.
//
// The waiting time W is the first length at which some window holds K, so P(W ≤ n) = P(S ≥ K)
// on n cells. The smallest window D that holds K has P(D ≤ m) = P(S ≥ K) for windows of m.
package lengths

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/engine/internal/subject/chains"
	"github.com/scanstat/scanstat/engine/internal/subject/formula"
	"github.com/scanstat/scanstat/engine/internal/subject/grid"
	"github.com/scanstat/scanstat/engine/internal/subject/windowsums"
	"github.com/scanstat/scanstat/engine/internal/window"
	"github.com/scanstat/scanstat/kernels"
)

// Subject is W or D.
type Subject struct {
	*problem.Length
	// newScan is chains.NewScan with the request's context, which quick bounds are not given.
	newScan func(s *estimate.Session, window int) (*chains.Scan, error)
}

// New returns the subject of a problem.
func New(ctx context.Context, p *problem.Length) Subject {
	return Subject{p, func(s *estimate.Session, window int) (*chains.Scan, error) {
		return chains.NewScan(ctx, s, p.Chain, window)
	}}
}

// Distribution implements subject.Distributed.
func (l Subject) Distribution(s *estimate.Session) (_ estimate.Distribution, err error) {
	d := &Distribution{Counts: estimate.Counts{Low: 1, High: math.Inf(1)}, Subject: l, session: s}
	if l.Chain != nil {
		d.onChain, err = l.newScan(s, l.Window)
	}
	return d, err
}

// Distribution is the estimate.Distribution of W or of D.
type Distribution struct {
	estimate.Counts
	Subject
	session *estimate.Session
	onChain *chains.Scan // of the whole window
	// passage, if set, bounds the chance that W is at most so many cells, from two windows up.
	passage func(cells int64) estimate.Estimate
}

// WaitsFor implements moments.Waiting. The window is 0 for D, which is no waiting time.
func (l *Distribution) WaitsFor() (window, longest float64) {
	return float64(l.Window), problem.MaxRegionCells
}

// MayBeInfinite implements moments.Defective. D is, if the whole region can hold less than K.
func (l *Distribution) MayBeInfinite() bool {
	if l.Region == 0 {
		return false
	}
	least, _ := l.Cell.Support()
	return least*float64(l.Region) < l.Count
}

// Scan returns the law of the S whose reaching K means that the length is at most n ≥ 1.
func (l *Distribution) Scan(n int64) (estimate.Distribution, error) {
	region, width := l.Region, min(int(n), l.Region)
	if l.Region == 0 {
		region, width = int(n), min(int(n), l.Window)
	}
	if region > problem.MaxRegionCells || width > window.MaxCells {
		return nil, input.Errorf("at", n, "want a waiting time of at most %g, or a window of at most %d", problem.MaxRegionCells, window.MaxCells)
	}
	event := &sample.Event{Of: sample.AtMost, At: float64(n)}
	if l.Chain != nil {
		return l.chainScan(width, n, event)
	}
	cells, err := l.line(region, width)
	if err != nil {
		return nil, err
	}
	cells.StandsFor = event
	return windowsums.DistributionOf(cells)
}

func (l *Distribution) line(region, width int) (*grid.Grid, error) {
	line, err := linear.New(l.Cell, kernels.Shape{1, 1, region}, [3]bool{}, kernels.Shape{1, 1, width}, slices.Repeat([]float64{1}, width))
	return &grid.Grid{Problem: line, Session: l.session}, err
}

// Sharpened returns the law with the first passage's bounds as its quick ones, if it is a wait on independent cells
// that has them. They are not so from the start, as the planning of files of format 1 is replayed with the others.
func (l *Distribution) Sharpened(ctx context.Context) estimate.Distribution {
	// The other methods refuse a line of few windows, at which closer bounds would put rows.
	takesAnyLine := slices.Contains([]string{estimate.Auto, estimate.Exact, estimate.MonteCarlo, estimate.Importance}, l.session.Method)
	if l.Chain != nil || l.Region > 0 || !takesAnyLine {
		return l
	}
	twoWindows, err := l.line(2*l.Window, l.Window)
	if err != nil {
		return l
	}
	t := twoWindows.AtLeast(l.Count)
	if twoWindows.Certain(t) || twoWindows.Impossible(t) {
		return l
	}
	sharp := *l
	sharp.passage = formula.AlongLine(ctx, twoWindows, t)
	return &sharp
}

// IsSharpened reports whether Sharpened found such bounds.
func (l *Distribution) IsSharpened() bool { return l.passage != nil }

// IsSolvedAt reports whether a row on independent cells is left to a formula, whatever its quick bounds are.
func (l *Distribution) IsSolvedAt(ctx context.Context, t linear.Threshold) (solved bool) {
	l.session.OnOtherTail(func() {
		scan, _ := l.Scan(max(1, t.Level))
		if g, ok := scan.(*formula.Grid); ok {
			row, _ := g.Open(g.AtLeast(l.Count))
			if solved = formula.Takes(l.session.Method); !solved {
				solved, _ = g.TrySolve(ctx, &row) // a failure comes again with the row itself
			}
		}
	})
	return solved
}

func (l *Distribution) chainScan(width int, cells int64, event *sample.Event) (_ estimate.Distribution, err error) {
	scan := l.onChain
	if width < l.Window {
		if scan, err = l.newScan(l.session, width); err != nil {
			return nil, err
		}
	}
	line := scan.On(cells)
	line.StandsFor = event
	return line, nil
}

// QuickBounds implements estimate.Distribution.
func (l *Distribution) QuickBounds(t linear.Threshold) estimate.Estimate {
	if t.Level < 1 {
		return estimate.Certain(1)
	}
	scan, err := l.Scan(t.Level)
	if err != nil {
		return estimate.Between(0, 1)
	}
	bounds := scan.QuickBounds
	if onChain, ok := scan.(*chains.Distribution); ok {
		bounds = onChain.SharpBounds
	}
	reached := bounds(scan.AtLeast(l.Count))
	if l.passage != nil && t.Level >= 2*int64(l.Window) {
		return narrower(l.passage(t.Level), reached)
	}
	return reached.Complement()
}

// narrower returns the complement of the first passage's bounds, within that of the quick ones. For large counts in short windows those are closer.
func narrower(passage, quick estimate.Estimate) estimate.Estimate {
	passage, quick = passage.Complement(), quick.Complement()
	if passage.Upper <= quick.Upper {
		return passage
	}
	return estimate.Between(min(passage.Lower, quick.Upper), quick.Upper)
}

// Span implements estimate.Distribution.
func (l *Distribution) Span(rest, least float64) (low, high int64) {
	longest := int(problem.MaxRegionCells)
	if l.Region > 0 {
		longest = min(l.Region, window.MaxCells)
	}
	first := func(reached func(estimate.Estimate) bool) int64 {
		end := 1
		for end < longest && !reached(l.QuickBounds(l.AtLevel(int64(end)))) {
			end *= 2
		}
		return int64(sort.Search(min(end, longest), func(n int) bool { return reached(l.QuickBounds(l.AtLevel(int64(n)))) }))
	}
	return first(func(e estimate.Estimate) bool { return e.Lower < 1-rest }) - 1, first(func(e estimate.Estimate) bool { return e.Upper <= least })
}

// Tails implements estimate.Distribution.
func (l *Distribution) Tails(ctx context.Context, thresholds []linear.Threshold, tolerance float64) (estimates []estimate.Estimate, err error) {
	for _, t := range thresholds {
		e := l.QuickBounds(t)
		if t.Level >= 1 && err == nil {
			if e, err = l.tail(ctx, t.Level, tolerance, e); estimate.Failed(ctx, err) {
				return nil, err
			}
		}
		estimates = append(estimates, e)
	}
	order := make([]int, len(thresholds))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return int(thresholds[a].Level - thresholds[b].Level) })
	ascending := make([]estimate.Estimate, len(order))
	for rank, i := range order {
		ascending[rank] = estimates[i]
	}
	estimate.MakeMonotone(ascending)
	for rank, i := range order {
		estimates[i] = ascending[rank]
	}
	return estimates, err
}

// tail asks the scan for the opposite chance. It returns the quick bounds if the context ends first.
func (l *Distribution) tail(ctx context.Context, n int64, tolerance float64, quick estimate.Estimate) (estimate.Estimate, error) {
	var reached []estimate.Estimate
	var err error
	l.session.OnOtherTail(func() {
		var scan estimate.Distribution
		if scan, err = l.Scan(n); err == nil {
			reached, err = scan.Tails(ctx, []linear.Threshold{scan.AtLeast(l.Count)}, tolerance)
		}
	})
	if reached == nil {
		return quick, err
	}
	e := reached[0].Complement()
	if e.SF == 0 && e.Upper > 0 { // which does not show that it cannot be
		return estimate.AtMost(e.Upper), err
	}
	return e, err
}
