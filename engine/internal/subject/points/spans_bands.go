package points

import "math"

// band is some neighbouring triggers of one side, whose lengths are nearly linear in their steps.
//
// None fires from a start unless some span from it passes a straight line that bounds those lengths. A running
// minimum settles that for all spans at once, so one pass over the points leaves only a few starts to try.
// The pass is in whole ticks, as a minimum of integers needs no branch. Ticks of low triggers are negated.
type band struct {
	first, last int
	steps       int     // of the first trigger
	ticks       float64 // in a unit of length
	// The line is at reach for the first trigger's steps, and rises by slope with each further one.
	reach, slope int64
	// density is at most the number of triggers in a unit of length, anywhere in the band.
	density float64
}

// newBands divides the triggers of one side, from first to before end.
func (u *spans) newBands(first, end int) (bands []band) {
	const growth, fewestSteps = 3, 4 // wider bands take fewer passes, but their lines let more starts through
	for first < end {
		last := first
		for last+1 < end && u.list[last+1].steps <= growth*u.list[first].steps+fewestSteps {
			last++
		}
		bands, first = append(bands, u.newBand(first, last)), last+1
	}
	return bands
}

func (u *spans) newBand(first, last int) band {
	const (
		ticksInSide = 1 << 36 // so that a slope for each of 2^26 points cannot overflow
		roundedOff  = 4       // ticks, from two places and a length
		safely      = 1 - 1e-6
	)
	least, most := &u.list[first], &u.list[last]
	b := band{first: first, last: last, steps: least.steps, ticks: least.direction() * ticksInSide / u.sides[0], reach: math.MinInt64}
	// Any slope from 0 up gives a bound. The chord gives the closest, and a lone trigger's leaves out all longer spans.
	switch {
	case most.steps > least.steps:
		b.slope = int64(b.ticks * max(0, most.length-least.length) / float64(most.steps-least.steps))
	case least.isLow:
		b.slope = -ticksInSide
	}
	var widestGap float64
	for t := first; t <= last; t++ {
		s := &u.list[t]
		b.reach = max(b.reach, int64(b.ticks*s.length)-b.slope*int64(s.steps-b.steps)+roundedOff)
		widestGap = max(widestGap, s.length-u.list[max(first, t-1)].length)
	}
	if widestGap > 0 {
		b.density = safely / widestGap
	}
	return b
}

// sweep marks those of a band's triggers, up to the last, that fire from a start from low to before high.
func (d *spanDetector) sweep(b *band, last, low, high int) {
	if last < b.first || low >= high {
		return
	}
	// nearest is the least, over the ends of spans from a start, of the end's place less the line's rise.
	end, nearest := len(d.row)-1, int64(math.MaxInt64/2)
	for j := min(high-1+d.list[last].steps, end); j >= high+b.steps; j-- {
		nearest = min(nearest-b.slope, int64(b.ticks*d.row[j]))
	}
	for start := high; d.count < d.enough; {
		start, nearest = b.previousStart(d.row, low, start, nearest)
		switch {
		case start < low:
			return
		case b.first < d.firstLow:
			d.tryHigh(b, last, start)
		default:
			d.tryLow(b, last, start)
		}
	}
}

// previousStart goes back to the next start from which a span passes the line, or to below low.
func (b *band) previousStart(row []float64, low, start int, nearest int64) (int, int64) {
	end, steps, ticks, slope, reach := len(row)-1, b.steps, b.ticks, b.slope, b.reach
	for start--; start >= low; start-- {
		nearest = min(nearest-slope, int64(ticks*row[min(start+steps, end)]))
		if nearest-int64(ticks*row[start]) <= reach {
			break
		}
	}
	return start, nearest
}

// tryHigh goes up the triggers. A span that is too long for one rules out all that are shorter than it.
func (d *spanDetector) tryHigh(b *band, last, start int) {
	row := d.row[start : len(d.row)-1] // a wall ends no high span
	for t := b.first; t <= last && d.list[t].steps < len(row); t++ {
		s := &d.list[t]
		if excess := row[s.steps] - row[0] - s.length; excess > 0 {
			t += b.within(excess)
		} else {
			d.mark(t)
		}
	}
}

// tryLow goes down the triggers. A span that is too short for one rules out all that are longer than it.
func (d *spanDetector) tryLow(b *band, last, start int) {
	row := d.row[start:]
	for t := last; t >= b.first; t-- {
		s := &d.list[t]
		if lack := s.length - (row[min(s.steps, len(row)-1)] - row[0]); lack > 0 {
			t -= b.within(lack)
		} else {
			d.mark(t)
		}
	}
}

// within returns how many triggers next to any one surely differ from it by less than a length.
func (b *band) within(length float64) int {
	if triggers := length * b.density; triggers < math.MaxInt32 {
		return int(triggers)
	}
	return b.last - b.first
}

func (d *spanDetector) mark(trigger int) {
	if !d.hasFired[trigger] {
		d.hasFired[trigger] = true
		d.count++
	}
}
