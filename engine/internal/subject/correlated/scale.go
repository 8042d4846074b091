package correlated

import (
	"math"

	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/sample"
)

const (
	// levelsPerScore makes the integer levels so close that no chance can tell two of them apart.
	levelsPerScore = 1 << 40
	// farthestLevel is beyond any score, and leaves room for differences.
	farthestLevel = 1 << 61
)

func levelOf(score float64) int64 {
	return int64(math.Round(max(-farthestLevel, min(score*levelsPerScore, farthestLevel))))
}

func scoreOf(level int64) float64 { return float64(level) / levelsPerScore }

// scale is the estimate.Scale of S, whose levels are those of the largest score z.
// S is mean + sd × z or, as a ratio, z² / 2 where z is positive and 0 elsewhere.
type scale struct {
	byRatio  bool
	mean, sd float64
}

func (s scale) Above(t float64) linear.Threshold {
	switch {
	case !s.byRatio:
		return linear.Threshold{Level: levelOf((t - s.mean) / s.sd)}
	case t < 0:
		return linear.Threshold{Level: -farthestLevel}
	}
	return linear.Threshold{Level: levelOf(math.Sqrt(2 * t))}
}

func (s scale) AtLeast(t float64) linear.Threshold {
	if s.byRatio && t == 0 {
		return linear.Threshold{Level: -farthestLevel}
	}
	return s.Above(t)
}

func (s scale) AtLevel(level int64) linear.Threshold {
	if s.byRatio && level < 0 {
		level = -farthestLevel
	}
	return linear.Threshold{Level: level}
}

func (s scale) Value(level int64) float64 {
	z := scoreOf(level)
	if s.byRatio {
		return math.Pow(max(0, z), 2) / 2
	}
	return s.mean + float64(s.sd*z)
}

func (s scale) Step() float64 {
	if s.byRatio {
		return scoreOf(1)
	}
	return s.sd * scoreOf(1)
}

func (s scale) Support() (low, high float64) {
	if s.byRatio {
		return 0, math.Inf(1)
	}
	return math.Inf(-1), math.Inf(1)
}

func (scale) Continuous() bool { return true }

// EventOf implements estimate.Simulator.
func (s scale) EventOf(t linear.Threshold) sample.Event {
	if s.byRatio && t.Level < 0 {
		return sample.Event{Of: sample.Above, At: -1}
	}
	return sample.Event{Of: sample.Above, At: s.Value(t.Level)}
}
