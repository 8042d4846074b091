package runs

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/law"
)

// byMatrix raises the matrix of the last value and its run's length to a power, in 1,200 bits.
// Row 0 of next has the first cell's chances, and row v + 1 those after v.
func byMatrix(next [][]float64, counts func(value int) bool, k int, cells int64) (sf, cdf float64) {
	number := func(x float64) *big.Float { return big.NewFloat(x).SetPrec(1200) }
	values := len(next[0])
	size := 1 + values*k // the start, and then each value's lengths
	product := func(a, b [][]*big.Float) (c [][]*big.Float) {
		for i := range a {
			c = append(c, make([]*big.Float, size))
			for j := range size {
				c[i][j] = number(0)
				for l := range b {
					c[i][j].Add(c[i][j], number(0).Mul(a[i][l], b[l][j]))
				}
			}
		}
		return c
	}
	step := product(make([][]*big.Float, size), nil)
	for state := range size {
		last, length := (state+k-1)/k-1, (state+k-1)%k+1
		total := number(0)
		for _, p := range next[last+1] {
			total.Add(total, number(p))
		}
		for value, p := range next[last+1] {
			run := 1
			if value == last && counts(value) {
				run = length + 1
			}
			if run < k || !counts(value) {
				step[state][value*k+run].Quo(number(p), total)
			}
		}
	}
	reached := step[:1]
	for rest := cells - 1; rest > 0; rest /= 2 {
		if rest%2 == 1 {
			reached = product(reached, step)
		}
		step = product(step, step)
	}
	left := number(0)
	for _, mass := range reached[0] {
		left.Add(left, mass)
	}
	cdf, _ = left.Float64()
	sf, _ = left.Sub(number(1), left).Float64()
	return sf, cdf
}

func expectDigits(t *testing.T, name any, k int, cells int64, e estimate.Estimate, sf, cdf float64) {
	t.Helper()
	want := sf
	if cdf < sf {
		e, want = e.Complement(), cdf
	}
	if want > 1e-280 && !(math.Abs(e.SF-want) <= e.Error() && e.Error() < 1e-6*want) {
		t.Errorf("%v, %d of %d: got %.15g ± %.2g, want %.15g", name, k, cells, e.SF, e.Error(), want)
	}
}

func TestRepeatsKeepTheDigitsOfBothTails(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	chance := func() float64 {
		small := math.Pow(10, -8*random.Float64())
		return []float64{random.Float64(), small, 1 - small}[random.IntN(3)]
	}
	for i := range 120 {
		k := 1 + random.IntN(5)
		cells := int64(k) + int64(math.Pow(10, 14*math.Pow(random.Float64(), 2)))
		chain := law.NewChain(chance(), chance())
		start, kind := chain.Stationary(), []Kind{Success, Equal, Equal}[i%3]
		series, next := OnChain(kind, chain, int(cells)), [][]float64{start[:], chain.Next[0][:], chain.Next[1][:]}
		if i%3 == 2 {
			a, b := chance(), chance()
			p := []float64{a, (1 - a) * b, (1 - a) * (1 - b)}
			series, next = &Series{values: independentValues(p), chances: p}, [][]float64{p, p, p, p}
		}
		if kind == Equal && k == 1 {
			continue
		}
		e, err := series.byValues(t.Context(), int64(k), cells)
		if err != nil {
			t.Fatal(err)
		}
		sf, cdf := byMatrix(next, func(value int) bool { return kind == Equal || value == 1 }, k, cells)
		expectDigits(t, next, k, cells, e, sf, cdf)
	}
}

func TestLongRunsHaveTheRecursionsValues(t *testing.T) {
	for _, q := range []float64{1.0 / 64, 1.0 / 1024} {
		for _, k := range []int{100, 500, 5000} {
			for _, cells := range []int64{5000, 5001, 12345, 1e5, 1e15} {
				series := &Series{values: independentValues([]float64{q, 1 - q})}
				want, _ := series.byValues(t.Context(), int64(k), cells)
				got, _ := longRun(t.Context(), q, int64(k), cells)
				if math.Abs(got.SF-want.SF) > 1e-9*want.SF || math.Abs(got.CDF-want.CDF) > 1e-9*want.CDF+1e-290 {
					t.Errorf("q = %g, %d of %d: got %g and %g, want %g and %g", q, k, cells, got.CDF, got.SF, want.CDF, want.SF)
				}
			}
		}
	}
}
