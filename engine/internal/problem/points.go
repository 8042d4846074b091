package problem

import (
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/space"
	"github.com/scanstat/scanstat/engine/internal/sweep"
)

// MaxPoints is the most points that are observed, or expected in one simulated pattern.
const MaxPoints = 1e7

// Points is the most points that a continuously sliding window holds.
type Points struct {
	Process law.Process
	Region  space.Region
	Window  space.Shape

	// What power or sample plants, if anything: a shape, and the processes that its points may follow.
	Cluster          space.Shape
	ClusterProcesses []law.Process

	// What a test has observed in the region, sorted, and where its Process came from: given, fitted or chosen.
	Events     []sweep.Event
	NullSource string
	// Magnitude is that of the events' coordinates before they were wrapped into the region.
	Magnitude space.Point
}

// PointAxis has the fields of engine.PointAxis, which describes them.
type PointAxis struct {
	Low, High float64
	Wraps     bool
	Cells     int
	CellSize  float64
}

func (c *checker) points() (_ any, err error) {
	if err := c.checkPointOptions(); err != nil {
		return nil, err
	}
	p := &Points{}
	c.Statement.Region = c.text("region")
	if c.Command == "test" {
		err = c.observedPattern(p)
	} else {
		err = c.givenPattern(p)
	}
	if err != nil {
		return nil, err
	}
	c.Statement.Model, c.Statement.Window, c.Statement.Boundary = p.Process.Spec, namesOf(c.windowsAsGiven()), c.text("boundary")
	windows, err := c.pointWindows(p.Region)
	if err != nil {
		return nil, err
	}
	if c.hasCluster() {
		if err := c.pointCluster(p); err != nil {
			return nil, err
		}
	}
	return c.withWindows(p, windows)
}

// checkPointOptions refuses the boundaries and statistics that only grids have.
func (c *checker) checkPointOptions() error {
	switch boundary, statistic := c.text("boundary"), c.text("statistic"); {
	case !slices.Contains([]string{"", "open", "cylinder", "torus"}, boundary):
		return input.Errorf("boundary", boundary, "points take open, cylinder or torus")
	case statistic != "" && statistic != sum && statistic != likelihoodRatio:
		return input.Errorf("statistic", statistic, "points take %s, %s or %s:K, unless a cell size counts them into a grid", sum, likelihoodRatio, waitingTime)
	}
	return nil
}

func (c *checker) givenPattern(p *Points) (err error) {
	if p.Process, err = law.ParseProcess("model", c.text("model")); err != nil {
		return err
	}
	if !c.has("region") {
		return input.Errorf("region", "", "it is required, such as 18.93x18.93 or 0:1x-1:0")
	}
	p.Region, err = space.ParseRegion(c.text("region"), c.flag("dates"))
	p.Region.Wraps = wrapsOf(c.text("boundary"), p.Region.Axes)
	return err
}

// wrapsOf returns the axes whose ends a boundary joins.
func wrapsOf(boundary string, axes int) (wraps [3]bool) {
	for axis := range min(axes, len(wraps)) {
		wraps[axis] = boundary == "torus" || boundary == "cylinder" && axis == axes-1
	}
	return wraps
}

func (c *checker) observedPattern(p *Points) error {
	boundary := c.text("boundary")
	if boundary != "" && boundary != "open" && !c.has("region") {
		return input.Errorf("region", "", "it is required on a %s, to say how long a turn is: such as 24 for hours or 360 for degrees", boundary)
	}
	observed, err := c.observedPoints(boundary)
	if err != nil {
		return err
	}
	p.Events, p.Region, p.Magnitude = observed.events, observed.region, observed.magnitude
	if !c.has("region") {
		box := p.Region.Format(c.flag("dates"))
		if !p.Region.IsSolid() {
			return input.Errorf("region", "", "it is required, as the points' bounding box %s cannot serve as one", box)
		}
		c.Statement.Region = box
		c.Statement.warn("no region was given, so it is the points' bounding box, %s", box)
	}
	for axis := range p.Region.Axes {
		c.PointAxes = append(c.PointAxes, PointAxis{Low: p.Region.Low[axis], High: p.Region.High[axis], Wraps: p.Region.Wraps[axis]})
	}
	return c.pointNull(p)
}

// pointNull sets the process that the events are tested against.
func (c *checker) pointNull(p *Points) (err error) {
	total := float64(len(p.Events))
	uniform := law.NewProcess(law.UniformPoints, total)
	switch spec := strings.TrimSpace(c.text("model")); spec {
	case "":
		p.Process, p.NullSource = uniform, "chosen"
	case law.UniformPoints:
		p.Process, p.NullSource = uniform, "fitted"
	case law.PoissonProcess:
		p.Process, p.NullSource = law.NewProcess(spec, total/p.Region.Box().Volume()), "fitted"
	default:
		p.NullSource = "given"
		p.Process, err = law.ParseProcess("model", spec)
	}
	if c.flag("conditional") { // given their number, all the processes agree
		p.Process = uniform
	}
	return err
}

func (c *checker) pointCluster(p *Points) (err error) {
	if p.Cluster, err = c.window("cluster").shape("cluster", p.Region.Axes, c.flag("dates")); err != nil {
		return err
	}
	for _, spec := range c.ClusterModels {
		inside, err := law.ParseProcess("cluster_models", spec)
		if err != nil {
			return err
		}
		p.ClusterProcesses = append(p.ClusterProcesses, inside)
	}
	return nil
}
