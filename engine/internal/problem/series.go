package problem

import (
	"strings"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/window"
)

// LongestRun is the length of the longest run in a series.
type LongestRun struct {
	Field
	Kind string // LongestSuccess, LongestEqual, LongestIncreasing or LongestNondecreasing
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
	if c.hasChain() {
		return c.chainRun(p)
	}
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

func (c *checker) chainRun(p *LongestRun) (_ any, err error) {
	switch {
	case c.Draws.Field:
		return c.chainSums()
	case p.Kind != LongestSuccess && p.Kind != LongestEqual:
		return nil, input.Errorf("statistic", p.Kind, "the runs of a Markov chain are %s and %s", LongestSuccess, LongestEqual)
	}
	p.Field, err = c.chainField()
	return p, err
}

func (c *checker) observedSeries() (Field, error) {
	cells, err := seriesLength(c.array("data"), "a run")
	if err != nil {
		return Field{}, err
	}
	return c.observedField(c.array("data"), []int{cells})
}

// Length is a length that follows from the window sums on a line of counts: the waiting time
// until a window of a given length holds Count, or the smallest window that does in a given region.
type Length struct {
	Cell  *law.Law
	Chain *law.Chain // in place of Cell, for a waiting time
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
	c.Statement = Statement{Model: strings.TrimSpace(c.text("model")), Region: c.text("region"), Window: c.window("window").Name(), Statistic: statistic}
	if name == waitingTime && c.hasChain() {
		chain, err := law.ParseChain("model", c.text("model"))
		return &Length{Chain: chain, Count: count}, err
	}
	cell, err := law.Parse("model", c.text("model"))
	if err != nil {
		return nil, err
	}
	if cell.Continuous {
		return nil, input.Errorf("model", c.text("model"), "%s needs counts", name)
	}
	return &Length{Cell: cell, Count: count}, nil
}

func oneLength(argument, text, statistic string, most float64) (int, error) {
	sizes, err := input.Sizes(argument, text, most)
	if err != nil || len(sizes) != 1 {
		return 0, input.Errorf(argument, text, "%s needs one length, from 1 to %g", statistic, most)
	}
	return sizes[0], nil
}
