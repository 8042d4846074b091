package problem

import (
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/window"
)

// LongestRun is the length of the longest run in a series.
type LongestRun struct {
	Field
	Kind string // LongestSuccess, LongestIncreasing or LongestNondecreasing
}

func (c *checker) longestRun() (_ any, err error) {
	p := &LongestRun{Kind: c.text("statistic")}
	switch boundary := c.text("boundary"); {
	case strings.Contains(p.Kind, ":"):
		return nil, c.unknownStatistic()
	case boundary != "" && boundary != "open":
		return nil, input.Errorf("boundary", boundary, "a run is sought in an open series")
	case c.Search.Low:
		return nil, input.Errorf("alternative", c.text("alternative"), "a run is unusual only when long; for falling runs reverse the series, and for failures swap 0 and 1")
	case c.hasCluster() && !c.Draws.Field:
		return nil, input.Errorf("cluster", c.Cluster, "draws of a longest run take none, though a field does")
	}
	c.Statement.Statistic = p.Kind
	if c.Command == "test" {
		p.Field, err = c.observedSeries()
		return p, err
	}
	if p.Field, err = c.givenField(); err != nil {
		return nil, err
	}
	if len(p.Geometry.Region) != 1 {
		return nil, input.Errorf("region", c.text("region"), "a run needs one axis, such as 1000")
	}
	return p, nil
}

// observedSeries takes data that are a vector, one row or one column.
func (c *checker) observedSeries() (Field, error) {
	data := c.array("data")
	if data.IsZero() {
		return Field{}, input.Errorf("data", "", "it is required")
	}
	if err := data.Check("data"); err != nil {
		return Field{}, err
	}
	cells := input.Cells(data.Shape)
	if cells != slices.Max(data.Shape) {
		return Field{}, input.Errorf("data", input.FormatSizes(data.Shape), "a run needs a series: one row or one column")
	}
	return c.observedField(data, []int{cells})
}

// Length is a length that follows from the window sums on a line of counts: the waiting time
// until a window of a given length holds Count, or the smallest window that does in a given region.
type Length struct {
	Cell  *law.Law
	Count float64
	// One of these is given, and the other is 0.
	Window, Region int
}

func (c *checker) waitingTime() (any, error) {
	p, err := c.length(waitingTime)
	if err == nil {
		p.Window, err = oneLength("window", c.Statement.Window, waitingTime, window.MaxCells)
	}
	return p, err
}

func (c *checker) smallestWindow() (any, error) {
	p, err := c.length(smallestWindow)
	if err == nil {
		p.Region, err = oneLength("region", c.Statement.Region, smallestWindow, MaxRegionCells)
	}
	return p, err
}

func (c *checker) length(name string) (*Length, error) {
	statistic := c.text("statistic")
	count, ok := input.Number(strings.TrimPrefix(statistic, name+":"))
	if !ok || !input.Whole(count, 1, MaxRegionCells) {
		return nil, input.Errorf("statistic", statistic, "want %s:K with a whole K ≥ 1", name)
	}
	cell, err := law.Parse("model", c.text("model"))
	if err != nil {
		return nil, err
	}
	if cell.Continuous {
		return nil, input.Errorf("model", c.text("model"), "%s needs counts", name)
	}
	c.Statement = Statement{Model: cell.Spec, Region: c.text("region"), Window: c.window("window").Name(), Statistic: statistic}
	return &Length{Cell: cell, Count: count}, nil
}

func oneLength(argument, text, statistic string, most float64) (int, error) {
	sizes, err := input.Sizes(argument, text, most)
	if err != nil || len(sizes) != 1 {
		return 0, input.Errorf(argument, text, "%s needs one length, from 1 to %g", statistic, most)
	}
	return sizes[0], nil
}
