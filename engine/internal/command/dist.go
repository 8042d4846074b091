package command

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/moments"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/store"
)

// Table is the distribution of S.
type Table struct {
	Report
	Support Support
	Rows    []TableRow
	Moments *moments.Moments // in place of Rows, if they were asked for
}

// TableRow is the distribution at one threshold.
type TableRow struct {
	T float64
	Chance
	// P(S = T) and its half-width, if they were asked for and there is one.
	PMF, PMFError *float64
}

// Dist returns the distribution of S at the problem's thresholds.
func Dist(ctx context.Context, p *problem.Problem, work *store.Work) (*Table, error) {
	return answer(ctx, p, work, (*run).dist)
}

func (r *run) dist(ctx context.Context) (*Table, error) {
	distribution, err := r.distribution()
	if err != nil {
		return nil, err
	}
	if r.problem.Moments {
		return r.moments(ctx, distribution)
	}
	if r.problem.PMF && distribution.Continuous() {
		return nil, input.Errorf("pmf", "", "S is continuous for %s, so every P(S = t) is 0", r.problem.Statement.Model)
	}
	at, byDefault := r.problem.At, len(r.problem.At) == 0
	if byDefault {
		at = r.defaultThresholds(ctx, distribution)
	}
	var thresholds []linear.Threshold
	for _, t := range at {
		thresholds = append(thresholds, distribution.Above(t))
	}
	if r.problem.PMF {
		for _, t := range at {
			thresholds = append(thresholds, distribution.AtLeast(t))
		}
	}
	estimates, err := distribution.Tails(ctx, thresholds, r.RelError)
	if estimates == nil {
		return nil, err
	}

	table := &Table{Support: supportOf(distribution)}
	var pmfs []difference
	if r.problem.PMF {
		pmfs = differences(thresholds, estimates)
	}
	isBound := boundUnresolvedCDFs(at, estimates[:len(at)])
	var bounded []string
	for i, t := range at {
		// The default range starts low to be safe; its empty start is not worth showing.
		if byDefault && i+1 < len(at) && len(table.Rows) == 0 && (estimates[i+1].CDF < rarest || isBound[i] && estimates[i+1].CDF < lowEnough) {
			continue
		}
		name := fmt.Sprint("t = ", t)
		row := TableRow{T: t, Chance: r.chance(estimates[i], r.RelError, name)}
		if pmfs != nil {
			row.PMF, row.PMFError = &pmfs[i].value, pmfs[i].halfWidth
		}
		if isBound[i] {
			bounded = append(bounded, name)
		}
		table.Rows = append(table.Rows, row)
	}
	r.warnOfBoundedCDFs(bounded)
	return table, err
}

// difference is P(S = t), and its error if it has one.
type difference struct {
	value     float64
	halfWidth *float64
}

// differences takes the thresholds of S > t and then those of S ≥ t, with their estimates.
func differences(thresholds []linear.Threshold, estimates []estimate.Estimate) []difference {
	pmfs := make([]difference, len(thresholds)/2)
	for i := range pmfs {
		smaller, larger := estimates[i], estimates[len(pmfs)+i]
		if smaller.CDF < smaller.SF { // the cdfs have the digits
			smaller, larger = larger.Complement(), smaller.Complement()
		}
		switch {
		case thresholds[i] == thresholds[len(pmfs)+i]: // t is no value of S
			pmfs[i].halfWidth = new(0.0)
		case larger.NoBound || smaller.NoBound:
			pmfs[i].value = max(0, larger.SF-smaller.SF)
		default:
			pmfs[i] = difference{max(0, larger.SF-smaller.SF), new(larger.Error() + smaller.Error())}
		}
	}
	return pmfs
}

const (
	// rarest is about how far into each tail the default thresholds go.
	rarest = 1e-4
	// lowEnough is a cdf that they may start at, rather than with one that is only bounded.
	lowEnough = 0.01
)

// mostRows is about how many the default thresholds are.
const mostRows = 40

// defaultThresholds returns round values that span the distribution of S.
func (r *run) defaultThresholds(ctx context.Context, p estimate.Distribution) []float64 {
	if wait, ok := p.(cellWait); ok && !r.hasFormat1 {
		p = wait.Sharpened(ctx)
	}
	lowLevel, highLevel := p.Span(rarest, rarest)
	least, greatest := p.Support()
	low, high := max(p.Value(lowLevel), least), min(p.Value(highLevel), greatest)
	rows := float64(mostRows)
	if end, ok := endOfSimulatedWait(ctx, p, high); ok && !r.hasFormat1 {
		high, rows = end, simulatedWaitRows
	}
	step := p.Step()
	if high-low > rows*step && !listsEvery(p, high-low) {
		step = roundStep((high - low) / rows)
	}
	var at []float64
	first := math.Floor(low/step + 1e-9)
	for i := 0.0; len(at) == 0 || at[len(at)-1] < high && i <= 2*mostRows; i++ {
		t, _ := strconv.ParseFloat(strconv.FormatFloat((first+i)*step, 'g', 15, 64), 64)
		at = append(at, t)
	}
	return slices.Compact(at)
}

// listsEvery reports whether a longer table than usual should still have each value, as its rows cost next to nothing.
func listsEvery(p estimate.Distribution, span float64) bool {
	quick, ok := p.(interface{ HasQuickRows() bool })
	return ok && quick.HasQuickRows() && span <= 2*mostRows*p.Step()
}

// roundStep returns the first of 1, 2, 5, 10, … times a power of ten that is at least x.
func roundStep(x float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(x))))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= x {
			return factor * power
		}
	}
	return 10 * power
}
