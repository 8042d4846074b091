package points

import (
	"math"

	"github.com/scanstat/scanstat/engine/internal/estimate"
)

// naus returns Naus's (1982) product Q₂ (Q₃/Q₂)^(L−2) for a Poisson process on a
// line of L windows. Q₂ and Q₃ are the exact chances of S < k on 2 and 3 windows.
func (p *Problem) naus(level int64) estimate.Estimate {
	k, psi, total := int(level)+1, p.Expected(), p.tails.from(0)
	cumulative := make([]float64, len(p.weights))
	for i, sum := 0, 0.0; i < len(cumulative); i++ {
		sum += p.weights[i]
		cumulative[i] = sum / total
	}
	pmf := p.chanceOf
	cdf := func(n int) float64 {
		if n < p.first {
			return 0
		}
		return cumulative[min(n-p.first, len(cumulative)-1)]
	}
	shortfall := func(r int) float64 { return float64(r-1)*cdf(r-2) - psi*cdf(r-3) }

	below, tail := cdf(k-1), p.ChanceAbove(level)
	a1 := 2 * pmf(k) * below * shortfall(k)
	a2 := pmf(k) * pmf(k) / 2 * (float64(k-1)*float64(k-2)*cdf(k-3) - 2*float64(k-2)*psi*cdf(k-4) + psi*psi*cdf(k-5))
	var a3, a4 float64
	for r := max(1, p.first); r < k; r++ {
		a3 += pmf(2*k-r) * cdf(r-1) * cdf(r-1)
		a4 += pmf(2*k-r) * pmf(r) * shortfall(r)
	}
	// Each Q is a power of P(Y < k) less a correction, which keeps both tails precise.
	logBelow := math.Log(below)
	if tail < 0.5 {
		logBelow = math.Log1p(-tail)
	}
	logQ2 := 2*logBelow + math.Log1p(-pmf(k)*shortfall(k)/(below*below))
	logQ3 := 3*logBelow + math.Log1p(-(a1-a2-a3+a4)/(below*below*below))
	logQ := logQ2 + (p.sides[0]-2)*(logQ3-logQ2)
	if math.IsNaN(logQ) { // the Qs have vanished
		logQ = math.Inf(-1)
	}
	logQ = min(logQ, math.Floor(p.sides[0])*logBelow) // which cancellation could break far to the left
	return estimate.Unbounded(estimate.Product, -logQ)
}
