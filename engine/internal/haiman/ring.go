package haiman

import "math"

// FewestInRing is the least Blocks of a wrapped axis.
const FewestInRing = 5

// CloseRing adds the block that joins the two ends of an arc, whose hazard is given.
//
// The ring is clear unless the arc exceeds, or this block alone does. It exceeds while
// its two neighbours do not with a chance s from 2d − p₁ to that plus p₁², and those three are
// independent of all but the next block on each side. With Q(k) for an arc k blocks short of the ring,
//
//	s Q(5) − p₁ (Q(5) − Q(3))  ≤  P(this block alone)  ≤  s Q(5).
func CloseRing(arc, one, two Hazard) Hazard {
	alone := func(p1, p2 float64) float64 { return max(0, 2*p2-3*p1) }
	p1Low, p1High := Chance(one.Low), Chance(one.High)
	low, high := arc.Low, math.Inf(1)
	if p1High <= 0.25 {
		// Q(k) ≥ Q(k+1) − p₁ Q(k+2), so by induction no Q(k+1) / Q(k) is above this.
		rho := 2 / (1 + math.Sqrt(1-4*p1High))
		low += hazardOf(max(0, alone(p1High, Chance(two.Low))-p1High*p1High*(1+rho))) // 1 − 1/ρ² is p₁ (1 + ρ)
		high = arc.High + hazardOf(min(p1High, alone(p1Low, Chance(two.High))+p1High*p1High)*math.Pow(rho, 4))
	}
	return Hazard{max(low, min(arc.Value+hazardOf(alone(Chance(one.Value), Chance(two.Value))), high)), low, high}
}
