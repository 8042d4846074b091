package markov

import (
	"context"

	"github.com/scanstat/scanstat/engine/internal/law"
)

// leastMass is the chance below which counts leaves a number of ones out. It is clear of
// subnormal floats, which are slow.
const leastMass = 1e-295

// counts is the law of the number of ones in a stretch, jointly with its last cell.
// The last cell of an empty stretch is the one before it.
type counts struct {
	cells  int
	fewest int // ones, of those listed
	// mass is indexed by the ones beyond the fewest, the cell before the stretch, and the last cell.
	mass [][2][2]float64
}

func emptyStretch() *counts { return &counts{mass: [][2][2]float64{{{1, 0}, {0, 1}}}} }

func (c *counts) at(ones, before, last int) float64 {
	if ones < c.fewest || ones > c.most() {
		return 0
	}
	return c.mass[ones-c.fewest][before][last]
}

func (c *counts) most() int { return c.fewest + len(c.mass) - 1 }

// extendedTo returns the counts of a longer stretch.
func (c *counts) extendedTo(ctx context.Context, chain *law.Chain, cells int) (*counts, error) {
	p := chain.Next
	mass := make([][2][2]float64, len(c.mass), len(c.mass)+cells-c.cells)
	copy(mass, c.mass)
	fewest := c.fewest
	for range cells - c.cells {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		mass = append(mass, [2][2]float64{})
		var rising0, rising1 float64 // from one fewer, after each cell before the stretch
		for i := range mass {
			m := &mass[i]
			a, b, c, d := m[0][0], m[0][1], m[1][0], m[1][1]
			m[0][0], m[0][1] = flushed(float64(a*p[0][0])+float64(b*p[1][0])), rising0
			m[1][0], m[1][1] = flushed(float64(c*p[0][0])+float64(d*p[1][0])), rising1
			rising0 = flushed(float64(a*p[0][1]) + float64(b*p[1][1]))
			rising1 = flushed(float64(c*p[0][1]) + float64(d*p[1][1]))
		}
		for mass[0] == [2][2]float64{} {
			mass, fewest = mass[1:], fewest+1
		}
		for mass[len(mass)-1] == [2][2]float64{} {
			mass = mass[:len(mass)-1]
		}
	}
	return &counts{cells, fewest, mass}, nil
}

func flushed(mass float64) float64 {
	if mass < leastMass {
		return 0
	}
	return mass
}

// tails holds the sums of counts on each side of every number of ones.
type tails struct {
	*counts
	fewer, reaching [][2][2]float64
}

func tailsOf(c *counts) *tails {
	n := len(c.mass)
	t := &tails{c, make([][2][2]float64, n+1), make([][2][2]float64, n+1)}
	for i := range n {
		for before := range 2 {
			for last := range 2 {
				t.fewer[i+1][before][last] = t.fewer[i][before][last] + c.mass[i][before][last]
				t.reaching[n-i-1][before][last] = t.reaching[n-i][before][last] + c.mass[n-i-1][before][last]
			}
		}
	}
	return t
}

func (t *tails) index(ones int) int { return max(0, min(ones-t.fewest, len(t.mass))) }

// below returns the chance of fewer ones than some number, and of a last cell.
func (t *tails) below(ones, before, last int) float64 { return t.fewer[t.index(ones)][before][last] }

// atLeast returns the chance of at least so many ones.
func (t *tails) atLeast(ones, before int) float64 {
	byLast := t.reaching[t.index(ones)][before]
	return byLast[0] + byLast[1]
}
