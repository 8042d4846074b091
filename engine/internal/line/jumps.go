package line

import (
	"context"
	"math/bits"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/exact"
	"github.com/scanstat/scanstat/engine/internal/haiman"
)

// Jumps is a line of less than two windows whose cells are counts, for all levels up to one.
//
// As in exact.Count.Line, the line is folded into two rows and read by columns, keeping v, the
// second row's sum, and u, the largest sum of the first row's end and the second's start. A column
// of zeros changes neither. So the recursion takes a step for each other column, and the results are
// mixed by the binomial law of their number. The cells between the rows are in every window.
type Jumps struct {
	cell            exact.Count
	window, columns int
	size            int     // u and v are below it
	sizes           []int   // of the jumps that are followed
	ignored         float64 // the chance of the cases that are not
	steps           *table  // the law of the number of columns that are not all 0
	mostSteps       int

	middle, sum exact.Count // of the cells between the rows, and of a window
	mixed       []float64   // P(u, v), at v × size + u
	beyond      float64     // P(u ≥ size)
}

// NewJumps prepares a line of so many cells; for Start, that is one short of two windows. The cell's law
// gives the highest level. Cases whose chance is negligible are left out, and counted as error.
func NewJumps(cell exact.Count, window, cells int, negligible float64) (*Jumps, error) {
	j := &Jumps{cell: cell, window: window, columns: cells - window, size: cell.Level() + 1}
	zero, jump := cell.At(0), cell.Above[0]
	odds := jump * (1 + zero) / (zero * zero)
	if !(odds < 1e100) {
		return nil, exact.ErrTooLarge
	}
	steps, err := binomialTable(float64(j.columns), odds)
	if err != nil {
		return nil, exact.ErrTooLarge
	}
	// Each step adds to a row, so after twice the level one of them is beyond it.
	for j.steps = steps; j.mostSteps < 2*cell.Level() && steps.atLeast(j.mostSteps+1) > negligible; {
		j.mostSteps++
	}
	for x := 1; x < len(cell.Mass); x++ {
		larger := 2 * float64(j.columns) * cell.Above[x-1]
		if larger < negligible {
			j.ignored = larger
			break
		}
		if cell.Mass[x] > 0 {
			j.sizes = append(j.sizes, x)
		}
	}
	return j, nil
}

// Level returns the highest that it serves.
func (j *Jumps) Level() int { return j.size - 1 }

// Work returns about how many nanoseconds Solve takes.
func (j *Jumps) Work() float64 {
	size := float64(j.size)
	steps := float64(j.mostSteps) * float64(len(j.sizes)+2) * size * (20 + size/3)
	return steps + 4*size*size*float64(bits.Len(uint(j.window)))
}

// Solve runs the recursion.
func (j *Jumps) Solve(ctx context.Context) error {
	j.middle, j.sum = j.cell.Times(j.window-j.columns), j.cell.Times(j.window)
	states := j.size * j.size
	mass, moved, next := make([]float64, states), make([]float64, states), make([]float64, states)
	j.mixed, mass[0] = make([]float64, states), 1
	exceeded := 0.0
	for step := 0; ; step++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		floats.AddScaled(j.mixed, j.steps.at(step), mass)
		j.beyond += j.steps.at(step) * exceeded
		if step == j.mostSteps {
			break
		}
		exceeded += j.step(mass, moved, next)
		mass, next = next, mass
	}
	rest := j.steps.atLeast(j.mostSteps + 1)
	if j.mostSteps == 2*j.Level() {
		j.beyond += rest
	} else {
		j.ignored += rest
	}
	return nil
}

// step takes in a column that is not all 0, and returns the chance that u passes the highest level.
// Either the first row jumps, and the second may; or the second alone does.
func (j *Jumps) step(mass, moved, next []float64) (exit float64) {
	size, zero, above := j.size, j.cell.At(0), j.cell.Above
	scale := 1 / (above[0] * (1 + zero))
	for v := range size {
		from, to := mass[v*size:][:size], moved[v*size:][:size]
		clear(to[v:])
		for u := v; u < size; u++ {
			exit += from[u] * (scale * above[size-1-u])
		}
		for _, x := range j.sizes {
			if v+x < size {
				floats.AddScaled(to[v+x:], scale*j.cell.Mass[x], from[v:size-x])
			}
		}
		floats.ScaleTo(next[v*size:][v:size], zero, to[v:])
		floats.AddScaled(to[v:], scale*zero, from[v:])
	}
	for v := range size {
		from := moved[v*size:][:size]
		exit += floats.Sum(from[v:]) * above[size-1-v]
		overtaken, u := 0.0, v // the mass whose u the second row passes
		for _, x := range j.sizes {
			if v+x >= size {
				break
			}
			for ; u < v+x; u++ {
				overtaken += from[u]
			}
			to := next[(v+x)*size:][:size]
			to[u] += j.cell.Mass[x] * overtaken
			floats.AddScaled(to[u:], j.cell.Mass[x], from[u:])
		}
	}
	return exit
}

// chances returns those that the line exceeds a level, that it does not, and that it does not until one more cell.
func (j *Jumps) chances(level int) (sf, cdf, onset float64) {
	room := make([]float64, level+1) // P(middle ≤ x)
	for x, sum := 0, 0.0; x <= level; x++ {
		sum += j.middle.At(x)
		room[x] = sum
	}
	sf = j.beyond
	for v := range j.size {
		row, within := j.mixed[v*j.size:][:j.size], 0.0
		sf += floats.Sum(row[max(v, level+1):])
		for u := v; u <= level; u++ {
			sf += row[u] * j.middle.Above[level-u]
			within += row[u] * room[level-u]
		}
		if v <= level {
			cdf += within
			onset += within * j.cell.Above[level-v]
		}
	}
	return sf, cdf, onset
}

// rounding bounds the relative error of chances. A sum of n cells gains an error from each.
func (j *Jumps) rounding() float64 {
	return j.steps.rounding() + 1e-15*float64((j.mostSteps+j.window-j.columns+16)*(len(j.sizes)+8)+j.size*j.size)
}

// Short returns the hazard of the line itself.
func (j *Jumps) Short(level int) haiman.Hazard {
	sf, cdf, _ := j.chances(level)
	return rounded(sf, cdf, j.rounding(), j.ignored)
}

// Start returns what two windows tell of a level.
func (j *Jumps) Start(level int) Start {
	sf, cdf, onset := j.chances(level)
	cells, rounding := float64(j.window), j.rounding()
	sumRounding := 1e-15 * float64((j.window+16)*(j.size+8))
	return Start{
		one:     rounded(j.sum.Above[level], floats.Sum(j.sum.Mass[:min(level+1, len(j.sum.Mass))]), sumRounding, 0),
		two:     rounded(sf+onset, cdf-onset, rounding, j.ignored+2*rounding*onset),
		fluxLow: cells * onset * (1 - rounding), fluxHigh: cells*(onset*(1+rounding)+j.ignored) + 1e-300, cells: cells,
	}
}
