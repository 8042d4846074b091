package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// tallBoxes slide down a strip of their own width, by less than their height. They are large enough for the stages to be used.
func tallBoxes(d dice) problem {
	rows, columns, rowMean := d.between(80, 200), d.between(2, 30), d.scale(0.05, 0.3)
	steps, mean := d.between(rows/5, rows*3/4), rowMean*float64(rows)
	z := d.scale(2, 7)
	t := math.Round(mean + z*math.Sqrt(mean) + z*z/6)
	r := spelled(fmt.Sprint("poisson:", rowMean/float64(columns)), spell([]int{rows + steps, columns}), spell([]int{rows, columns}), t)
	return ofDist(r, []string{"importance"}, func(t float64) float64 { return slidingTail(rowMean, rows, steps, int(t)) })
}

// slidingTail is P(S > t) for a window of Poisson rows that moves so many steps. Each step
// leaves a row, which counts for the best window so far, and gains one, which counts for those to come.
func slidingTail(rowMean float64, rows, steps, t int) (tail float64) {
	const mostInRow = 30
	masses, top := massesOf(distuv.Poisson{Lambda: rowMean}.Prob, mostInRow), t+1
	// The state is the best window's sum, and that of the rows gained, both without the rows that all windows have.
	type state struct{ best, gained int }
	chances := make([]float64, (top+1)*(top+1))
	chances[0] = 1
	add := func(move func(s state, count int) state) {
		next := make([]float64, len(chances))
		for i, chance := range chances {
			for count := 0; chance > 0 && count < len(masses); count++ {
				s := move(state{i / (top + 1), i % (top + 1)}, count)
				next[min(s.best, top)*(top+1)+min(s.gained, top)] += chance * masses[count]
			}
		}
		chances = next
	}
	for range steps {
		add(func(s state, count int) state { return state{s.best + count, s.gained} })
		add(func(s state, count int) state { return state{max(s.best, s.gained+count), s.gained + count} })
	}
	core := massesOf(distuv.Poisson{Lambda: rowMean * float64(rows-steps)}.Prob, top)
	for i, chance := range chances {
		for _, mass := range core[top-i/(top+1):] {
			tail += chance * mass
		}
	}
	return tail
}
