// Package law holds the laws of one cell: their spellings, their fits to data,
// and their exponential tilts.
package law

import (
	"errors"
	"math"

	"github.com/scanstat/scanstat/kernels"
)

// Law is the law of a cell X = Origin + Unit × k. The integer k follows Lattice,
// except that for a normal cell Lattice is nil and k is a standard normal.
type Law struct {
	Spec string
	// Family and Parameters are those of the spelling.
	Family       string
	Parameters   []float64
	Origin, Unit float64
	Lattice      Lattice
	Mean, SD     float64 // of X
	// Continuous reports that X has a density, which any Lattice stands in for.
	Continuous bool
	// Rounded reports that the values of X were rounded to the lattice.
	Rounded bool
}

// Lattice is a law on the integers. Its tilt by θ has P(k) in proportion to e^(θk) P(k).
type Lattice interface {
	// Range returns the least and the greatest k, which may be +Inf.
	Range() (low, high float64)
	// Cumulant returns ln E e^(θk), which may be +Inf.
	Cumulant(theta float64) float64
	// Table lists the tilted law, ascending, less the tails that are below 1e-25 of its mode.
	Table(theta float64) (values []int32, chances []float64, err error)
}

const (
	// MaxTable is the most values that a table may list.
	MaxTable   = 1 << 22
	negligible = 1e-25
)

// ErrTooWide reports a table of more than MaxTable values.
var ErrTooWide = errors.New("the cell's law is spread over too many values")

// Support returns the ends of the range of X.
func (l *Law) Support() (low, high float64) {
	switch {
	case l.Lattice == nil:
		return math.Inf(-1), math.Inf(1)
	case l.Continuous:
		return 0, 1
	}
	low, high = l.Lattice.Range()
	return l.Origin + l.Unit*low, l.Origin + l.Unit*high
}

// Allows reports whether a cell can have the value x. It is for laws that have a spelling.
func (l *Law) Allows(x float64) bool {
	if low, high := l.Support(); x < low || x > high {
		return false
	}
	if table, ok := l.Lattice.(*finite); ok && !table.has(x-l.Origin) {
		return false
	}
	return l.Continuous || x == math.Trunc(x)
}

// Sampler returns the sampler of a lattice's tilt, and how many values it lists.
func (l *Law) Sampler(theta float64) (*kernels.Sampler, int, error) {
	if l.Continuous {
		return uniformSampler(theta), uniformDigits << digitBits, nil
	}
	values, chances, err := l.Lattice.Table(theta)
	if err != nil {
		return nil, 0, err
	}
	return kernels.NewSampler(values, chances), len(values), nil
}

// normalize scales weights to sum to 1.
func normalize(weights []float64) []float64 {
	// Compensated, as any error here would go to a single value in an alias table.
	var sum, lost float64
	for _, w := range weights {
		next := sum + (w - lost)
		sum, lost = next, (next-sum)-(w-lost)
	}
	for i := range weights {
		weights[i] /= sum
	}
	return weights
}
