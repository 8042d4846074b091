package power

import (
	"math"
	"math/bits"
)

// sumAfter returns the sum of the window that starts in a row just after the strip.
func (s *strip) sumAfter(row int) float64 { return s.sums[row] - s.totals[row] + s.totals[row+1] }

// sliding returns the rows whose windows fit the line throughout the strip.
func (s *strip) sliding() uint64 { return s.present >> 1 }

// exceeds reports whether any window does. It looks at those that are known before it draws more.
func (w *lineWorker) exceeds() bool {
	if w.pieces[0].sums[0] > w.Above {
		return true
	}
	for i := range w.pieces {
		if w.endsAbove(&w.pieces[i], w.pieces[i].sliding()) {
			return true
		}
	}
	for i := range w.pieces {
		if w.exceedsWithin(&w.pieces[i], w.pieces[i].sliding(), 0) {
			return true
		}
	}
	return false
}

func (w *lineWorker) endsAbove(s *strip, rows uint64) bool {
	for ; rows != 0; rows &= rows - 1 {
		if s.sumAfter(bits.TrailingZeros64(rows)) > w.Above {
			return true
		}
	}
	return false
}

// exceedsWithin looks inside a strip, at whose ends the windows of some rows do not exceed.
func (w *lineWorker) exceedsWithin(s *strip, rows uint64, depth int) bool {
	rows = w.atRisk(s, rows)
	if rows == 0 {
		return false
	}
	for len(w.halves) < 2*depth+2 {
		w.halves = append(w.halves, &strip{})
	}
	left, right := w.halves[2*depth], w.halves[2*depth+1]
	left.width = s.width / 2
	if w.Cells {
		left.width = math.Floor(left.width)
	}
	right.width, left.inside, right.inside = s.width-left.width, s.inside, s.inside
	for rest := rows | rows<<1; rest != 0; rest &= rest - 1 {
		row := bits.TrailingZeros64(rest)
		left.totals[row] = w.filling(s, row).share(&w.stream, s.totals[row], left.width, s.width)
		right.totals[row] = s.totals[row] - left.totals[row]
	}
	for rest := rows; rest != 0; rest &= rest - 1 {
		row := bits.TrailingZeros64(rest)
		left.sums[row] = s.sums[row]
		right.sums[row] = left.sumAfter(row)
	}
	return w.endsAbove(left, rows) || w.exceedsWithin(left, rows, depth+1) || w.exceedsWithin(right, rows, depth+1)
}

// atRisk returns those of some rows whose windows could exceed inside a strip. By the reflection principle, a sum
// that starts g short of exceeding and ends h short of it gets there with a chance of at most e^(−2gh/v),
// where v is the variance of its change or, for counts, 1 more than the number of events that enter and leave.
func (w *lineWorker) atRisk(s *strip, rows uint64) (risky uint64) {
	if w.Cells && s.width <= 1 {
		return 0
	}
	// Each strip may miss in proportion to its width, and ln x is below ln 2 × (Ilogb(x) + 1).
	safe := -math.Log(missed) + float64(math.Ln2*float64(math.Ilogb(w.Window/s.width)+1))
	for ; rows != 0; rows &= rows - 1 {
		row := bits.TrailingZeros64(rows)
		before, after := w.Above-s.sums[row], w.Above-s.sumAfter(row)
		variance := s.width * (w.filling(s, row).Variance + w.filling(s, row+1).Variance)
		if variance == 0 {
			if s.totals[row+1] <= before { // too few enter
				continue
			}
			before, after, variance = before+1, after+1, s.totals[row]+s.totals[row+1]+1
		}
		if 2*before*after < safe*variance {
			risky |= 1 << row
		}
	}
	return risky
}
