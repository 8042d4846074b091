package problem

import (
	"slices"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/geometry"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/memory"
	"github.com/scanstat/scanstat/engine/internal/window"
)

// MaxRegionCells is the most that a region has.
const MaxRegionCells = 1e15

// Field is a region of random cells.
type Field struct {
	// Model is the law of the independent cells. Only in a test may it leave something to fit.
	Model    law.Model
	Geometry geometry.Geometry
	// Filter, if any, makes each cell of the field from independent ones. It lies along any helix.
	Filter *window.Weights
	// Cluster is what power or sample plants, if anything.
	Cluster *Cluster
	// Data is the field that a test has observed. Its cells have not been read yet.
	Data array.Array
}

// Cluster is a shape of 0s and 1s, laid along any helix, and the laws that its cells may follow.
type Cluster struct {
	Mask window.Weights
	Laws []*law.Law
}

// WindowSums is the largest sum under a window.
type WindowSums struct {
	Field
	// Window is empty when sample draws a field and was given none.
	Window     window.Weights
	WindowName string
}

func (c *checker) windowSums() (any, error) {
	if statistic := c.text("statistic"); statistic != "" && statistic != sum && !c.Draws.Field {
		return nil, c.unknownStatistic()
	}
	if c.hasChain() {
		return c.chainSums()
	}
	windows, err := c.windows() // of which there is one
	if err != nil {
		return nil, err
	}
	p := &WindowSums{WindowName: windows[0].Name()}
	c.Statement.Window = p.WindowName
	if c.Command == "test" {
		var data array.Array
		if data, p.Window, err = windows[0].Over(c.array("data")); err != nil {
			return nil, err
		}
		p.Field, err = c.observedField(data, data.Shape)
		return p, err
	}
	if p.Field, err = c.givenField(); err != nil {
		return nil, err
	}
	if c.has("window") || c.has("windows") || !c.Draws.Field {
		p.Window, err = windows[0].within("window", p.Geometry.Region)
	}
	return p, err
}

// givenField returns the field of a request that gives a law and a region.
func (c *checker) givenField() (Field, error) {
	if !c.has("model") {
		return Field{}, input.Errorf("model", "", "it is required, such as poisson:0.25")
	}
	if !c.has("region") {
		return Field{}, input.Errorf("region", "", "it is required, such as 250x250")
	}
	cell, err := law.Parse("model", c.text("model"))
	if err != nil {
		return Field{}, err
	}
	region, err := input.Sizes("region", c.text("region"), MaxRegionCells)
	if err != nil {
		return Field{}, err
	}
	if c.Draws.Field {
		if err := c.checkDrawnField(input.Cells(region)); err != nil {
			return Field{}, err
		}
	}
	return c.field(cell.Model(), region)
}

func (c *checker) checkDrawnField(cells int) error {
	if cells > maxSampleValues {
		return input.Errorf("region", c.text("region"), "a field that is returned may have at most %g cells", maxSampleValues)
	}
	return memory.Check(2 * sampleBytes * cells) // twice, for any filter
}

// observedField returns the field of a test, whose data are taken to have a region's shape.
func (c *checker) observedField(data array.Array, region []int) (Field, error) {
	model, err := law.ParseModel("model", c.text("model"))
	if c.has("filter") && model.Law == nil {
		err = input.Errorf("model", c.text("model"), "with a filter nothing is fitted: give the law of the cells beneath it, such as bernoulli:0.1")
	}
	if err != nil {
		return Field{}, err
	}
	field, err := c.field(model, region)
	field.Data = data
	return field, err
}

// field adds the boundary, the filter and the cluster to a law and a region, and restates them.
func (c *checker) field(model law.Model, region []int) (f Field, err error) {
	s := &c.Statement
	s.Model, s.Region = model.Spec, input.FormatSizes(region)
	s.Filter, s.Boundary = c.window("filter").Name(), c.text("boundary")
	f.Model = model
	if f.Geometry, err = c.geometry(region); err != nil {
		return f, err
	}
	if c.has("filter") {
		if f.Filter, err = c.filter(f.Geometry); err != nil {
			return f, err
		}
	}
	if c.hasCluster() {
		f.Cluster, err = c.cluster(f.Geometry)
	}
	return f, err
}

func (c *checker) geometry(region []int) (geometry.Geometry, error) {
	g := geometry.Open(region)
	switch boundary := c.text("boundary"); boundary {
	case "", "open":
	case "cylinder":
		g.Wraps[len(region)-1] = true
	case "torus":
		g.Wraps = slices.Repeat([]bool{true}, len(region))
	case "helix":
		if len(region) != 2 {
			return g, input.Errorf("boundary", boundary, "it needs a region of 2 axes, whose rows it joins")
		}
		g.Helix = true
	default:
		return g, input.Errorf("boundary", boundary, "want one of open, cylinder, helix, torus")
	}
	return g, nil
}

func (c *checker) filter(g geometry.Geometry) (*window.Weights, error) {
	filter, err := c.window("filter").filter(len(g.Region))
	if err != nil {
		return nil, err
	}
	_, filter, err = g.Unrolled(filter)
	return &filter, err
}

func (c *checker) cluster(g geometry.Geometry) (*Cluster, error) {
	mask, err := c.window("cluster").mask("cluster", g.Region, "want")
	if err != nil {
		return nil, err
	}
	cluster := &Cluster{}
	if _, cluster.Mask, err = g.Unrolled(mask); err != nil {
		return nil, err
	}
	for _, spec := range c.ClusterModels {
		inside, err := law.Parse("cluster_models", spec)
		if err != nil {
			return nil, err
		}
		cluster.Laws = append(cluster.Laws, inside)
	}
	return cluster, nil
}
