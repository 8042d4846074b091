package law

import (
	"slices"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/input"
)

// Empirical is the family of the law that picks one of the observed values.
const Empirical = "empirical"

// Model is what a test is told of its null: a law, a family to fit, or nothing.
type Model struct {
	Spec   string
	Family string // empty when the data are to choose it
	// Parameters are those that were given: all, none, or only a binomial's number of trials.
	Parameters []float64
	Law        *Law // nil unless all were
	// Chain stands in for Law in the family Markov, which ParseModel refuses.
	Chain *Chain
}

// countFamilies can be fitted to counts.
var countFamilies = []string{"bernoulli", "binomial", "poisson", "negbin", "geometric", "discrete-uniform"}

// ParseModel reads a law's spelling, one that leaves out the parameters to be fitted, "empirical", or nothing.
func ParseModel(argument, spec string) (Model, error) {
	m := Model{Spec: strings.TrimSpace(spec)}
	family, text, _ := strings.Cut(m.Spec, ":")
	trials, isOneNumber := input.Number(text)
	switch {
	case m.Spec == Empirical, m.Spec == "pmf":
		m.Family = Empirical
	case m.Spec == "", m.Spec == "normal", slices.Contains(countFamilies, m.Spec):
		m.Family = m.Spec
	case family == "binomial" && isOneNumber:
		m.Family, m.Parameters = family, []float64{trials}
	default:
		given, err := Parse(argument, spec)
		if err != nil {
			return m, err
		}
		m = given.Model()
	}
	return m, nil
}

// Model returns the model that leaves nothing to fit.
func (l *Law) Model() Model { return Model{l.Spec, l.Family, l.Parameters, l, nil} }

// IsNormal reports whether a spelling is of the normal family, whatever its parameters.
func IsNormal(spec string) bool {
	family, _, _ := strings.Cut(strings.TrimSpace(spec), ":")
	return family == "normal"
}
