package line

import (
	"math"

	"github.com/scanstat/scanstat/engine/internal/variate"
)

// rise is the law of a path's rise over a piece, from first up to end. Other values are negligible.
type rise struct {
	first, end int
	listed     []float64       // from first on, or nil
	computed   variate.Sampler // when it is not listed
}

// listedRise leaves off a table's rarest values. On average over the counts a determinant's terms
// are chances, so those values add about as little as their own chance.
func listedRise(all *table) rise {
	const negligible = 1e-17
	first, end := 0, len(all.mass)
	for all.upTo[first] < negligible {
		first++
	}
	for all.from[end-1] < negligible {
		end--
	}
	return rise{first: all.first + first, end: all.first + end, listed: all.mass[first:end]}
}

// poissonRise keeps the values whose chance may be above e^−rarity, by Bernstein's inequality.
func poissonRise(mean, rarity float64) rise {
	spread := math.Sqrt(2 * rarity * mean)
	return rise{first: int(max(0, mean-spread)), end: int(mean+spread+rarity) + 1, computed: variate.PoissonSampler(mean)}
}

func (r *rise) at(x int) float64 {
	switch {
	case x < r.first || x >= r.end:
		return 0
	case r.listed != nil:
		return r.listed[x-r.first]
	}
	return math.Exp(r.computed.LogMass(float64(x)))
}

// paths holds the upper triangle of a Gaussian elimination: for each row, its entries right of
// the diagonal over that on it.
type paths struct {
	upper  []float64
	starts []int
	row    []float64
}

// clear returns the chance that no window holds k, given N at the ends of a line's pieces.
func (p *paths) clear(heights []int, k int, rises *[2]rise, isWhole bool) float64 {
	chance := p.apart(heights[1:len(heights)-1], k, &rises[1])
	if !isWhole && chance > 0 {
		chance *= p.apart(heights, k, &rises[0])
	}
	return chance
}

// apart returns the chance that paths never meet, when the i-th runs from ends[2i] − ik to ends[2i+1] − ik.
// That is det P(rise from the i-th start to the j-th end) over the product of its diagonal. The
// matrix is totally positive, so it needs no pivoting; and it is banded, as far paths cannot reach each other.
func (p *paths) apart(ends []int, k int, rise *rise) float64 {
	const vanished = 1e-12
	n := len(ends) / 2
	if len(p.row) < n {
		p.row, p.starts = make([]float64, n), make([]int, n+1)
	}
	upper, row, chance := p.upper[:0], p.row, 1.0
	for i, first, end := 0, 0, 0; i < n; i++ {
		start := ends[2*i] - i*k
		for first < i && ends[2*first+1]-first*k-start >= rise.end {
			first++
		}
		for end <= i || end < n && ends[2*end+1]-end*k-start >= rise.first {
			end++
		}
		for j := first; j < end; j++ {
			row[j] = rise.at(ends[2*j+1] - j*k - start)
		}
		diagonal := row[i]
		for j := first; j < i; j++ {
			factor, rest := row[j], row[j+1:]
			for column, entry := range upper[p.starts[j]:p.starts[j+1]] {
				rest[column] -= float64(factor * entry)
			}
		}
		chance *= row[i] / diagonal
		if !(chance > vanished) {
			return 0
		}
		inverse := 1 / row[i]
		for _, entry := range row[i+1 : end] {
			upper = append(upper, entry*inverse)
		}
		p.starts[i+1] = len(upper)
	}
	p.upper = upper
	return min(1, chance)
}
