package engine_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/combin"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scanstat/scanstat/engine"
)

// Expected values in this file come from enumerating every field, with the
// textbook's form of each ratio, or from closed forms.

// smallTest is a grid of 2 rows and 3 columns, whose last cells may be missing.
type smallTest struct {
	model          string
	data, baseline []float64
	conditional    bool
	most           int                           // count in a cell; what lies beyond is below 1e-4 of the p-value
	chance         func(cell, x int) float64     // nil to permute the data
	ratio          func(y, size float64) float64 // of a window, whose size is its baseline or its cells
	mean           float64                       // of a unit of size
}

func xLog(x, over float64) float64 {
	if x == 0 {
		return 0
	}
	return x * math.Log(x/over)
}

func smallTests() map[string]smallTest {
	nan := math.NaN()
	expected, people := []float64{0.3, 0.9, 0.4, 0.2, 0.7, 5}, []float64{2, 5, 3, 0, 4, 3}
	poisson := func(cell, x int) float64 { return distuv.Poisson{Lambda: expected[cell]}.Prob(float64(x)) }
	binomial := func(cell, x int) float64 {
		if n := int(people[cell]); x <= n {
			return float64(combin.Binomial(n, x)) * math.Pow(0.3, float64(x)) * math.Pow(0.7, float64(n-x))
		}
		return 0
	}
	ofPeople := func(y, m, p float64) float64 { return xLog(y, m*p) + xLog(m-y, m*(1-p)) }
	values, reals := []float64{4, 3, 0, 1, 0, nan}, []float64{math.Pi, math.E, -1.5, math.Sqrt2, 0.25, 0}
	realMean, realVariance := stat.PopMeanVariance(reals, nil)
	return map[string]smallTest{
		"poisson": {"poisson", []float64{2, 3, 0, 0, 0, nan}, expected, false, 9, poisson,
			func(y, e float64) float64 { return xLog(y, e) - (y - e) }, 1},
		"multinomial": {"poisson", []float64{3, 4, 0, 1, 0, nan}, expected, true, 8, poisson,
			func(y, e float64) float64 { return xLog(y, e*8/2.5) + xLog(8-y, 8-e*8/2.5) }, 8 / 2.5},
		"binomial": {"bernoulli:0.3", []float64{2, 4, 0, 0, 1, 0}, people, false, 5, binomial,
			func(y, m float64) float64 { return ofPeople(y, m, 0.3) }, 0.3},
		"hypergeometric": {"binomial", []float64{2, 4, 0, 0, 1, 1}, people, true, 5, binomial,
			func(y, m float64) float64 { return ofPeople(y, m, 8.0/17) + ofPeople(8-y, 17-m, 8.0/17) }, 8.0 / 17},
		// These two have enough cases for their fields to start from independent counts.
		"larger multinomial": {"poisson", []float64{26, 16, 28, nan, nan, nan}, []float64{16, 23, 31, 1, 1, 1}, true, 70,
			func(cell, x int) float64 { return distuv.Poisson{Lambda: []float64{16, 23, 31}[cell]}.Prob(float64(x)) },
			func(y, e float64) float64 { return xLog(y, e) + xLog(70-y, 70-e) }, 1},
		"larger hypergeometric": {"binomial", []float64{25, 14, 21, nan, nan, nan}, []float64{80, 100, 120, 1, 1, 1}, true, 60,
			func(cell, x int) float64 { return distuv.Binomial{N: float64(80 + 20*cell), P: 0.2}.Prob(float64(x)) },
			func(y, m float64) float64 { return ofPeople(y, m, 0.2) + ofPeople(60-y, 300-m, 0.2) }, 0.2},
		"geometric": {"geometric:0.8", []float64{2, 1, 0, 0, 0, nan}, nil, false, 9,
			func(_, x int) float64 { return 0.8 * math.Pow(0.2, float64(x)) },
			func(y, k float64) float64 { return xLog(y, k/4) - xLog(y+k, k/4+k) }, 0.25},
		"empirical": {"empirical", values, nil, false, 4,
			func(_, x int) float64 { return []float64{0.4, 0.2, 0, 0.2, 0.2}[x] },
			func(y, k float64) float64 { return math.Pow(y-1.6*k, 2) / (2 * k * 2.64) }, 1.6},
		"permutation": {"empirical", values, nil, true, 0, nil,
			func(y, k float64) float64 { return math.Pow(y-1.6*k, 2) / (2 * k * (1 - k/5) * 2.64) }, 1.6},
		"permutation of reals": {"empirical", reals, nil, true, 0, nil,
			func(y, k float64) float64 { return math.Pow(y-realMean*k, 2) / (2 * k * (1 - k/6) * realVariance) }, realMean},
	}
}

// statistic returns the function that scans a field, 0 where it is missing, with the windows 1x2 and 2x1.
func (c smallTest) statistic(boundary string, sign float64) func(field []float64) float64 {
	var windows [][]int
	var sizes []float64
	for _, weights := range [][][]float64{{{1, 1}}, {{1}, {1}}} {
		sets, _ := slide([]float64{1, 2, 4, 8, 16, 32}, 3, weights, boundary)
		for _, set := range sets {
			cells, size := []int(nil), 0.0
			for cell, x := range c.data {
				if int(set)>>cell&1 == 0 || math.IsNaN(x) {
					continue
				}
				cells = append(cells, cell)
				if c.baseline == nil {
					size++
				} else {
					size += c.baseline[cell]
				}
			}
			windows, sizes = append(windows, cells), append(sizes, size)
		}
	}
	return func(field []float64) (largest float64) {
		for i, cells := range windows {
			y := 0.0
			for _, cell := range cells {
				y += field[cell]
			}
			if sign*(y-c.mean*sizes[i]) > 0 {
				largest = max(largest, c.ratio(y, sizes[i]))
			}
		}
		return largest
	}
}

func (c smallTest) pValue(statistic func([]float64) float64) float64 {
	present := slices.DeleteFunc(slices.Clone(c.data), math.IsNaN)
	observed, field, all, reaching := statistic(present), make([]float64, len(present)), 0.0, 0.0
	visit := func(chance float64) {
		all += chance
		if statistic(field) >= observed*(1-1e-12) {
			reaching += chance
		}
	}
	if c.chance == nil {
		for _, order := range combin.Permutations(len(field), len(field)) {
			for i, from := range order {
				field[i] = present[from]
			}
			visit(1)
		}
		return reaching / all
	}
	var fill func(cell int, chance float64)
	fill = func(cell int, chance float64) {
		if cell == len(field) && (!c.conditional || floats.Sum(field) == floats.Sum(present)) {
			visit(chance)
		}
		for x := 0; cell < len(field) && x <= c.most && chance > 1e-12; x++ {
			field[cell] = float64(x)
			fill(cell+1, chance*c.chance(cell, x))
		}
	}
	fill(0, 1)
	return reaching / all
}

func testOf(t testing.TB, fields string, shape []int, data, baseline []float64) *engine.TestResult {
	t.Helper()
	r := requestOf(t, fields)
	r.Data = (engine.Array{Shape: shape, Values: data})
	if baseline != nil {
		r.Baseline = engine.Array{Shape: shape, Values: baseline}
	}
	result, err := engine.Test(t.Context(), r)
	if err != nil {
		t.Fatalf("%s: %v", fields, err)
	}
	return result
}

func TestNullsAgreeWithEnumeration(t *testing.T) {
	for name, c := range smallTests() {
		for i, boundary := range []string{"open", "open", "torus", "helix"} {
			alternative, sign := []string{"greater", "less"}[i%2], float64(1-i%2*2)
			statistic := c.statistic(boundary, sign)
			want := c.pValue(statistic)
			for _, method := range []string{"importance", "local", "montecarlo"} {
				fields := fmt.Sprintf(`"model": %q, "conditional": %v, "windows": ["1x2", "2x1"], "boundary": %q, "alternative": %q, "method": %q, "iterations": 20000`,
					c.model, c.conditional, boundary, alternative, method)
				got := testOf(t, fields, []int{2, 3}, c.data, c.baseline)
				if math.Abs(got.Statistic/statistic(c.data)-1) > 1e-7 { // real values are rounded to 29 bits
					t.Errorf("%s, %s: the statistic is %v, want %v", name, fields, got.Statistic, statistic(c.data))
				}
				expectByRange(t, name+", "+fields, got.PValue, got.Accuracy, want, 1e-4*want)
			}
		}
	}
}

// Single cells are independent, and of two that add up to a total each decides the other.
func TestNullsAgreeWithClosedForms(t *testing.T) {
	tail := func(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }
	anyOf := func(chances ...float64) float64 {
		logNone := 0.0
		for _, chance := range chances {
			logNone += math.Log1p(-chance)
		}
		return -math.Expm1(logNone)
	}
	// reaching returns the chance that a count's ratio is at least the observed one.
	reaching := func(chance, ratio func(y float64) float64, from, observed float64) (total float64) {
		for y := from; y < 2*from+300; y++ {
			if ratio(y) >= observed*(1-1e-12) {
				total += chance(y)
			}
		}
		return total
	}
	poisson := func(e, y, ofMean float64) float64 {
		ratio := func(y float64) float64 { return xLog(y, e) - (y - e) }
		return reaching(distuv.Poisson{Lambda: e}.Prob, ratio, math.Ceil(e), xLog(y, ofMean)-(y-ofMean))
	}
	kulldorff := func(y, e float64) float64 { return xLog(y, e) + xLog(4e5-y, 4e5-e) }
	multinomial := func(e float64) float64 {
		ratio := func(y float64) float64 { return kulldorff(min(y, 4e5), e) }
		return reaching(distuv.Binomial{N: 4e5, P: e / 4e5}.Prob, ratio, e, kulldorff(100300, 1e5))
	}
	for _, c := range []struct {
		fields         string
		data, baseline []float64
		want           float64
		plain          bool // it is within reach of plain simulation
	}{
		{`"model": "normal:0,2"`, []float64{4, 1, 3}, []float64{1, 2, 3}, anyOf(tail(1.5), tail(1.5), tail(1.5)), true},
		{`"model": "normal:0,2", "alternative": "less"`, []float64{-13, 1, 3}, []float64{1, 2, 3}, 3 * tail(7), false},
		{`"model": "normal:5,1", "conditional": true`, []float64{2, math.NaN(), 0}, nil, 2 * tail(math.Sqrt2), true},
		{`"model": "poisson"`, []float64{24, 1, 0}, []float64{3, 0.2, 9}, anyOf(poisson(3, 24, 3), poisson(0.2, 24, 3), poisson(9, 24, 3)), false},
		{`"model": "poisson"`, []float64{950, 1e5, 0}, []float64{900, 1e5, 9}, anyOf(poisson(900, 950, 900), poisson(1e5, 950, 900), poisson(9, 950, 900)), true},
		{`"model": "poisson", "conditional": true`, []float64{100300, 299700}, []float64{1, 3}, multinomial(1e5) + multinomial(3e5), true},
	} {
		for _, method := range []string{"importance", "local", "montecarlo"} {
			if method != "montecarlo" || c.plain {
				got := testOf(t, c.fields+`, "window": "1", "iterations": 20000, "method": "`+method+`"`, []int{len(c.data)}, c.data, c.baseline)
				expectNear(t, fmt.Sprint(c.fields, c.data), got.PValue, got.Accuracy, c.want, 1e-6*c.want)
			}
		}
	}
}

// The 8 largest of 200 values lie side by side in 193 of the ways to place them.
func TestPermutationReachesItsLeastPValue(t *testing.T) {
	data := make([]float64, 200)
	for i := range data {
		data[i] = math.Sqrt(float64(i))
	}
	got := testOf(t, `"model": "empirical", "conditional": true, "window": "8", "rel_error": 0.02`, []int{200}, data, nil)
	expectNear(t, "p", got.PValue, got.Accuracy, 193/float64(combin.Binomial(200, 8)), 0)
	if !got.Converged || got.StatisticName != "" || got.Statistic != got.Clusters[0].Sum {
		t.Errorf("got %+v, want a converged test of the sum", got)
	}
}

// Permuting 0s and 1s is conditioning Bernoulli cells on their total. One is drawn by
// tilting and rejection, and the other from exact tails.
func TestPermutedBitsAreConditionalBernoulli(t *testing.T) {
	data := make([]float64, 300)
	for i := range data {
		if i%11 == 0 || 100 <= i && i < 118 && i != 107 {
			data[i] = 1
		}
	}
	const fields = `"conditional": true, "window": "20", "rel_error": 0.02, "model": `
	got, want := testOf(t, fields+`"empirical"`, []int{300}, data, nil), testOf(t, fields+`"bernoulli"`, []int{300}, data, nil)
	expectNear(t, "p", got.PValue, got.Accuracy, want.PValue, *want.Error)
	if !got.Converged || !want.Converged || want.PValue > 1e-11 {
		t.Errorf("got %+v and %+v, want both converged far in the tail", got.Accuracy, want.Accuracy)
	}
}
