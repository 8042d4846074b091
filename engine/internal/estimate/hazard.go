package estimate

import (
	"context"
	"math"
	"time"

	"github.com/scanstat/scanstat/engine/internal/haiman"
)

// FromHazard returns a formula's estimate from its bounds on −ln P(S ≤ t).
func FromHazard(method string, h haiman.Hazard) Estimate {
	return Estimate{
		Method: method, SF: haiman.Chance(h.Value), CDF: math.Exp(-h.Value),
		Lower: min(haiman.Chance(h.Low), almostCertain), Upper: haiman.Chance(h.High),
	}.WithCDFBetween(math.Exp(-h.High), math.Exp(-h.Low))
}

// Accepts reports whether an estimate is as precise as the call under way wants.
func (s *Session) Accepts(e *Estimate) bool {
	return s.Judged(e).Within(s.tolerance) || e.Underflows() || s.LowerTail && s.Judged(e).Upper < underflow
}

// Ration returns a context that ends when a share of the time that is left has passed, if there is a limit.
func (s *Session) Ration(ctx context.Context, share float64) (context.Context, context.CancelFunc) {
	if s.TimeLimit == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, time.Duration(share*float64(time.Until(s.deadline))))
}
