package line

import "github.com/scanstat/scanstat/engine/internal/law"

// table is a law on first, first + 1, …, with sums of positive terms for both of its tails.
type table struct {
	first        int
	mass         []float64
	upTo, from   []float64 // P(Y ≤ y) and P(Y ≥ y)
	shortfallSum []float64 // E (y + 1 − Y)⁺
}

func newTable(first int, mass []float64, err error) (*table, error) {
	if err != nil {
		return nil, err
	}
	n := len(mass)
	t := &table{first, mass, make([]float64, n), make([]float64, n), make([]float64, n)}
	var below, above, shortfall float64
	for i := range mass {
		below += mass[i]
		shortfall += below
		above += mass[n-1-i]
		t.upTo[i], t.shortfallSum[i], t.from[n-1-i] = below, shortfall, above
	}
	return t, nil
}

func poissonTable(mean float64) (*table, error) { return newTable(law.PoissonMasses(mean)) }

func binomialTable(trials, odds float64) (*table, error) {
	return newTable(law.BinomialMasses(trials, odds))
}

// at returns P(Y = y).
func (t *table) at(y int) float64 {
	if uint(y-t.first) >= uint(len(t.mass)) {
		return 0
	}
	return t.mass[y-t.first]
}

// below returns P(Y < k).
func (t *table) below(k int) float64 {
	if k <= t.first {
		return 0
	}
	return t.upTo[min(k-t.first, len(t.mass))-1]
}

// atLeast returns P(Y ≥ k).
func (t *table) atLeast(k int) float64 {
	if k-t.first >= len(t.mass) {
		return 0
	}
	return t.from[max(0, k-t.first)]
}

// shortfall returns E (k − Y)⁺.
func (t *table) shortfall(k int) float64 {
	if k <= t.first {
		return 0
	}
	listed := min(k-t.first, len(t.mass))
	return t.shortfallSum[listed-1] + float64(k-t.first-listed)
}

// rounding bounds the relative error of any of these, which grows with each ratio and sum taken.
func (t *table) rounding() float64 { return 1e-15 * float64(16+len(t.mass)) }
