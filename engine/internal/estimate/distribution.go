package estimate

import (
	"context"
	"math"

	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/sample"
)

// Distribution is the law of a statistic S, as far as it can be estimated.
type Distribution interface {
	Scale
	// Span returns levels that roughly bracket those whose tails are from 1 − rest
	// down to least. It only places searches and tables.
	Span(rest, least float64) (low, high int64)
	// QuickBounds returns what is known of a tail at once, even if that is only Between(0, 1).
	QuickBounds(t linear.Threshold) Estimate
	// Tails estimates P(S > t) for each threshold, to a relative tolerance. When the
	// context ends it returns what it has, or nothing, with the context's error.
	Tails(ctx context.Context, thresholds []linear.Threshold, tolerance float64) ([]Estimate, error)
}

// Scale maps the values of S to integer levels. [linear.Problem] describes each method.
type Scale interface {
	Above(t float64) linear.Threshold
	AtLeast(t float64) linear.Threshold
	AtLevel(level int64) linear.Threshold
	Value(level int64) float64
	Step() float64
	Support() (low, high float64)
	Continuous() bool
}

// Counts is the Scale of a whole-numbered S from Low to High, which may be +Inf.
type Counts struct{ Low, High float64 }

func (c Counts) level(x float64) linear.Threshold {
	return linear.Threshold{Level: int64(max(c.Low-1, min(x, c.High, 1<<62)))}
}

// Above implements Scale.
func (c Counts) Above(t float64) linear.Threshold { return c.level(math.Floor(t)) }

// AtLeast implements Scale.
func (c Counts) AtLeast(t float64) linear.Threshold {
	if t > c.High {
		return c.Above(t)
	}
	return c.level(math.Ceil(t) - 1)
}

// AtLevel implements Scale.
func (c Counts) AtLevel(level int64) linear.Threshold { return c.level(float64(level)) }

// Value implements Scale.
func (Counts) Value(level int64) float64 { return float64(level) }

// Step implements Scale.
func (Counts) Step() float64 { return 1 }

// Support implements Scale.
func (c Counts) Support() (low, high float64) { return c.Low, c.High }

// EventOf implements Simulator.
func (Counts) EventOf(t linear.Threshold) sample.Event {
	return sample.Event{Of: sample.Above, At: float64(t.Level)}
}

// Continuous implements Scale.
func (Counts) Continuous() bool { return false }
