package nulls

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/scanstat/scanstat/engine/internal/correlation"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/kernels"
)

// Observed is a grid, in array order, and what to test it against.
type Observed struct {
	Model       law.Model
	Cells       []float64 // NaN where missing; not all are
	Baseline    []float64 // nil, or a number for each cell that is not missing
	Conditional bool
	// Signs are those of the clusters that are sought: 1 for high, −1 for low, or both in that order.
	Signs []float64
	// BySum scores a window by its sum, and not by its likelihood ratio.
	BySum bool
	// Name describes a cell for a message.
	Name func(cell int) string

	// Assumed says that nothing has been observed yet. Cells then only tell which are
	// missing, Model leaves nothing to fit, and GivenTotal is that of a conditional null.
	Assumed    bool
	GivenTotal float64
	Planted    *problem.Planted // what the fields may have to hold
}

// Null is the law of the fields that the observed one is compared with.
type Null struct {
	Spec     string
	Source   string // given, fitted or chosen
	Warnings []string

	family family
	// For each cell, and 0 where it is missing: its value as observed and in the
	// family's units, its mean under the null, and its size.
	observed, values, means, sizes []float64
	active                         []int32 // the cells whose size is not 0
	total, size                    float64 // the sums of values and of sizes
	conditional                    bool
	signs                          []float64 // as in Observed
	bySum                          bool
	// unit is what one of the family's units is worth in the user's.
	unit float64
	// For each cell, its part of a measure's field of that name; nil where that is always 0.
	trials, offsets []float64
}

func (n *Null) seeksLow() bool { return slices.Contains(n.signs, -1) }

// Total returns the sum of the cells that are not missing.
func (n *Null) Total() float64 { return sum(n.observed) }

func (n *Null) sizeOf(cells []int32) (size float64) {
	for _, cell := range cells {
		size += n.sizes[cell]
	}
	return size
}

// asField returns the cells as a check of their independence takes them.
func (n *Null) asField(shape kernels.Shape) correlation.Field {
	f := correlation.Field{Shape: shape, Values: n.observed, Sizes: n.sizes}
	switch n.family.(type) {
	case *cases, *chances:
		f.Counts = true
	case *normal:
		f.Means = n.means
	}
	return f
}

// builder makes a Null.
type builder struct {
	*Null
	Observed
	present     []int // the cells that are not missing
	windowCells int   // in the largest window
}

// newNull checks the data against the model, and fits what that leaves open.
func newNull(ctx context.Context, o Observed, windowCells int) (*Null, error) {
	n := len(o.Cells)
	b := builder{Observed: o, windowCells: windowCells, present: make([]int, 0, n), Null: &Null{
		observed: make([]float64, n), means: make([]float64, n), sizes: make([]float64, n),
		conditional: o.Conditional, signs: o.Signs, bySum: o.BySum, unit: 1,
	}}
	for cell, x := range o.Cells {
		if !math.IsNaN(x) {
			b.present, b.observed[cell] = append(b.present, cell), x
		}
	}
	switch {
	case o.Assumed:
		return b.Null, b.assume()
	case o.Baseline != nil:
		return b.Null, b.withBaseline()
	}
	return b.Null, b.alike(ctx)
}

func (b *builder) warn(format string, args ...any) {
	b.Warnings = append(b.Warnings, fmt.Sprintf(format, args...))
}

// each returns a function of each cell that is not missing.
func (b *builder) each(f func(cell int) float64) []float64 {
	values := make([]float64, len(b.present))
	for i, cell := range b.present {
		values[i] = f(cell)
	}
	return values
}

func (b *builder) data() []float64 {
	return b.each(func(cell int) float64 { return b.observed[cell] })
}

func (b *builder) setSizes(size func(cell int) float64) {
	b.active = make([]int32, 0, len(b.present))
	for _, cell := range b.present {
		if b.sizes[cell] = size(cell); b.sizes[cell] > 0 {
			b.active = append(b.active, int32(cell))
		}
	}
	b.size = sum(b.sizes)
}

func sum(values []float64) float64 { return floats.SumCompensated(values) }

func all(x float64) func(int) float64 { return func(int) float64 { return x } }

// alike builds a null whose cells all have one law.
func (b *builder) alike(ctx context.Context) error {
	cellName := func(i int) string { return b.Name(b.present[i]) }
	fitted, err := law.Fit(ctx, b.Model, b.data(), cellName)
	if err != nil {
		return err
	}
	b.Spec, b.Source, b.Warnings = fitted.Spec, fitted.Source, fitted.Warnings
	name, p := fitted.Family, fitted.Parameters
	// The total takes the place of a given rate, so the spread is judged without that.
	if b.Conditional && b.Source == "given" && slices.Contains([]string{"poisson", "bernoulli", "binomial"}, name) {
		withoutRate := law.Model{Spec: b.Spec, Family: name, Parameters: p[:len(p)-1]}
		free, err := law.Fit(ctx, withoutRate, b.data(), cellName)
		if err != nil {
			return err
		}
		b.Warnings = free.Warnings
	}
	return b.alikeBy(name, p, fitted.Mean)
}

// alikeBy completes a null whose cells follow a family with all its parameters.
func (b *builder) alikeBy(name string, p []float64, mean float64) error {
	trials := 1.0
	if name == "binomial" {
		trials = p[0]
	}
	b.setSizes(all(trials))
	switch name {
	case "poisson":
		return b.counts(poissonKind, p[0], 0)
	case "bernoulli", "binomial":
		return b.counts(binomialKind, p[len(p)-1], 0)
	case "negbin":
		return b.counts(negativeKind, p[0], 1+p[0]/p[1])
	case "geometric":
		return b.counts(negativeKind, mean, 1/p[0])
	case "normal":
		return b.normal(all(p[0]), p[1])
	case law.Empirical:
		b.empirical()
		return nil
	}
	return input.Errorf("model", b.Model.Spec, "it has no likelihood ratio here: want poisson, bernoulli, binomial, negbin, geometric, normal or empirical")
}

// counts completes a null whose sizes are set.
func (b *builder) counts(kind countKind, rate, dispersion float64) error {
	if kind == negativeKind && b.Conditional {
		return input.Errorf("conditional", "", "it is not available for the model %s: leave it out, or use empirical for a permutation test", b.Model.Spec)
	}
	if kind == negativeKind && dispersion <= 1 { // which rounding has made Poisson
		kind = poissonKind
	}
	b.values, b.total = b.observed, sum(b.observed)
	if b.Assumed && b.Conditional {
		if err := b.assumeTotal(kind); err != nil {
			return err
		}
	}
	if b.Conditional {
		rate = b.total / b.size
	}
	b.family = &cases{Null: b.Null, kind: kind, rate: rate, dispersion: dispersion}
	floats.ScaleTo(b.means, rate, b.sizes)
	return nil
}

// normal completes a null of normal cells.
func (b *builder) normal(mean func(cell int) float64, sd float64) error {
	shift := 0.0
	if b.Conditional {
		shift = (b.GivenTotal + sum(b.each(func(cell int) float64 { return b.observed[cell] - mean(cell) }))) / b.size
	}
	for _, cell := range b.present {
		b.means[cell] = mean(cell) + shift
	}
	units, err := b.unitsForCluster(sd)
	n := &normal{Null: b.Null, sd: units}
	b.family, b.values, b.unit = n, make([]float64, len(b.observed)), sd/n.sd
	for _, cell := range b.present {
		b.values[cell] = (b.observed[cell] - b.means[cell]) / sd * n.sd
	}
	if b.BySum {
		b.offsets = b.means
	}
	return err
}

// empirical completes a null of the observed values. It makes integers of them,
// and tests those, so that the test is exact even where they are rounded.
func (b *builder) empirical() {
	data := b.data()
	widest, least, mean := float64(max(1, (1<<30)/b.windowCells)), slices.Min(data), sum(data)/b.size
	steps, unit, exact := law.Integers(data, 1<<52)
	if !exact || float64(slices.Max(steps)-slices.Min(steps)) > widest {
		floats.AddConst(-least, data)
		if steps, unit, exact = law.Integers(data, widest); !exact && unit > 1e-3*stat.PopStdDev(data, nil) {
			b.warn("the values were rounded to multiples of %.3g, so that a window's sum fits 32 bits", unit)
		}
	}
	b.unit = unit
	e, lowest := &empirical{Null: b.Null, sorted: make([]int32, 0, len(data))}, slices.Min(steps)
	b.values = make([]float64, len(b.observed))
	for i, cell := range b.present {
		data[i] = float64(steps[i] - lowest)
		b.values[cell], b.means[cell], e.sorted = data[i], mean, append(e.sorted, int32(data[i]))
	}
	b.total, e.variance = sum(data), stat.PopVariance(data, nil)
	slices.Sort(e.sorted)
	if !b.Conditional {
		e.sampler = samplerOf(e.sorted)
	}
	sought := e.facing(b.signs[0])
	if len(b.signs) > 1 {
		sought.opposite = e.facing(b.signs[1])
	}
	b.family = sought
	if b.BySum {
		b.offsets = floats.ScaleTo(make([]float64, len(b.sizes)), least, b.sizes)
	}
}

// samplerOf returns the sampler that picks one of some ascending values.
func samplerOf(ascending []int32) *kernels.Sampler {
	var values []int32
	var counts []float64
	for i, x := range ascending {
		if i == 0 || x != ascending[i-1] {
			values, counts = append(values, x), append(counts, 0)
		}
		counts[len(counts)-1]++
	}
	floats.Scale(1/float64(len(ascending)), counts)
	return kernels.NewSampler(values, counts)
}
