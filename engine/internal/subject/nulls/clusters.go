package nulls

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/kernels"
)

// Cluster is a window at one position.
type Cluster struct {
	Window        int
	Origin        kernels.Shape
	Sum, Expected float64
	// Score is as Null.score returns it.
	Score float64
}

// Clusters returns up to so many windows that share no cell, best first. Among ties
// it takes the first origin in array order, and then the first window. There is at least one.
func (s *Scan) Clusters(ctx context.Context, most int) (clusters []Cluster, _ error) {
	scores, err := s.scores(ctx)
	if err != nil {
		return nil, err
	}
	taken := make([]float64, len(s.sizes))
	for {
		best, score := s.best(scores)
		if math.IsInf(score, -1) {
			return clusters, nil
		}
		var observed, means []float64
		cells := s.cellsAt(nil, best)
		for _, cell := range cells {
			observed, means, taken[cell] = append(observed, s.observed[cell]), append(means, s.means[cell]), 1
		}
		clusters = append(clusters, Cluster{int(best.window) % s.shapes(), s.origin(best), sum(observed), sum(means), score})
		if len(clusters) == most {
			return clusters, nil
		}
		for window, own := range scores {
			if err := s.strikeOut(ctx, window, own, cells, taken); err != nil {
				return nil, err
			}
		}
	}
}

// strikeOut lowers to −Inf a window's scores at the positions that hold one of some
// cells. taken is 1 at those, and at any that were struck out before.
func (s *Scan) strikeOut(ctx context.Context, window int, scores []float64, cells []int32, taken []float64) error {
	if len(cells)*len(s.places[window]) > len(taken) { // summing the whole field is then quicker
		overlaps, err := s.windows[window].Sums(ctx, taken)
		for index, overlap := range overlaps {
			if overlap > 0 {
				scores[index] = math.Inf(-1)
			}
		}
		return err
	}
	for _, cell := range cells {
		for index := range s.positionsOver(window, cell) {
			scores[index] = math.Inf(-1)
		}
	}
	return ctx.Err()
}

func (s *Scan) scores(ctx context.Context) (scores [][]float64, _ error) {
	for window, w := range s.windows {
		sums, err := w.Sums(ctx, s.values)
		if err != nil {
			return nil, err
		}
		own, err := s.measuresOf(ctx, window)
		if err != nil {
			return nil, err
		}
		sign := s.signOf(window)
		for index, size := range own.sizes {
			if !s.isTested(size) {
				sums[index] = math.Inf(-1)
				continue
			}
			sums[index] = s.score(sums[index], own.at(index), sign)
			if !(math.Abs(sums[index]) <= math.MaxFloat64) {
				return nil, input.Errorf("data", "", "its cells are so far from the null that a likelihood ratio overflows")
			}
		}
		scores = append(scores, sums)
	}
	return scores, nil
}

func (s *Scan) best(scores [][]float64) (best position, score float64) {
	score = math.Inf(-1)
	for _, own := range scores {
		score = max(score, floats.Max(own))
	}
	first, least := math.MaxInt, s.tying(score)
	for window, own := range scores {
		if index := slices.IndexFunc(own, func(x float64) bool { return x >= least }); index >= 0 {
			p := position{int32(window), int32(index)}
			if rank := s.layout.Field.Index(s.origin(p)); rank < first {
				best, first = p, rank
			}
		}
	}
	return best, score
}
