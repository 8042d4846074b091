package law

import (
	"strings"

	"github.com/scanstat/scanstat/engine/internal/input"
)

// The families of point processes. In each, the points are independent and uniform given their number.
const (
	PoissonProcess  = "poisson-process"
	UniformPoints   = "uniform-points"
	BinomialProcess = "binomial-process"
)

// MaxTrials is the most points that a process can choose from.
const MaxTrials = 1e15

// Process is the law of the number of points in a pattern.
type Process struct {
	Spec, Family string
	Parameters   []float64
}

// ProcessSpellings lists the families of processes with names for their parameters.
func ProcessSpellings() []string {
	return []string{PoissonProcess + ":RATE", UniformPoints + ":N", BinomialProcess + ":RATE,P"}
}

// IsProcess reports whether a spelling names one of the families of processes, rightly or not.
func IsProcess(spec string) bool {
	family, _, _ := strings.Cut(strings.TrimSpace(spec), ":")
	return family == PoissonProcess || family == UniformPoints || family == BinomialProcess
}

// NewProcess returns a process whose parameters are known to be valid.
func NewProcess(family string, parameters ...float64) Process {
	return Process{spell(family, parameters), family, parameters}
}

// ParseProcess reads a spelling such as "poisson-process:0.5".
func ParseProcess(argument, spec string) (Process, error) {
	family, parameters, _ := strings.Cut(strings.TrimSpace(spec), ":")
	p, _ := input.Numbers(parameters, ",")
	valid, usage := false, "a model of points: poisson-process:RATE, uniform-points:N or binomial-process:RATE,P"
	switch family {
	case PoissonProcess:
		valid, usage = len(p) == 1 && p[0] >= 0, "poisson-process:RATE with RATE ≥ 0"
	case UniformPoints:
		valid, usage = len(p) == 1 && input.Whole(p[0], 0, MaxTrials), "uniform-points:N with a whole N from 0 to 1e15"
	case BinomialProcess:
		valid, usage = len(p) == 2 && p[0] >= 0 && isChance(p[1]), "binomial-process:RATE,P with RATE ≥ 0 and 0 ≤ P ≤ 1"
	}
	if !valid {
		return Process{}, input.Errorf(argument, spec, "want %s", usage)
	}
	return Process{strings.TrimSpace(spec), family, p}, nil
}
