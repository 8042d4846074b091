package runs

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/scanstat/scanstat/engine/internal/law"
)

func seriesOf(t *testing.T, kind Kind, model string, cells int) *Series {
	t.Helper()
	cell, err := law.Parse("model", model)
	if err != nil {
		t.Fatal(err)
	}
	s, err := New(kind, cell, cells)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// byChain returns the chance of a run of k and of none, from a Markov chain on the last
// value and the current run's length. It works in 200 bits, on chances that are exact in binary.
func byChain(kind Kind, chances []float64, k, cells int) (sf, cdf float64) {
	number := func(x float64) *big.Float { return new(big.Float).SetPrec(200).SetFloat64(x) }
	type state struct{ last, length int }
	mass, hit := map[state]*big.Float{{}: number(1)}, number(0)
	for range cells {
		next := map[state]*big.Float{}
		for from, before := range mass {
			for value, chance := range chances {
				to, part := state{value, 1}, number(0).Mul(before, number(chance))
				switch {
				case kind == Success:
					to.length = (from.length + 1) * value
				case value > from.last, value == from.last && kind == Nondecreasing:
					to.length = from.length + 1
				}
				if to.length >= k {
					hit.Add(hit, part)
				} else if next[to] == nil {
					next[to] = part
				} else {
					next[to].Add(next[to], part)
				}
			}
		}
		mass = next
	}
	none := number(0)
	for _, part := range mass {
		none.Add(none, part)
	}
	sf, _ = hit.Float64()
	cdf, _ = none.Float64()
	return sf, cdf
}

func TestIntervalsHoldTheChainsValue(t *testing.T) {
	for _, c := range []struct {
		kind    Kind
		model   string
		chances []float64
	}{
		{Success, "bernoulli:0.5", []float64{0.5, 0.5}},
		{Success, "bernoulli:0.0009765625", []float64{1 - 0x1p-10, 0x1p-10}},
		{Success, "bernoulli:0.96875", []float64{0x1p-5, 1 - 0x1p-5}},
		{Increasing, "pmf:0.5,0.25,0.125,0.0625,0.0625", []float64{0.5, 0.25, 0.125, 0.0625, 0.0625}},
		{Increasing, "bernoulli:0.0009765625", []float64{1 - 0x1p-10, 0x1p-10}},
		{Nondecreasing, "discrete-uniform:4", []float64{0.25, 0.25, 0.25, 0.25}},
		{Nondecreasing, "bernoulli:0.03125", []float64{1 - 0x1p-5, 0x1p-5}},
	} {
		for _, cells := range []int{2, 5, 37, 600} {
			d := &Distribution{Series: seriesOf(t, c.kind, c.model, cells)}
			for _, k := range []int{1, 2, 3, 5, 12, 24} {
				sf, cdf := byChain(c.kind, c.chances, k, cells)
				sure := d.QuickBounds(d.AtLevel(int64(k - 1)))
				if sf < sure.Lower || sf > sure.Upper {
					t.Errorf("%s of %s, %d in %d: sure of [%v, %v]; want %v", c.kind, c.model, k, cells, sure.Lower, sure.Upper, sf)
				}
				if sure.Error() == 0 {
					continue
				}
				e, err := d.exact(t.Context(), int64(k), int64(cells))
				if err != nil || sf < e.Lower || sf > e.Upper || e.Error() > 1e-10*sf || c.kind == Success && math.Abs(e.CDF-cdf) > 1e-11*cdf+1e-300 {
					t.Errorf("%s of %s, %d in %d: %v ± %v and %v, %v; want %v and %v", c.kind, c.model, k, cells, e.SF, e.Error(), e.CDF, err, sf, cdf)
				}
				if k > 1 && cells > 4*k {
					if e, err := d.haiman(t.Context(), int64(k)); err != nil || sf < e.Lower || sf > e.Upper {
						t.Errorf("%s of %s, %d in %d: haiman gives [%v, %v], %v; want %v", c.kind, c.model, k, cells, e.Lower, e.Upper, err, sf)
					}
				}
			}
		}
	}
}

// The counts are from going through all permutations of 9 in Python.
func TestContinuousRunsCountPermutations(t *testing.T) {
	const permutations = 362880
	for k, count := range map[int64]float64{2: 1, 3: 99377, 4: 288901} {
		e, err := seriesOf(t, Increasing, "normal:0,1", 9).exact(t.Context(), k, 9)
		if want := count / permutations; err != nil || math.Abs(e.CDF-want) > 1e-14*want {
			t.Errorf("no run of %d: %v, %v; want %v", k, e.CDF, err, want)
		}
	}
}

func TestLongestListsRunsByLength(t *testing.T) {
	cells := []float64{1, 3, 5, 2, 4, 7, 1, 3, 3, 8} // the example of Amărioarei (2017)
	for _, c := range []struct {
		kind  Kind
		cells []float64
		want  []Run
	}{
		{Increasing, cells, []Run{{0, 3}, {3, 3}}},
		{Nondecreasing, cells, []Run{{6, 4}, {0, 3}}},
		{Success, []float64{1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 1}, []Run{{12, 2}, {0, 1}}},
		{Success, []float64{0, 0}, []Run{{}}},
	} {
		if got := Longest(c.kind, c.cells, 2); !slices.Equal(got, c.want) {
			t.Errorf("%s of %v = %v; want %v", c.kind, c.cells, got, c.want)
		}
	}
}
