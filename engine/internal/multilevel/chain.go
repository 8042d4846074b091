package multilevel

import (
	"math"
	"slices"
)

// worthAStage is the least gain for which a stage is added, since guesses flatter short steps.
const worthAStage = 1.03

// chain returns the stages that are guessed to need the least work. The last has every position.
// With the best shares of the replicates, that work is the square of Σ √(variance × cost).
func (g *guesser) chain() []link {
	type path struct {
		last   link
		before int
		root   float64
	}
	var paths []path // the best to each lattice
	for coarseness := g.coarsest; coarseness >= 0; coarseness-- {
		for radius := range widest + 1 {
			l := g.lattice(coarseness, radius)
			best := path{last: g.first(l), before: -1}
			best.root = best.last.root()
			for i, held := range paths {
				if held.last.radius > radius || held.root >= best.root {
					continue
				}
				next := g.next(held.last.lattice, l)
				root := worthAStage * (held.root + next.root())
				if root < best.root {
					best = path{next, i, root}
				}
			}
			paths = append(paths, best)
		}
	}
	var chain []link
	for i := len(paths) - 1; i >= 0; i = paths[i].before {
		chain = append(chain, paths[i].last)
	}
	slices.Reverse(chain)
	return chain
}

func (l link) root() float64 { return math.Sqrt(l.variance * l.cost) }

// periodsOf returns stage.period for each link. A stage gets batches in proportion
// to √(variance / cost), and some of the work however small its variance is guessed to be.
func periodsOf(chain []link) []int64 {
	const leastWork = 0.08
	total := 0.0
	for _, l := range chain {
		total += l.root()
	}
	periods, earlier := make([]int64, len(chain)), 0.0
	for i, l := range chain {
		rate := max(l.root(), leastWork*total) / l.cost
		earlier += rate
		periods[i] = max(2, int64(math.Round(earlier/rate)))
	}
	periods[0] = 1
	return periods
}
