package areal

import (
	"strings"

	"github.com/scanstat/scanstat/engine/internal/input"
)

// checkPlanted checks the cluster of power, if there are laws for one.
func (c *checker) checkPlanted() (err error) {
	g := &c.given
	if len(g.ClusterModels) == 0 {
		return nil
	}
	if c.Model == Normal {
		return input.Errorf("model", c.Model, "power needs a model of counts")
	}
	c.Planted = &Planted{Places: []int32{0}, End: c.Intervals}
	for _, model := range g.ClusterModels {
		const farthest = 1e9
		text, isRisk := strings.CutPrefix(strings.TrimSpace(model), "risk:")
		risk, ok := input.Number(text)
		if !isRisk || !ok || risk < 1/farthest || risk > farthest {
			return input.Errorf("cluster_models", model, "for areas want a relative risk above 0, such as risk:2")
		}
		c.Planted.Risks = append(c.Planted.Risks, risk)
	}
	// The command line gives them all in one.
	if _, isID := c.placeOf[strings.Join(g.ClusterLocations, ",")]; len(g.ClusterLocations) == 1 && !isID {
		g.ClusterLocations = strings.Split(g.ClusterLocations[0], ",")
	}
	if c.scan == inTime {
		err = refuse("to a scan in time alone", option{"cluster_locations", len(g.ClusterLocations) > 0})
	} else {
		c.Planted.Places, err = c.placesOf("cluster_locations", "", g.ClusterLocations)
	}
	c.Planted.Name = strings.TrimSpace(input.SomeOf(g.ClusterLocations) + " " + g.ClusterPeriod)
	if err != nil || c.scan == inSpace {
		return err
	}
	t := c.timeline
	period, ok := parsePeriod(g.ClusterPeriod, t.step.unit == generic)
	if !ok || period.first < t.whole().first || period.end > t.whole().end {
		return input.Errorf("cluster_period", g.ClusterPeriod, "want FIRST:LAST, within %s", t.period())
	}
	first, last := t.intervalAt(period.first), t.intervalAt(period.end-1)
	switch {
	case t.bounds[first] != period.first || t.bounds[last+1] != period.end:
		return input.Errorf("cluster_period", g.ClusterPeriod, "want whole intervals, such as %v:%v", t.Start(first), t.End(last))
	case c.Prospective && first < c.Intervals-c.Longest:
		return input.Errorf("cluster_period", g.ClusterPeriod, "a prospective scan looks back only to %v", t.Start(c.Intervals-c.Longest))
	}
	c.Planted.First, c.Planted.End = first, last+1
	return nil
}
