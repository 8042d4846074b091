package formula

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/exact"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/linear"
)

// classical is one author's product or bounds for a box.
type classical struct {
	method string
	axes   int
	// unmet names a condition that the problem breaks, if there is one.
	unmet   func(*Grid) string
	product func(*box) float64
	bounds  func(*box) (lower, upper float64)
}

// classicals lists the products in the order that plain "product" prefers them.
var classicals = []classical{
	{method: "product:naus", axes: 1, unmet: twoWindowsLong, product: naus},
	{method: "product:karwe-naus", axes: 1, unmet: twoWindowsLong, product: karweNaus},
	{method: "product:chen-glaz", axes: 2, unmet: twoWindowsLong, product: chenGlaz},
	{method: "product:boutsikas-koutras", axes: 2, unmet: noCondition, product: corners},
	{method: "product:glaz", axes: 3, unmet: noCondition, product: corners},
	{method: "bounds:glaz-naus", axes: 1, unmet: twoWindowsLong, bounds: glazNaus},
	{method: "bounds:boutsikas-koutras", axes: 2, unmet: binaryWithRoom, bounds: boutsikasKoutras},
	{method: "bounds:hoover", axes: 2, unmet: noCondition, bounds: hoover},
	{method: "bounds:kuai", axes: 2, unmet: noCondition, bounds: kuai},
}

func noCondition(*Grid) string { return "" }

func twoWindowsLong(g *Grid) string {
	if window, region := g.ownAxes(); region[len(region)-1] < 2*window[len(window)-1] {
		return "a region at least twice as long as the window on its last axis"
	}
	return ""
}

func binaryWithRoom(g *Grid) string {
	if window, region := g.ownAxes(); !g.isBinary() || window[0] == region[0] || window[1] == region[1] {
		return "Bernoulli cells, and a region longer than the window on both axes"
	}
	return ""
}

// chooseClassical returns the formulas that a method stands for on this problem.
func (g *Grid) chooseClassical(method string) ([]classical, error) {
	if g.Law.Continuous || !g.isBox() {
		return nil, input.Errorf("method", method, "it needs discrete cells, a box for a window, an open boundary and no filter; use auto")
	}
	kind, _, named := strings.Cut(method, ":")
	_, region := g.ownAxes()
	var chosen []classical
	var names []string
	unmet := ""
	for _, c := range classicals {
		if c.axes != len(region) || !strings.HasPrefix(c.method, kind) {
			continue
		}
		names = append(names, c.method)
		if named && c.method != method {
			continue
		}
		if unmet = c.unmet(g); unmet == "" {
			chosen = append(chosen, c)
		}
	}
	switch {
	case names == nil:
		return nil, input.Errorf("method", method, "it is for 1 or 2 axes; haiman has a bound on 3")
	case chosen == nil && unmet == "":
		return nil, input.Errorf("method", method, "want %s or %s for this problem", kind, strings.Join(names, ", "))
	case chosen == nil:
		return nil, input.Errorf("method", method, "it needs %s; use auto", unmet)
	case kind == estimate.Product && len(region) == 2 && g.isBinary():
		slices.Reverse(chosen)
	}
	return chosen, nil
}

func (g *Grid) product(ctx context.Context, t linear.Threshold) (estimate.Estimate, error) {
	b, err := g.box(ctx, t.Level, exact.Full)
	if err != nil {
		return estimate.Estimate{}, err
	}
	hazard := g.classicals[0].product(b)
	return estimate.Unbounded(g.Session.Method, hazard), b.err
}

// bounds returns the tightest pair of the formulas that are within their limits.
func (g *Grid) bounds(ctx context.Context, t linear.Threshold) (estimate.Estimate, error) {
	b, err := g.box(ctx, t.Level, exact.Full)
	if err != nil {
		return estimate.Estimate{}, err
	}
	quick := g.QuickBounds(t)
	lower, upper, failure := quick.Lower, quick.Upper, exact.ErrTooLarge
	for _, c := range g.classicals {
		b.err = nil
		low, high := c.bounds(b)
		if errors.Is(b.err, exact.ErrTooLarge) {
			continue
		}
		if failure = b.err; failure != nil {
			break
		}
		lower, upper = max(lower, low*(1-b.rounding())), min(upper, high*(1+b.rounding()))
	}
	e := estimate.Between(lower, upper)
	e.Method = g.Session.Method
	return e, failure
}
