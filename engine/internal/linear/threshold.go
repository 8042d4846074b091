package linear

import (
	"math"
	"strconv"

	"github.com/scanstat/scanstat/engine/internal/law"
)

// Threshold stands for the event Y > t, which is y > Level.
type Threshold struct {
	Level int64
	// For a continuous Y: t itself, and in the units of y.
	value, exact float64
}

// farthestLevel is beyond any sum, and leaves room for differences.
const farthestLevel = 1 << 62

// place returns t in the units of y, and how near to a level it must be to tie.
func (p *Problem) place(t float64) (y, tolerance float64) {
	y = max(-farthestLevel, min((t-p.offset)/p.unit, farthestLevel))
	if p.Law.Continuous {
		return y, 0
	}
	return y, p.slack + min(0.25, 3*law.SameNumber*(math.Abs(t)+math.Abs(p.offset))/p.unit)
}

// Above returns the threshold of Y > t.
func (p *Problem) Above(t float64) Threshold {
	y, tolerance := p.place(t)
	switch {
	case !p.Law.Continuous:
		return Threshold{Level: int64(math.Floor(y + tolerance))}
	case t <= p.support[0]:
		y = -farthestLevel
	case t >= p.support[1]:
		y = farthestLevel
	}
	return Threshold{int64(math.Floor(y)), t, y}
}

// AtLeast returns the threshold of Y ≥ t.
func (p *Problem) AtLeast(t float64) Threshold {
	if p.Law.Continuous {
		return p.Above(t)
	}
	y, tolerance := p.place(t)
	return Threshold{Level: int64(math.Ceil(y-tolerance)) - 1}
}

// Reaching is AtLeast for a sum that was observed, and so is a possible one
// whatever adding it up has lost.
func (p *Problem) Reaching(sum float64) Threshold {
	if p.Law.Continuous || p.slack > 0 {
		return p.AtLeast(sum)
	}
	y, _ := p.place(sum)
	return Threshold{Level: int64(math.Round(y)) - 1}
}

// Snap returns an observed sum as the decimal that it is, where sums are exact.
func (p *Problem) Snap(sum float64) float64 {
	if p.Law.Continuous || p.slack > 0 {
		return sum
	}
	return p.Value(p.Reaching(sum).Level + 1)
}

// AtLevel returns the threshold of y > level.
func (p *Problem) AtLevel(level int64) Threshold {
	if p.Law.Continuous {
		return p.Above(p.Value(level))
	}
	return Threshold{Level: level}
}

// Value returns the Y of a level.
func (p *Problem) Value(level int64) float64 {
	value := p.offset + p.unit*float64(level)
	if p.Law.Continuous {
		return value
	}
	return tidy(value, p.offset)
}

// ValueOf returns the t of a threshold, from which Above makes it again.
func (p *Problem) ValueOf(t Threshold) float64 {
	if p.Law.Continuous {
		return t.value
	}
	return p.Value(t.Level)
}

// Step returns the distance between the values of adjacent levels.
func (p *Problem) Step() float64 { return p.unit }

// tidy removes what binary arithmetic adds to a short decimal, of which term was a part.
func tidy(x, term float64) float64 {
	if x == math.Trunc(x) {
		return x
	}
	digits := 15 - int(math.Ceil(math.Log10(max(1, math.Abs(term/x)))))
	if digits < 1 {
		return 0
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return rounded
}

// Certain reports whether every window exceeds the threshold.
func (p *Problem) Certain(t Threshold) bool {
	return t.Level == -farthestLevel && p.Law.Lattice != nil || !p.Law.Continuous && float64(t.Level) < p.low
}

// Impossible reports whether no window can exceed the threshold.
func (p *Problem) Impossible(t Threshold) bool {
	if p.Law.Continuous {
		return t.Level == farthestLevel && p.Law.Lattice != nil
	}
	return float64(t.Level) >= p.high
}
