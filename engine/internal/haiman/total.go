package haiman

import "math"

// Total is a fixed number n of trials that put points anywhere in the region. It is zero when there is none.
type Total struct {
	Trials float64 `json:"trials"`
	Growth float64 `json:"growth"` // d ln Λ / dn
	Doubt  float64 `json:"doubt"`  // the relative error of Growth
}

// Correct mends a hazard that was extended as if far blocks did not compete for the trials.
//
// A Poisson number of trials would make the blocks independent, and would average Q over n with
// variance n. To second order, undoing that average adds n (dΛ/dn)² / 2 to the hazard. This is an
// expansion and not a bound: its next terms are smaller by about n Growth² (1 + Λ) and Growth, and
// the interval allows several times those, up to the whole correction. A large correction has no upper end.
func (t Total) Correct(h Hazard) Hazard {
	const leastDoubt, largestCorrection = 0.05, 0.2
	share := t.Trials * t.Growth * t.Growth / 2
	if share == 0 {
		return h
	}
	if !(share*h.Value <= largestCorrection) {
		return Hazard{h.Value, h.Low, math.Inf(1)}
	}
	doubt := min(1, leastDoubt+2*t.Doubt+4*share*(1+h.Value)+2*math.Abs(t.Growth))
	corrected := func(hazard, factor float64) float64 {
		if factor == 0 { // even for an infinite hazard
			return hazard
		}
		return hazard * (1 + factor*share*hazard)
	}
	return Hazard{corrected(h.Value, 1), corrected(h.Low, 1-doubt), corrected(h.High, 1+doubt)}
}
