package nulls

import (
	"math"
	"sort"

	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

// tilt draws some of the observed values, each set of them with a chance in
// proportion to e^(θ × its sum). Accepting a set that reaches a limit with
// chance e^(−θ × overshoot) then makes all such sets equally likely.
//
// To keep the tables small, values count as the most extreme of their group. That
// can only raise the overshoot, so the draw stays exact and loses a few candidates.
// Values, sums and limits here are negated in a search for low clusters.
type tilt struct {
	k      int // the most values that it draws
	theta  float64
	groups []group
	coarse bool // the tables had no room for a tilt that accepts a useful share

	// The mean and variance of the sum of k values, and what each value fewer takes from the mean.
	mean, variance, slope float64

	pivot     float64        // a value from which others are measured, so that no weight overflows
	logWeight float64        // of the sum of the values' weights
	logScale  float64        // of that of all sets, without replacement
	byWeight  *kernels.Alias // of a group, with replacement; nil where that is of no use
	// Without replacement, values are included independently, given how many are. The pivot has the
	// log odds, and ways[g][r] is the chance that the groups from g on include r.
	odds float64
	ways [][]float64
}

// group is a run of the sorted values.
type group struct {
	first, n int
	top      float64   // its first value
	chances  []float64 // of including 0, 1, … of its values
}

// newTilt returns the one for k values to reach a limit above their mean, with at most so many groups.
func (e *empirical) newTilt(k int, limit float64, mostGroups int) *tilt {
	t := &tilt{k: k}
	beyond := func(theta float64) float64 {
		t.theta = theta
		e.group(t, mostGroups)
		t.findMoments(e.conditional)
		return t.mean - limit
	}
	// Any θ is right, and the one that puts the mean sum at the limit is quickest.
	const closeEnough, halvings = -0.05, 14
	low, theta := 0.0, (limit-e.sign*e.expected(float64(k)))/(float64(k)*e.variance) // as for normal values
	for theta*beyond(theta) < closeEnough {
		low, theta = theta, 2*theta
	}
	for range halvings {
		if middle := (low + theta) / 2; beyond(middle) < 0 {
			low = middle
		} else {
			theta = middle
		}
	}
	beyond(theta)
	weights := t.weights()
	t.logWeight = math.Log(sum(weights))
	if e.conditional {
		t.tabulateDistinct()
	}
	const oftenDistinct = 0.2
	if t.logDistinct(k) > math.Log(oftenDistinct) {
		t.byWeight = variate.AliasOf(weights)
	}
	return t
}

// group sets a tilt's groups, as narrow as its θ wants and their number allows.
func (e *empirical) group(t *tilt, most int) {
	const mostUseful = 8
	k, n := float64(t.k), len(e.sorted)
	value := func(i int) float64 { return e.sign * float64(e.sorted[i]) }
	pivot := value(0)
	if e.conditional {
		pivot = value(t.k - 1)
	}
	// Rounding up costs a factor of about √e at the first width, and values below floor are hardly ever drawn.
	floor := pivot - (math.Log(float64(n)*k)+5)/t.theta
	for widening := 1.0; ; widening *= 2 {
		width := widening / (k * t.theta)
		t.groups, t.coarse = t.groups[:0], widening > mostUseful
		for first := 0; first < n && len(t.groups) <= most; {
			g := group{first: first, n: n - first, top: value(first)}
			if g.top > floor {
				g.n = sort.Search(g.n, func(i int) bool { return value(first+i) < g.top-width })
			}
			t.groups, first = append(t.groups, g), first+g.n
		}
		if len(t.groups) <= most {
			return
		}
	}
}

// findMoments sets the pivot and the odds, and then the moments, which without replacement are approximate.
func (t *tilt) findMoments(distinct bool) {
	k, mean := float64(t.k), 0.0
	var spreads []float64 // the variance of how many values come from each group
	t.pivot = t.groups[0].top
	if distinct {
		t.findOdds()
		for _, g := range t.groups {
			p := logistic(t.logOdds(&g))
			spreads, mean = append(spreads, float64(g.n)*p*(1-p)), mean+float64(g.n)*p*(g.top-t.pivot)
		}
	} else {
		spreads = t.weights()
	}
	total, slope, variance := sum(spreads), 0.0, 0.0
	for i, g := range t.groups {
		slope += spreads[i] / total * (g.top - t.pivot)
	}
	for i, g := range t.groups {
		variance += spreads[i] * (g.top - t.pivot - slope) * (g.top - t.pivot - slope)
	}
	if !distinct {
		mean, variance = k*slope, k*variance/total
	}
	t.mean, t.variance, t.slope = k*t.pivot+mean, variance, t.pivot+slope
}

// serves reports whether the tilt is nearly as quick, for k values and their limit, as their own would be.
func (t *tilt) serves(k int, limit float64) bool {
	miss := limit - t.mean + float64(t.k-k)*t.slope
	return 4*k >= 3*t.k && miss*miss <= t.variance/2 && (t.ways == nil || t.ways[0][k] >= 1e-3*t.ways[0][t.k])
}

// logBound returns that of the chance that k values reach a limit.
func (t *tilt) logBound(size, limit float64) float64 {
	n, shift := t.values(), t.theta*(size*t.pivot-limit)
	if t.ways == nil {
		return size*(t.logWeight-math.Log(n)) + shift
	}
	logSets := variate.LogBinomial(size, n-size, size/n, (n-size)/n) - size*math.Log(size/n) - (n-size)*math.Log1p(-size/n)
	return t.logScale + math.Log(t.ways[0][int(size)]) - size*t.odds + shift - logSets
}

func logistic(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

func (t *tilt) values() float64 {
	last := t.groups[len(t.groups)-1]
	return float64(last.first + last.n)
}

func (t *tilt) weights() []float64 {
	weights := make([]float64, len(t.groups))
	for i, g := range t.groups {
		weights[i] = float64(g.n) * math.Exp(t.theta*(g.top-t.pivot))
	}
	return weights
}

// logDistinct returns that of the chance that k values drawn with replacement are all different, or 0 if they need not be.
func (t *tilt) logDistinct(k int) float64 {
	if t.ways == nil {
		return 0
	}
	logOrders, _ := math.Lgamma(float64(k) + 1)
	logSets := t.logScale + math.Log(t.ways[0][k]) - float64(k)*t.odds // of the sum of their weights
	return logOrders + logSets - float64(k)*t.logWeight
}

// keeps undoes the tilt of values whose sum counts as so much beyond their limit.
func (t *tilt) keeps(s *variate.Stream, overshoot float64) bool {
	return s.Exponential() >= t.theta*overshoot
}

func (t *tilt) logOdds(g *group) float64 { return t.odds + t.theta*(g.top-t.pivot) }

// findOdds takes the k-th value as the pivot, with the odds that make k the mean number included.
func (t *tilt) findOdds() {
	t.pivot = t.groups[sort.Search(len(t.groups), func(i int) bool { return t.groups[i].first+t.groups[i].n >= t.k })].top
	low, high := -math.Log(t.values())-5, math.Log(float64(t.k))+10
	for range 18 {
		included := 0.0
		t.odds = (low + high) / 2
		for _, g := range t.groups {
			included += float64(g.n) * logistic(t.logOdds(&g))
		}
		if included < float64(t.k) {
			low = t.odds
		} else {
			high = t.odds
		}
	}
}

func (t *tilt) tabulateDistinct() {
	t.ways = make([][]float64, len(t.groups)+1)
	t.ways[len(t.groups)] = append([]float64{1}, make([]float64, t.k)...)
	for i := len(t.groups) - 1; i >= 0; i-- {
		g := &t.groups[i]
		own := t.logOdds(g)
		t.logScale += float64(g.n) * (max(own, 0) + math.Log1p(math.Exp(-math.Abs(own))))
		law := variate.Binomial(float64(g.n), logistic(own), logistic(-own))
		for m := 0; m <= min(g.n, t.k); m++ {
			chance := math.Exp(law.LogChance(float64(m)))
			if chance < variate.Negligible && float64(m) > law.Mean {
				break
			}
			g.chances = append(g.chances, chance)
		}
		t.ways[i] = make([]float64, t.k+1)
		for r, after := range t.ways[i+1] {
			if after < variate.Negligible {
				continue
			}
			row := t.ways[i][r:]
			for m, chance := range g.chances[:min(len(g.chances), len(row))] {
				row[m] += chance * after
			}
		}
	}
}

// drawFreely appends the indices of k values, and returns the sum that they count as.
func (t *tilt) drawFreely(s *variate.Stream, k int, chosen []int32) (_ []int32, total float64) {
	for range k {
		g := &t.groups[s.Pick(t.byWeight)]
		chosen, total = append(chosen, int32(g.first)+int32(s.Below(uint32(g.n)))), total+g.top
	}
	return chosen, total
}

// drawDistinct is drawFreely without replacement. It adds the indices to taken, too.
func (t *tilt) drawDistinct(s *variate.Stream, k int, chosen []int32, taken *marks) (_ []int32, total float64) {
	for i := 0; len(chosen) < k; i++ {
		g, wanted, included := &t.groups[i], k-len(chosen), 0
		left := s.Uniform() * t.ways[i][wanted]
		for m := 0; left >= 0 && m < min(len(g.chances), wanted+1); m++ {
			if after := t.ways[i+1][wanted-m]; after >= variate.Negligible && g.chances[m] > 0 {
				left, included = left-g.chances[m]*after, m
			}
		}
		chosen, total = distinct(s, chosen, included, g.first, g.n, taken), total+float64(included)*g.top
	}
	return chosen, total
}
