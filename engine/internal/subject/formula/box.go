package formula

import (
	"context"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/exact"
	"github.com/scanstat/scanstat/engine/internal/input"
)

// box is the scan of a plain box over counts, at one level. Its methods return
// chances of an exceedance, the 1 − Q of the papers. The first failure is kept in
// err, so that a formula reads as it is printed.
type box struct {
	ctx            context.Context
	limits         exact.Limits
	cell           exact.Count
	success        float64 // the chance of a 1 if the cells are 0 or 1, and otherwise 0
	window, region []int
	err            error
}

func (b *box) keep(chance float64, err error) float64 {
	if b.err == nil {
		b.err = err
	}
	return chance
}

// strip is for a region that is as wide as the window, and has so many cells on the last axis.
func (b *box) strip(cells int) float64 {
	if b.err != nil {
		return 0
	}
	last := len(b.window) - 1
	m := b.window[last]
	if last == 0 && b.success > 0 && (cells == 2*m || cells == 3*m) {
		two, three := exact.Naus(b.success, m, b.cell.Level())
		return []float64{two, three}[cells/m-2]
	}
	sf, _, err := b.cell.Times(input.Cells(b.window[:last])).Line(b.ctx, m, cells, b.limits)
	return b.keep(sf, err)
}

// corner is for a region that is one cell longer than the window on the grown axes.
func (b *box) corner(grown ...bool) float64 {
	if b.err != nil {
		return 0
	}
	return b.keep(b.cell.Corner(b.ctx, b.window, grown, b.limits))
}

// spare returns by how many cells the region is longer than the window on an axis.
func (b *box) spare(axis int) float64 { return float64(b.region[axis] - b.window[axis]) }

// rounding bounds the relative error of a formula. A window's sum gains an error
// from each cell, and a difference of two regions' chances magnifies it as much again.
func (b *box) rounding() float64 { return 1e-15 * math.Pow(float64(input.Cells(b.window)+16), 2) }

// power returns the hazard of Q^exponent, for Q = 1 − chance.
func power(chance, exponent float64) float64 {
	if exponent == 0 {
		return 0
	}
	return -exponent * math.Log1p(-min(chance, 1))
}

// isBox reports whether the window has equal weights, and no axis wraps.
func (g *Grid) isBox() bool {
	weights := g.Window.Weights
	return g.Wraps == [3]bool{} && slices.Min(weights) == slices.Max(weights) && max(weights[0], -weights[0]) == 1
}

// ownAxes returns the sizes of the window and the region on the axes that are longer than one cell.
func (g *Grid) ownAxes() (window, region []int) {
	for axis, size := range g.Region {
		if size > 1 || axis == len(g.Region)-1 && region == nil {
			window, region = append(window, g.Window.Shape[axis]), append(region, size)
		}
	}
	return window, region
}

// isBinary reports whether a cell takes just two neighbouring values.
func (g *Grid) isBinary() bool {
	low, high := g.Law.Lattice.Range()
	return high-low <= 1
}

// box counts each cell from its least contribution, which a negated window has at the greatest value.
func (g *Grid) box(ctx context.Context, level int64, limits exact.Limits) (*box, error) {
	scan, err := g.scan()
	if err != nil {
		return nil, err
	}
	weight := g.Window.Weights[0]
	least := min(weight*int64(scan.Values[0]), weight*int64(scan.Values[len(scan.Values)-1]))
	if level -= least * int64(len(g.Window.Weights)); level > exact.MaxLevel {
		return nil, exact.ErrTooLarge
	}
	counts := make([]int64, len(scan.Values))
	for i, value := range scan.Values {
		// Below 0 the level is as good as sure to be passed, so lift the cells with it.
		counts[i] = weight*int64(value) - least - min(level, 0)
	}
	b := &box{ctx: ctx, limits: limits, cell: exact.NewCount(counts, scan.Chances, int(max(level, 0)))}
	b.window, b.region = g.ownAxes()
	if g.isBinary() {
		b.success = b.cell.Above[0]
	}
	return b, nil
}
