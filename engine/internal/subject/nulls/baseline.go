package nulls

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/variate"
)

const (
	mostPeople      = 1e12  // in a cell
	largestBaseline = 1e100 // of a baseline or an SD, so that squares and reciprocals are safe
)

// withBaseline builds a null whose cells differ.
func (b *builder) withBaseline() error {
	name, p := b.Model.Family, b.Model.Parameters
	given := len(p) > 0
	switch {
	case given:
		b.Source = "given"
	case name != "":
		b.Source = "fitted"
	case slices.ContainsFunc(b.data(), func(x float64) bool { return !input.IsCount(x) }):
		name, b.Source = "normal", "chosen"
	default:
		name, b.Source = "poisson", "chosen"
	}
	switch {
	case name == "normal" && (!given || p[0] == 0):
		return b.normalAbout(p)
	case name == "bernoulli" && !given && slices.ContainsFunc(b.present, b.hasFraction):
		return b.observedChances()
	case name == "bernoulli" || name == "binomial" && !given:
		return b.casesOfPopulation(p)
	case (name == "poisson" || name == "negbin") && !given:
		return b.countsAbout(name)
	}
	return input.Errorf("model", b.Model.Spec, "with a baseline of expected values want poisson, negbin, normal or normal:0,SD; with one of chances, bernoulli; with one of populations, binomial or bernoulli:P")
}

// sizeByBaseline checks that the cells are counts which the baseline can give.
func (b *builder) sizeByBaseline() error {
	for _, cell := range b.present {
		switch x, size := b.observed[cell], b.Baseline[cell]; {
		case !input.IsCount(x):
			return input.Errorf("model", b.Model.Spec, "it needs counts, but %s is %v; try normal", b.Name(cell), x)
		case size < 0 || size > largestBaseline || 0 < size && size < 1/largestBaseline:
			return input.Errorf("baseline", "", "%s is %v, want 0 or a number from %g to %g", b.Name(cell), size, 1/largestBaseline, largestBaseline)
		case size == 0 && x > 0:
			return input.Errorf("baseline", "", "%s is 0, but the data have %v there; correct it, or mark the cell as missing", b.Name(cell), x)
		}
	}
	b.setSizes(func(cell int) float64 { return b.Baseline[cell] })
	if b.size == 0 {
		return input.Errorf("baseline", "", "it is 0 in every cell that is not missing")
	}
	return nil
}

func (b *builder) countsAbout(name string) error {
	if err := b.sizeByBaseline(); err != nil {
		return err
	}
	total := sum(b.observed)
	dispersion, plainly := b.dispersion(func(cell int) (mean, variance float64) {
		return b.sizes[cell] * total / b.size, b.sizes[cell] * total / b.size
	})
	if name == "negbin" {
		if !(dispersion > 1) {
			return input.Errorf("model", b.Model.Spec, "it needs a variance above the mean, but the data have %.4g times that; try poisson", dispersion)
		}
		b.Spec = fmt.Sprintf("negbin with a variance of %.6g times the baseline", dispersion)
		b.checkTotal(total, variate.NegativeBinomial(b.size, dispersion), "negbin needs expected counts, so scale a population to the total first")
		return b.counts(negativeKind, 1, dispersion)
	}
	b.Spec = "poisson"
	if b.Source == "fitted" {
		b.Source = "given"
	}
	if plainly {
		b.warn(overdispersed, dispersion, useNegbin)
	}
	b.checkTotal(total, variate.Poisson(b.size), "if the baseline is a population or is only relative, use conditional")
	return b.counts(poissonKind, 1, 0)
}

// sizeByPopulation checks that the cells are counts of cases among the baseline's people.
func (b *builder) sizeByPopulation() error {
	if err := b.sizeByBaseline(); err != nil {
		return err
	}
	for _, cell := range b.present {
		switch people := b.sizes[cell]; {
		case !input.Whole(people, 0, mostPeople):
			return input.Errorf("baseline", "", "%s is %v, but the model %s needs populations, whole numbers up to %g; for expected counts use poisson", b.Name(cell), people, b.Model.Spec, mostPeople)
		case b.observed[cell] > people:
			return input.Errorf("baseline", "", "%s has a population of %v, but %v cases", b.Name(cell), people, b.observed[cell])
		}
	}
	return nil
}

// casesOfPopulation takes the chance of being a case, or nothing to fit it.
func (b *builder) casesOfPopulation(given []float64) error {
	if err := b.sizeByPopulation(); err != nil {
		return err
	}
	total := sum(b.observed)
	observed := total / b.size
	rate := observed
	if len(given) > 0 && !b.Conditional {
		rate = given[0]
	} else {
		b.Source = "fitted"
	}
	whole := variate.Binomial(b.size, rate, 1-rate)
	if total < whole.Low || total > whole.High {
		return input.Errorf("model", b.Model.Spec, "it cannot give %v cases in a population of %v", total, b.size)
	}
	b.Spec = fmt.Sprint("bernoulli:", rate)
	b.checkTotal(total, whole, "the model binomial fits the rate, and conditional does without it")
	if dispersion, plainly := b.dispersion(func(cell int) (mean, variance float64) {
		return b.sizes[cell] * observed, b.sizes[cell] * observed * (1 - observed)
	}); plainly {
		b.warn(overdispersed, dispersion, useNegbin)
	}
	return b.counts(binomialKind, rate, 0)
}

// normalAbout takes the mean 0 and the sd, or nothing to fit the sd.
func (b *builder) normalAbout(given []float64) error {
	b.setSizes(all(1))
	residuals := b.each(func(cell int) float64 { return b.observed[cell] - b.Baseline[cell] })
	total := sum(residuals)
	sd := stat.StdDev(residuals, nil)
	if len(given) > 0 {
		sd = given[1]
		if dispersion, plainly := b.dispersion(func(cell int) (mean, variance float64) {
			return b.Baseline[cell] + total/b.size, sd * sd
		}); plainly {
			b.warn(overdispersed, dispersion, "the model normal, with no parameters, fits the variance")
		}
	}
	if !(1/largestBaseline <= sd && sd <= largestBaseline) {
		return input.Errorf("model", b.Model.Spec, "the data differ from the baseline with an SD of %v, to which a normal law cannot be fitted", sd)
	}
	if !b.Conditional && math.Abs(total) > plainSDs*sd*math.Sqrt(b.size) {
		b.warn("the cells differ from the baseline by %.3g on average, which alone can make a cluster significant; conditional allows for that", total/b.size)
	}
	b.Spec = fmt.Sprint("normal:0,", sd)
	return b.normal(func(cell int) float64 { return b.Baseline[cell] }, sd)
}

const (
	// plainSDs is how far out data plainly contradict the null.
	plainSDs      = 4
	overdispersed = "the cells' variance is %.3g times that of the null, so the p-value may be too small; %s"
	useNegbin     = "the model negbin, with a baseline of expected counts and without conditional, allows for that"
)

// checkTotal warns of a total that is far from the null's, as when a population is passed for expected counts.
func (b *builder) checkTotal(total float64, whole variate.Count, remedy string) {
	if !b.Conditional && math.Abs(total-whole.Mean) > plainSDs*(whole.SD+1) {
		b.warn("the data add up to %v but the null expects %.6g, which alone can make or hide a cluster; %s", total, whole.Mean, remedy)
	}
}

// dispersion returns the cells' variance over the null's, and whether it is plainly above 1. It
// is a ratio of sums, since in Pearson's sum of ratios one case in a tiny cell outweighs the rest.
func (b *builder) dispersion(moments func(cell int) (mean, variance float64)) (ratio float64, plainly bool) {
	const matters = 1.2
	allowed := 0.0
	excesses := b.each(func(cell int) float64 {
		mean, variance := moments(cell)
		allowed += variance
		return math.Pow(b.observed[cell]-mean, 2) - variance
	})
	excess := sum(excesses)
	ratio = 1 + excess/allowed
	return ratio, ratio > matters && excess > plainSDs*math.Sqrt(float64(len(excesses)))*stat.PopStdDev(excesses, nil)
}
