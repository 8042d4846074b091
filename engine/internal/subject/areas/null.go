package areas

import (
	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/problem/areal"
	"github.com/scanstat/scanstat/engine/internal/variate"
)

// null is what a scan needs of a model.
type null interface {
	// logLikelihoodRatio is that of a cylinder against the rest. It is infinite for a sum that the size rules out.
	logLikelihoodRatio(sum, size float64) float64
	// gap returns g such that a cylinder reaches a ratio only if
	// (sum − expected)² ≥ g × size × (the size of the rest).
	gap(ratio float64) float64
	// largestSum bounds the magnitude of any cylinder's sum.
	largestSum() float64
	// drawCost is that of one field, in nanoseconds, and drawerBytes the memory of a drawer.
	drawCost() float64
	drawerBytes() int
	newDrawer() drawer
}

// drawer makes fields, on one goroutine.
type drawer interface {
	// draw fills a field of zeros with the sums of the cells that are not skipped.
	draw(s *variate.Stream, field []int64)
}

// countNull is a null of cases, whose fields can be drawn given the count in a cylinder.
type countNull interface {
	null
	// logCeiling is the logarithm of about the most that the chance can be of a cylinder's count
	// being at or beyond a limit, if its size is no further to that side than the one given.
	// It is −∞ only if there is no chance.
	logCeiling(w *window, size, limit float64, toward side) float64
	// kind is the same for windows with the same ceilings.
	kind(w *window) [2]float64
	newCountDrawer() countDrawer
}

// countDrawer draws a cylinder's count first, and then the rest of the field.
type countDrawer interface {
	drawer
	// propose draws a count at or beyond a limit, and its weight. Weighted, such counts follow their
	// law given that event, and the mean weight is the event's chance over its ceiling.
	propose(s *variate.Stream, c *cylinder, limit float64, toward side, logCeiling float64) (weight float64)
	// plant draws the count when a case's odds of lying in the cylinder are multiplied.
	plant(s *variate.Stream, c *cylinder, odds float64)
	// finish is draw, given the count that was drawn last.
	finish(s *variate.Stream, c *cylinder, field []int64)
}

// cylinder is some places during a window.
type cylinder struct {
	places []int32
	*window
	size float64
}

// chooseNull sets the null and the totals, and returns the cells' sums in the null's units.
func (s *Scan) chooseNull() []float64 {
	s.totals = totals{floats.SumCompensated(s.Sums), floats.SumCompensated(s.Sizes)}
	switch s.Model {
	case areal.Normal:
		n, sums := newNormal(s)
		s.null, s.totals = n, n.totals
		return sums
	case areal.Permutation:
		s.null = newPermutation(s)
	default:
		s.null = newScattered(s)
	}
	return s.Sums
}

// poissonRatio is the log likelihood ratio of the Poisson model, given the total.
func (t totals) poissonRatio(sum, size float64) float64 {
	rate := t.rate()
	return variate.Deviance(sum, rate*size) + variate.Deviance(t.total-sum, rate*max(0, t.size-size))
}

// poissonGap is gap for that ratio, which never exceeds Pearson's χ².
func (t totals) poissonGap(ratio float64) float64 { return ratio * t.rate() / t.size }
