package engine_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scanstat/scanstat/engine"
)

func momentsOf(t testing.TB, fields string) *engine.Moments {
	t.Helper()
	result := resultOf(t, requestOf(t, `"command": "dist", "moments": true, `+fields)).(*engine.DistResult)
	if len(result.Warnings) > 0 {
		t.Errorf("%s: it warns of %q", fields, result.Warnings)
	}
	return result.Moments
}

// expectMoments wants each within its error, and those within a share of the standard deviation or the variance. A NaN is not judged.
func expectMoments(t *testing.T, fields string, share, mean, variance, median float64) {
	t.Helper()
	m := momentsOf(t, fields)
	sd := math.Sqrt(*m.Variance)
	for _, c := range [][4]float64{{*m.Mean, *m.MeanError, mean, sd}, {*m.Variance, *m.VarianceError, variance, sd * sd}, {*m.Median, *m.MedianError, median, sd}} {
		const rounding = 1e-12 // of what is wanted
		if got, halfWidth, want, scale := c[0], c[1], c[2], c[3]; math.Abs(got-want) > halfWidth+rounding*math.Abs(want) || halfWidth > share*scale {
			t.Errorf("%s: got %s, want %.12g, %.12g, %.12g", fields, jsonOf(t, m), mean, variance, median)
			return
		}
	}
}

func TestMomentsOfKnownLaws(t *testing.T) {
	// The larger of two normal cells, and the largest of n uniform ones, which is Beta(n, 1).
	expectMoments(t, `"model": "normal:0,1", "region": "2", "window": "1"`, 0.02, 1/math.Sqrt(math.Pi), 1-1/math.Pi, distuv.UnitNormal.Quantile(math.Sqrt(0.5)))
	expectMoments(t, `"model": "uniform", "region": "9", "window": "1"`, 0.05, 0.9, 9.0/1100, math.Pow(0.5, 1.0/9))
	// Two windows of two normal cells share one: S is it, and the larger of the others.
	expectMoments(t, `"model": "normal:0,1", "region": "3", "window": "2"`, 0.08, 1/math.Sqrt(math.Pi), 2-1/math.Pi, math.NaN())
	// One window of counts, with few values and with many.
	expectMoments(t, `"model": "poisson:0.5", "region": "3x4", "window": "3x4"`, 1e-9, 6, 6, 6)
	expectMoments(t, `"model": "poisson:100", "region": "100", "window": "100"`, 0.02, 1e4, 1e4, 1e4)
	expectMoments(t, `"model": "bernoulli:1e-20", "region": "10", "window": "10"`, 1e-9, 1e-19, 1e-19, 0)
	expectMoments(t, `"model": "geometric:0.01", "region": "1", "window": "1"`, 0.05, 99, 9900, 68)
	// Weights whose sums are a few lumps on a fine lattice.
	expectMoments(t, `"model": "bernoulli:0.4", "region": "2", "window": [1, 3.141]`, 0.05, 0.4*4.141, 0.24*(1+3.141*3.141), 1)
	// Two uniform points lie within half of a line with chance 3/4.
	expectMoments(t, `"model": "uniform-points:2", "region": "1", "window": "0.5"`, 0.05, 1.75, 3.0/16, 2)
}

// Feller's formulas for the time until k successes in a row.
func TestMomentsOfTheWaitForARun(t *testing.T) {
	for _, c := range []struct{ p, k float64 }{{0.5, 1}, {0.5, 2}, {0.9, 5}, {0.3, 8}, {0.01, 5}, {0.01, 12}} {
		p, q, run := c.p, 1-c.p, math.Pow(c.p, c.k)
		mean, variance := (1-run)/(q*run), 1/(q*run*q*run)-(2*c.k+1)/(q*run)-p/(q*q)
		for _, model := range []string{fmt.Sprint("bernoulli:", p), ones{p, p}.String()} {
			expectMoments(t, fmt.Sprintf(`"model": %q, "statistic": "waiting-time:%v", "window": "%v"`, model, c.k, c.k), 1e-6, mean, variance, math.NaN())
		}
	}
	// By hand: two heads in a row have come by toss 4 with chance exactly 1/2.
	expectMoments(t, `"model": "bernoulli:0.5", "statistic": "waiting-time:2", "window": "2"`, 1e-6, 6, 22, 4)
}

func TestMomentsOfOtherWaits(t *testing.T) {
	// Two successes within m trials: the first, and then a geometric number of gaps. Wald's identity gives the mean.
	const p, m = 0.001, 200
	expectMoments(t, `"model": "bernoulli:0.001", "statistic": "waiting-time:2", "window": "200"`, 0.02, (1+1/(1-math.Pow(1-p, m-1)))/p, math.NaN(), math.NaN())
	// A window so long that it only counts: the negative binomial.
	expectMoments(t, `"model": "bernoulli:0.5", "statistic": "waiting-time:30", "window": "1000"`, 0.02, 60, 60, 59)
	// A chain that seldom switches: at once, or after a geometric stay at 0.
	expectMoments(t, `"model": "markov:0.0001,0.9999", "statistic": "waiting-time:1", "window": "5"`, 1e-5, 5001, math.NaN(), 1)
	// By hand: a chain that alternates until a 1 repeats. From a 1 that takes (2 − B)/B cells, and the first 1 is at cell 1 + (1 − B)/(2 − B).
	expectMoments(t, `"model": "markov:1,0.05", "statistic": "waiting-time:2", "window": "2"`, 1e-3, 1+0.95/1.95+1.95/0.05, math.NaN(), math.NaN())
	for _, method := range []string{"auto", "montecarlo"} {
		expectMoments(t, fmt.Sprintf(`"model": "geometric:0.5", "statistic": "waiting-time:3", "window": "1", "method": %q`, method), 0.1, 8, 56, 6)
	}
}

func TestNearlyCertainMomentsTakeLittleWork(t *testing.T) {
	for _, window := range []int{1, 3} {
		m := momentsOf(t, fmt.Sprintf(`"model": "bernoulli:0.7", "region": "1000", "window": "%d", "method": "montecarlo"`, window))
		if math.Abs(*m.Mean-float64(window)) > 1e-12 {
			t.Errorf("window %d: got %s", window, jsonOf(t, m))
		}
	}
}

func TestInfiniteMoments(t *testing.T) {
	if m := momentsOf(t, `"model": "bernoulli:0.5", "statistic": "waiting-time:4", "window": "3"`); m.Mean != nil || m.Variance != nil || m.Median != nil {
		t.Errorf("a wait with no end has %s", jsonOf(t, m))
	}
	// By hand: 19 of the 32 strings of five bits contain "11", and one has no 1.
	if m := momentsOf(t, `"model": "bernoulli:0.5", "statistic": "smallest-window:2", "region": "5"`); m.Mean != nil || m.Median == nil || *m.Median != 2 {
		t.Errorf("a smallest window has %s", jsonOf(t, m))
	}
}

func TestMomentsShard(t *testing.T) {
	r := requestOf(t, `"command": "dist", "moments": true, "model": "poisson:0.5", "region": "40x40", "window": "3x3", "method": "montecarlo", "iterations": 200000`)
	sameNumbers(t, merged(t, shardsOf(t, r, 2)), resultOf(t, r))
}

func TestMomentsRefuseWhatIsForATable(t *testing.T) {
	for _, option := range []string{`"at": [1]`, `"pmf": true`, `"lower_tail": true`} {
		r := requestOf(t, `"moments": true, "model": "bernoulli:0.5", "region": "9", "window": "3", `+option)
		if _, err := engine.Dist(t.Context(), r); !errors.As(err, new(*engine.InputError)) {
			t.Errorf("%s: got %v", option, err)
		}
	}
}
