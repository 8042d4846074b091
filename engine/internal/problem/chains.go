package problem

import (
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/geometry"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/law"
)

// ChainSums is the largest number of ones in a window, on a line that follows a Markov chain.
type ChainSums struct {
	Field
	Window int // 0 when sample draws a field and was given none
	// The cells of the cluster that power or sample plants, and the chains that they may follow.
	ClusterCells  int
	ClusterChains []*law.Chain
}

// hasChain reports whether the cells, or those of a cluster, depend on the one before.
func (c *checker) hasChain() bool {
	return law.IsChain(c.text("model")) || slices.ContainsFunc(c.ClusterModels, law.IsChain)
}

func (c *checker) chainSums() (any, error) {
	windows, err := c.windows()
	if err != nil {
		return nil, err
	}
	if len(windows) > 1 {
		return nil, input.Errorf("windows", "", "a Markov chain takes one")
	}
	p := &ChainSums{}
	if p.Field, err = c.chainField(); err != nil {
		return nil, err
	}
	if !c.Draws.Field || !windows[0].isZero() {
		c.Statement.Window = windows[0].Name()
		if p.Window, err = windows[0].stretch("window", p.Geometry.Region); err != nil {
			return nil, err
		}
	}
	if !c.hasCluster() {
		return p, nil
	}
	if p.ClusterCells, err = c.window("cluster").stretch("cluster", p.Geometry.Region); err != nil {
		return nil, err
	}
	for _, spec := range c.ClusterModels {
		inside, err := law.ParseChain("cluster_models", spec)
		if err != nil {
			return nil, err
		}
		p.ClusterChains = append(p.ClusterChains, inside)
	}
	return p, nil
}

// stretch returns the length of a window that is some cells in a row.
func (w Window) stretch(argument string, region []int) (int, error) {
	weights, err := w.within(argument, region)
	if err == nil && slices.ContainsFunc(weights.Values, func(weight float64) bool { return weight != 1 }) {
		err = input.Errorf(argument, w.Name(), "on a Markov chain, want a plain length such as 10, with no weights or gaps")
	}
	return len(weights.Values), err
}

// chainField returns the line, given or observed, and restates it.
func (c *checker) chainField() (f Field, err error) {
	if err := c.checkChainOptions(); err != nil {
		return f, err
	}
	if f.Model, err = c.chainModel(); err != nil {
		return f, err
	}
	var cells int
	if c.Command == "test" {
		f.Data = c.array("data")
		cells, err = seriesLength(f.Data, "a Markov chain")
	} else {
		cells, err = oneLength("region", c.text("region"), "a Markov chain", MaxRegionCells)
	}
	if err == nil && c.Draws.Field {
		err = c.checkDrawnField(cells)
	}
	f.Geometry = geometry.Open([]int{cells})
	c.Statement.Model, c.Statement.Region, c.Statement.Boundary = f.Model.Spec, input.FormatSizes(f.Geometry.Region), c.text("boundary")
	return f, err
}

// checkChainOptions names what a chain takes, so that no other option can go unheeded.
func (c *checker) checkChainOptions() error {
	taken := []string{"model", "region", "data", "window", "windows", "boundary", "statistic"}
	for _, key := range c.Set {
		if statesAForm[key] && !slices.Contains(taken, key) {
			return input.Errorf(key, "", "it cannot be combined with a Markov chain")
		}
	}
	if boundary := c.text("boundary"); boundary != "" && boundary != "open" {
		return input.Errorf("boundary", boundary, "a Markov chain runs along an open line")
	}
	if c.Search.TwoSided || c.Search.Low && c.Command != "test" {
		return input.Errorf("alternative", c.text("alternative"), "with a Markov chain, want greater or, in a test, less")
	}
	return nil
}

func (c *checker) chainModel() (law.Model, error) {
	if c.Command == "test" && strings.TrimSpace(c.text("model")) == law.Markov {
		return law.Model{Spec: law.Markov, Family: law.Markov}, nil
	}
	chain, err := law.ParseChain("model", c.text("model"))
	if err != nil {
		return law.Model{}, err
	}
	return chain.Model(), nil
}

// seriesLength takes data that are a vector, one row or one column, as something needs them to be.
func seriesLength(data array.Array, needs string) (int, error) {
	if data.IsZero() {
		return 0, input.Errorf("data", "", "it is required")
	}
	if err := data.Check("data"); err != nil {
		return 0, err
	}
	cells := input.Cells(data.Shape)
	if cells != slices.Max(data.Shape) {
		return 0, input.Errorf("data", input.FormatSizes(data.Shape), "%s needs a series: one row or one column", needs)
	}
	return cells, nil
}
