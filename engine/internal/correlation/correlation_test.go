package correlation

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scanstat/scanstat/engine/internal/window"
	"github.com/scanstat/scanstat/kernels"
)

var cellsPerCase = flag.Int("cells", 100_000, "how many cells to draw for each rate; docs/correlated.md took 4000000")

var eightWide = window.Weights{Shape: []int{8}}

// A cellLaw draws a cell whose mean is about level times the usual one.
type cellLaw func(r *rand.Rand, level float64) float64

func poisson(mean float64) cellLaw {
	return func(r *rand.Rand, level float64) float64 { return distuv.Poisson{Lambda: mean * level, Src: r}.Rand() }
}

func normal(r *rand.Rand, level float64) float64 { return level + r.NormFloat64() }

var laws = map[string]cellLaw{
	"normal":       normal,
	"cauchy":       func(r *rand.Rand, level float64) float64 { return level + r.NormFloat64()/r.NormFloat64() },
	"lognormal":    func(r *rand.Rand, level float64) float64 { return level * math.Exp(2*r.NormFloat64()) },
	"bernoulli":    func(r *rand.Rand, level float64) float64 { return float64(indicator(r.Float64() < 0.3*level)) },
	"poisson:0.02": poisson(0.02),
	"poisson:2":    poisson(2),
}

// A cluster returns the level at a place, whose coordinates run from −1 to 1.
type cluster func(at [3]float64) float64

func radius(at [3]float64) float64 { return math.Sqrt(at[0]*at[0] + at[1]*at[1] + at[2]*at[2]) }

func raised(by float64, inside bool) float64 { return 1 + by*float64(indicator(inside)) }

var clusters = map[string]cluster{
	"none":       func([3]float64) float64 { return 1 },
	"small ball": func(at [3]float64) float64 { return raised(5, radius(at) < 0.15) },
	"faint ball": func(at [3]float64) float64 { return raised(1, radius(at) < 0.6) },
	"large box": func(at [3]float64) float64 {
		return raised(9, max(math.Abs(at[0]), math.Abs(at[1]), math.Abs(at[2])) < 0.6)
	},
	"ring": func(at [3]float64) float64 { return raised(5, 0.25 < radius(at) && radius(at) < 0.5) },
}

func placeOf(shape kernels.Shape, cell int) (at [3]float64) {
	for axis, i := range shape.Place(cell) {
		at[axis] = float64(2*i+1)/float64(shape[axis]) - 1
	}
	return at
}

func draw(r *rand.Rand, shape kernels.Shape, law cellLaw, level cluster) Field {
	f := Field{Shape: shape, Values: make([]float64, shape.Cells())}
	for cell := range f.Values {
		f.Values[cell] = law(r, level(placeOf(shape, cell)))
	}
	return f
}

// smoothed returns normal noise after a moving sum with the weights, along each axis that has more than one cell.
func smoothed(r *rand.Rand, shape kernels.Shape, weights ...float64) Field {
	f := draw(r, shape, normal, func([3]float64) float64 { return 0 })
	for axis, length := range shape {
		if length == 1 {
			continue
		}
		sums := make([]float64, len(f.Values))
		for cell := range sums {
			at := shape.Place(cell)
			for _, w := range weights {
				sums[cell] += w * f.Values[shape.Index(at)]
				at[axis] = (at[axis] + 1) % length
			}
		}
		f.Values = sums
	}
	return f
}

// warnings returns how many fields drew one, and of how many.
func warnings(t *testing.T, shape kernels.Shape, field func(*rand.Rand) Field) (warned, fields float64) {
	r := rand.New(rand.NewPCG(1, uint64(shape.Cells())))
	for range max(20, *cellsPerCase/shape.Cells()) {
		if err := Check(t.Context(), func(string, ...any) { warned++ }, field(r), eightWide); err != nil {
			t.Fatal(err)
		}
		fields++
	}
	return warned, fields
}

func expectRare(t *testing.T, name string, shape kernels.Shape, field func(*rand.Rand) Field) {
	warned, fields := warnings(t, shape, field)
	t.Logf("%.4f of %.0f: %v %s", warned/fields, fields, shape, name)
	if (distuv.Binomial{N: fields, P: 0.01}).Survival(warned-1) < 1e-3 {
		t.Errorf("%v %s: %v of %v fields drew a warning, want at most 1%%", shape, name, warned, fields)
	}
}

var shapes = []kernels.Shape{{1, 1, 100}, {1, 1, 1000}, {40, 1, 40}, {16, 16, 16}}

func TestIndependentCellsSeldomWarn(t *testing.T) {
	for _, shape := range shapes {
		for lawName, law := range laws {
			for name, level := range clusters {
				expectRare(t, lawName+", "+name, shape, func(r *rand.Rand) Field { return draw(r, shape, law, level) })
			}
		}
	}
}

func TestBaselinesAndGapsSeldomWarn(t *testing.T) {
	baselines := map[string]func(r *rand.Rand, at [3]float64) float64{
		"steep":  func(_ *rand.Rand, at [3]float64) float64 { return math.Exp(5 * at[2]) },
		"waves":  func(_ *rand.Rand, at [3]float64) float64 { return math.Exp(3*math.Sin(40*at[2]+9*at[0]) - 2) },
		"rough":  func(r *rand.Rand, _ [3]float64) float64 { return math.Exp(2*r.NormFloat64() - 2) },
		"sparse": func(_ *rand.Rand, at [3]float64) float64 { return 0.03 * (1.1 + at[2]) },
		"gaps":   func(r *rand.Rand, at [3]float64) float64 { return float64(indicator(r.Float64() < 1.2-radius(at))) },
	}
	for _, shape := range shapes {
		for name, baseline := range baselines {
			for _, planted := range []string{"none", "large box"} {
				expectRare(t, name+", "+planted, shape, func(r *rand.Rand) Field {
					f := Field{Shape: shape, Counts: true}
					for cell := range shape.Cells() {
						at := placeOf(shape, cell)
						size := baseline(r, at)
						f.Sizes = append(f.Sizes, size)
						f.Values = append(f.Values, poisson(size)(r, clusters[planted](at)))
					}
					return f
				})
			}
		}
		expectRare(t, "means", shape, func(r *rand.Rand) Field {
			f := draw(r, shape, normal, clusters["none"])
			f.Means = smoothed(r, shape, 3, 3, 3).Values
			for cell, mean := range f.Means {
				f.Values[cell] += mean
			}
			return f
		})
		expectRare(t, "filter", shape, func(r *rand.Rand) Field {
			return smoothed(r, shape, 1, 1, 1).Beyond(kernels.Shape{3, 3, 3})
		})
	}
}

func TestSmoothedNoiseWarns(t *testing.T) {
	series, image := kernels.Shape{1, 1, 1000}, kernels.Shape{50, 1, 50}
	mild, three, nine := []float64{1, 0.3}, []float64{1, 1, 1}, []float64{1, 1, 1, 1, 1, 1, 1, 1, 1}
	for _, c := range []struct {
		shape   kernels.Shape
		weights []float64
		least   float64
	}{
		{kernels.Shape{1, 1, 100}, three, 0.5}, {kernels.Shape{1, 1, 300}, three, 0.95}, {series, mild, 0.9}, {series, three, 1}, {series, nine, 1},
		{kernels.Shape{20, 1, 20}, three, 0.95}, {image, mild, 0.95}, {image, three, 1}, {image, nine, 1}, {kernels.Shape{16, 16, 16}, three, 1},
	} {
		warned, fields := warnings(t, c.shape, func(r *rand.Rand) Field { return smoothed(r, c.shape, c.weights...) })
		t.Logf("%.4f of %.0f: %v %v", warned/fields, fields, c.shape, c.weights)
		if warned < c.least*fields {
			t.Errorf("%v smoothed by %v: %v of %v fields drew a warning, want a share of %v", c.shape, c.weights, warned, fields, c.least)
		}
	}
}

// Neighbours' counts have a correlation of only about 0.1 here, and nearly the same two cells apart.
func TestCountsOfASmoothRateWarn(t *testing.T) {
	shape := kernels.Shape{200, 1, 200}
	warned, fields := warnings(t, shape, func(r *rand.Rand) Field {
		f := smoothed(r, shape, 1, 1, 1, 1, 1, 1, 1, 1, 1)
		for cell, x := range f.Values {
			f.Values[cell] = poisson(0.4)(r, math.Exp(x/18))
		}
		return f
	})
	t.Logf("%.4f of %.0f", warned/fields, fields)
	if warned < 0.9*fields {
		t.Errorf("%v of %v fields drew a warning, want 90%%", warned, fields)
	}
}

func BenchmarkTenMillionCells(b *testing.B) {
	for _, shape := range []kernels.Shape{{1, 1, 1e7}, {3162, 1, 3162}, {215, 215, 215}} {
		f := draw(rand.New(rand.NewPCG(1, 1)), shape, normal, clusters["none"])
		b.Run(fmt.Sprint(shape), func(b *testing.B) {
			for b.Loop() {
				if err := Check(b.Context(), b.Logf, f, eightWide); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
