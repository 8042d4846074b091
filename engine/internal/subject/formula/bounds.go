package formula

import (
	"errors"
	"math"

	"github.com/scanstat/scanstat/engine/internal/exact"
	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/input"
)

// The bounds are on P(S > k), so the papers' lower bounds on Q are upper ones here.

// glazNaus is the pair of Glaz and Naus (1991). Those from 3m cells are the
// tighter, and are left out only when the line is short or they cost too much.
func glazNaus(b *box) (lower, upper float64) {
	m, length := b.window[0], b.region[0]
	short, two := b.strip(2*m-1), b.strip(2*m)
	last := max(0, two-short) // the chance that only the last window of 2m cells exceeds
	pair := func(cells int, chance, divisor float64) (lower, upper float64) {
		further, start := float64(length-cells), power(chance, 1)
		lower, upper = haiman.Chance(start+power(last, further)), 1
		if divisor > 1e-6 { // below that, rounding has the upper hand
			upper = haiman.Chance(start + further*math.Log1p(last/divisor))
		}
		return lower, upper
	}
	lower, upper = pair(2*m, two, (1-short)*(1-two))
	if length < 3*m || b.err != nil {
		return lower, upper
	}
	three, divisor := b.strip(3*m), 1-b.strip(3*m-1)
	if errors.Is(b.err, exact.ErrTooLarge) {
		b.err = nil
		return lower, upper
	}
	lower3, upper3 := pair(3*m, three, divisor)
	return max(lower, lower3), min(upper, upper3)
}

// boutsikasKoutras is the pair of Boutsikas and Koutras (2003), for cells of 0 and 1.
func boutsikasKoutras(b *box) (lower, upper float64) {
	m1, m2 := b.window[0], b.window[1]
	down, along := b.spare(0), b.spare(1)
	empty := func(cells int) float64 { return math.Pow(1-b.success, float64(cells)) }
	tail := func(cells int) float64 { return b.cell.Times(cells).Tail() }
	// A window exceeds: with a success in its last row (q2), its last column (q3), both (q1), or anyhow (q4).
	q4 := tail(m1 * m2)
	q2 := max(0, q4-empty(m2)*tail((m1-1)*m2))
	q3 := max(0, q4-empty(m1)*tail(m1*(m2-1)))
	q1 := max(0, q2+q3-q4+empty(m1+m2-1)*tail((m1-1)*(m2-1)))

	most := power(q1, down*along) + power(q2, down) + power(q3, along) + power(q4, 1)
	least := power(q1, 1) +
		power(empty((m1-1)*(3*m2-2)+(2*m1-1)*(m2-1))*q1, (down-1)*(along-1)) +
		power(empty(m1*(m2-1))*q1, along-1) +
		power(empty((m1-1)*(2*m2-1)+(m1-1)*(m2-1))*q1, down-1) +
		power(empty((m1-1)*(2*m2-1)+m1*(m2-1))*q2, down) +
		power(empty((m1-1)*(3*m2-2)+m1*(m2-1)+(m1-1)*(m2-1))*q3, along) +
		power(empty((m1-1)*(2*m2-1)+m1*(m2-1))*q4, 1)
	return haiman.Chance(least), haiman.Chance(most)
}

// hoover is Hoover's inequality of order 4 along each row of windows, less what
// the rows' first windows share (Chen and Glaz, 1996). A narrow window or region lowers the order.
func hoover(b *box) (lower, upper float64) {
	m := b.window[1]
	earlier := min(3, m, b.region[1]-m)
	row := b.strip(m + earlier)
	if further := b.spare(1) - float64(earlier); further > 0 {
		row += further * (row - b.strip(m+earlier-1))
	}
	size := input.Cells(b.window)
	return 0, min(1, (b.spare(0)+1)*row-b.spare(0)*b.cell.BothExceed(size, size-m))
}

// kuai is the inequality of Kuai, Alajaji and Takahara (2000), from the chances that two windows both exceed.
func kuai(b *box) (lower, upper float64) {
	m1, m2, size := b.window[0], b.window[1], input.Cells(b.window)
	const workOfPair = 30 // times the square of the level
	if float64(size)*(1000+workOfPair*math.Pow(float64(b.cell.Level()), 2)) > b.limits.Work {
		return 0, b.keep(1, exact.ErrTooLarge)
	}
	single := b.cell.Times(size).Tail()
	if single == 0 {
		return 0, 1
	}
	// near[i][j] adds up, over shifts of 0 to i rows and 0 to j columns, by how much
	// the first window's exceeding raises the other's chance. A shift of 0 counts
	// half, as two quadrants share it.
	near, raised := make([][]float64, m1), map[int]float64{}
	for i := range near {
		near[i] = make([]float64, m2)
		row := 0.0
		for j := range near[i] {
			shared := (m1 - i) * (m2 - j)
			if _, known := raised[shared]; !known {
				if err := b.ctx.Err(); err != nil {
					return 0, b.keep(1, err)
				}
				raised[shared] = b.cell.BothExceed(size, shared)/single - single
			}
			row += raised[shared] * float64(min(i+1, 2)*min(j+1, 2)) / 4
			near[i][j] = row
			if i > 0 {
				near[i][j] += near[i-1][j]
			}
		}
	}
	anywhere, columns := (b.spare(0)+1)*(b.spare(1)+1)*single, neighbourhoods(b.region[1], m2)
	for _, r := range neighbourhoods(b.region[0], m1) {
		for _, c := range columns {
			// How many windows exceed, on average, when this one does.
			mean := anywhere + near[r.before][c.before] + near[r.before][c.after] + near[r.after][c.before] + near[r.after][c.after]
			whole, theta := math.Modf(max(1, mean))
			lower += r.count * c.count * single * (theta/(whole+1) + (1-theta)/whole)
		}
	}
	return min(1, lower), 1
}

// neighbourhood is the positions on an axis that overlap so many others on each side.
type neighbourhood struct {
	before, after int
	count         float64
}

func neighbourhoods(length, window int) (all []neighbourhood) {
	positions := length - window + 1
	for i := 0; i < positions; {
		n := neighbourhood{min(i, window-1), min(positions-1-i, window-1), 1}
		if n.before == window-1 && n.after == window-1 {
			n.count = float64(positions - 2*(window-1))
		}
		all, i = append(all, n), i+int(n.count)
	}
	return all
}
