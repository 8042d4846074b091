package main

import (
	"fmt"
	"slices"

	"github.com/scanstat/scanstat/engine"
)

// longestRun uses that a run of more than t is some window of t + 1 that is all a run.
func longestRun(d dice) problem {
	p, values := d.scale(0.1, 0.8), d.between(3, 5)
	model, masses, t := fmt.Sprint("bernoulli:", p), []float64{1 - p, p}, d.between(1, 11)
	statistic, isRun := "longest-success", func(cells []int) bool { return !slices.Contains(cells, 0) }
	if d.oneIn(2) {
		model, masses, t = fmt.Sprint("discrete-uniform:", values), slices.Repeat([]float64{1 / float64(values)}, values), d.between(2, 5)
		statistic, isRun = "longest-nondecreasing", slices.IsSorted
		if d.oneIn(2) {
			statistic = "longest-increasing"
			isRun = func(cells []int) bool {
				return slices.IsSorted(cells) && len(slices.Compact(slices.Clone(cells))) == len(cells)
			}
		}
	}
	cells := d.length(t+1, 200)
	r := spelled(model, fmt.Sprint(cells), "", float64(t))
	r.Statistic = statistic
	return ofDist(r, []string{"auto", "haiman", "montecarlo"}, func(float64) float64 {
		return alike(cells, masses...).anyOf(everywhere(positions([]int{cells}, []int{t + 1}), isRun))
	})
}

// waiting uses that both lengths are above a value when no window on some line reaches the count.
func waiting(d dice) problem {
	p, window := d.scale(0.03, 0.5), d.between(3, 12)
	count, cells := d.between(2, window), d.length(window, 400)
	r := spelled(fmt.Sprint("bernoulli:", p), "", fmt.Sprint(window), float64(cells))
	r.Statistic = fmt.Sprint("waiting-time:", count)
	if d.oneIn(2) {
		r = spelled(r.Model, fmt.Sprint(cells), "", float64(window))
		r.Statistic = fmt.Sprint("smallest-window:", count)
	}
	_, none := counts{masses: []float64{1 - p, p}, region: []int{cells}, box: []int{window}}.split(float64(count - 1))
	if none < 0.02 {
		return problem{}
	}
	return ofDist(r, allMethods, func(float64) float64 { return none })
}

// callersFunction scores a window by its number of changes, or sums the products of neighbours.
func callersFunction(d dice) problem {
	p, window := d.scale(0.05, 0.5), d.between(3, 8)
	cells, t := d.length(window, 60), d.between(1, window-2)
	r := spelled(fmt.Sprint("bernoulli:", p), fmt.Sprint(cells), fmt.Sprint(window), float64(t))
	r.Score = d.oneIn(2)
	term, terms := func(a, b float64) float64 { return max(a-b, b-a) }, window-1
	if !r.Score {
		r.Transform, cells, window = "2", cells+1, window+1
		term, terms = func(a, b float64) float64 { return a * b }, 1
	}
	r.Function = func(batch *engine.Batch) (output []float64, _ error) {
		for field := range slices.Chunk(batch.Fields.Values.([]float64), batch.FieldShape[0]) {
			for i := range batch.OutputShape[0] {
				sum := 0.0
				for j := i; j < i+terms; j++ {
					sum += term(field[j], field[j+1])
				}
				output = append(output, sum)
			}
		}
		return output, nil
	}
	exceeds := func(values []int) bool {
		sum := 0.0
		for j := range window - 1 {
			sum += term(float64(values[j]), float64(values[j+1]))
		}
		return sum > float64(t)
	}
	drawn := ofDist(r, []string{"haiman", "montecarlo"}, func(float64) float64 {
		return alike(cells, 1-p, p).anyOf(everywhere(positions([]int{cells}, []int{window}), exceeds))
	})
	if drawn.chance < seenPlainly {
		return problem{}
	}
	drawn.smallFields = float64(cells-window+1) / float64(window-1) / 2
	return drawn
}
