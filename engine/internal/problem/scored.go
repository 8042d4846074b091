package problem

import (
	"slices"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/window"
)

// Function is the caller's own. It is given a field in each row of an array, and
// returns for each in turn an array of the output's shape, in row-major order.
type Function = func(fields array.Array, fieldShape, outputShape []int) ([]float64, error)

// Scored is a scan through the caller's own transform or score.
type Scored struct {
	WindowSums
	Function Function
	// Block is the independent cells that the function makes one cell of the field from.
	Block []int
	// Scores reports that the function also scores each position of the window, in place of its sum.
	Scores bool
}

func (c *checker) scored() (_ any, err error) {
	p := &Scored{Function: valueOf[Function](c.Given, "function"), Scores: c.flag("score")}
	switch {
	case len(c.At) == 0:
		return nil, input.Errorf("at", "", "with a function of the caller's, only dist at given thresholds can be computed")
	case p.Function == nil || !p.Scores && !c.has("transform"):
		return nil, input.Errorf("function", "", "it goes together with score or transform")
	case c.has("checkpoint"):
		return nil, input.Errorf("checkpoint", c.text("checkpoint"), "it could not tell one function of the caller's from another")
	}
	if p.Field, err = c.givenField(); err != nil {
		return nil, err
	}
	region := p.Geometry.Region
	p.WindowName = c.window("window").Name()
	c.Statement.Window = p.WindowName
	if p.Window, err = c.window("window").within("window", region); err != nil {
		return nil, err
	}
	if p.Scores && slices.ContainsFunc(p.Window.Values, func(w float64) bool { return w != 1 }) {
		return nil, input.Errorf("window", p.WindowName, "a score takes a box, and applies any mask itself")
	}
	p.Block = slices.Repeat([]int{1}, len(region))
	if !c.has("transform") {
		return p, nil
	}
	transform := c.text("transform")
	if p.Block, err = input.Sizes("transform", transform, window.MaxCells); err != nil {
		return nil, err
	}
	if len(p.Block) != len(region) {
		return nil, input.Errorf("transform", transform, "it must have as many axes as the region %s", c.text("region"))
	}
	return p, nil
}
