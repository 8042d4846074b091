package areas

import (
	"context"
	"math"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/problem/areal"
)

// Distribution is the law of a scan's statistic under its null.
type Distribution struct {
	scan    *Scan
	session *estimate.Session
}

// Distribution returns the law, as a session estimates it.
func (s *Scan) Distribution(session *estimate.Session) *Distribution {
	return &Distribution{s, session}
}

// methodsOf returns those that a model takes, beside auto.
func methodsOf(m areal.Model) []string {
	if m == areal.Normal {
		return []string{estimate.MonteCarlo}
	}
	return []string{estimate.Importance, estimate.MonteCarlo}
}

// levelsPerUnit makes levels finer than a tie, and farthestScore keeps them within 64 bits; its tail underflows long before.
const (
	levelsPerUnit = 1 << 32
	farthestScore = 1 << 29
)

// Above implements estimate.Scale.
func (*Distribution) Above(t float64) linear.Threshold {
	return linear.Threshold{Level: int64(math.Floor(max(-1, min(t, farthestScore)) * levelsPerUnit))}
}

// AtLeast implements estimate.Scale. Its level leaves out the digits in which processors differ.
func (d *Distribution) AtLeast(t float64) linear.Threshold {
	const noisyBits = 1<<20 - 1
	return d.Above(math.Float64frombits(math.Float64bits(t-tie(t)) &^ noisyBits))
}

// AtLevel implements estimate.Scale.
func (*Distribution) AtLevel(level int64) linear.Threshold { return linear.Threshold{Level: level} }

// Value implements estimate.Scale.
func (*Distribution) Value(level int64) float64 { return float64(level) / levelsPerUnit }

// Step implements estimate.Scale.
func (*Distribution) Step() float64 { return 1.0 / levelsPerUnit }

// Support implements estimate.Scale.
func (*Distribution) Support() (low, high float64) { return 0, math.Inf(1) }

// Continuous implements estimate.Scale. The statistic of counts is not, but its values lie on no lattice.
func (*Distribution) Continuous() bool { return true }

// threshold returns the score that a level of at least 0 stands for.
func (d *Distribution) threshold(level int64) float64 { return max(leastScore, d.Value(level)) }

// Span implements estimate.Distribution, from a tail of about (the cylinders)^½ × e^−t.
func (d *Distribution) Span(rest, least float64) (low, high int64) {
	centre := math.Log(1+d.scan.Cylinders()) / 2
	return d.Above(max(0, centre-math.Log1p(-rest)-2)).Level, d.Above(centre - math.Log(least) + 1).Level
}

// QuickBounds implements estimate.Distribution.
func (d *Distribution) QuickBounds(t linear.Threshold) estimate.Estimate {
	switch {
	case t.Level < 0:
		return estimate.Certain(1)
	case len(d.scan.windows) == 0:
		return estimate.Certain(0)
	}
	return estimate.Between(0, d.bonferroni(d.Value(t.Level)))
}

// bonferroni bounds a tail of the statistic. For counts, the likelihood ratio is Chernoff's
// bound on each event. Fixing the total of Bernoulli cases can raise it by the people plus 1.
func (d *Distribution) bonferroni(threshold float64) float64 {
	s := d.scan
	events := s.Cylinders() * float64(len(s.sides()))
	switch s.Model {
	case areal.Normal:
		return 1
	case areal.Bernoulli:
		events *= s.size + 1
	}
	return max(linear.Smallest, min(1, math.Exp(math.Log(events)-threshold)))
}

// Tails implements estimate.Distribution.
func (d *Distribution) Tails(ctx context.Context, thresholds []linear.Threshold, tolerance float64) ([]estimate.Estimate, error) {
	return d.session.Tails(ctx, simulator{d}, thresholds, tolerance)
}
