package nulls

import (
	"context"
	"math"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
)

// distribution is the estimate.Distribution of a scan's S. Its methods that are given
// no context do work only for each class, and so cannot fail or take long.
type distribution struct {
	scale
	simulator *simulator
}

func (s *Scan) distribution(session *estimate.Session) (*distribution, error) {
	chain, err := s.newChain(session)
	own := s.newScale()
	return &distribution{own, &simulator{levels: own, scan: s, session: session, chain: chain}}, err
}

// Span implements estimate.Distribution.
func (d *distribution) Span(rest, least float64) (low, high int64) {
	scan := d.simulator.scan
	below, _, _ := scan.scoresWithBound(context.Background(), -math.Log(rest)*scan.usualClump())
	_, above, _ := scan.scoresWithBound(context.Background(), least)
	return d.Above(min(below, above)).Level, d.AtLeast(above).Level + 1
}

// QuickBounds implements estimate.Distribution.
func (d *distribution) QuickBounds(t linear.Threshold) estimate.Estimate {
	row, isOpen := d.simulator.Open(t)
	if isOpen {
		u, _ := d.simulator.scan.boundedUnion(context.Background(), d.reachOf(t.Level), t.Level)
		u.describe(&row)
	}
	return row.QuickBounds
}

// Tails implements estimate.Distribution.
func (d *distribution) Tails(ctx context.Context, thresholds []linear.Threshold, tolerance float64) ([]estimate.Estimate, error) {
	return d.simulator.session.Tails(ctx, d.simulator, thresholds, tolerance)
}
