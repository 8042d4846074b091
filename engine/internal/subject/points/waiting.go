package points

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/line"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/engine/internal/space"
)

// Waiting is the subject of the time W until some window of a Poisson process holds K points.
// P(W ≤ x) is P(S ≥ K) on a line of length x, or the chance of K points in all if that is shorter than the window.
type Waiting struct{ *problem.PointWaiting }

// Distribution implements subject.Distributed.
func (w Waiting) Distribution(s *estimate.Session) (estimate.Distribution, error) {
	law := &waitingLaw{PointWaiting: w.PointWaiting, session: s}
	_, longest := law.WaitsFor()
	scan, err := law.scan(longest)
	if err != nil {
		return nil, err
	}
	// Naus's product has no value for a time under two windows.
	methods := slices.DeleteFunc(scan.Methods(), func(method string) bool { return strings.HasPrefix(method, estimate.Product) })
	return law, s.CheckMethod(methods...)
}

type waitingLaw struct {
	logScale
	*problem.PointWaiting
	session *estimate.Session
}

// WaitsFor returns the window's length, and the longest time that Tails takes.
func (l *waitingLaw) WaitsFor() (window, longest float64) {
	const mostWindows = 1e100
	return l.Window, mostWindows * l.Window
}

// scan returns that of the line up to a time. No pattern of it need be drawn, so it may be longer than a region can be.
func (l *waitingLaw) scan(time float64) (*Problem, error) {
	p := &Problem{model: l.Process, field: field{axes: 1, sides: Point{max(1, time/l.Window)}, total: poisson(l.Process.Parameters[0] * time)}}
	if err := p.checkExpected(); err != nil {
		return nil, err
	}
	p.tabulate()
	return p, nil
}

// QuickBounds implements estimate.Distribution.
func (l *waitingLaw) QuickBounds(t linear.Threshold) estimate.Estimate {
	_, longest := l.WaitsFor()
	time := l.Value(t.Level)
	if time == 0 {
		return estimate.Certain(1)
	}
	scan, _ := l.scan(min(time, longest)) // whose window holds no more than that of the longest, which has been checked
	reached := scan.QuickBounds(scan.AtLeast(l.Count))
	if reached.Method != estimate.Exact && !reached.Underflows() {
		if hazard, err := line.Poisson(scan.Expected()).Hazard(int(l.Count)-1, scan.sides[0]); err == nil {
			reached = estimate.FromHazard(estimate.Bounds, hazard)
		}
	}
	waits := reached.Complement()
	if time > longest {
		return estimate.AtMost(waits.Upper)
	}
	return waits
}

// Span implements estimate.Distribution.
func (l *waitingLaw) Span(rest, least float64) (low, high int64) {
	const stride = levelsPerUnit / 16 // a factor of 1.06
	_, longest := l.WaitsFor()
	first := func(reached func(estimate.Estimate) bool) int64 {
		strides := int((l.Above(longest).Level - zeroLevel) / stride)
		return zeroLevel + stride*int64(sort.Search(strides, func(i int) bool { return reached(l.QuickBounds(l.AtLevel(zeroLevel + stride*int64(i)))) }))
	}
	low = first(func(e estimate.Estimate) bool { return e.Complement().Upper > rest }) - stride
	return low, first(func(e estimate.Estimate) bool { return e.Upper <= least })
}

// Tails implements estimate.Distribution.
func (l *waitingLaw) Tails(ctx context.Context, thresholds []linear.Threshold, tolerance float64) (_ []estimate.Estimate, err error) {
	byLevel := func(a, b linear.Threshold) int { return cmp.Compare(a.Level, b.Level) }
	distinct := slices.Compact(slices.SortedFunc(slices.Values(thresholds), byLevel))
	ascending := make([]estimate.Estimate, len(distinct))
	for i, t := range distinct {
		ascending[i] = l.QuickBounds(t)
		if time := l.Value(t.Level); time > 0 && err == nil {
			if ascending[i], err = l.tail(ctx, time, tolerance, ascending[i]); estimate.Failed(ctx, err) {
				return nil, err
			}
		}
	}
	estimate.MakeMonotone(ascending)
	estimates := make([]estimate.Estimate, len(thresholds))
	for i, t := range thresholds {
		at, _ := slices.BinarySearchFunc(distinct, t, byLevel)
		estimates[i] = ascending[at]
	}
	return estimates, err
}

// tail asks the scan for the opposite chance. It returns the quick bounds if the context ends first.
func (l *waitingLaw) tail(ctx context.Context, time, tolerance float64, quick estimate.Estimate) (_ estimate.Estimate, err error) {
	if _, longest := l.WaitsFor(); time > longest {
		return quick, input.Errorf("at", time, "want a waiting time of at most %g", longest)
	}
	scan, _ := l.scan(time)
	var reached []estimate.Estimate
	if l.Count == 2 && l.session.Method == estimate.Auto {
		if pair, ok := scan.pairTail(); ok {
			reached = append(reached, pair)
		}
	}
	if reached == nil {
		l.session.OnOtherTail(func() {
			law := standIn{scan.distribution(l.session), sample.Event{Of: sample.AtMost, At: time}}
			reached, err = l.session.Tails(ctx, law, []linear.Threshold{scan.AtLeast(l.Count)}, tolerance)
		})
	}
	if reached == nil {
		return quick, err
	}
	e := reached[0].Complement()
	if e.SF == 0 { // which does not show that it cannot be
		return estimate.AtMost(max(e.Upper, linear.Smallest)), err
	}
	return e, err
}

// standIn is a law whose one tail stands, in stored samples, for another event.
type standIn struct {
	*Distribution
	event sample.Event
}

// EventOf implements estimate.Simulator.
func (s standIn) EventOf(linear.Threshold) sample.Event { return s.event }

// logScale is the estimate.Scale of a positive length. Its levels are even steps of the logarithm.
type logScale struct{}

const (
	// levelsPerUnit tells apart nearly all the lengths that a float64 does.
	levelsPerUnit = 1 << 50
	// zeroLevel stands for 0, and for lengths below e^−600. Its negative is the highest level.
	zeroLevel = -600 * levelsPerUnit
)

// Above implements estimate.Scale.
func (s logScale) Above(t float64) linear.Threshold {
	return s.AtLevel(int64(max(zeroLevel, math.Round(math.Log(max(0, t))*levelsPerUnit))))
}

// AtLeast implements estimate.Scale.
func (s logScale) AtLeast(t float64) linear.Threshold { return s.Above(t) }

// AtLevel implements estimate.Scale.
func (logScale) AtLevel(level int64) linear.Threshold {
	return linear.Threshold{Level: max(zeroLevel, min(level, -zeroLevel))}
}

// Value implements estimate.Scale. It gives back the decimal that a level was made from.
func (logScale) Value(level int64) float64 {
	if level <= zeroLevel {
		return 0
	}
	return space.Decimal(math.Exp(float64(level) / levelsPerUnit))
}

// Step implements estimate.Scale.
func (s logScale) Step() float64 { return s.Value(zeroLevel + 1) }

// Support implements estimate.Scale.
func (logScale) Support() (low, high float64) { return 0, math.Inf(1) }

// Continuous implements estimate.Scale.
func (logScale) Continuous() bool { return true }
