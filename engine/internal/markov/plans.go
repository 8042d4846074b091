package markov

import (
	"context"
	"math"
	"math/bits"
	"sync"

	"github.com/scanstat/scanstat/kernels"
)

// worker tallies a statistic of each replicate.
type worker struct {
	levels []int64
	// largest need not be right below a floor, and may stop once it is above a ceiling.
	largest func(ctx context.Context, replicate, floor, ceiling int64) (int64, error)
}

// Tally implements kernels.Worker.
func (w *worker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	for i := range count {
		largest, err := w.largest(ctx, first+i, w.levels[0], w.levels[len(w.levels)-1])
		if err != nil {
			return err
		}
		into.AddMaximum(w.levels, largest)
	}
	return nil
}

// Maxima implements kernels.Worker.
func (w *worker) Maxima(ctx context.Context, first int64, into []int64) (err error) {
	for i := 0; i < len(into) && err == nil; i++ {
		into[i], err = w.largest(ctx, first+int64(i), 0, math.MaxInt64)
	}
	return err
}

// stepsBetweenChecks of the context take well under a millisecond.
const stepsBetweenChecks = 1 << 12

// Sums returns the plain simulation of the largest number of ones in a window, for ascending levels.
func (l *Line) Sums(seed uint64, window int, levels []int64) *kernels.Plan {
	const costOfWord = 14
	d := l.newDrawing(seed)
	words := 1 << bits.Len(uint(window/wordCells+1))
	newWorker := func(string) kernels.Worker {
		return &worker{levels, (&scanner{d, window, make([]uint64, words), byteRises()}).largest}
	}
	cost := d.cost() + costOfWord*float64(l.Cells)/wordCells
	return &kernels.Plan{Seed: seed, LaneBytes: 8, Levels: levels, Field: kernels.Shape{1, 1, int(l.Cells)},
		Custom: &kernels.Custom{NewWorker: newWorker, Cost: cost, WorkerBytes: 8 * words}}
}

// scanner slides a window along a drawing. Cells before the line count as 0.
type scanner struct {
	drawing
	window int
	recent []uint64 // a ring of words
	rises  *[256][256]int8
}

func (s *scanner) largest(ctx context.Context, replicate, floor, ceiling int64) (int64, error) {
	s.begin(replicate)
	clear(s.recent)
	mask, back, shift := len(s.recent)-1, s.window/wordCells, s.window%wordCells
	sum, best := 0, int(floor)
	for i := 0; int64(best) <= ceiling; i++ {
		if i%stepsBetweenChecks == 0 && ctx.Err() != nil {
			return 0, ctx.Err()
		}
		entering, cells := s.nextWord()
		if cells == 0 {
			break
		}
		s.recent[i&mask] = entering
		leaving := s.recent[(i-back)&mask]<<shift | s.recent[(i-back-1)&mask]>>(wordCells-shift)
		gains, losses := entering&^leaving, leaving&^entering
		if sum+bits.OnesCount64(gains) > best {
			best = max(best, sum+s.highestRise(gains, losses))
		}
		sum += bits.OnesCount64(gains) - bits.OnesCount64(losses)
	}
	return int64(best), nil
}

// highestRise returns the most by which the gains lead the losses, from the lowest bit on.
func (s *scanner) highestRise(gains, losses uint64) (highest int) {
	for lead := 0; gains != 0; gains, losses = gains>>8, losses>>8 {
		highest = max(highest, lead+int(s.rises[uint8(gains)][uint8(losses)]))
		lead += bits.OnesCount8(uint8(gains)) - bits.OnesCount8(uint8(losses))
	}
	return highest
}

// byteRises is highestRise for 8 bits.
var byteRises = sync.OnceValue(func() *[256][256]int8 {
	var rises [256][256]int8
	for gains := 1; gains < 256; gains++ {
		for losses := range 256 {
			rises[gains][losses] = max(0, int8(gains&1-losses&1)+rises[gains>>1][losses>>1])
		}
	}
	return &rises
})

// Runs returns the plain simulation of the longest run of ones, or of either value, on a line with no cluster.
func (l *Line) Runs(seed uint64, ofEither bool, levels []int64) *kernels.Plan {
	start := l.newDrawing(seed)
	longest := func(ctx context.Context, replicate, _, ceiling int64) (longest int64, _ error) {
		d := start
		d.begin(replicate)
		length := d.stay(&d.random, d.last) // of the run that goes on from before the line
		for runs := 0; d.at < l.Cells && longest <= ceiling; runs++ {
			if runs%stepsBetweenChecks == 0 && ctx.Err() != nil {
				return 0, ctx.Err()
			}
			if ofEither || d.last == 1 {
				longest = max(longest, min(length, l.Cells-d.at))
			}
			d.at, d.last = d.at+length, d.last^1
			length = 1 + d.stay(&d.random, d.last)
		}
		return longest, nil
	}
	w := &worker{levels, longest}
	cost := costOfRun * (4 + float64(l.Cells)*start.outside.switches)
	return &kernels.Plan{Seed: seed, LaneBytes: 8, Levels: levels,
		Custom: &kernels.Custom{NewWorker: func(string) kernels.Worker { return w }, Cost: cost}}
}
