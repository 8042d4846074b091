package line

import (
	"context"
	"math"
	"math/rand/v2"
	"sort"

	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

// Sparse is plain simulation of a line or a ring whose cells are mostly 0. It draws the gaps between the others.
type Sparse struct {
	window, cells int
	wraps         bool
	jump          float64   // the chance of a cell that is not 0
	sizes         []int64   // of the jumps
	upTo          []float64 // the chance of each size or a smaller one, given a jump
}

// NewSparse takes a cell's ascending counts, of which the first is 0, and their chances.
func NewSparse(counts []int64, chances []float64, window, cells int, wraps bool) *Sparse {
	s := &Sparse{window: window, cells: cells, wraps: wraps, sizes: counts[1:]}
	for _, chance := range chances[1:] {
		s.jump += chance
		s.upTo = append(s.upTo, s.jump)
	}
	for i := range s.upTo {
		s.upTo[i] /= s.jump
	}
	return s
}

// Jumps returns the mean number in a replicate.
func (s *Sparse) Jumps() float64 { return s.jump * float64(s.cells) }

// Cost returns that of a replicate, as by kernels.Plan.Cost.
func (s *Sparse) Cost() float64 { return 50 + 30*s.Jumps() }

// Plan returns the simulation of ascending levels.
func (s *Sparse) Plan(seed uint64, levels []int64) *kernels.Plan {
	const bytesPerJump = 32
	return &kernels.Plan{Seed: seed, LaneBytes: 8, Levels: levels, Custom: &kernels.Custom{
		Cost: s.Cost(), WorkerBytes: bytesPerJump * int(s.Jumps()),
		NewWorker: func(string) kernels.Worker {
			w := &sparseWorker{Sparse: s, seed: seed, levels: levels}
			w.exponentials = rand.New(&w.stream)
			return w
		},
	}}
}

type sparseWorker struct {
	*Sparse
	seed         uint64
	levels       []int64
	stream       variate.Xoroshiro
	exponentials *rand.Rand
	drawn        []jump
}

type jump struct {
	cell float64
	size int64
}

// Tally implements kernels.Worker.
func (w *sparseWorker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	for replicate := first; replicate < first+count; replicate++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		into.AddMaximum(w.levels, w.maximum(replicate))
	}
	return nil
}

// Maxima implements kernels.Worker.
func (w *sparseWorker) Maxima(ctx context.Context, first int64, into []int64) error {
	for i := 0; i < len(into) && ctx.Err() == nil; i++ {
		into[i] = w.maximum(first + int64(i))
	}
	return ctx.Err()
}

// maximum tries the windows that end at a jump. One that hangs over the start of a line holds no more than the first whole one.
func (w *sparseWorker) maximum(replicate int64) (most int64) {
	w.stream = streamOf(w.seed, replicate)
	drawn, cells, window, scale := w.drawn[:0], float64(w.cells), float64(w.window), -1/math.Log1p(-w.jump)
	for cell := -1.0; ; {
		cell += 1 + math.Floor(w.exponentials.ExpFloat64()*scale)
		if cell >= cells {
			break
		}
		drawn = append(drawn, jump{cell, w.sizes[sort.SearchFloat64s(w.upTo, w.stream.Uniform())]})
	}
	for i := 0; w.wraps && i < len(drawn) && drawn[i].cell < window-1; i++ {
		drawn = append(drawn, jump{drawn[i].cell + cells, drawn[i].size})
	}
	oldest, sum := 0, int64(0)
	for _, j := range drawn {
		for sum += j.size; j.cell-drawn[oldest].cell >= window; oldest++ {
			sum -= drawn[oldest].size
		}
		most = max(most, sum)
	}
	w.drawn = drawn
	return most
}
