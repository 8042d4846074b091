package command

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/problem"
)

// Report is what every result has: the problem restated, with all the warnings.
type Report struct{ problem.Statement }

func (r *Report) report() *Report { return r }

// Chance is an estimate as it is reported.
type Chance struct {
	estimate.Estimate
	// HalfWidth is the error of the side that was asked for, which is at most the sum of the estimate's parts.
	HalfWidth float64
	Converged bool
}

// Support is the range of S, whose ends may be infinite.
type Support struct {
	Low, High float64
	Discrete  bool
}

func supportOf(d estimate.Distribution) Support {
	low, high := d.Support()
	return Support{low, high, !d.Continuous()}
}

// concerns are what the warnings of a run will be about.
type concerns struct {
	// The names of the chances that are not precise enough, and of those too small for a float.
	short, underflowing []string
	methods             []string
}

// chance judges an estimate, and notes under a name what it needs a warning for.
func (r *run) chance(e estimate.Estimate, tolerance float64, name string) Chance {
	judged := r.Judged(&e)
	c := Chance{e, judged.Error(), judged.Within(tolerance)}
	c.Interpolation, c.Simulation = judged.Interpolation, judged.Simulation
	c.Approximation = max(judged.Approximation, c.HalfWidth-c.Interpolation-c.Simulation)
	if e.NoBound {
		c.Approximation = e.Approximation
	}
	if !slices.Contains(r.methods, e.Method) {
		r.methods = append(r.methods, e.Method)
	}
	isFormula := strings.HasPrefix(r.Method, estimate.Bounds) || e.NoBound
	switch {
	case e.Underflows() && !r.LowerTail:
		r.underflowing = append(r.underflowing, name)
	case r.LowerTail && judged.Underflows(): // dist warns that its cdf is a bound, and no work would help
	case !c.Converged && !isFormula:
		r.short = append(r.short, name)
	}
	return c
}

// fill completes a report once the work is done. stopped is the context's error, if any.
func (r *run) fill(report *Report, stopped error) {
	r.Warnings = append(r.Warnings, r.Runner.Warnings()...)
	if r.Method == estimate.Haiman && slices.Contains(r.methods, estimate.Importance) {
		r.Warn("no axis of the region is long enough to extend, so it was simulated whole")
	}
	if len(r.underflowing) > 0 {
		r.Warn("%s: the probability is too small for a 64-bit float, so an upper bound stands in for it", input.SomeOf(r.underflowing))
	}
	for _, failure := range r.Failures {
		r.Warn("a simulation could not be run: %v", failure)
	}
	r.warnOfStopping(stopped)

	fitted := report.Statement
	report.Statement = r.problem.Statement
	report.Model, report.Correlation = cmp.Or(fitted.Model, report.Model), cmp.Or(fitted.Correlation, report.Correlation)
	report.Warnings = slices.Concat(report.Warnings, r.Warnings)
}

// warnOfStopping says why a run ended before its errors were small enough.
func (r *run) warnOfStopping(stopped error) {
	short := fmt.Sprintf("%s: the relative error is above %v", input.SomeOf(r.short), r.RelError)
	switch {
	case stopped != nil:
		r.Warn("interrupted: these are the estimates so far")
	case r.Incomplete(): // merge says why
	case r.Iterations > 0 && r.Exhausted:
		r.Warn("the time limit was reached before %d iterations", r.Iterations)
	case len(r.short) == 0 || r.Iterations > 0:
	case r.Exhausted && r.TimeLimit > 0:
		r.Warn("%s, as the time limit was reached%s", short, r.timeLacking())
	case r.Exhausted:
		r.Warn("%s, as the default budget of work is too small%s; a time limit or a number of iterations lifts the budget", short, r.timeLacking())
	case r.Method == estimate.Haiman && slices.Contains(r.methods, estimate.Haiman):
		r.Warn("%s, as Haiman's approximation is no closer here; the method auto picks one that is", short)
	case r.Method == estimate.Local:
		r.Warn("%s, as the local method is no closer here; the method auto picks one that is", short)
	default:
		r.Warn("%s, and no method within the budget does better", short)
	}
}

// timeLacking says how much longer the run would have had to go on, if that is known.
func (r *run) timeLacking() string {
	const minute, hour, day, year = 60, 3600, 86400, 365.25 * 86400
	seconds := r.Lacking / float64(time.Second)
	amount, unit := seconds, "seconds"
	switch {
	case seconds == 0:
		return ""
	case seconds > 100*year:
		return " (it would need more than a century of one core)"
	case seconds > 2*year:
		amount, unit = seconds/year, "years"
	case seconds > 2*day:
		amount, unit = seconds/day, "days"
	case seconds > 2*hour:
		amount, unit = seconds/hour, "hours"
	case seconds > 2*minute:
		amount, unit = seconds/minute, "minutes"
	}
	return fmt.Sprintf(" (it would need about %.0f more %s of one core)", max(2, amount), unit)
}
