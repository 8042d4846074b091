package moments

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
)

// isBelowMedian reports a level whose tail is surely above 1/2.
func (p point) isBelowMedian() bool { return p.Lower > 0.5 || p.NoBound && p.SF > 0.5 }

// reachesMedian reports one whose tail surely is not. An exact tail within rounding of 1/2 is taken to be that.
func (p point) reachesMedian() bool {
	return p.Upper <= 0.5 || (p.NoBound || p.Method == estimate.Exact) && !p.isBelowMedian()
}

// bracket returns those of some ascending points from the last that is below the median to the first that reaches it.
func bracket(points []point) []point {
	end := slices.IndexFunc(points, point.reachesMedian)
	if end < 0 {
		end = len(points) - 1
	}
	start := max(0, end-1)
	for start > 0 && !points[start].isBelowMedian() {
		start--
	}
	return points[start : end+1]
}

// crossing returns the level at which a line through the two points round a tail of 1/2 has that tail.
func crossing(bracketed []point) int64 {
	for i, p := range bracketed[1:] {
		if before := bracketed[i]; (p.SF <= 0.5 || p.reachesMedian()) && before.SF > p.SF {
			share := max(0, min((before.SF-0.5)/(before.SF-p.SF), 1))
			return before.level + max(1, int64(math.Ceil(share*float64(p.level-before.level))))
		}
	}
	return bracketed[len(bracketed)-1].level
}

// median returns the least value whose tail is at most 1/2. It narrows a bracket, by trying a level
// on each side of a guess, until the errors of the tails can no longer tell them apart.
func (c *curve) median(ctx context.Context, points []point) (Moment, error) {
	const (
		shrinking = 20  // of the bracket in a round, when the tails are exact
		clearance = 2.5 // errors between a tried level's tail and 1/2
	)
	points = bracket(points)
	for missed := false; c.canGoOn(); {
		low, high := points[0], points[len(points)-1]
		width, guess := high.level-low.level, crossing(points)
		noise := clearance * max(smallerSide(low.Estimate).Error(), smallerSide(high.Estimate).Error()) / (low.SF - high.SF)
		if width <= 1 || low.computed && high.computed && !(noise < 1.0/3) {
			break
		}
		reach := int64(float64(width) * max(min(noise, 1.0/3), 1.0/shrinking))
		levels := []int64{guess - 1 - reach, guess + reach}
		if missed {
			levels = []int64{low.level + (width+2)/3, high.level - width/3}
		}
		var err error
		if points, err = c.with(ctx, points, levels); err != nil {
			return Moment{}, err
		}
		points = bracket(points)
		narrower := points[len(points)-1].level - points[0].level
		if missed && narrower == width {
			break
		}
		missed = 4*narrower > 3*width
	}
	value, lowest := c.Value(crossing(points)), c.Value(points[0].level+1)
	if c.Continuous() {
		lowest = c.Value(points[0].level)
	}
	return Moment{value, max(0, value-lowest, c.Value(points[len(points)-1].level)-value)}, nil
}

// with returns ascending points, with the tails of any new levels that lie among them.
func (c *curve) with(ctx context.Context, points []point, levels []int64) ([]point, error) {
	byLevel := func(p point, level int64) int { return cmp.Compare(p.level, level) }
	var thresholds []linear.Threshold
	levels = slices.DeleteFunc(slices.Compact(levels), func(level int64) bool {
		at, found := slices.BinarySearchFunc(points, level, byLevel)
		return found || at == 0 || at == len(points)
	})
	for _, level := range levels {
		thresholds = append(thresholds, c.AtLevel(level))
	}
	estimates, err := c.tails(ctx, thresholds)
	if err != nil {
		return nil, err
	}
	points = slices.Clone(points)
	for i, level := range levels {
		at, _ := slices.BinarySearchFunc(points, level, byLevel)
		points = slices.Insert(points, at, point{level, estimates[i], true})
	}
	return points, nil
}

// ofDefective returns an infinite mean and variance, and the median.
func (c *curve) ofDefective(ctx context.Context) (*Moments, error) {
	const clearOfHalf = 0.4
	m := &Moments{Mean: infinite, Variance: infinite, Median: infinite}
	low, high := c.Span(clearOfHalf, clearOfHalf)
	top, err := c.tails(ctx, []linear.Threshold{c.AtLevel(high)})
	if err != nil || top[0].SF > 0.5 {
		return m, err
	}
	m.Median, err = c.median(ctx, []point{c.quickPoint(min(low, high-1)), {high, top[0], true}})
	return m, err
}
