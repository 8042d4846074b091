package problem

import (
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/space"
)

// VariedPoints is the best score of a window on points, among several sizes or for low clusters. Its Points has no Window.
type VariedPoints struct {
	Points
	Windows   []space.Sizes
	High, Low bool // the sides that are sought
	// BySum says that the score is the count of one low window, negated, and not the log likelihood ratio.
	BySum bool
	Dates bool
	// What dist asks for: some thresholds, or the moments.
	At      []float64
	Moments bool
}

// pointWindows returns every size that is given. A field needs none, and then has the region.
func (c *checker) pointWindows(region space.Region) (all []space.Sizes, err error) {
	switch {
	case c.has("window") && c.has("windows"):
		return nil, input.Errorf("windows", "", "give window or windows, not both")
	case c.Draws.Field && !c.has("window") && !c.has("windows"):
		return []space.Sizes{{Shape: region.Box(), Longest: region.Box().Size[0]}}, nil
	}
	for _, w := range c.windowsAsGiven() {
		if w.isZero() || !w.Weights.IsZero() {
			_, err := w.shape("window", region.Axes, c.flag("dates"))
			return nil, err
		}
		sizes, stepped, err := space.ParseSizes("window", w.Spec, region.Axes, c.flag("dates"))
		if err != nil {
			return nil, err
		}
		if stepped != "" {
			c.Statement.warn("on more than one axis a range stands for a set of sizes, and %s for %s; a step, as in FIRST:LAST:STEP, picks others", w.Spec, stepped)
		}
		if all = append(all, sizes...); len(all) > space.MaxShapes {
			return nil, input.Errorf("windows", "", "there are too many, want at most %d", space.MaxShapes)
		}
	}
	return all, nil
}

// withWindows returns the problem of the largest count if that is the statistic, and otherwise that of a score.
func (c *checker) withWindows(p *Points, windows []space.Sizes) (any, error) {
	statistic, low := c.text("statistic"), c.Search.Low || c.Search.TwoSided
	isSeveral := len(windows) > 1 || slices.ContainsFunc(windows, space.Sizes.IsContinuum)
	byRatio := isSeveral || c.Search.TwoSided || statistic == likelihoodRatio
	switch {
	case low && p.Region.Axes > 1:
		return nil, input.Errorf("alternative", c.text("alternative"), "low clusters of points are sought only on a line or a ring; on more axes, count the points into a grid with a cell size")
	case byRatio && statistic == sum:
		return nil, input.Errorf("statistic", statistic, "several sizes, or both sides, are compared by %s", likelihoodRatio)
	case byRatio:
		c.Statement.Statistic = likelihoodRatio
	case !low:
		p.Window = windows[0].Shape
		return p, nil
	default:
		c.seekSmallest()
	}
	return &VariedPoints{
		Points: *p, Windows: windows, High: !c.Search.Low, Low: low, BySum: !byRatio,
		Dates: c.flag("dates"), At: c.At, Moments: c.Moments,
	}, nil
}

// PointWaiting is the time until a window of some length holds Count points of a Poisson process.
type PointWaiting struct {
	Process       law.Process
	Window, Count float64
}

func (c *checker) pointWaiting() (_ any, err error) {
	p, statistic := &PointWaiting{}, c.text("statistic")
	var ok bool
	if p.Count, ok = input.Number(strings.TrimPrefix(statistic, waitingTime+":")); !ok || !input.Whole(p.Count, 1, MaxRegionCells) {
		return nil, input.Errorf("statistic", statistic, "want %s:K with a whole K ≥ 1", waitingTime)
	}
	if p.Process, err = law.ParseProcess("model", c.text("model")); err != nil {
		return nil, err
	}
	if p.Process.Family != law.PoissonProcess || p.Process.Parameters[0] == 0 {
		return nil, input.Errorf("model", p.Process.Spec, "a waiting time needs points that go on coming: %s:RATE with RATE > 0", law.PoissonProcess)
	}
	given := c.window("window")
	window, err := given.shape("window", 1, c.flag("dates"))
	if err != nil {
		return nil, input.Errorf("window", given.Name(), "%s needs one length, such as 7 or 0.5", waitingTime)
	}
	p.Window = window.Size[0]
	c.Statement = Statement{Model: p.Process.Spec, Window: window.Spec, Statistic: statistic}
	return p, nil
}
