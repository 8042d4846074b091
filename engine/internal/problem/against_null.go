package problem

import (
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/window"
)

// AgainstNull is the scan of a grid that has a baseline, missing cells, several windows or a fixed total, or is two-sided.
type AgainstNull struct {
	Field                        // with no Cluster
	Windows     []window.Weights // of 0s and 1s
	WindowNames []string
	Baseline    array.Array // empty, or with a cell for each of the region's
	Conditional bool
	Statistic   Scoring

	// These are for the commands that have no data.
	Total   float64
	Planted *Planted
}

// Scoring says how windows are compared.
type Scoring int

const (
	// ByRatio is by their log likelihood ratios.
	ByRatio Scoring = iota
	// BySum is by their sums.
	BySum
	// ByAlikeSums is for a test in which all windows have one law, so that ratios rank them as their sums do.
	ByAlikeSums
)

// differsByPosition reports whether the windows' sums may not all have one law.
func (c *checker) differsByPosition() bool {
	return c.hasSeveralWindows() || c.has("baseline") || c.array("data").HasGaps()
}

// needsNull reports whether a scan of cells is more than the largest sum of one window among cells that are alike.
func (c *checker) needsNull() bool {
	if c.Command == "test" && !c.has("data") {
		return false
	}
	return c.differsByPosition() || c.has("conditional") || c.has("total") || c.text("alternative") == twoSided ||
		c.text("statistic") == likelihoodRatio || slices.ContainsFunc(valueOf[[]string](c.Given, "cluster_models"), isRelative)
}

// scoring follows the statistic. By default a test takes ratios wherever sums differ in law, and the other commands for several windows.
func (c *checker) scoring() (Scoring, error) {
	isTest := c.Command == "test"
	switch statistic := c.text("statistic"); {
	case statistic != "" && statistic != sum && statistic != likelihoodRatio:
		return 0, c.unknownStatistic()
	case statistic == sum && c.Search.TwoSided:
		return 0, input.Errorf("statistic", statistic, "a two-sided scan compares high and low windows by %s", likelihoodRatio)
	case statistic == likelihoodRatio || c.Search.TwoSided:
		return ByRatio, nil
	case isTest && !c.differsByPosition():
		return ByAlikeSums, nil
	case statistic == "" && (isTest || c.hasSeveralWindows()):
		return ByRatio, nil
	}
	return BySum, nil
}

func (c *checker) againstNull() (any, error) {
	p := &AgainstNull{Baseline: c.array("baseline"), Conditional: c.flag("conditional")}
	windows, err := c.windows()
	if err != nil {
		return nil, err
	}
	if p.Statistic, err = c.scoring(); err != nil {
		return nil, err
	}
	if c.has("filter") {
		return nil, input.Errorf("filter", c.window("filter").Name(), "it cannot be combined with several windows, a baseline, missing cells, conditional, two-sided, a relative cluster or the likelihood ratio")
	}
	if c.Command == "test" {
		err = c.observe(p, windows[0])
	} else {
		windows, err = c.plan(p, windows)
	}
	if err != nil {
		return nil, err
	}
	if err := p.setWindows(windows); err != nil {
		return nil, err
	}
	c.Statement.Window = namesOf(c.windowsAsGiven())
	if p.Statistic == ByRatio {
		c.Statement.Statistic = likelihoodRatio
	} else {
		c.seekSmallest()
	}
	return p, p.checkBaseline()
}

// observe sets the field of a test.
func (c *checker) observe(p *AgainstNull, first Window) error {
	data, _, err := first.Over(c.array("data"))
	if err == nil {
		p.Field, err = c.observedField(data, data.Shape)
	}
	return err
}

func namesOf(windows []Window) string {
	var names []string
	for _, w := range windows {
		names = append(names, w.Name())
	}
	return strings.Join(names, ", ")
}

func (p *AgainstNull) setWindows(windows []Window) error {
	const mostCells = 1 << 24 // in the bounding boxes of them all
	cells := 0
	for _, w := range windows {
		mask, err := w.mask("window", p.Geometry.Region, "but this test needs")
		if err != nil {
			return err
		}
		_, laid, err := p.Geometry.Unrolled(mask)
		if err != nil {
			return err
		}
		cells += len(laid.Values)
		if cells > mostCells {
			return input.Errorf("windows", "", "their bounding boxes may hold at most %d cells together", mostCells)
		}
		p.Windows, p.WindowNames = append(p.Windows, mask), append(p.WindowNames, w.Name())
	}
	return nil
}

func (p *AgainstNull) checkBaseline() error {
	if p.Baseline.IsZero() {
		return nil
	}
	if err := p.Baseline.Check("baseline"); err != nil {
		return err
	}
	shape, region := p.Baseline.Shape, p.Geometry.Region
	isSeries := func(shape []int) bool { return len(shape) == 1 || array.IsLine(shape) }
	sameSeries := isSeries(shape) && isSeries(region) && input.Cells(shape) == input.Cells(region)
	if !slices.Equal(shape, region) && !sameSeries {
		of := "data"
		if p.Data.IsZero() {
			of = "region"
		}
		return input.Errorf("baseline", input.FormatSizes(shape), "it must have the shape of the %s, %s", of, input.FormatSizes(region))
	}
	return nil
}
