package problem

import (
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/window"
)

// AgainstNull is the test of a grid that has a baseline, missing cells, several windows or a fixed total.
type AgainstNull struct {
	Field
	Windows     []window.Weights // of 0s and 1s
	WindowNames []string
	Baseline    array.Array // empty, or with a cell for each of the data's
	Conditional bool
	// ByRatio reports that the statistic is the log likelihood ratio, and not the sum.
	ByRatio bool
}

// needsRatio reports whether the windows' sums cannot be compared as they are, or are not to be.
func (c *checker) needsRatio() bool {
	return c.text("statistic") == likelihoodRatio || c.hasSeveralWindows() || c.has("baseline") || c.array("data").HasGaps()
}

func (c *checker) againstNull() (any, error) {
	p := &AgainstNull{Baseline: c.array("baseline"), Conditional: c.flag("conditional"), ByRatio: c.needsRatio()}
	windows, err := c.windows()
	switch statistic := c.text("statistic"); {
	case err != nil:
		return nil, err
	case statistic != "" && statistic != sum && statistic != likelihoodRatio:
		return nil, c.unknownStatistic()
	case p.ByRatio && statistic == sum:
		return nil, input.Errorf("statistic", statistic, "with several windows, a baseline or missing cells it is %s", likelihoodRatio)
	case c.has("filter"):
		return nil, input.Errorf("filter", c.window("filter").Name(), "it cannot be combined with several windows, a baseline, missing cells, conditional or the likelihood ratio")
	}
	data, _, err := windows[0].Over(c.array("data"))
	if err != nil {
		return nil, err
	}
	if p.Field, err = c.observedField(data, data.Shape); err != nil {
		return nil, err
	}
	if err := p.setWindows(windows); err != nil {
		return nil, err
	}
	c.Statement.Window = namesOf(c.windowsAsGiven())
	if p.ByRatio {
		c.Statement.Statistic = likelihoodRatio
	}
	return p, p.checkBaseline()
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
		return input.Errorf("baseline", input.FormatSizes(shape), "it must have the shape of the data, %s", input.FormatSizes(region))
	}
	return nil
}
