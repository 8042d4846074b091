package markov

import (
	"context"
	"math"

	"github.com/scanstat/scanstat/engine/internal/law"
)

// MaxWindow is the longest window. Its counts take a few seconds to list.
const MaxWindow = 100_000

// Window is a window of some cells on a chain that is not constant.
type Window struct {
	chain *law.Chain
	cells int
	whole *tails
	// The rows of lines of 2m and of 2m − 1 cells.
	full, nearlyFull *rows
}

// NewWindow lists the counts of a window of 1 to MaxWindow cells.
func NewWindow(ctx context.Context, chain *law.Chain, cells int) (*Window, error) {
	w := &Window{chain: chain, cells: cells}
	var err error
	if w.nearlyFull, err = w.newRows(ctx, emptyStretch(), cells-1); err != nil {
		return nil, err
	}
	if w.full, err = w.newRows(ctx, w.nearlyFull.row.counts, cells); err != nil {
		return nil, err
	}
	w.whole = w.full.row
	return w, nil
}

// rounding bounds the relative error of a sum of products of counts.
func (w *Window) rounding() float64 { return 8 * 0x1p-52 * float64(w.cells+8) }

// dropped bounds what a chance has lost with the masses that were too small to list.
func (w *Window) dropped() float64 { return 4 * leastMass * float64(w.cells+2) * float64(w.cells+2) }

// Tail returns the chance that one window holds at least k ones after a given cell, and that it does not.
func (w *Window) Tail(k, before int) (reached, missed Range) {
	spread := func(x float64) Range { return Range{x * (1 - w.rounding()), min(1, x*(1+w.rounding())+w.dropped())} }
	return spread(w.whole.atLeast(k, before)), spread(w.whole.below(k, before, 0) + w.whole.below(k, before, 1))
}

// Range bounds a chance.
type Range struct{ Low, High float64 }

// Stationary averages the chances after a 0 and after a 1.
func (w *Window) Stationary(after [2]Range) Range {
	start := w.chain.Stationary()
	return Range{start[0]*after[0].Low + start[1]*after[1].Low, min(1, start[0]*after[0].High+start[1]*after[1].High)}
}

// rows cuts a line of m + j cells into two rows of j, and a middle that every window holds.
// The i-th window has lost the first i cells of the upper row, and gained those of the lower.
type rows struct {
	row    *tails
	longer *counts // by one cell
	middle *counts
	// shortfall[i][x] is Σ (κ − r) β(r) over r < κ, for κ = i + row.fewest and a line that follows x.
	// β(r) is the coefficient that later describes.
	shortfall [][2]signed
}

// signed is a sum, and that of its terms' sizes, to which its rounding is in proportion.
type signed struct{ value, size float64 }

func (s signed) plus(t signed) signed { return signed{s.value + t.value, s.size + t.size} }

func (s signed) times(t signed) signed {
	return signed{float64(s.value * t.value), float64(s.size * t.size)}
}

func positive(x float64) signed { return signed{x, x} }

// difference returns (a − b) / divisor.
func difference(a, b, divisor float64) signed {
	return signed{(a - b) / divisor, (a + math.Abs(b)) / divisor}
}

// newRows takes the counts of any stretch that is no longer than a row.
func (w *Window) newRows(ctx context.Context, shorter *counts, cells int) (*rows, error) {
	row, err := shorter.extendedTo(ctx, w.chain, cells)
	if err != nil {
		return nil, err
	}
	r := &rows{row: tailsOf(row)}
	if r.longer, err = row.extendedTo(ctx, w.chain, cells+1); err != nil {
		return nil, err
	}
	if r.middle, err = emptyStretch().extendedTo(ctx, w.chain, w.cells-cells); err != nil {
		return nil, err
	}
	r.shortfall = make([][2]signed, len(row.mass)+1)
	for x := range 2 {
		var sum signed
		for i := range row.mass {
			ones := row.fewest + i
			sum = sum.plus(difference(r.longer.at(ones, x, 1), float64(w.chain.Correlation()*row.at(ones, x, 1)), w.chain.Next[0][1]))
			r.shortfall[i+1][x] = r.shortfall[i][x].plus(sum)
		}
	}
	return r, nil
}

// later returns the chance, on a line that follows the cell x, that the first window does not exceed and a later one does.
//
// Let the middle leave room for κ ones. If neither end's window exceeds, one between them does just when the path of the
// lower row's running count meets that of the upper row, raised so as to end at κ. They first meet as the lower path takes
// a 1 and the upper a 0. Swapping what follows, each read backwards, maps such pairs onto all pairs of paths with other ends,
// as in Naus's (1982) reflection for independent trials. So their chance is a product: α for the path that ends at κ, and β for the other.
func (w *Window) later(r *rows, k, x int) Range {
	if r.row.cells == 0 {
		return Range{}
	}
	p := w.chain.Next
	var sum signed
	for i, middle := range r.middle.mass {
		room := k - r.middle.fewest - i
		for upperLast := range 2 {
			for middleLast := range 2 {
				oneShort := r.row.at(room-1, middleLast, 0)
				alpha := positive(oneShort * p[0][1] / p[1][0])
				if upperLast == 0 {
					alpha = difference(r.longer.at(room, middleLast, 0), float64(p[1][1]*oneShort), p[1][0])
				}
				atEnd := positive(float64(r.row.below(room, x, upperLast) * r.row.atLeast(room, middleLast)))
				between := alpha.times(r.shortfall[r.row.index(room)][x])
				sum = sum.plus(positive(middle[upperLast][middleLast]).times(atEnd.plus(between)))
			}
		}
	}
	slack := w.rounding()*sum.size + w.dropped()*float64(4*w.cells)/p[0][1]/p[1][0]
	if !(slack < 1) { // the chain so seldom switches that the terms overflow
		return Range{0, 1}
	}
	return Range{max(0, sum.value-slack), min(1, sum.value+slack)}
}

// Short bounds Λ, to within rounding, for windows that hold at least k ones on a line of m to 2m cells.
func (w *Window) Short(ctx context.Context, k int, cells int64) (low, high float64, err error) {
	r := w.full
	if beyond := int(cells) - w.cells; beyond < w.cells {
		if r, err = w.newRows(ctx, emptyStretch(), beyond); err != nil {
			return 0, 0, err
		}
	}
	low, high = w.hazardOn(r, k)
	return low, high, nil
}

// hazardOn takes Λ from whichever of the two chances has the digits.
func (w *Window) hazardOn(r *rows, k int) (low, high float64) {
	var some, none [2]Range
	for x := range 2 {
		reached, missed := w.Tail(k, x)
		later := w.later(r, k, x)
		some[x] = Range{reached.Low + later.Low, reached.High + later.High}
		none[x] = Range{max(0, missed.Low-later.High), missed.High - later.Low}
	}
	sf, cdf := w.Stationary(some), w.Stationary(none)
	if sf.High < 0.5 {
		return -math.Log1p(-sf.Low), -math.Log1p(-sf.High)
	}
	return -math.Log(cdf.High), -math.Log(cdf.Low)
}
