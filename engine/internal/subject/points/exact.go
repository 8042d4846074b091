package points

import (
	"context"
	"math"
	"math/big"

	"github.com/scanstat/scanstat/engine/internal/estimate"
)

// closedForm returns P(S > level) for N uniform points on a line, or any on a ring, where a formula gives it.
func (p *Problem) closedForm(level int64) (estimate.Estimate, bool) {
	if p.isRing() {
		return p.ringForm(level)
	}
	n, k, length := p.total.trials, float64(level+1), p.sides[0]
	switch {
	case k == 2:
		return p.pairTail()
	case 2*k > n && length >= 2: // Naus (1965)
		sf := min(1, (k*length-n-1)*p.chanceOf(int(k))+2*p.ChanceAbove(level))
		return exactly(sf, 1-sf, 2*p.Rounding()), true
	}
	return estimate.Estimate{}, false
}

// folding is the sum of Huntington and Naus (1975) for N uniform points on a line.
//
// With F(x) points up to x, S < k says that the paths u ↦ F(i + u) − ik, for whole
// i, never meet. A line of H + d windows, with 0 ≤ d < 1, has H + 1 paths for u up to
// d and H from there to 1. Given the counts in these 2H + 1 pieces, the orders of
// the points that keep the paths apart are counted by two determinants (Karlin and
// McGregor, 1959). They are summed in integers, so that the complement loses nothing.
type folding struct {
	n, k, windows int
	rest          float64 // d
}

func (p *Problem) folding(level int64) folding {
	windows, rest := math.Modf(p.sides[0])
	return folding{int(p.total.trials), int(level) + 1, int(windows), rest}
}

// room returns the most points that a piece can have after one with so many. The even pieces have length d.
func (f folding) room(piece, before int) int {
	if f.rest == 0 && piece%2 == 0 {
		return 0
	}
	return f.k - 1 - before
}

// work returns about how many nanoseconds the sum takes.
func (f folding) work() float64 {
	const mostPoints, mostWindows, mostTerms = 500, 40, 1e9
	if f.n > mostPoints || f.windows > mostWindows {
		return math.Inf(1)
	}
	// ways[total × k + last] counts the ways to fill the pieces so far that can be completed.
	ways, next := make([]float64, (f.n+1)*f.k), make([]float64, (f.n+1)*f.k)
	ways[0] = 1
	var terms float64
	for piece := range 2*f.windows + 1 {
		clear(next)
		terms = 0
		for total := range f.n + 1 {
			sum := 0.0
			for last, w := range ways[total*f.k:][:f.k] { // a count of k − 1 − last may follow last, or fewer
				sum += w
				if count, left := f.k-1-last, f.n-total; sum > 0 && count <= min(left, f.room(piece, 0)) && left-count <= f.capacity(piece+1, count) {
					next[(total+count)*f.k+count], terms = sum, terms+sum
				}
			}
		}
		ways, next = next, ways
		if terms > mostTerms {
			return math.Inf(1)
		}
	}
	size, words := float64(f.windows)+math.Ceil(f.rest), 1+float64(f.n+f.windows*f.k)*float64(f.windows)/400
	return terms * (1 + math.Ceil(f.rest)) * (1000 + 30*size*size*size) * math.Pow(words, 1.5)
}

// tail returns P(S ≥ k).
func (f folding) tail(ctx context.Context) (estimate.Estimate, error) {
	orders := make([]big.Int, f.n+1) // that keep S < k, by the number of points in the even pieces
	paths := newPathCounter(f.n+f.windows*f.k, f.windows+1)
	reached := make([]int, 2*f.windows+2) // F at the ends of the pieces
	var term big.Int
	var fill func(piece, before, even int) error
	fill = func(piece, before, even int) error {
		left := f.n - reached[piece]
		if piece == 2*f.windows+1 {
			term.Set(paths.orders(reached[1:piece], f.k))
			if even > 0 {
				term.Mul(&term, paths.orders(reached, f.k))
			}
			orders[even].Add(&orders[even], &term)
			return ctx.Err()
		}
		for count := range min(left, f.room(piece, before)) + 1 {
			if left-count > f.capacity(piece+1, count) {
				continue
			}
			reached[piece+1] = reached[piece] + count
			if err := fill(piece+1, count, even+count*(1-piece%2)); err != nil {
				return err
			}
		}
		return nil
	}
	if err := fill(0, 0, 0); err != nil {
		return estimate.Estimate{}, err
	}

	sf, cdf, length := bigFloat(0), bigFloat(0), float64(f.windows)+f.rest
	for even := range orders {
		odd := f.n - even
		all := new(big.Int).Mul(integerPower(f.windows+1, even), integerPower(f.windows, odd))
		chance := bigFloat(0).SetInt(new(big.Int).Binomial(int64(f.n), int64(even))) // of one order
		for i := range f.n {
			piece := 1 - f.rest
			if i < even {
				piece = f.rest
			}
			chance.Quo(chance.Mul(chance, bigFloat(piece)), bigFloat(length))
		}
		cdf.Add(cdf, bigFloat(0).Mul(chance, bigFloat(0).SetInt(&orders[even])))
		sf.Add(sf, bigFloat(0).Mul(chance, bigFloat(0).SetInt(all.Sub(all, &orders[even]))))
	}
	above, _ := sf.Float64()
	below, _ := cdf.Float64()
	return exactly(above, below, 1e-15*float64(f.n)), nil // for the rounding of the line's length
}

// capacity returns the most points that the pieces from one on can have, after one with so many.
func (f folding) capacity(piece, before int) int {
	pieces := 2*f.windows + 1 - piece
	if pieces%2 == 0 {
		return pieces / 2 * (f.k - 1)
	}
	return f.room(piece, before) + pieces/2*(f.k-1)
}

func bigFloat(x float64) *big.Float { return big.NewFloat(x).SetPrec(128) }

func integerPower(base, exponent int) *big.Int {
	return new(big.Int).Exp(big.NewInt(int64(base)), big.NewInt(int64(exponent)), nil)
}
