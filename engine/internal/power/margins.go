package power

import (
	"context"
	"math"

	"github.com/scanstat/scanstat/engine/internal/estimate"
)

// chooseMargins gives each law the box that reaches the error for the least work. It leaves
// the whole region for plain simulation that was asked for, or of which stored samples exist.
func (s *study) chooseMargins(ctx context.Context) error {
	const leastGain = 2 // in the cost of a replicate, which a box's larger error would otherwise use up
	if len(s.scene.Axes) == 0 {
		return nil
	}
	var trials []estimate.Trial
	for i := range s.laws {
		box, err := s.trial(i, 1)
		if err != nil {
			return err
		}
		whole, err := s.trial(i, WholeRegion)
		if err == nil && (s.Method == estimate.MonteCarlo || s.HasEarlier(whole.Event) || whole.Plan.Cost(1) < leastGain*box.Plan.Cost(1)) {
			return nil
		}
		box.Room = func(e *estimate.Estimate) float64 { return roughShare * estimate.PowerScale(s.Alpha+e.SF) }
		trials = append(trials, box)
	}
	var err error
	if s.rough, err = s.Survey(ctx, trials); err != nil {
		return err
	}
	if err := s.surveyOverlap(ctx); err != nil {
		return err
	}
	for i := range s.laws {
		var margins []int
		var forecasts []estimate.Forecast
		for _, margin := range []int{1, 2, WholeRegion} {
			trial, err := s.trial(i, margin)
			if err == nil && (margin != 2 || s.near.Iterations > 0) {
				margins, forecasts = append(margins, margin), append(forecasts, s.forecast(i, margin, trial.Plan.Cost(1)))
			}
		}
		s.margins[i] = margins[s.Best(forecasts)]
	}
	return nil
}

// roughShare is the relative error of what only guides the choice.
const roughShare = 0.2

// guess is joint with a size that does not depend on how a run is shared out. An error is
// kept only where more replicates would not reduce it.
func (s *study) guess(law, margin int) *joint {
	j := s.joint(law, margin)
	if s.Size.Iterations > 0 {
		j.size = estimate.Certain(s.Alpha)
	}
	return j
}

// wanted returns the error that a power is to have.
func (s *study) wanted(power float64) float64 {
	if s.Iterations > 0 {
		return s.Z() * math.Sqrt(power*(1-power)/float64(s.Iterations))
	}
	return s.RelError * estimate.PowerScale(power)
}

// surveyOverlap simulates the null in a box, unless its tail is small enough by the bound that needs no simulation.
func (s *study) surveyOverlap(ctx context.Context) error {
	const negligible = 0.1 // of a power's error
	room := math.Inf(1)
	for i := range s.laws {
		j := s.guess(i, 1)
		power, halfWidth := j.bounds(s.rough[i].SF, j.size.SF, 0)
		if allowed := negligible * s.wanted(power); halfWidth > allowed {
			room = min(room, j.overlap()*allowed/halfWidth)
		}
	}
	if math.IsInf(room, 1) {
		return nil
	}
	return s.findNear(ctx, s.Survey, func(e *estimate.Estimate) float64 { return max(room, roughShare*e.SF) })
}

// forecast is in units that make a power's wanted error the session's tolerance.
func (s *study) forecast(law, margin int, cost float64) estimate.Forecast {
	const othersFactor = 1.5 // in work, for the errors of the null's tails
	j := s.guess(law, 1)
	power, _ := j.bounds(s.rough[law].SF, j.size.SF, 0)
	unit := max(s.wanted(power), 1e-12) / s.RelError
	if margin == WholeRegion {
		return estimate.Forecast{Cost: cost, Variance: power * (1 - power) / (unit * unit)}
	}
	inBox := s.rough[law].SF
	_, others := s.guess(law, margin).power(&s.rough[law])
	return estimate.Forecast{Cost: cost, Variance: othersFactor * inBox * (1 - inBox) / (unit * unit), Fixed: others.fixed / unit}
}
