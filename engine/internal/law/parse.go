package law

import (
	"fmt"
	"math"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/input"
)

// family is one spelling of a law.
type family struct {
	name  string
	usage string // the parameters, and their rule
	count int    // of the parameters; −1 for any
	valid func(p []float64) bool
	build func(p []float64) *Law
}

const (
	maxCount = 1e12
	// pmfSlack lets a pmf be written with thirds to nine decimals.
	pmfSlack = 1e-8
)

func isChance(p float64) bool { return 0 <= p && p <= 1 }

var families = []family{
	{"bernoulli", "bernoulli:P with 0 ≤ P ≤ 1", 1,
		func(p []float64) bool { return isChance(p[0]) },
		func(p []float64) *Law { return binomial(1, p[0]) }},
	{"binomial", "binomial:N,P with a whole N from 1 to 1e12, and 0 ≤ P ≤ 1", 2,
		func(p []float64) bool { return input.Whole(p[0], 1, maxCount) && isChance(p[1]) },
		func(p []float64) *Law { return binomial(p[0], p[1]) }},
	{"poisson", "poisson:MEAN with MEAN ≥ 0", 1,
		func(p []float64) bool { return p[0] >= 0 },
		func(p []float64) *Law { return poisson(p[0]) }},
	{"normal", "normal:MEAN,SD with SD from 1e-100 to 1e100, and MEAN within ±1e100", 2,
		func(p []float64) bool { return 1e-100 <= p[1] && max(p[1], math.Abs(p[0])) <= 1e100 },
		func(p []float64) *Law { return &Law{Origin: p[0], Unit: p[1], Mean: p[0], SD: p[1], Continuous: true} }},
	{"negbin", "negbin:MEAN,SIZE with MEAN ≥ 0 and SIZE > 0", 2,
		func(p []float64) bool { return p[0] >= 0 && p[1] > 0 },
		func(p []float64) *Law { return negativeBinomial(p[1], p[0]/(p[0]+p[1])) }},
	{"geometric", "geometric:P with 0 < P ≤ 1", 1,
		func(p []float64) bool { return p[0] > 0 && isChance(p[0]) },
		func(p []float64) *Law { return negativeBinomial(1, 1-p[0]) }},
	{"discrete-uniform", "discrete-uniform:S with a whole S ≥ 1", 1,
		func(p []float64) bool { return input.Whole(p[0], 1, maxCount) },
		func(p []float64) *Law { return discreteUniform(p[0]) }},
	{"uniform", "uniform, which is on 0 to 1 and takes no parameters", 0,
		func([]float64) bool { return true },
		func([]float64) *Law { return uniform() }},
	{"pmf", "pmf:P0,P1,… with chances that are not negative and sum to 1", -1, validPMF, pmfLaw},
}

func validPMF(chances []float64) bool {
	sum := 0.0
	for _, p := range chances {
		if !isChance(p) {
			return false
		}
		sum += p
	}
	return math.Abs(sum-1) <= pmfSlack
}

func pmfLaw(chances []float64) *Law {
	var steps []int64
	var weights []float64
	for i, p := range chances {
		if p > 0 {
			steps, weights = append(steps, int64(i)), append(weights, p)
		}
	}
	return finiteLaw(1, steps, weights)
}

// Parse returns the law with a spelling such as "binomial:5,0.05".
func Parse(argument, spec string) (*Law, error) {
	name, text, hasParameters := strings.Cut(strings.TrimSpace(spec), ":")
	if name == Markov {
		return nil, input.Errorf(argument, spec, "a Markov chain is for one plain window, a run or a waiting time on an open line, with no filter, baseline, missing cells or fixed total")
	}
	f, err := familyNamed(argument, spec, name)
	if err != nil {
		return nil, err
	}
	parameters, ok := input.Numbers(text, ",")
	if ok != hasParameters {
		return nil, input.Errorf(argument, spec, "want %s", f.usage)
	}
	return f.member(argument, spec, parameters)
}

func familyNamed(argument, spec, name string) (*family, error) {
	var names []string
	for i := range families {
		if families[i].name == name {
			return &families[i], nil
		}
		names = append(names, families[i].name)
	}
	return nil, input.Errorf(argument, spec, "want a law such as poisson:0.25, from %s", strings.Join(append(names, Markov), ", "))
}

// member checks some parameters, and returns the family's law that has them.
func (f *family) member(argument, spec string, parameters []float64) (*Law, error) {
	if f.count >= 0 && len(parameters) != f.count || !f.valid(parameters) {
		return nil, input.Errorf(argument, spec, "want %s", f.usage)
	}
	l := f.build(parameters)
	l.Spec, l.Family, l.Parameters = strings.TrimSpace(spec), f.name, parameters
	if !l.Continuous {
		if _, _, err := l.Lattice.Table(0); err != nil {
			return nil, input.Errorf(argument, spec, "a cell may be spread over at most %d values; use normal:MEAN,SD for counts this large", MaxTable)
		}
	}
	return l, nil
}

// spell is the inverse of Parse.
func spell(family string, parameters []float64) string {
	texts := make([]string, len(parameters))
	for i, x := range parameters {
		texts[i] = fmt.Sprint(x)
		if input.Whole(x, 0, MaxTrials) {
			texts[i] = fmt.Sprint(int64(x))
		}
	}
	return family + ":" + strings.Join(texts, ",")
}
