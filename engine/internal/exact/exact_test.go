package exact

import (
	"context"
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scanstat/scanstat/kernels"
)

func near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance*want }

// enumerate returns the chance of each largest window sum, by going through every field.
func enumerate(s *Scan) map[int64]float64 {
	law, digits := map[int64]float64{}, make([]int, s.Region.Cells())
	positions := s.Region.WrappedPositions(s.Window.Shape, s.Wraps)
	var windows [][]int
	for position := range positions.Cells() {
		var cells []int
		for i := range s.Window.Weights {
			at, origin := s.Window.Shape.Place(i), positions.Place(position)
			for axis := range at {
				at[axis] = (at[axis] + origin[axis]) % s.Region[axis]
			}
			cells = append(cells, s.Region.Index(at))
		}
		windows = append(windows, cells)
	}
	for {
		chance, largest := 1.0, int64(math.MinInt64)
		for _, digit := range digits {
			chance *= s.Chances[digit]
		}
		for _, cells := range windows {
			sum := int64(0)
			for i, cell := range cells {
				sum += s.Window.Weights[i] * int64(s.Values[digits[cell]])
			}
			largest = max(largest, sum)
		}
		law[largest] += chance
		i := 0
		for ; i < len(digits) && digits[i] == len(s.Values)-1; i++ {
			digits[i] = 0
		}
		if i == len(digits) {
			return law
		}
		digits[i]++
	}
}

func tailOf(law map[int64]float64, level int64) (sf, cdf float64) {
	for value, chance := range law {
		if value > level {
			sf += chance
		} else {
			cdf += chance
		}
	}
	return sf, cdf
}

func boxScan(chances []float64, region, window kernels.Shape) *Scan {
	s := &Scan{Chances: chances, Region: region, Window: kernels.NewWindow(window, slices.Repeat([]int64{1}, window.Cells()))}
	for i := range chances {
		s.Values = append(s.Values, int32(i))
	}
	return s
}

func countOf(chances []float64, level int) Count {
	values := make([]int64, len(chances))
	for i := range values {
		values[i] = int64(i)
	}
	return NewCount(values, chances, level)
}

// Enumeration adds up to 2^14 terms, each rounded, hence the tolerance.
const enumerationError = 1e-11

func TestChainAgreesWithEnumeration(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	regions := []kernels.Shape{{1, 1, 12}, {1, 1, 7}, {3, 1, 4}, {6, 1, 2}, {2, 1, 4}, {2, 2, 3}}
	for trial := range 180 {
		s := &Scan{Values: []int32{0, 1}, Region: regions[trial%len(regions)]}
		p := math.Pow(0.9, float64(1+random.IntN(40)))
		s.Chances = []float64{1 - p, p}
		if s.Region.Cells() <= 8 {
			s.Values, s.Chances = []int32{-1, 0, 2}, []float64{0.25, 0.75 * (1 - p), 0.75 * p}
		}
		var shape kernels.Shape
		for axis, size := range s.Region {
			shape[axis], s.Wraps[axis] = 1+random.IntN(size), axis > 0 && size > 1 && random.IntN(4) == 0
		}
		weights := slices.Repeat([]int64{int64(1 - 2*random.IntN(2))}, shape.Cells())
		for i := 1; i < len(weights) && trial/len(regions)%2 == 0; i++ {
			weights[i] = int64(random.IntN(5) - 1)
		}
		s.Window = kernels.NewWindow(shape, weights)
		law := enumerate(s)
		for value := range law {
			for _, level := range []int64{value - 1, value} {
				got, err := s.Tail(t.Context(), level, Full)
				if sf, cdf := tailOf(law, level); err != nil || !near(got.SF, sf, enumerationError) || !near(got.CDF, cdf, enumerationError) {
					t.Fatalf("%v under %v %v, wraps %v, level %d: %v and %v, %v; want %v and %v", s.Region, shape, weights, s.Wraps, level, got.SF, got.CDF, err, sf, cdf)
				}
			}
		}
	}
}

// The expected values are powers, by squaring in 400 bits, of the chain on the last three cells.
func TestLongLinesKeepTheirPrecision(t *testing.T) {
	const m, states = 4, 8
	number := func(x float64) *big.Float { return new(big.Float).SetPrec(400).SetFloat64(x) }
	type matrix [states][states]*big.Float
	fill := func(entry func(i, j int) *big.Float) (a matrix) {
		for i := range states * states {
			a[i/states][i%states] = entry(i/states, i%states)
		}
		return a
	}
	for _, c := range []struct {
		p         float64
		doublings int
	}{{0x1p-30, 10}, {0x1p-14, 40}, {0x1p-6, 14}, {0.5, 9}, {0.125, 16}} {
		power := fill(func(i, j int) *big.Float {
			if cell := j & 1; j>>1 == i&3 && i&1+i>>1&1+i>>2+cell <= 2 {
				return number([]float64{1 - c.p, c.p}[cell])
			}
			return number(0)
		})
		for range c.doublings {
			power = fill(func(i, j int) *big.Float {
				sum := number(0)
				for k := range states {
					sum.Add(sum, number(0).Mul(power[i][k], power[k][j]))
				}
				return sum
			})
		}
		none := number(0)
		for _, chance := range power[0] {
			none.Add(none, chance)
		}
		cdf, _ := none.Float64()
		sf, _ := number(0).Sub(number(1), none).Float64()
		got, err := boxScan([]float64{1 - c.p, c.p}, kernels.Shape{1, 1, 1 << c.doublings}, kernels.Shape{1, 1, m}).Tail(t.Context(), 2, Cheap)
		if err != nil || sf < got.Lower || sf > got.Upper || got.Error() > 1e-12*sf || !near(got.CDF, cdf, 1e-11) {
			t.Errorf("%+v: %+v, %v; want %v and %v", c, got, err, sf, cdf)
		}
	}
}

func TestSmallRegionsAgreeWithEnumeration(t *testing.T) {
	chances := []float64{0.9, 0.07, 0.03}
	for m := 1; m <= 3; m++ {
		for cells := m; cells <= 3*m; cells++ {
			law := enumerate(boxScan(chances, kernels.Shape{1, 1, cells}, kernels.Shape{1, 1, m}))
			for level := range 2 * m {
				sf, cdf := tailOf(law, int64(level))
				if got, none, err := countOf(chances, level).Line(t.Context(), m, cells, Full); err != nil || !near(got, sf, enumerationError) || !near(none, cdf, enumerationError) {
					t.Errorf("Line(%d, %d) at %d = %v, %v, %v; want %v, %v", m, cells, level, got, none, err, sf, cdf)
				}
			}
		}
	}
}

// The chain, which enumeration has checked, reaches the sizes at which these are of interest.
func TestCornersAndNausAgreeWithTheChain(t *testing.T) {
	chances := []float64{0.99, 0.009, 0.001}
	for _, box := range []kernels.Shape{{2, 2, 2}, {3, 1, 2}, {1, 3, 4}, {2, 2, 3}} {
		for e := range 8 {
			region, grown := box, make([]bool, 3)
			for axis := range region {
				region[axis], grown[axis] = box[axis]+e>>axis&1, e>>axis&1 == 1
			}
			for _, level := range []int{0, 1, 4} {
				want, _ := boxScan(chances, region, box).Tail(t.Context(), int64(level), Full)
				if got, err := countOf(chances, level).Corner(t.Context(), box[:], grown, Full); err != nil || !near(got, want.SF, 1e-12) {
					t.Errorf("Corner(%v, %v) at %d = %v, %v; want %v", box, grown, level, got, err, want.SF)
				}
			}
		}
	}
	for _, p := range []float64{1e-6, 0.1, 0.8} {
		for _, m := range []int{1, 2, 5, 9} {
			for k := range m {
				two, three := Naus(p, m, k)
				for i, got := range []float64{two, three} {
					want, _ := boxScan([]float64{1 - p, p}, kernels.Shape{1, 1, (2 + i) * m}, kernels.Shape{1, 1, m}).Tail(t.Context(), int64(k), Full)
					if !near(got, want.SF, 1e-12) {
						t.Errorf("Naus(%v, %d, %d) in %d windows = %v; want %v", p, m, k, 2+i, got, want.SF)
					}
				}
			}
		}
	}
}

func TestLimitsAndContextEndTheChain(t *testing.T) {
	line := boxScan([]float64{0.9, 0.1}, kernels.Shape{1, 1, 1000}, kernels.Shape{1, 1, 40})
	if _, err := line.Tail(t.Context(), 12, Cheap); !errors.Is(err, ErrTooLarge) {
		t.Errorf("a chain of billions of states gave %v", err)
	}
	wide := boxScan([]float64{0.9, 0.1}, kernels.Shape{100, 1, 100}, kernels.Shape{2, 1, 2})
	if _, err := wide.Tail(t.Context(), 1, Full); !errors.Is(err, ErrTooLarge) {
		t.Errorf("a wide grid gave %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := line.Tail(ctx, 2, Full); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled chain gave %v", err)
	}
}
