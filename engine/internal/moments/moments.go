// Package moments finds the mean, variance and median of a statistic from its tail chances.
//
// Their errors add up those of the chances, as if all erred in the same direction, and an
// allowance for what lies between and beyond the thresholds. docs/formulas.md has the formulas.
package moments

import (
	"context"
	"math"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
)

// Moment is a value, which may be +Inf, and a half-width.
type Moment struct{ Value, Error float64 }

// Moments summarise a distribution.
type Moments struct {
	Mean, Variance, Median Moment
	// NoBound reports that some chance was an approximation with no bound, so that the errors mean nothing.
	NoBound bool
}

// Waiting is the distribution of a waiting time, whose tail becomes exponential after a few windows.
type Waiting interface {
	// WaitsFor returns the window's length, and the longest time that Tails takes. A window of 0 says that it is no waiting time.
	WaitsFor() (window, longest float64)
}

// Defective is a distribution that may give +Inf a chance.
type Defective interface{ MayBeInfinite() bool }

var infinite = Moment{Value: math.Inf(1)}

// Of returns the moments of a distribution, or nothing if the context ends first.
func Of(ctx context.Context, s *estimate.Session, d estimate.Distribution) (m *Moments, err error) {
	c := &curve{Distribution: d, session: s, peak: 0.5}
	if !d.Continuous() {
		c.step = d.Step()
	}
	var window, longest float64
	if waiting, ok := d.(Waiting); ok {
		window, longest = waiting.WaitsFor()
	}
	switch defective, ok := d.(Defective); {
	case window > 0:
		m, err = c.ofWaiting(ctx, window, longest)
	case ok && defective.MayBeInfinite():
		m, err = c.ofDefective(ctx)
	default:
		m, err = c.ofTable(ctx)
	}
	if err != nil {
		return nil, err
	}
	m.NoBound = c.noBound
	return m, nil
}

// curve is a tail, as far as it has been asked for.
type curve struct {
	estimate.Distribution
	session *estimate.Session
	step    float64 // between the values of a discrete statistic; otherwise 0
	// peak bounds the smaller of the two tails at every threshold. It is far below 1/2 if one value is nearly certain.
	peak    float64
	noBound bool
}

// room is the error that a chance may have: about that of (2/RelError)² plain draws. Weighted draws keep the usual
// relative error near a chance of 1, where they do not gain as plain ones do, and can afford a smaller error for a small peak.
func (c *curve) room(e *estimate.Estimate) float64 {
	const least = 0.04 // of the peak, so that a chance too small to matter need not be seen
	plain := func(peak float64) float64 { return max(math.Sqrt(2*peak*e.SF*e.CDF), least*peak) }
	if e.Method == estimate.MonteCarlo {
		return c.session.RelError * plain(0.5)
	}
	return c.session.RelError * max(plain(c.peak), e.SF)
}

func (c *curve) tails(ctx context.Context, thresholds []linear.Threshold) (estimates []estimate.Estimate, err error) {
	c.session.WithRoom(c.room, func() { estimates, err = c.Tails(ctx, thresholds, c.session.RelError) })
	for _, e := range estimates {
		c.noBound = c.noBound || e.NoBound
	}
	return estimates, err
}

// canGoOn reports whether further thresholds would be computed in full.
func (c *curve) canGoOn() bool { return !c.session.Exhausted && !c.session.Incomplete() }

// smallerSide returns the estimate of whichever tail has the digits.
func smallerSide(e estimate.Estimate) *estimate.Estimate {
	if e.CDF < e.SF {
		e = e.Complement()
	}
	if e.NoBound {
		e.Lower, e.Upper = e.SF, e.SF
	}
	return &e
}

// epsilon bounds the relative error of one operation.
const epsilon = 0x1p-52
