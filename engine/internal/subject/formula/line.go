package formula

import (
	"context"
	"errors"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/exact"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/kernels"
)

// exact returns the tail in a region, which need not be the problem's own.
func (g *Grid) exact(ctx context.Context, level int64, region kernels.Shape, limits exact.Limits) (estimate.Estimate, error) {
	whole, err := g.scan()
	if err != nil {
		return estimate.Estimate{}, err
	}
	// On a line of up to three windows the recursion reaches far higher levels than the chain.
	if window, _ := g.ownAxes(); len(window) == 1 && region.Cells() <= 3*window[0] && g.isBox() {
		if e, err := g.shortLine(ctx, level, region.Cells(), limits); !errors.Is(err, exact.ErrTooLarge) {
			return e, err
		}
	}
	scan := *whole
	scan.Region = region
	return scan.Tail(ctx, level, limits)
}

func (g *Grid) shortLine(ctx context.Context, level int64, cells int, limits exact.Limits) (estimate.Estimate, error) {
	b, err := g.box(ctx, level, limits)
	if err != nil {
		return estimate.Estimate{}, err
	}
	sf, cdf, err := b.cell.Line(ctx, b.window[0], cells, limits)
	return estimate.Computed(sf, cdf, 1e-15*float64(cells+len(b.cell.Above))*float64(len(b.cell.Above))), err
}

// blocks returns how many times the positions on the last axis hold the window's length less one.
func (g *Grid) blocks() float64 { return float64(g.Positions()[2]) / float64(g.Window.Shape[2]-1) }

// isLongLine reports whether the problem is one open axis that Haiman's theorem covers.
func (g *Grid) isLongLine() bool {
	return g.Region.Cells() == g.Region[2] && !g.Wraps[2] && g.Window.Shape[2] > 1 && g.blocks() > 3
}

// haiman extends the exact chances in up to four blocks to the whole line.
func (g *Grid) haiman(ctx context.Context, t linear.Threshold, limits exact.Limits) (estimate.Estimate, error) {
	// Exact blocks are worth more work than auto would give to a whole chain.
	limits.States, limits.Listing, limits.Work = 8*limits.States, 8*limits.Listing, 50*limits.Work
	var small []estimate.Estimate
	for blocks := 1; blocks <= 4; blocks++ {
		e, err := g.exact(ctx, t.Level, kernels.Shape{1, 1, (blocks + 1) * (g.Window.Shape[2] - 1)}, limits)
		if blocks > 2 && errors.Is(err, exact.ErrTooLarge) {
			break
		}
		if err != nil {
			return e, err
		}
		small = append(small, e)
	}
	return estimate.FromExactBlocks(small, g.blocks()), nil
}
