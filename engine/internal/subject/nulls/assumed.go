package nulls

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/input"
)

// assume builds a null before there are data, from a model that leaves nothing to fit but what a given total settles.
func (b *builder) assume() error {
	if b.Baseline != nil {
		return b.assumeBaseline()
	}
	name, p := b.Model.Family, b.Model.Parameters
	b.Spec = b.Model.Spec
	switch {
	case b.Model.Law != nil:
		return b.alikeBy(name, p, b.Model.Law.Mean)
	case b.Conditional && (name == "poisson" || name == "bernoulli"):
		return b.alikeBy(name, []float64{0}, 0)
	case b.Conditional && name == "binomial" && len(p) == 1 && input.Whole(p[0], 1, mostPeople):
		return b.alikeBy(name, []float64{p[0], 0}, 0)
	}
	return input.Errorf("model", b.Spec, "with no data to fit, want a law such as poisson:0.25; given the total, poisson, bernoulli or binomial:N will do")
}

func (b *builder) assumeBaseline() error {
	name, p := b.Model.Family, b.Model.Parameters
	given := len(p) > 0
	b.Spec = b.Model.Spec
	switch {
	case name == "normal" && given && p[0] == 0:
		isHuge := func(cell int) bool { return math.Abs(b.Baseline[cell]) > largestBaseline }
		if i := slices.IndexFunc(b.present, isHuge); i >= 0 {
			return input.Errorf("baseline", "", "%s is %v, want a mean within ±%g", b.Name(b.present[i]), b.Baseline[b.present[i]], largestBaseline)
		}
		b.setSizes(all(1))
		return b.normal(func(cell int) float64 { return b.Baseline[cell] }, p[1])
	case name == "poisson" && !given:
		if err := b.sizeByBaseline(); err != nil {
			return err
		}
		return b.counts(poissonKind, 1, 0)
	case name == "bernoulli" && !given && (!b.Conditional || slices.ContainsFunc(b.present, b.hasFraction)):
		return b.chances()
	case name == "bernoulli" || name == "binomial" && !given && b.Conditional:
		if err := b.sizeByPopulation(); err != nil {
			return err
		}
		return b.counts(binomialKind, sum(p), 0) // the chance, unless the total sets it
	}
	return input.Errorf("model", b.Spec, "with a baseline of means want poisson, bernoulli or normal:0,SD; with one of populations, bernoulli:P or, given the total, binomial")
}

// assumeTotal sets that of counts whose sizes are set.
func (b *builder) assumeTotal(kind countKind) error {
	switch {
	case !input.IsCount(b.GivenTotal):
		return input.Errorf("total", b.GivenTotal, "the model %s needs a whole number, at least 0", b.Spec)
	case kind == binomialKind && b.GivenTotal > b.size:
		return input.Errorf("total", b.GivenTotal, "the cells can hold at most %v", b.size)
	}
	b.total = b.GivenTotal
	return nil
}
