package runs

import (
	"context"
	"math"
	"math/big"

	"github.com/scanstat/scanstat/engine/internal/estimate"
)

// longRun returns the chance of k cells in a row with one value, which each of so many independent cells
// misses with chance q. Its work does not grow with k. With p = 1 − q, the chance of none is
//
//	Σ over j of (−q p^k)^j [C(n − jk, j) − p^k C(n − (j + 1)k, j)],
//
// by inclusion and exclusion over the places where a run begins. The terms cancel, so they are given many digits.
func longRun(ctx context.Context, q float64, k, cells int64) (estimate.Estimate, error) {
	starts := float64(cells) * q * math.Exp(float64(k)*math.Log1p(-q)) // about their mean number
	if starts > 2*deepest {
		return estimate.Computed(1, 0, 0), nil
	}
	// The terms reach e^starts, and the sum is wanted down to the least float.
	const floatRange, spare = 1074, 128
	precision := uint(floatRange + spare + starts*math.Log2E)
	number := func(x float64) *big.Float { return new(big.Float).SetPrec(precision).SetFloat64(x) }
	run, square := number(1), number(1)
	square.Sub(square, number(q))
	for rest := k; rest > 0; rest /= 2 {
		if rest%2 == 1 {
			run.Mul(run, square)
		}
		square.Mul(square, square)
	}
	falling := func(top, factors int64) *big.Float { // 0 if there are too few
		if top < factors {
			return number(0)
		}
		return number(0).SetInt(new(big.Int).MulRange(top-factors+1, top))
	}

	none, weight := number(0), number(1)
	var sf, cdf float64
	for j := int64(0); j*(k+1) <= cells; j++ {
		if err := ctx.Err(); err != nil {
			return estimate.Estimate{}, err
		}
		term := falling(cells-(j+1)*k, j)
		term.Sub(falling(cells-j*k, j), term.Mul(term, run)).Mul(term, weight)
		none.Add(none, term)
		weight.Mul(weight, run).Mul(weight, number(-q)).Quo(weight, number(float64(j+1)))

		size, _ := term.Abs(term).Float64()
		cdf, _ = none.Float64()
		sf, _ = term.Sub(number(1), none).Float64()
		if float64(j) > 2*starts && size <= epsilon*min(math.Abs(sf), math.Abs(cdf)) {
			break
		}
	}
	// What is left is the rounding of q itself.
	return estimate.Computed(sf, max(0, cdf), 16*epsilon*(1+float64(k)*q+min(deepest, float64(cells/k)))*(1+starts)), nil
}
