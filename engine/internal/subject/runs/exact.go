package runs

import (
	"context"
	"math"
	"math/bits"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/exact"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/linear"
)

// longestExact is the longest run whose chance the recursion takes on.
const longestExact = 1 << 20

// term is a coefficient of the chance of no run so many cells earlier.
type term struct {
	lag         int64
	coefficient float64
}

// recursion returns the terms of the chance that the first run of k cells ends at
// cell n > k, in Q(i), the chance of none in i cells.
//
// For successes it is (1 − p) p^k Q(n − k − 1). For a monotone run, with s(i) the
// chance that i cells are one, it is Σ over j ≥ 1 of s(jk) Q(n − jk) − s(jk + 1) Q(n − jk − 1),
// by inclusion and exclusion over clusters of overlapping runs.
func (s *Series) recursion(k, cells int64) (terms []term, err error) {
	const negligible = 1e-30
	first, _ := s.runChance(k)
	if s.kind == Success {
		return []term{{k + 1, s.chances[0] * first}}, nil
	}
	for lag := k; lag <= cells; lag += k {
		chance, _ := s.runChance(lag)
		longer, known := s.runChance(lag + 1)
		if !known || lag > 4*longestExact {
			return nil, exact.ErrTooLarge
		}
		if chance <= negligible*first {
			break
		}
		terms = append(terms, term{lag, chance}, term{lag + 1, -longer})
	}
	return terms, nil
}

// exact returns the chance of a run of k ≥ 1 cells among so many.
func (s *Series) exact(ctx context.Context, k, cells int64) (estimate.Estimate, error) {
	if s.values != nil {
		return s.byValues(ctx, k, cells)
	}
	first, known := s.runChance(k)
	if k > longestExact || !known {
		return estimate.Estimate{}, exact.ErrTooLarge
	}
	if k == 2 && s.kind != Success {
		// With no rise, the whole series falls. The recursion would find that chance only as a difference.
		if falling, known := newMonotone(s.chances, s.kind != Increasing).chance(cells); known && falling < 0.5 {
			return estimate.Computed(1-falling, falling, s.rounding(min(cells, longestExact))), nil
		}
	}
	terms, err := s.recursion(k, cells)
	if err != nil || len(terms) == 0 {
		return estimate.Computed(0, 1, 0), err
	}
	return s.iterate(ctx, terms, first, k, cells)
}

// iterate runs a recursion from cell k, where the first run has the given chance.
// Once each cell loses the same share, the rest are a power.
func (s *Series) iterate(ctx context.Context, terms []term, first float64, k, cells int64) (estimate.Estimate, error) {
	memory := terms[len(terms)-1].lag
	mask := int64(1)<<bits.Len64(uint64(memory)) - 1
	none := make([]float64, mask+1) // Q, in a ring
	for n := range k {
		none[n] = 1
	}
	sf, cdf := first, 1-first
	var failures *lastFailure
	if s.kind == Success {
		failures = newLastFailure(s.chances[0], s.chances[1], k)
		cdf = failures.next(1)
	}
	none[k] = cdf
	// An error in one step is carried on by the recursion itself, whose answer to it
	// is Q, at most 1. So the errors of the steps only add up.
	rounding := s.rounding(k) + epsilon*float64(len(terms))
	slack, work := rounding*first, 0.0
	// Relative to Q they add up too, but for Q(i) Q(j) / Q(i + j), which is far below this.
	const amplification = 16
	cdfError := rounding * (float64(k) + first/cdf)
	lastShare, steady := 0.0, int64(0)
	for n := k + 1; n <= cells && cdf >= law.LeastMass; n++ {
		var lost, size, noise float64
		for _, t := range terms {
			if t.lag > n {
				break
			}
			part := float64(t.coefficient * none[(n-t.lag)&mask])
			lost, size = lost+part, size+math.Abs(part)
			noise += math.Abs(part) * epsilon * float64(2*t.lag+16) // Q is rounded once for each cell between
		}
		if failures == nil && noise > cdf/1024 { // the terms cancel, and what is left of Q is rounding
			e := estimate.Computed(1, 0, 0)
			e.Lower -= slack + cdf
			return e.WithCDFBetween(0, cdf*(1+amplification*cdfError)), nil
		}
		share, shareError := lost/cdf, (rounding*size+2*noise)/lost
		steady++
		if math.Abs(share-lastShare) > noise/cdf {
			lastShare, steady = share, 0
		}
		before := cdf
		sf, cdf = sf+lost, cdf-lost
		if failures != nil {
			cdf, cdfError = failures.next(before), cdfError+rounding
		} else {
			cdfError += (rounding*size+noise)/cdf + epsilon
		}
		none[n&mask], slack = cdf, slack+rounding*size+2*epsilon*sf

		if steady > 2*memory && lost > 0 && cdf > 0 {
			hazard := float64(cells-n) * math.Log1p(lost/cdf)
			sf, cdf = sf-cdf*math.Expm1(-hazard), cdf*math.Exp(-hazard)
			slack, cdfError = slack+cdf*hazard*shareError, cdfError+min(hazard, -math.Log(linear.Smallest))*shareError
			break
		}
		if work += float64(2*len(terms) + 10); work > exact.Full.Work {
			return estimate.Estimate{}, exact.ErrTooLarge
		}
		if n%1024 == 0 && ctx.Err() != nil {
			return estimate.Estimate{}, ctx.Err()
		}
	}
	e := estimate.Computed(sf, max(0, cdf), 4*epsilon)
	e.Lower, e.Upper = max(0, e.Lower-slack), min(1, e.Upper+slack)
	cdfError *= amplification
	return e.WithCDFBetween(e.CDF*max(0, 1-cdfError), e.CDF*(1+cdfError)), nil
}

// lastFailure gives Q(n) = Σ over j < k of (1 − p) p^j Q(n − 1 − j), by where the last
// failure is. Where runs are likely, subtracting their chances would leave only rounding.
type lastFailure struct {
	q    float64
	none slidingSum
}

// newLastFailure starts at Q(0) = … = Q(k − 2) = 1.
func newLastFailure(q, p float64, k int64) *lastFailure {
	f := &lastFailure{q, newSlidingSum(p, k)}
	for range k - 1 {
		f.next(1)
	}
	return f
}

// next takes Q(n − 1) and returns Q(n).
func (f *lastFailure) next(last float64) float64 {
	sum, _ := f.none.add(last)
	return f.q * sum
}
