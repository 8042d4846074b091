package line

import (
	"math"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

// Folding simulates a line from its counts in a few pieces, however many events they hold.
//
// A line of H + d windows, with 0 ≤ d < 1, is cut into pieces of lengths d, 1 − d, d, …, d. With N(x)
// events up to x, no window holds k when the paths u ↦ N(i + u) − ik, for whole i, never meet. Given the
// pieces' counts, the chance of that is a product of two determinants, one for each length of piece
// (Karlin and McGregor, 1959; Huntington and Naus, 1975). A replicate draws the counts, and its
// value is the chance of an exceedance given them.
type Folding struct {
	windows int
	lengths [2]float64
	rises   [2]rise
	// counts returns the sampler of a piece's count, when a length before it has so many events.
	counts      func(piece int, before float64, events int) variate.Sampler
	independent bool
}

// LongestFolded is the most windows that a folded line may have, which bounds a worker's memory.
const LongestFolded = 1e5

// Folding returns the simulation of a line.
func (e *Events) Folding(length float64) (*Folding, error) {
	f := &Folding{independent: true}
	f.counts = func(piece int, _ float64, _ int) variate.Sampler {
		if e.isContinuous() {
			return variate.PoissonSampler(f.lengths[piece] * e.rate)
		}
		return variate.BinomialSampler(math.Round(f.lengths[piece]*e.cells), e.rate/(1+e.rate))
	}
	return f, f.cut(e, length)
}

// Folding returns the simulation of the line. Given their counts, its pieces are those of a Poisson process.
func (s Scattered) Folding() (*Folding, error) {
	f := &Folding{}
	f.counts = func(piece int, before float64, events int) variate.Sampler {
		return s.after(before, events, f.lengths[piece])
	}
	return f, f.cut(Poisson(s.Trials*s.Chance/s.Length), s.Length)
}

// after returns the sampler of a piece's count, when a length before it has so many points.
func (s Scattered) after(before float64, points int, piece float64) variate.Sampler {
	return variate.BinomialSampler(s.Trials-float64(points), s.Chance*piece/(s.Length-float64(s.Chance*before)))
}

func (f *Folding) cut(e *Events, length float64) error {
	whole, part := math.Modf(length)
	f.windows, f.lengths = int(whole), [2]float64{part, 1 - part}
	for piece, length := range f.lengths {
		all, err := e.count(length)
		if err != nil {
			return err
		}
		f.rises[piece] = listedRise(all)
	}
	return nil
}

// Cost returns that of a replicate, as by kernels.Plan.Cost.
func (f *Folding) Cost() float64 {
	return 60 + 90*float64(f.windows)*(1+math.Ceil(f.lengths[0]))
}

// Job returns the simulation of a row, whose level is given in counts.
func (f *Folding) Job(s *estimate.Session, row *estimate.Row, level int) *estimate.Job {
	return weightedJob(row, f.plan(s.Stream("folding"), level), 1)
}

func (f *Folding) plan(seed uint64, level int) *kernels.Plan {
	return weighingPlan(seed, level, f.Cost(), func() weigher {
		w := &fold{Folding: f, k: level + 1, heights: make([]int, 2*f.windows+2)}
		w.samplers = [2]variate.Sampler{f.counts(0, 0, 0), f.counts(1, 0, 0)}
		return func(stream *variate.Xoroshiro) float64 { return 1 - w.clearChance(stream) }
	})
}

// fold is one worker's Folding.
type fold struct {
	*Folding
	k        int
	samplers [2]variate.Sampler
	heights  []int // N at the ends of the pieces
	paths    paths
}

// clearChance draws the pieces' counts, and returns the chance that no window exceeds given them.
func (w *fold) clearChance(stream *variate.Xoroshiro) float64 {
	heights := w.heights
	for i := range len(heights) - 1 {
		piece := i % 2
		heights[i+1] = heights[i]
		if w.lengths[piece] == 0 {
			continue
		}
		if !w.independent {
			w.samplers[piece] = w.counts(piece, float64(i/2)+float64(float64(piece)*w.lengths[0]), heights[i])
		}
		heights[i+1] += w.samplers[piece].From(stream)
		if heights[i+1]-heights[max(0, i-1)] >= w.k {
			return 0
		}
	}
	return w.paths.clear(heights, w.k, &w.rises, w.lengths[0] == 0)
}
