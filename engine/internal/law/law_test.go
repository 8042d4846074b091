package law

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func mustParse(t *testing.T, spec string) *Law {
	t.Helper()
	l, err := Parse("model", spec)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func negbinChance(mean, size float64) func(float64) float64 {
	return func(x float64) float64 {
		a, _ := math.Lgamma(x + size)
		b, _ := math.Lgamma(size)
		c, _ := math.Lgamma(x + 1)
		return math.Exp(a - b - c + size*math.Log(size/(size+mean)) + x*math.Log(mean/(size+mean)))
	}
}

// The expected chances are gonum's or closed forms, tilted here by their definition.
func TestTablesAndCumulantsMatchTheDefinitions(t *testing.T) {
	for spec, chance := range map[string]func(float64) float64{
		"bernoulli:1e-8":     distuv.Bernoulli{P: 1e-8}.Prob,
		"binomial:5,0.05":    distuv.Binomial{N: 5, P: 0.05}.Prob,
		"binomial:400,0.99":  distuv.Binomial{N: 400, P: 0.99}.Prob,
		"poisson:0.25":       distuv.Poisson{Lambda: 0.25}.Prob,
		"poisson:3000":       distuv.Poisson{Lambda: 3000}.Prob,
		"negbin:2,0.5":       negbinChance(2, 0.5),
		"geometric:0.3":      func(x float64) float64 { return 0.3 * math.Pow(0.7, x) },
		"discrete-uniform:7": func(float64) float64 { return 1.0 / 7 },
		"pmf:0.25,0,0.75":    func(x float64) float64 { return []float64{0.25, 0, 0.75}[int(x)] },
	} {
		l := mustParse(t, spec)
		for _, theta := range []float64{-0.3, 0, 0.1} {
			values, chances, err := l.Lattice.Table(theta)
			if err != nil {
				t.Fatal(err)
			}
			for i, k := range values {
				want := chance(l.Origin+float64(k)) * math.Exp(theta*float64(k)-l.Lattice.Cumulant(theta))
				if math.Abs(chances[i]-want) > 1e-9*want { // the log-gammas are of size 1e4
					t.Fatalf("%s tilted by %v: P(%v) = %g, want %g", spec, theta, l.Origin+float64(k), chances[i], want)
				}
			}
		}
	}
}

func TestSlipsAreRefused(t *testing.T) {
	for _, spec := range strings.Fields(`poisson poisson: poisson:-1 poisson:nan poisson:1,2 poisson:1e15 bernoulli:1.5 binomial:2.5,0.1
		binomial:0,0.1 normal:0,0 normal:inf,1 negbin:1,0 negbin:1e9,1e-9 geometric:0 geometric:1e-20 discrete-uniform:0 discrete-uniform:1e9
		uniform:1 uniform: pmf pmf:0.5,0.4 pmf:1.5,-0.5 gamma:1`) {
		if _, err := Parse("model", spec); err == nil || !strings.Contains(err.Error(), spec) {
			t.Errorf("Parse(%q) gave %v", spec, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, spec := range []string{"poisson:0.25", "binomial:5,0.05", "negbin:2,0.5", "pmf:0.5,0.5", "normal:0,1", "geometric:1"} {
		f.Add(spec)
	}
	f.Fuzz(func(t *testing.T, spec string) {
		l, err := Parse("model", spec)
		if err != nil {
			return
		}
		if low, high := l.Support(); !(low <= l.Mean*(1+1e-9)+1e-9 || l.Mean < 0) || !(l.Mean <= high*(1+1e-9)) || !(l.SD >= 0) {
			t.Errorf("%q has mean %v and SD %v on %v to %v", spec, l.Mean, l.SD, low, high)
		}
	})
}

func TestIntegersKeepTiesAsWritten(t *testing.T) {
	for _, c := range []struct {
		values []float64
		want   []int64 // by hand; nil where there is no exact answer
	}{
		{[]float64{2, 4, 0, -6}, []int64{1, 2, 0, -3}},
		{[]float64{0.3, 0.1, 0.5}, []int64{3, 1, 5}},
		{[]float64{1.0 / 3, 0.5}, []int64{2, 3}},
		{[]float64{math.Sqrt2, 3 * math.Sqrt2}, []int64{1, 3}},
		{[]float64{1, math.Sqrt2, math.Pi}, nil},
	} {
		got, unit, exact := Integers(c.values, 1<<30)
		if exact != (c.want != nil) || exact && !slices.Equal(got, c.want) {
			t.Errorf("Integers(%v) = %v, %v; want %v", c.values, got, exact, c.want)
		}
		for i, x := range c.values {
			if math.Abs(float64(got[i])*unit-x) > unit/2 {
				t.Errorf("%v became %d × %v", x, got[i], unit)
			}
		}
	}
}

func TestFitsMatchTheMoments(t *testing.T) {
	counts := []float64{0, 0, 1, 7} // by hand: mean 2, variance 34/3
	for model, want := range map[string]string{
		"": "poisson:2", "poisson": "poisson:2", "binomial:8": "binomial:8,0.25", "poisson:3": "poisson:3",
		"negbin": "negbin:2,0.428571", "geometric": "geometric:0.333333", "normal": "normal:2,3.3665", "empirical": "empirical",
	} {
		if null, err := Fit(t.Context(), modelOf(t, model), counts, func(int) string { return "a cell" }); err != nil || !strings.HasPrefix(null.Spec, want) {
			t.Errorf("Fit(%q) = %+v, %v; want %s", model, null, err, want)
		}
	}
	for _, model := range []string{"bernoulli", "binomial:5", "uniform", "pmf:0.5,0.5", "discrete-uniform"} {
		if _, err := Fit(t.Context(), modelOf(t, model), counts, func(int) string { return "a cell" }); err == nil || !strings.Contains(err.Error(), "a cell") {
			t.Errorf("Fit(%q) gave %v, want the cell that it cannot give", model, err)
		}
	}
}

func TestOnlyPlainOverdispersionWarns(t *testing.T) {
	// By hand: 0s and 6s in equal numbers have three times the variance of Poisson counts.
	for warnings, data := range [][]float64{{0, 1, 0}, slices.Repeat([]float64{0, 6}, 20)} {
		if null, err := Fit(t.Context(), Model{}, data, nil); err != nil || len(null.Warnings) != warnings {
			t.Errorf("%v gave %+v, %v", data, null, err)
		}
	}
}

func modelOf(t *testing.T, spec string) Model {
	t.Helper()
	model, err := ParseModel("model", spec)
	if err != nil {
		t.Fatal(err)
	}
	return model
}
