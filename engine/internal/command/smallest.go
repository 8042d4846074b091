package command

import (
	"context"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
)

// For the smallest window sum, a subject gives the law of its negative: the largest sum of the negated window.

// reported returns the value of S that one of the subject's stands for.
func (r *run) reported(value float64) float64 {
	if r.problem.Smallest {
		return 0 - value // which is never −0
	}
	return value
}

// distribution returns that of S itself.
func (r *run) distribution() (estimate.Distribution, error) {
	distribution, err := r.rejecting()
	if err != nil || !r.problem.Smallest {
		return distribution, err
	}
	return mirrored{distribution, r.Session}, nil
}

// mirrored is the law of S, given that of −S. S is above a level just when −S is not above its opposite.
type mirrored struct {
	negated estimate.Distribution
	session *estimate.Session
}

func opposite(level int64) int64 { return -level - 1 }

// flipped turns a threshold of S into that of −S, or back.
func flipped(t linear.Threshold) linear.Threshold {
	t.Level = opposite(t.Level)
	return t
}

func (m mirrored) Above(t float64) linear.Threshold   { return flipped(m.negated.AtLeast(-t)) }
func (m mirrored) AtLeast(t float64) linear.Threshold { return flipped(m.negated.Above(-t)) }

func (m mirrored) AtLevel(level int64) linear.Threshold {
	return flipped(m.negated.AtLevel(opposite(level)))
}

func (m mirrored) Value(level int64) float64 { return 0 - m.negated.Value(-level) }
func (m mirrored) Step() float64             { return m.negated.Step() }
func (m mirrored) Continuous() bool          { return m.negated.Continuous() }

func (m mirrored) Support() (low, high float64) {
	low, high = m.negated.Support()
	return 0 - high, 0 - low
}

func (m mirrored) Span(rest, least float64) (low, high int64) {
	low, high = m.negated.Span(least, rest)
	return opposite(high), -low
}

func (m mirrored) QuickBounds(t linear.Threshold) estimate.Estimate {
	quick := m.negated.QuickBounds(flipped(t))
	return quick.Complement()
}

func (m mirrored) Tails(ctx context.Context, thresholds []linear.Threshold, tolerance float64) (estimates []estimate.Estimate, err error) {
	negated := make([]linear.Threshold, len(thresholds))
	for i, t := range thresholds {
		negated[i] = flipped(t)
	}
	m.session.OnOtherTail(func() { estimates, err = m.negated.Tails(ctx, negated, tolerance) })
	for i := range estimates {
		estimates[i] = estimates[i].Complement()
		estimates[i].Papers = nil // whose bounds are for a largest sum
	}
	return estimates, err
}
