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
	const (
		rounding = 1e-13
		short    = 64 // windows, beyond which the ends of the line hardly widen the bounds
	)
	r := w.newRenewal(k, float64(cells))
	if cells == 2*int64(w.cells) {
		return r.twoLow, r.twoHigh
	}
	low, high = r.hazard(float64(cells))
	if float64(cells) <= short*r.window && !math.IsInf(high, 1) {
		sf := r.summedChances(float64(cells))
		low, high = max(low, -math.Log1p(-sf.Low)), min(high, -math.Log1p(-sf.High))
	}
	return low * (1 - rounding), high * (1 + rounding)
}

// renewal holds the terms of Hazard's equation.
type renewal struct {
	window, forgetting float64
	one                float64 // a lower bound on 1 − Q(m)
	twoLow, twoHigh    float64 // Λ(2m)
	// The chance of an onset: at its least and most after either cell, and in the stationary chain.
	either, onset Range
	// overlap is the chance of a first exceedance after the first window and before cell 2m. An
	// onset that begins within the first exceedance's window is such an event, for the cells after that.
	overlap float64

	logDecline float64 // bounds Λ(n − 1) − Λ(n − 2m) everywhere; +Inf if onsets are common
	steepest   float64 // bounds h(n) / Q(n − 1) beyond 2m
}

// newRenewal is for lines of up to so many cells.
func (w *Window) newRenewal(k int, cells float64) *renewal {
	r := &renewal{window: float64(w.cells), forgetting: w.chain.Forgetting()}
	r.twoLow, r.twoHigh = w.hazardOn(w.full, k)
	var first, onset [2]Range // after each cell
	for x := range 2 {
		first[x], _ = w.Tail(k, x)
		all, allButLast := w.later(w.full, k, x), w.later(w.nearlyFull, k, x)
		onset[x] = Range{max(0, all.Low-allButLast.High), all.High - allButLast.Low}
		r.overlap = max(r.overlap, allButLast.High)
	}
	r.one, r.onset = w.Stationary(first).Low, w.Stationary(onset)
	r.either = Range{min(onset[0].Low, onset[1].Low), max(onset[0].High, onset[1].High)}
	r.findDecline(min(2*r.window-1, cells-2*r.window))
	return r
}

// findDecline seeks a bound over so many cells beyond 2m that holds by induction, as h(n) is at most an onset's chance times Q(n − 2m).
func (r *renewal) findDecline(cells float64) {
	const margin, tries = 1.001, 50
	for range tries {
		r.steepest = r.either.High * math.Exp(r.logDecline)
		implied := r.twoHigh - cells*math.Log1p(-r.steepest)
		if implied <= r.logDecline && r.steepest < 1 {
			return
		}
		r.logDecline = margin * implied
	}
	r.logDecline = math.Inf(1)
}

// hazard bounds Λ. An onset's chance lies between those after a 0 and after a 1. It is also near the stationary one, if the chain forgets.
func (r *renewal) hazard(cells float64) (low, high float64) {
	if math.IsInf(r.logDecline, 1) {
		return r.twoLow, math.Inf(1)
	}
	further := cells - 2*r.window
	low, high = r.solve(further, r.either, 0)
	if forgetting := r.forgetting - r.steepest; forgetting > 0 {
		otherLow, otherHigh := r.solve(further, r.onset, (r.either.High-r.either.Low)*math.Exp(r.twoHigh)/forgetting)
		low, high = max(low, otherLow), min(high, otherHigh)
	}
	return low, high
}

// solve solves the summed equation for Λ, so many cells beyond 2m. What the chain remembers is at most a share, memory, of Λ.
func (r *renewal) solve(further float64, onset Range, memory float64) (low, high float64) {
	decline, reach := math.Exp(r.logDecline), 2*r.window-1
	// Q(n − 2m) / Q(n − 1) is e^z, which lies between 1 + z and the chord. Each cell's hazard is in 2m − 1 of the zs, or fewer near the ends.
	chord, steepening := math.Expm1(r.logDecline)/r.logDecline, 1/(1-r.steepest)
	high = math.Inf(1)
	if feedback := steepening * (onset.High*chord*min(reach, further) + memory*decline); feedback < 1 {
		high = (r.twoHigh + steepening*onset.High*further) / (1 - feedback)
	}
	discount := 1 + decline*(memory+r.overlap)
	low = max(r.twoLow, (r.twoLow+onset.Low*further)/discount)
	inAll := max(0, low-r.twoHigh-r.logDecline) // at least this part of Λ
	return max(low, (r.twoLow+onset.Low*(further+reach*inAll))/discount), high
}

// chance bounds 1 − Q, which is concave beyond the first window.
func (r *renewal) chance(cells float64) Range {
	if cells < r.window {
		return Range{}
	}
	low, high := r.hazard(max(cells, 2*r.window))
	sf := Range{-math.Expm1(-low), -math.Expm1(-high)}
	if cells < 2*r.window {
		sf.Low = r.one + (sf.Low-r.one)*(cells/r.window-1)
	}
	return sf
}

// summedChances bounds 1 − Q by summing the equation as it stands, with hazard's bounds for Q on its right. That is sharper on a short line.
func (r *renewal) summedChances(cells float64) Range {
	const pieces = 64
	further := cells - 2*r.window
	survival := Range{further, further} // Σ Q(n) up to there
	for first := r.window; first <= further; {
		last := min(further, first+math.Floor(further/pieces))
		survival.Low -= (last - first + 1) * r.chance(last).High
		survival.High -= (last - first + 1) * r.chance(first).Low
		first = last + 1
	}
	remembered := (r.either.High - r.either.Low) * r.chance(further).High / r.forgetting
	added := Range{r.either.Low * survival.Low, r.either.High * survival.High}
	if r.forgetting > 0 {
		added = Range{max(added.Low, r.onset.Low*survival.Low-remembered), min(added.High, r.onset.High*survival.High+remembered)}
	}
	two := r.chance(2 * r.window)
	return Range{max(0, two.Low+added.Low-r.overlap*r.chance(cells-r.window).High), min(1, two.High+added.High)}
}
