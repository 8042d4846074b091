package linear

import "math"

// Tilt is the law of y when each cell of its window is tilted by Theta times its weight.
type Tilt struct {
	Theta    float64
	Cumulant float64 // ln E e^(θy), without the tilt
	Mean, SD float64
	Rise     float64 // of Mean over that without the tilt
}

// TiltTo returns the tilt that centres y just above a level, which is no tilt if y is centred higher already.
func (p *Problem) TiltTo(level int64) Tilt {
	theta, _ := p.chernoff(level)
	step := 1e-2 * min(p.typicalTilt(), max(theta, p.typicalTilt()/1e3))
	slope := func(at float64) float64 { return (p.cumulant(at+step) - p.cumulant(at-step)) / (2 * step) }
	t := Tilt{Theta: theta, Cumulant: p.cumulant(theta), Mean: slope(theta)}
	t.Rise, t.SD = t.Mean-slope(0), math.Sqrt((slope(theta+step)-slope(theta-step))/(2*step))
	return t
}

// SD returns the standard deviation of y.
func (p *Problem) SD() float64 { return p.sd }

// TiltedRange returns the range that the y of lattice cells stays in, at any position, when one window is tilted.
func (p *Problem) TiltedRange(theta float64) (low, high float64) {
	low, high = p.reachUnder(theta)
	return max(low, p.low), min(high, p.high)
}

// reachUnder uses that no cell is tilted further than the heaviest weight tilts it, either way.
func (p *Problem) reachUnder(theta float64) (low, high float64) {
	down, up := theta*float64(min(0, p.groups[0].weight)), theta*float64(max(0, p.groups[len(p.groups)-1].weight))
	atDown, atUp := p.cellCumulant(down), p.cellCumulant(up)
	return p.reachOf(func(s float64) float64 {
		return p.overCells(func(weight float64) float64 {
			return max(p.cellCumulant(down+s*weight)-atDown, p.cellCumulant(up+s*weight)-atUp)
		})
	})
}

// Reaches reports that a tilt puts y just above a threshold about as often as it would if y
// were normal, as far as that is known. It does not when a few rare, large cells make the tail.
func (p *Problem) Reaches(tilt Tilt, t Threshold) bool {
	const worst = 8
	tail := p.Tail(t)
	if !tail.Known {
		return true
	}
	chernoff := tilt.Cumulant - tilt.Theta*float64(t.Level+1)
	return chernoff-math.Log(tail.Chance) <= math.Log(worst*math.Sqrt(2*math.Pi)*max(1, tilt.Theta*tilt.SD))
}
