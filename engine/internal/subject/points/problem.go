package points

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/space"
)

// maxInWindow is the most points that a window may be expected to hold.
const maxInWindow = 1e7

// Point is a place or a size, in windows.
type Point = space.Point

// field is a region, measured in windows, and the number of points in it.
type field struct {
	axes  int
	sides Point
	round bool // the window is a disc
	total count
	wraps [3]bool // for each axis, whether a window can slide over its ends
	// seamless says that the seams lock no position, as positions are only put in order with those nearby.
	seamless bool
}

// window returns the window, in its own units.
func (f *field) window() space.Shape {
	return space.Shape{Axes: f.axes, Size: Point{1, 1, 1}, Round: f.round}
}

// whole returns the field itself as a shape.
func (f *field) whole() space.Shape { return space.Shape{Axes: f.axes, Size: f.sides} }

// share returns how much of the field a shape takes up.
func (f *field) share(s space.Shape) float64 {
	return min(1, s.Volume()/f.whole().Volume())
}

// lastPosition returns the high corner of the positions; the low one is 0.
func (f *field) lastPosition() (last Point) {
	for axis := range f.axes {
		last[axis] = f.lastOn(axis)
	}
	return last
}

// Problem is the scan of a model.
type Problem struct {
	estimate.Counts
	field
	model  law.Process
	region space.Region
	unit   Point // the window's size

	first   int       // the least value of Y that has a weight
	weights []float64 // of Y, as by count.weights
	tails   tailTable // of Y
}

// NewProblem checks that the window fits, and that the counts are within the limits.
func NewProblem(model law.Process, region space.Region, window space.Shape) (*Problem, error) {
	sides, err := region.Measure("window", window)
	if err != nil {
		return nil, err
	}
	total, err := countIn(model, "model", region.Box().Volume())
	if err != nil {
		return nil, err
	}
	p := &Problem{field: field{axes: region.Axes, sides: sides, round: window.Round, total: total}, model: model, region: region, unit: window.Size}
	for axis, wraps := range region.Wraps {
		p.wraps[axis] = wraps && sides[axis] > 1
	}
	if err := p.checkExpected(); err != nil {
		return nil, err
	}
	p.tabulate()
	return p, nil
}

func (p *Problem) checkExpected() error {
	if p.Expected() <= maxInWindow {
		return nil
	}
	return input.Errorf("model", p.model.Spec, "it puts %.3g points in one window, want at most %g", p.Expected(), maxInWindow)
}

// tabulate sets the range of S and the law of Y, from the field.
func (p *Problem) tabulate() {
	total, sides := p.total, p.sides
	p.High = total.most()
	if total.isFixed() && !p.round { // some windows cover the region, and one has its share
		covering := 1.0
		for _, side := range sides[:p.axes] {
			covering *= math.Ceil(side)
		}
		p.Low = math.Ceil(total.trials / covering)
		if p.isRing() { // the count has the mean N/L round the ring, and is not constant
			p.Low = min(total.trials, math.Floor(space.Snapped(total.trials/sides[0], 0))+1)
		}
	}
	// Down to 1e-370 of the mode, which no number of positions lifts to linear.Smallest.
	p.first, p.weights = total.within(p.share(p.window())).weights(1e-220, nil)
	p.tails = newTailTable(p.first, slices.Clone(p.weights))
}

// Expected returns the mean of Y.
func (p *Problem) Expected() float64 { return p.total.mean * p.share(p.window()) }

// weight returns that of Y = n.
func (p *Problem) weight(n int) float64 {
	if n < p.first || n-p.first >= len(p.weights) {
		return 0
	}
	return p.weights[n-p.first]
}

// chanceOf returns P(Y = n).
func (p *Problem) chanceOf(n int) float64 { return p.weight(n) / p.tails.from(0) }

// ChanceAbove returns P(Y > level).
func (p *Problem) ChanceAbove(level int64) float64 {
	return p.tails.from(int(level)+1) / p.tails.from(0)
}

// Rounding bounds the relative error of ChanceAbove, which grows with each ratio taken.
func (p *Problem) Rounding() float64 { return 1e-15 * float64(16+p.first+len(p.weights)) }

// exactly returns a chance that is known but for a relative rounding error.
func exactly(sf, cdf, rounding float64) estimate.Estimate {
	e := estimate.Between(sf*(1-rounding), min(1, sf*(1+rounding)))
	e.Method, e.SF, e.CDF = estimate.Exact, sf, cdf
	e.Approximation = e.Error()
	return e
}

// exactlyAt returns the chance at a hazard −ln P(S ≤ t) that is known but for rounding.
func exactlyAt(hazard float64) estimate.Estimate {
	const rounding = 1e-14
	e := exactly(haiman.Chance(hazard), math.Exp(-hazard), rounding)
	return e.WithCDFBetween(math.Exp(-hazard*(1+rounding)), math.Exp(-hazard*(1-rounding)))
}

// QuickBounds implements estimate.Distribution. The counts of disjoint windows are
// independent or negatively associated, and P(C ≥ 1) is at most E C.
func (p *Problem) QuickBounds(t linear.Threshold) estimate.Estimate {
	switch level := float64(t.Level); {
	case level < p.Low:
		return estimate.Certain(1)
	case level >= p.High:
		return estimate.Certain(0)
	case level == 0:
		reached := 1.0
		if p.round && !p.isWrapped() { // which misses the corners
			reached -= (1 - math.Pi/4) / (p.sides[0] * p.sides[1])
		}
		logNone := p.total.within(reached).logNone()
		return exactlyAt(-logNone)
	}
	tail, upper := p.ChanceAbove(t.Level), p.witnessesIn(&p.field, t.Level).mean
	if upper < linear.Smallest {
		return estimate.AtMost(linear.Smallest)
	}
	if p.lastPosition() == (Point{}) {
		return exactly(tail, 1-tail, p.Rounding())
	}
	disjoint := 1.0
	for _, side := range p.sides[:p.axes] {
		disjoint *= math.Floor(side)
	}
	leastHazard, most := -disjoint*math.Log1p(-tail*(1-p.Rounding())), min(1, upper*(1+p.Rounding()))
	return estimate.Between(haiman.Chance(leastHazard), most).WithCDFBetween(1-most, math.Exp(-leastHazard))
}

// Span implements estimate.Distribution.
func (p *Problem) Span(rest, least float64) (low, high int64) {
	low = max(int64(p.Low), int64(p.first)) - 1
	for p.QuickBounds(p.AtLevel(low+1)).Lower >= min(1-rest, 1-1e-9) {
		low++
	}
	for high = low + 1; p.QuickBounds(p.AtLevel(high)).Upper > max(least, linear.Smallest); {
		high++
	}
	return low, high
}

// tooMany is why a field cannot be simulated, if its mean number of points is the reason.
func (p *Problem) tooMany(mean float64) error {
	if mean <= problem.MaxPoints {
		return nil
	}
	return input.Errorf("model", p.model.Spec, "a simulated pattern would have %.3g points, want at most %g", mean, problem.MaxPoints)
}

// Sides returns those of the region, in windows.
func (p *Problem) Sides() []float64 { return p.sides[:p.axes] }

// IsRound reports whether the window is a disc.
func (p *Problem) IsRound() bool { return p.round }

// MeanPoints returns that of their number in the region, and whether the number is Poisson.
func (p *Problem) MeanPoints() (mean float64, isPoisson bool) {
	return p.total.mean, p.total.isPoisson()
}
