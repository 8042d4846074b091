package runs

import (
	"context"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/exact"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/linear"
)

// value is one that a cell can repeat, or several that have the same chances.
type value struct {
	copies float64
	// The chances that a cell has it: the first, one that follows another value, and one that follows itself.
	first, enter, stay float64
	counts             bool // its runs do
}

// independentValues groups the values of a cell's law by their chances.
func independentValues(chances []float64) (values []value) {
	for _, p := range slices.Sorted(slices.Values(chances)) {
		if last := len(values) - 1; last >= 0 && values[last].stay == p {
			values[last].copies++
		} else {
			values = append(values, value{1, p, p, p, true})
		}
	}
	return values
}

func chainValues(chain *law.Chain, kind Kind) []value {
	start, p := chain.Stationary(), chain.Next
	return []value{{1, start[0], p[1][0], p[0][0], kind == Equal}, {1, start[1], p[0][1], p[1][1], true}}
}

// runChance returns the chance that n given cells are a run that counts.
func (v value) runChance(n int64) float64 {
	if !v.counts {
		return 0
	}
	return v.copies * v.first * math.Pow(v.stay, float64(n-1))
}

// valuesFor returns the values whose runs of k cells matter, and then all the others as one that does not count.
func (s *Series) valuesFor(k int64) (values []value) {
	// A series with no run can favour a rare value by far more than its length, so the margin is wide.
	const negligible = 1e-60
	total, _ := s.runChance(k)
	rest := value{copies: 1}
	for _, v := range s.values {
		if v.runChance(k) > negligible*total {
			values = append(values, v)
			continue
		}
		rest.first, rest.enter, rest.stay = rest.first+v.copies*v.first, rest.enter+v.copies*v.enter, rest.stay+v.copies*v.stay
	}
	return append(values, rest)
}

// mostRemembered bounds the cells that the recursion keeps, over all values. Each takes 16 bytes.
const mostRemembered = 1 << 23

// byValues returns the chance of k equal cells in a row among so many. It only adds and multiplies, so both tails keep their digits.
//
// With no such run so far, let a(v, n) be the chance that a run of v begins at cell n, and e(v, n) that the cell is v:
//
//	a(v, n) = enter(v) Σ e(w, n − 1) over w ≠ v,    e(v, n) = Σ a(v, n − j) stay(v)^j over j < k − 1.
//
// Once every two cells lose the same share, the rest are a power. They go in twos for a series that nearly alternates.
func (s *Series) byValues(ctx context.Context, k, cells int64) (estimate.Estimate, error) {
	if k == 1 { // which is in doubt only for the ones of a chain
		zero, one := s.values[0], s.values[1]
		hazard := math.Log1p(one.first / zero.first)
		if cells > 1 {
			hazard += float64(cells-1) * math.Log1p(one.enter/zero.stay)
		}
		return estimate.Computed(-math.Expm1(-hazard), math.Exp(-hazard), 8*epsilon*(1+min(hazard, deepest))), nil
	}
	values := s.valuesFor(k)
	// A longer run of independent cells has a chance only if one value has nearly all the mass.
	const longestRecursion = 1 << 14
	if s.chain == nil && k > longestRecursion && len(values) == 2 && values[0].copies == 1 {
		return longRun(ctx, values[1].stay, k, cells)
	}
	if float64(len(values)-1)*float64(k) > mostRemembered {
		return estimate.Estimate{}, exact.ErrTooLarge
	}
	// steep is the hazard of two cells above which it is quick to go on until the cdf underflows.
	const steep, workOfValue = 0.02, 8
	r := newRepeats(values, k)
	var sf, cdf, lost, lostBefore, hazard float64
	var n, steady int64
	for n = 1; n <= cells; n++ {
		lostBefore = lost
		lost, cdf = r.next()
		sf += lost
		if cdf < law.LeastMass {
			return estimate.Computed(1, 0, 0), nil
		}
		if n%1024 == 0 && ctx.Err() != nil {
			return estimate.Estimate{}, ctx.Err()
		}
		if float64(n)*float64(len(values))*workOfValue > exact.Full.Work {
			return estimate.Estimate{}, exact.ErrTooLarge
		}
		if n <= k || (cells-n)%2 == 1 {
			continue
		}
		steady += 2
		if odds := (lost + lostBefore) / cdf; math.Abs(odds-hazard) > r.noise*odds || odds > steep {
			hazard, steady = odds, 0
		}
		if steady > 2*k+4 {
			break
		}
	}
	rounding := 2*s.rounding(min(n, cells)) + r.noise
	if n < cells {
		rest := float64(cells-n) / 2 * math.Log1p((lost+lostBefore)/cdf)
		sf, cdf = sf-cdf*math.Expm1(-rest), cdf*math.Exp(-rest)
		if s.chain != nil && s.chain.Correlation() < 0 { // its phase fades so slowly that a second-order trace of it passes for noise
			fading := s.chain.Forgetting()
			rounding += min(r.noise/fading, 4*fading*fading)
		}
		rounding *= 2 + min(rest, deepest)
	}
	return estimate.Computed(sf, cdf, rounding), nil
}

// deepest is the hazard at which a cdf underflows.
var deepest = -math.Log(linear.Smallest)

// repeats steps the recursion of byValues.
type repeats struct {
	values []value
	runs   []slidingSum // of a(v, ·), for the values that count
	begins []float64    // a(v, n) for the next cell
	ends   []float64    // e(v, n)
	noise  float64      // the relative rounding that differs from one cell to the next
}

func newRepeats(values []value, k int64) *repeats {
	r := &repeats{values: values, ends: make([]float64, len(values)), noise: 8 * epsilon * (float64(k) + 8 + math.Sqrt(float64(len(values))))}
	for _, v := range values {
		r.begins = append(r.begins, v.first)
		if v.counts {
			r.runs = append(r.runs, newSlidingSum(v.stay, k-1))
		}
	}
	return r
}

// next takes in a cell. It returns the chance that the first run ends there, and that none has yet.
func (r *repeats) next() (lost, left float64) {
	for i := range r.runs {
		var completed float64
		r.ends[i], completed = r.runs[i].add(r.begins[i])
		lost += float64(r.values[i].copies * completed)
	}
	rest := len(r.runs)
	r.ends[rest] = float64(r.ends[rest]*r.values[rest].stay) + r.begins[rest]

	// The other values are those before, those after, and the other copies.
	for i, end := range r.ends {
		r.begins[i] = left + float64((r.values[i].copies-1)*end)
		left += float64(r.values[i].copies * end)
	}
	after := 0.0
	for i, end := range slices.Backward(r.ends) {
		r.begins[i] = (r.begins[i] + after) * r.values[i].enter
		after += float64(r.values[i].copies * end)
	}
	return lost, left
}

// slidingSum is Σ x(n − j) p^j over the last so many terms. It slides without subtracting,
// as part of one block of that many and part of the one before.
type slidingSum struct {
	p       float64
	fading  float64   // p to the number of terms
	block   []float64 // this block's terms so far, and then the rest of the one before
	filled  int
	earlier []float64 // the sum over the block before from each place on, as at its end
	sum     float64   // over this block
	decay   float64   // p to the number of terms in this block
}

func newSlidingSum(p float64, terms int64) slidingSum {
	return slidingSum{p: p, fading: math.Pow(p, float64(terms)), block: make([]float64, terms), earlier: make([]float64, terms+1), decay: 1}
}

// add takes a term. It returns the sum, and the term that has left it, with the weight that it would have had.
func (s *slidingSum) add(x float64) (sum, dropped float64) {
	dropped, s.block[s.filled] = s.fading*s.block[s.filled], x
	s.filled, s.sum, s.decay = s.filled+1, float64(s.sum*s.p)+x, s.decay*s.p
	sum = s.sum + float64(s.decay*s.earlier[s.filled])
	if s.filled == len(s.block) {
		weight := 1.0
		for i, term := range slices.Backward(s.block) {
			s.earlier[i], weight = s.earlier[i+1]+float64(weight*term), weight*s.p
		}
		s.filled, s.sum, s.decay = 0, 0, 1
	}
	return sum, dropped
}
