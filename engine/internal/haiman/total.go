package haiman

import "math"

// FixTotal corrects a hazard that was extended as if far blocks were independent, when they share
// a fixed number n of trials. growth is d ln Λ / dn, known to a relative doubt.
//
// A Poisson number of trials would make the blocks independent, and would average Q over n with
// variance n. To second order, undoing that average adds n (dΛ/dn)² / 2 to the hazard. This is an
// expansion and not a bound: its next terms are smaller by about n growth² (1 + Λ) and growth, and
// the interval allows several times those, up to the whole correction. A large correction has no upper end.
func FixTotal(h Hazard, trials, growth, doubt float64) Hazard {
	const leastDoubt, largestCorrection = 0.05, 0.2
	share := trials * growth * growth / 2
	if !(share*h.Value <= largestCorrection) {
		return Hazard{h.Value, h.Low, math.Inf(1)}
	}
	doubt = min(1, leastDoubt+2*doubt+4*share*(1+h.Value)+2*math.Abs(growth))
	corrected := func(hazard, factor float64) float64 {
		if factor*share == 0 { // even for an infinite hazard
			return hazard
		}
		return hazard * (1 + factor*share*hazard)
	}
	return Hazard{corrected(h.Value, 1), corrected(h.Low, 1-doubt), corrected(h.High, 1+doubt)}
}
