package formula

import (
	"context"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/exact"
	"github.com/scanstat/scanstat/engine/internal/line"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/subject/grid"
)

// AlongLine takes a grid that is an open line of two windows. It returns the first passage's bounds on a tail, as
// a function of the cells in any line that is at least as long; or nil if there are none that take little work.
func AlongLine(ctx context.Context, twoWindows *grid.Grid, t linear.Threshold) func(cells int64) estimate.Estimate {
	g := newGrid(twoWindows)
	p := g.newPassage()
	if p == nil || p.level(t) < 0 {
		return nil
	}
	g.passage = p
	level, window := p.level(t), float64(p.window)
	if !g.HasQuickRows() {
		if _, err := g.byJumps(ctx, t, exact.Cheap.Work); err == nil {
			start := p.jumps.Start(level)
			return func(cells int64) estimate.Estimate { return p.estimateOf(start.Open(float64(cells)/window), false) }
		}
	}
	if p.wide == nil {
		return nil
	}
	narrow := p.narrow
	if narrow == nil {
		narrow = p.wide
	}
	most, err := p.wide.Start(level)
	if err != nil {
		return nil
	}
	least, err := narrow.Start(level)
	if err != nil {
		return nil
	}
	return func(cells int64) estimate.Estimate {
		length := float64(cells) / window
		return p.estimateOf(line.Between(least.Open(length*narrow.length/p.wide.length).Low, most.Open(length).High), false)
	}
}
