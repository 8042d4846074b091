package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

var nullsToTry = []struct {
	fields   string
	baseline bool
}{
	{`"model": "poisson"`, true},
	{`"model": "poisson", "conditional": true`, true},
	{`"model": "binomial", "conditional": true`, true},
	{`"model": "bernoulli:0.4"`, true},
	{`"model": "normal:0,1", "conditional": true`, true},
	{`"model": "negbin:1,2"`, false},
	{`"model": "empirical"`, false},
	{`"model": "empirical", "conditional": true`, false},
}

// randomCases returns counts with gaps, and the population of each cell.
func randomCases(r *rand.Rand, cells int) (data, people []float64) {
	for range cells {
		n := 1 + r.IntN(4)
		data, people = append(data, float64(r.IntN(n+1))), append(people, float64(n))
	}
	data[r.IntN(cells)], data[r.IntN(cells)] = math.NaN(), math.NaN()
	return data, people
}

func transposeOf(values []float64, rows, columns int) (transposed []float64) {
	for i := range values {
		transposed = append(transposed, values[i%rows*columns+i/rows])
	}
	return transposed
}

func TestNullsAreCoherent(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for trial := range 3 * len(nullsToTry) {
		null, rows, columns := nullsToTry[trial%len(nullsToTry)], 4+r.IntN(5), 4+r.IntN(5)
		data, baseline := randomCases(r, rows*columns)
		if !null.baseline {
			baseline = nil
		}
		fields := fmt.Sprintf(`%s, "rel_error": 0.05, "max_clusters": 4, "alternative": %q, "boundary": %q, "windows": `,
			null.fields, []string{"greater", "less"}[r.IntN(2)], []string{"open", "torus"}[r.IntN(2)])
		got := testOf(t, fields+`["2x3", "1x2"]`, []int{rows, columns}, data, baseline)
		for i, c := range got.Clusters[1:] {
			if before := got.Clusters[i]; c.Statistic > before.Statistic || c.PValue < before.PValue {
				t.Errorf("%s: cluster %s follows %s", fields, jsonOf(t, c), jsonOf(t, before))
			}
		}
		transposed := testOf(t, fields+`["2x1", "3x2"]`, []int{columns, rows}, transposeOf(data, rows, columns), transposeOf(baseline, rows, columns))
		repeated := testOf(t, fields+`["2x3", "1x2", "2x3"]`, []int{rows, columns}, data, baseline)
		for _, other := range []*engine.TestResult{transposed, repeated} {
			expectNear(t, fields, other.PValue, other.Accuracy, got.PValue, *got.Error)
			if math.Abs(other.Statistic-got.Statistic) > 1e-9 {
				t.Errorf("%s: the statistic is %v and %v", fields, got.Statistic, other.Statistic)
			}
		}
	}
}

func TestPValueFallsWithTheClusterAndRisesWithTheRegion(t *testing.T) {
	pValue := func(count float64, cells int) *engine.TestResult {
		data := slices.Repeat([]float64{1}, cells)
		data[3] = count
		return testOf(t, `"model": "poisson", "windows": ["1", "3"], "rel_error": 0.05`, []int{cells}, data, slices.Repeat([]float64{1.1}, cells))
	}
	before := 1.0
	for count := 4.0; count < 40; count += 5 {
		small, large := pValue(count, 10), pValue(count, 40)
		if small.Upper >= before || large.Lower <= small.Upper {
			t.Errorf("%v cases: %v among 10 cells and %v among 40, after %v for fewer cases", count, small.PValue, large.PValue, before)
		}
		before = small.Lower
	}
}

// By hand. With one position the p-value is one window's tail.
func TestRatioOfTheWholeRegionHasOneWindowsTail(t *testing.T) {
	for fields, want := range map[string]float64{
		`"model": "poisson", "baseline": [0.5, 1, 0.5]`:                    1 - 5*math.Exp(-2),
		`"model": "poisson", "baseline": [2, 2, 2], "alternative": "less"`: 61 * math.Exp(-6),
		`"model": "bernoulli:0.5", "baseline": [1, 2, 1]`:                  5.0 / 16,
		`"model": "bernoulli:1", "baseline": [1, 2, null]`:                 1,
		`"model": "bernoulli:0", "baseline": [null, null, 3]`:              1,
	} {
		got := resultOf(t, requestOf(t, `"command": "test", "data": [1, 2, 0], "window": "3", `+fields)).(*engine.TestResult)
		if math.Abs(got.PValue-want) > 1e-12 || *got.Error > 2e-8 {
			t.Errorf("%s: got %v ± %v, want %v", fields, got.PValue, *got.Error, want)
		}
	}
}

// Small windows are struck out cell by cell, and large ones by summing the field. Brute force does it for both.
func TestSecondaryClustersAreTheBestThatAreLeft(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	const rows, columns = 6, 7
	for trial := range 24 {
		boundary, height := []string{"open", "cylinder", "torus", "helix"}[trial%4], 1+trial%3
		data, indices := make([]float64, rows*columns), make([]float64, rows*columns)
		for i := range data {
			data[i], indices[i] = r.Float64(), math.Ldexp(1, i)
		}
		mask := slices.Repeat([][]float64{{1, 0, 1, 1}}, height)
		sums, _ := slide(data, columns, mask, boundary)
		sets, _ := slide(indices, columns, mask, boundary)
		fields := fmt.Sprintf(`"model": "normal:0,1", "statistic": "likelihood-ratio", "iterations": 16, "max_clusters": 20, "boundary": %q, "window": %s`, boundary, jsonOf(t, mask))
		for _, c := range testOf(t, fields, []int{rows, columns}, data, nil).Clusters {
			best := slices.Index(sums, slices.Max(sums))
			if math.Abs(c.Sum-sums[best]) > 1e-12 {
				t.Fatalf("%s: got a sum of %v, want %v", fields, c.Sum, sums[best])
			}
			for i, set := range sets {
				if int64(set)&int64(sets[best]) != 0 {
					sums[i] = -1
				}
			}
		}
		if slices.Max(sums) > 0 {
			t.Errorf("%s: a window of %v was left out", fields, slices.Max(sums))
		}
	}
}
