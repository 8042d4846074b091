package points

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
)

// pairTail returns P(S ≥ 2) on a line or a ring, unless the number of points has too many values to list.
// No two of n points share a window with chance (1 − (n − 1)/L)^n on a line, and (1 − n/L)^(n−1) on a ring.
func (p *Problem) pairTail() (estimate.Estimate, bool) {
	const mostPoints = 1e8 // expected
	hazard := func(n float64) float64 {
		switch {
		case n < 2:
			return 0
		case p.isRing():
			return -(n - 1) * math.Log1p(-min(1, n/p.sides[0]))
		}
		return -n * math.Log1p(-min(1, (n-1)/p.sides[0]))
	}
	switch {
	case p.total.isFixed():
		return exactlyAt(hazard(p.total.trials)), true
	case p.total.mean > mostPoints:
		return estimate.Estimate{}, false
	}
	first, weights := p.total.weights(1e-220, nil)
	var above, below float64
	for i, weight := range slices.Backward(weights) {
		h := hazard(float64(first + i))
		above, below = above-weight*math.Expm1(-h), below+weight*math.Exp(-h)
	}
	const roundedTerms = 1000 // for the exponentials, whose arguments reach about that
	return estimate.Computed(above/(above+below), below/(above+below), 1e-15*float64(roundedTerms+len(weights))), true
}
