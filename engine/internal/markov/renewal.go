package markov

import "math"

// Hazard bounds Λ for windows that hold at least k ones, on a line of at least 2m cells. The upper
// bound may be infinite. The two differ by a share of about the chance of a first exceedance within one window's length.
//
// An onset is a window that exceeds when the m before it do not; f is its chance. The first exceedance is an
// onset, and any other onset has the first exceedance somewhere before it. So with h(n) = Q(n − 1) − Q(n),
//
//	h(n) = f Q(n − 2m) + (what the chain remembers of that survival) − (onsets that overlap the first exceedance).
//
// Each term is divided by Q(n − 1), bounded, and summed over n.
func (w *Window) Hazard(k int, cells int64) (low, high float64) {
	twoLow, twoHigh := w.hazardOn(w.full, k)
	var onset [2]Range // after each cell
	overlap := 0.0
	for x := range onset {
		all, allButLast := w.later(w.full, k, x), w.later(w.nearlyFull, k, x)
		onset[x] = Range{max(0, all.Low-allButLast.High), all.High - allButLast.Low}
		overlap = max(overlap, allButLast.High)
	}
	either := Range{min(onset[0].Low, onset[1].Low), max(onset[0].High, onset[1].High)}

	r := renewal{twoLow: twoLow, twoHigh: twoHigh, reach: float64(2*w.cells - 1), further: float64(cells) - float64(2*w.cells), overlap: overlap}
	if !r.findDecline(either.High) {
		return twoLow, math.Inf(1)
	}
	// An onset's chance lies between those after a 0 and after a 1. It is also near the stationary one, if the chain forgets.
	low, high = r.bounds(either, 0)
	if forgetting := w.chain.Forgetting() - r.steepest; forgetting > 0 {
		otherLow, otherHigh := r.bounds(w.Stationary(onset), (either.High-either.Low)*math.Exp(twoHigh)/forgetting)
		low, high = max(low, otherLow), min(high, otherHigh)
	}
	const rounding = 1e-13
	return low * (1 - rounding), high * (1 + rounding)
}

// renewal holds the terms of Hazard's equation.
type renewal struct {
	twoLow, twoHigh float64 // Λ(2m)
	reach           float64 // 2m − 1
	further         float64 // cells beyond 2m
	// overlap is the chance of a first exceedance after the first window and before cell 2m. An
	// onset that begins within the first exceedance's window is such an event, for the cells after that.
	overlap float64

	logDecline float64 // bounds Λ(n − 1) − Λ(n − 2m) everywhere
	steepest   float64 // bounds h(n) / Q(n − 1) beyond 2m
}

// findDecline seeks a bound that holds by induction, as h(n) ≤ onset × Q(n − 2m). There is none if onsets are common.
func (r *renewal) findDecline(onset float64) (found bool) {
	const margin, tries = 1.001, 50
	for range tries {
		r.steepest = onset * math.Exp(r.logDecline)
		implied := r.twoHigh - min(r.reach, r.further)*math.Log1p(-r.steepest)
		if implied <= r.logDecline {
			return r.steepest < 1
		}
		r.logDecline = margin * implied
	}
	return false
}

// bounds solves the summed equation for Λ. What the chain remembers is at most a share, memory, of Λ.
func (r *renewal) bounds(onset Range, memory float64) (low, high float64) {
	decline := math.Exp(r.logDecline)
	// Q(n − 2m) / Q(n − 1) is e^z, which lies between 1 + z and the chord. Each cell's hazard is in 2m − 1 of the zs, or fewer near the ends.
	chord, steepening := math.Expm1(r.logDecline)/r.logDecline, 1/(1-r.steepest)
	high = math.Inf(1)
	if feedback := steepening * (onset.High*chord*min(r.reach, r.further) + memory*decline); feedback < 1 {
		high = (r.twoHigh + steepening*onset.High*r.further) / (1 - feedback)
	}
	low = max(r.twoLow, (r.twoLow+onset.Low*r.further)/(1+decline*(memory+r.overlap)))
	// The part of Λ that is in all 2m − 1 is at least this.
	inner := max(0, low-r.twoHigh-r.logDecline)
	low = max(low, (r.twoLow+onset.Low*(r.further+r.reach*inner))/(1+decline*(memory+r.overlap)))
	return low, high
}
