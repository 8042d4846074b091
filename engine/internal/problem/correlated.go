package problem

import (
	"strings"

	"github.com/scanstat/scanstat/engine/internal/correlation"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/window"
)

// Correlated is the scan of normal cells that are correlated.
type Correlated struct {
	Field
	// Correlation may leave its values to be fitted only in a test.
	Correlation correlation.Model
	// Windows is empty when sample draws a field and was given none.
	Windows     []window.Weights
	WindowNames []string
	// ByRatio reports that the statistic is half the square of the standardised sum, and not the sum.
	ByRatio bool
	// Low and TwoSided are as in Search.
	Low, TwoSided bool
}

// correlatedKeys include some that are only refused, with a reason.
var correlatedKeys = []string{"correlation", "model", "window", "windows", "boundary", "statistic", "filter", "baseline", "conditional"}

func (c *checker) correlated() (any, error) {
	if err := c.checkCorrelatedOptions(); err != nil {
		return nil, err
	}
	windows, err := c.windows()
	if err != nil {
		return nil, err
	}
	p := &Correlated{Low: c.Search.Low, TwoSided: c.Search.TwoSided, ByRatio: c.Search.TwoSided || c.differsByPosition() || c.text("statistic") == likelihoodRatio}
	if p.ByRatio && c.text("statistic") == sum {
		return nil, input.Errorf("statistic", sum, "with a correlation and several windows, missing cells or two sides it is %s", likelihoodRatio)
	}
	if p.Field, err = c.normalField(windows[0]); err != nil {
		return nil, err
	}
	if p.Correlation, err = correlation.Parse(c.text("correlation"), len(p.Geometry.Region)); err != nil {
		return nil, err
	}
	if !p.Correlation.IsGiven() && c.Command != "test" {
		return nil, input.Errorf("correlation", p.Correlation.Spec, "only test can fit it; give its value, as in ar:0.6 or gaussian:4")
	}
	c.Statement.Correlation, c.Statement.Window = p.Correlation.Spec, namesOf(c.windowsAsGiven())
	if p.ByRatio {
		c.Statement.Statistic = likelihoodRatio
	} else {
		c.seekSmallest()
	}
	if c.Draws.Field && windows[0].isZero() {
		return p, nil
	}
	return p, p.setWindows(windows)
}

func (c *checker) checkCorrelatedOptions() error {
	for _, other := range []struct{ key, instead string }{
		{"filter", "give one of the two"},
		{"baseline", "subtract it from the data"},
		{"conditional", "the model normal fits the mean instead"},
	} {
		if c.has(other.key) {
			return input.Errorf(other.key, "", "it cannot be combined with a correlation; %s", other.instead)
		}
	}
	if boundary := c.text("boundary"); boundary != "" && boundary != "open" {
		return input.Errorf("boundary", boundary, "a correlation needs the boundary open")
	}
	if statistic := c.text("statistic"); statistic != "" && statistic != sum && statistic != likelihoodRatio {
		return input.Errorf("statistic", statistic, "with a correlation, want %s or %s", sum, likelihoodRatio)
	}
	return nil
}

// normalField returns the field, whose cells and any cluster's must be normal. Only a test may leave their law to be fitted.
func (c *checker) normalField(first Window) (field Field, err error) {
	if c.has("model") && !law.IsNormal(c.text("model")) {
		return field, input.Errorf("model", c.text("model"), "a correlation needs normal cells, such as normal:0,1")
	}
	for _, spec := range c.ClusterModels {
		if !law.IsNormal(spec) && !strings.HasPrefix(strings.TrimSpace(spec), "shift:") {
			return field, input.Errorf("cluster_models", spec, "a correlation needs normal cells, such as normal:1,1 or shift:1")
		}
	}
	if c.Command != "test" {
		return c.givenNormalField()
	}
	data, _, err := first.Over(c.array("data"))
	if err != nil {
		return field, err
	}
	return c.observedField(data, data.Shape)
}

// givenNormalField is givenField, with a cluster that may be a shift of the model.
func (c *checker) givenNormalField() (Field, error) {
	bare := &checker{Given: c.without("cluster", "cluster_models"), Problem: c.Problem}
	field, err := bare.givenField()
	if err != nil || !c.hasCluster() {
		return field, err
	}
	field.Cluster = &Cluster{}
	if field.Cluster.Mask, err = c.window("cluster").mask("cluster", field.Geometry.Region, "want"); err != nil {
		return field, err
	}
	for _, spec := range c.ClusterModels {
		effect, err := parseEffect(spec)
		if err != nil {
			return field, err
		}
		if effect.Law == nil {
			shifted := *field.Model.Law
			shifted.Spec, shifted.Origin, shifted.Mean = spec, shifted.Origin+effect.Shift, shifted.Mean+effect.Shift
			effect.Law = &shifted
		}
		field.Cluster.Laws = append(field.Cluster.Laws, effect.Law)
	}
	return field, nil
}

func (p *Correlated) setWindows(windows []Window) error {
	const mostCells = 1 << 24 // in the bounding boxes of them all
	cells := 0
	for _, w := range windows {
		weights, err := w.within("window", p.Geometry.Region)
		if err != nil {
			return err
		}
		cells += len(weights.Values)
		if cells > mostCells {
			return input.Errorf("windows", "", "their bounding boxes may hold at most %d cells together", mostCells)
		}
		p.Windows, p.WindowNames = append(p.Windows, weights), append(p.WindowNames, w.Name())
	}
	return nil
}
