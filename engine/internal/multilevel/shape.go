package multilevel

import (
	"math"

	"github.com/scanstat/scanstat/engine/internal/linear"
)

// peakShape guesses how the window sums fall away from a planted window, as if they were normal.
// It only picks the stages and shares out the work, so the estimate is unbiased however wrong it is.
type peakShape struct {
	*Scan
	torus *Torus
	tilt  linear.Tilt
	// drop is by how much θ × the window sum is lower far from the planted window: z² for normal cells.
	drop float64
	// spans are the lags on each axis over which θ × the window sum falls by about 1.
	spans [3]float64
}

func (s *Scan) shapeAt(torus *Torus, tilt linear.Tilt) *peakShape {
	p := &peakShape{Scan: s, torus: torus, tilt: tilt, drop: tilt.Theta * tilt.Rise}
	for axis, length := range s.window.Shape {
		if length > 1 {
			p.spans[axis] = p.lagAt(axis, math.Sqrt(0.5))
		}
	}
	return p
}

// distance returns how many standard deviations the sum at a lag on an axis lies below the planted one.
func (p *peakShape) distance(axis int, lag float64) float64 {
	loss := p.correlations[axis].loss(lag)
	return math.Sqrt(p.drop * loss / (2 - loss))
}

// lagAt inverts distance, and returns the window's length where that is never reached.
func (p *peakShape) lagAt(axis int, distance float64) float64 {
	low, high := 0.0, float64(p.window.Shape[axis])
	for high-low > 0.01*(1+low) {
		middle := (low + high) / 2
		if p.distance(axis, middle) < distance {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// beyond returns about the chance that the peak lies further off on an axis than a lag.
func (p *peakShape) beyond(axis int, lag float64) float64 {
	return math.Erfc(p.distance(axis, lag) / math.Sqrt2)
}

// clump returns how many positions exceed together. On each axis it follows Siegmund's ν for a random walk.
func (p *peakShape) clump() float64 {
	size := 1.0
	for axis, span := range p.spans {
		size *= min(float64(p.torus.Axes[axis].Positions), max(1, span+0.83*math.Sqrt(span)+0.45))
	}
	return size
}

// roughness is 1 on an axis along which the sums are like a Brownian motion, and 0 where the next position is far below or there is none.
func (p *peakShape) roughness(axis int) float64 {
	root := math.Sqrt(min(p.spans[axis], float64(p.torus.Axes[axis].Positions-1)/4))
	return root / (0.7 + root)
}

// climb returns by how much θ × the peak is above the planted window's sum.
func (p *peakShape) climb() float64 {
	const ofBrownian = 1.4
	return ofBrownian * (p.roughness(0) + p.roughness(1) + p.roughness(2))
}

// meanSquare returns that of the peak over the mass, relative to its squared mean.
func (p *peakShape) meanSquare() float64 {
	const ofBrownian = 0.3
	return (1 + ofBrownian*p.roughness(0)) * (1 + ofBrownian*p.roughness(1)) * (1 + ofBrownian*p.roughness(2))
}

// jitter returns the variance of θ × the window sum midway between two that are a spacing apart on an axis.
func (p *peakShape) jitter(axis, spacing int) float64 {
	c, lag := &p.correlations[axis], float64(spacing)
	return p.drop * max(0, 2*c.loss(lag/2)-c.loss(lag)/2)
}

// curvature returns how much more of θ × a smooth peak is lost with a spacing than with half of it. It is 0 for a Brownian motion.
func (p *peakShape) curvature(axis, spacing int) float64 {
	return max(0, p.drop*p.correlations[axis].loss(float64(spacing))-2*p.jitter(axis, spacing)) / 40
}

// overshoot returns the factor by which the uncertain height of a peak raises a weight's mean
// square, when a share of the window sum's variance is integrated out.
func (p *peakShape) overshoot(share float64) float64 {
	tilted := p.tilt.Theta * p.tilt.SD
	share = min(1, share+1/(math.Pi*tilted*tilted))
	return 1 / math.Sqrt(share*(2-share))
}

// blockHazard returns how many clumps of the smallest region exceed a threshold, on average.
func (p *peakShape) blockHazard(t linear.Threshold) float64 {
	tail := p.Tail(t)
	if !tail.Known {
		tail.Chance /= max(1, math.Sqrt(2*math.Pi)*p.tilt.Theta*p.tilt.SD)
	}
	return tail.Chance * p.torus.starts() / p.clump()
}
