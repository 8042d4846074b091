package problem

import (
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/geometry"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/window"
)

// Planted is a shape of 0s and 1s that power or sample plants against a null, and what it may do to its cells.
type Planted struct {
	Mask    window.Weights // as given, and not laid along any helix
	Effects []Effect
}

// Effect is a risk that multiplies the cells' means or odds, a shift of their means, or a law that replaces theirs.
type Effect struct {
	Spec        string
	Risk, Shift float64
	Law         *law.Law
}

// isRelative reports whether a cluster's model is spelled as a change to the null.
func isRelative(spec string) bool {
	name, _, _ := strings.Cut(strings.TrimSpace(spec), ":")
	return name == "risk" || name == "shift"
}

func parseEffect(spec string) (e Effect, err error) {
	const farthestRisk = 1e9
	e.Spec = spec
	if !isRelative(spec) {
		e.Law, err = law.Parse("cluster_models", spec)
		return e, err
	}
	name, text, _ := strings.Cut(strings.TrimSpace(spec), ":")
	x, ok := input.Number(text)
	switch {
	case name == "shift" && ok:
		e.Shift = x
	case name == "risk" && ok && 1/farthestRisk <= x && x <= farthestRisk:
		e.Risk = x
	default:
		err = input.Errorf("cluster_models", spec, "want risk:R with R from %g to %g, or shift:D with a finite D", 1/farthestRisk, farthestRisk)
	}
	return e, err
}

// plan sets the field of a test whose data are yet to come, and returns the windows that scan it.
func (c *checker) plan(p *AgainstNull, windows []Window) (_ []Window, err error) {
	if err := c.checkTotal(p); err != nil {
		return nil, err
	}
	if !c.has("model") {
		return nil, input.Errorf("model", "", "it is required, such as poisson:0.25 or, with a baseline, poisson")
	}
	model, err := law.ParseModel("model", c.text("model"))
	if err != nil {
		return nil, err
	}
	needsNone := c.Draws.Field && !c.has("window") && !c.has("windows")
	region, err := c.plannedRegion(windows[0], needsNone)
	if err != nil {
		return nil, err
	}
	if needsNone {
		windows = []Window{{Spec: input.FormatSizes(slices.Repeat([]int{1}, len(region)))}}
	}
	unplanted := checker{c.without("cluster", "cluster_models"), c.Problem}
	if p.Field, err = unplanted.field(model, region); err != nil || !c.hasCluster() {
		return windows, err
	}
	p.Planted, err = c.planted(p.Geometry)
	return windows, err
}

// checkTotal takes a total to say that the null is conditional.
func (c *checker) checkTotal(p *AgainstNull) error {
	p.Total = valueOr(c.Given, "total", 0.0)
	switch {
	case p.Conditional && !c.has("total"):
		return input.Errorf("total", "", "it is required with conditional, as there are no data to add up")
	case !array.IsFinite(p.Total):
		return input.Errorf("total", p.Total, "want a finite number")
	}
	p.Conditional = c.has("total")
	return nil
}

// plannedRegion returns the one that was given, or else the baseline's shape.
func (c *checker) plannedRegion(first Window, needsNoWindow bool) ([]int, error) {
	baseline := c.array("baseline")
	switch {
	case c.has("region"):
		return input.Sizes("region", c.text("region"), MaxRegionCells)
	case baseline.IsZero():
		return nil, input.Errorf("region", "", "it is required, such as 250x250, unless a baseline gives it")
	}
	if err := baseline.Check("baseline"); err != nil {
		return nil, err
	}
	if needsNoWindow && c.hasCluster() { // whose axes then tell a series from a table
		first = c.window("cluster")
		if _, err := first.Checked("cluster"); err != nil {
			return nil, err
		}
	} else if needsNoWindow {
		return baseline.Shape, nil
	}
	baseline, _, err := first.asScanned(baseline)
	return baseline.Shape, err
}

func (c *checker) planted(g geometry.Geometry) (_ *Planted, err error) {
	planted := &Planted{}
	if planted.Mask, err = c.window("cluster").mask("cluster", g.Region, "want"); err != nil {
		return nil, err
	}
	if _, _, err := g.Unrolled(planted.Mask); err != nil {
		return nil, err
	}
	for _, spec := range c.ClusterModels {
		effect, err := parseEffect(spec)
		if err != nil {
			return nil, err
		}
		planted.Effects = append(planted.Effects, effect)
	}
	return planted, nil
}
