package line

import (
	"math"

	"github.com/scanstat/scanstat/engine/internal/haiman"
)

// Events is a line of Bernoulli trials, or a Poisson process. Its counts in stretches that do not
// overlap are independent, and given them the events lie anywhere with equal chance.
type Events struct {
	cells  float64 // in a window; +Inf for a Poisson process
	rate   float64 // the odds of a trial, or the process's mean in a window
	tables map[float64]*table
}

// Trials returns Bernoulli trials with some odds of a success, and so many to a window.
func Trials(odds, window float64) *Events { return &Events{window, odds, map[float64]*table{}} }

// Poisson returns the process with some mean in a window.
func Poisson(mean float64) *Events { return &Events{math.Inf(1), mean, map[float64]*table{}} }

func (e *Events) isContinuous() bool { return math.IsInf(e.cells, 1) }

// count returns the law of the events in a length, which is a whole number of any cells but for rounding.
func (e *Events) count(length float64) (t *table, err error) {
	if t, known := e.tables[length]; known {
		return t, nil
	}
	if e.isContinuous() {
		t, err = poissonTable(length * e.rate)
	} else {
		t, err = binomialTable(math.Round(length*e.cells), e.rate)
	}
	if err == nil {
		e.tables[length] = t
	}
	return t, err
}

// Start returns what two windows tell of a level.
//
// A window comes to hold k at the rate k P(Y = k). If the one before it holds j, then by the ballot
// theorem none between them holds k with chance (k − j)⁺ / k. So F = P(Y = k) E (k − Y)⁺.
func (e *Events) Start(level int) (Start, error) {
	y, err := e.count(1)
	if err != nil {
		return Start{}, err
	}
	k, rounding := level+1, 2*y.rounding()
	sf, cdf, cancelled := twoWindows(y, k)
	flux := y.at(k) * y.shortfall(k)
	return Start{
		one:     rounded(y.atLeast(k), y.below(k), rounding, 0),
		two:     rounded(sf, cdf, rounding*cancelled, 0),
		fluxLow: flux * (1 - rounding), fluxHigh: flux*(1+rounding) + 1e-300, cells: e.cells,
	}, nil
}

// twoWindows returns 1 − Q(2) and Q(2) = P(Y < k)² − P(Y = k) E (k − 1 − Y)⁺, of Naus (1982), and the
// factor by which that difference magnifies rounding.
func twoWindows(y *table, k int) (sf, cdf, cancelled float64) {
	below, straddling := y.below(k), y.at(k)*y.shortfall(k-1)
	sf, cdf = y.atLeast(k)*(1+below)+straddling, max(0, below*below-straddling)
	if cdf == 0 {
		return sf, cdf, 1
	}
	return sf, cdf, (below*below + straddling) / cdf
}

// Short returns the hazard of a line of 1 to 2 windows, which only rounding keeps from being exact.
// The middle of such a line is in every window, and its two ends are like a line of two windows.
func (e *Events) Short(level int, length float64) (haiman.Hazard, error) {
	middle, err := e.count(2 - length)
	if err != nil {
		return haiman.Hazard{}, err
	}
	end, err := e.count(length - 1)
	if err != nil {
		return haiman.Hazard{}, err
	}
	k := level + 1
	sf, cdf, terms := middle.atLeast(k), 0.0, 0.0
	for i, chance := range middle.mass[:max(0, min(k-middle.first, len(middle.mass)))] {
		above, below, cancelled := twoWindows(end, k-middle.first-i)
		sf += chance * above
		cdf += chance * below
		terms += chance * below * cancelled
	}
	rounding := middle.rounding() + 2*end.rounding()
	if cdf > 0 {
		rounding *= terms / cdf
	}
	return rounded(sf, cdf, rounding, 0), nil
}

// Hazard returns that of an open line of at least one window.
func (e *Events) Hazard(level int, length float64) (haiman.Hazard, error) {
	if length <= 2 {
		return e.Short(level, length)
	}
	start, err := e.Start(level)
	return start.Open(length), err
}
