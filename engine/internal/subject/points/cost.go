package points

import (
	"math"

	"github.com/scanstat/scanstat/engine/internal/problem"
)

// The costs here are as by kernels.Plan.Cost: formulas fitted to one core's nanoseconds.

// sievingCost is that of drawing and filing a pattern. Large ones leave the cache.
func (f *field) sievingCost(points float64) float64 {
	return 300 + f.repetition()*points*(6+8*float64(f.axes))*(1+3*points/(points+3e5))
}

// searchCost is that of the blocks which chance alone makes full enough to look at for k points.
func (f *field) searchCost(points, k float64) (cost float64) {
	axes, mean, last := float64(f.axes), points*f.share(f.window()), f.lastPosition()
	for width := 1 / newSieve(f, points).perWindow; ; width /= math.Pow(2, 1/axes) {
		blocks := 1.0
		for _, length := range last {
			blocks *= max(1, length/width)
		}
		reached := mean * math.Pow(1+width, axes)
		fringe := reached - mean*math.Pow(max(0, 1-width), axes)
		full := math.Erfc(math.Sqrt2*(math.Sqrt(k)-math.Sqrt(reached))) / 2 // by the square root's near normality
		cost += blocks * full * (200 + 25*fringe)
		if fringe <= float64(f.few()) {
			return cost + 300*blocks*full
		}
	}
}

// crowdCost is that of the search around one place that has k points in a window.
func (p *Problem) crowdCost(k float64) float64 {
	cost := k * [...]float64{80, 100, 300}[p.axes-1] * math.Pow(1+p.Expected(), [...]float64{0.2, 0.65, 1.05}[p.axes-1])
	if p.round {
		return 8 * cost
	}
	return cost
}

// crowds returns about how many separate places exceed a level well above the mean of Y.
func (p *Problem) crowds(level int64) float64 {
	k, crowds := float64(level+1), p.ChanceAbove(level)
	for _, last := range p.lastPosition() {
		crowds *= 1 + last*math.Pow(k-p.Expected(), 2)/k
	}
	return crowds
}

// plainCost is for the levels that a tally has, or with none for S itself.
func (p *Problem) plainCost(points float64, levels []int64) float64 {
	level := int64(p.Expected() + math.Sqrt(p.Expected()))
	for p.crowds(level) > 1 { // S is seldom lower
		level++
	}
	if len(levels) > 0 {
		level = max(level, levels[0])
	}
	points, k := min(points, 100*problem.MaxPoints), float64(level+1)
	return p.sievingCost(points) + p.decidingShare()*(p.searchCost(points, k)+p.crowds(level)*p.crowdCost(k))
}

// decidingShare is what is left of a search's cost when it need not count witnesses, and so narrows its blocks.
func (f *field) decidingShare() float64 {
	if f.round {
		return 0.8
	}
	return [...]float64{0.1, 0.1, 0.25}[f.axes-1]
}

func (p *Problem) importanceCost(d *design, level int64) float64 {
	points, k := min(d.total.mean, 100*problem.MaxPoints), float64(level+1)
	cost := d.sievingCost(points+k) + d.searchCost(points, k) + p.crowdCost(k)
	if len(d.parts) > 1 {
		cost += float64(len(d.parts))*15*(points+k) + p.crowdCost(k)/2
	}
	return cost
}

// lastCost is that of a replicate around a last position.
func (p *Problem) lastCost(d *design, level int64) float64 {
	points, k := min(d.total.mean, 100*problem.MaxPoints), float64(level+1)
	cost := d.sievingCost(points+k) + d.decidingShare()*d.searchCost(points, k)/2 // on average, half of the field is later
	if p.round {
		return cost + 2000 + 150*k*math.Sqrt(k)
	}
	if d.region != nil { // which searches no earlier position
		k *= 0.7
	}
	return cost + [...]float64{1000, 3000, 8000}[p.axes-1] + k*[...]float64{30, 80, 1400}[p.axes-1]
}
