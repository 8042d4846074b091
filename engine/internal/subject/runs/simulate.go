package runs

import (
	"context"
	"math/bits"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/markov"
	"github.com/scanstat/scanstat/kernels"
)

// Plan returns the plain simulation of the longest run, for ascending levels.
func (s *Series) Plan(seed uint64, levels []int64) *kernels.Plan {
	if s.chain != nil {
		return (&markov.Line{Chain: s.chain, Cells: s.cells}).Runs(seed, s.kind == Equal, levels)
	}
	const costOfSeries, costOfCell = 50, 4
	w := &worker{kind: s.kind, cells: s.cells, seed: seed, levels: levels}
	if s.chances != nil {
		ranks := make([]int32, len(s.chances))
		for i := range ranks {
			ranks[i] = int32(i)
		}
		w.ranks = kernels.NewAlias(ranks, s.chances)
	}
	return &kernels.Plan{Seed: seed, LaneBytes: 8, Levels: levels, Custom: &kernels.Custom{
		NewWorker: func(string) kernels.Worker { return w }, Cost: costOfSeries + costOfCell*float64(s.cells), WorkerBytes: 1 << 10,
	}}
}

// plainJobs returns the simulations for ascending rows. A run of k successes is a
// full window of k cells, so each of those rows is a scan that any back end can run.
func (d *Distribution) plainJobs(rows []*estimate.Row) (jobs []*estimate.Job) {
	const longestWindow = 1 << 16
	var levels []int64
	for _, row := range rows {
		levels = append(levels, row.Level)
	}
	if d.kind != Success || d.chain != nil || slices.Max(levels) >= longestWindow {
		return []*estimate.Job{d.Session.PlainJob(rows, d.Plan(d.Session.Seed, levels), nil)}
	}
	for i, level := range levels {
		var plan *kernels.Plan
		k := int(level + 1)
		scan, err := linear.New(d.cell, kernels.Shape{1, 1, int(d.cells)}, [3]bool{}, kernels.Shape{1, 1, k}, slices.Repeat([]float64{1}, k))
		if err == nil {
			plan, err = scan.Plain(d.Session.Seed, []linear.Threshold{scan.Above(float64(level))})
		}
		jobs = append(jobs, d.Session.PlainJob(rows[i:i+1], plan, err))
	}
	return jobs
}

// worker keeps nothing between replicates, so threads share it. Only the order of
// the cells matters: a discrete one is its rank, and a continuous one is its random bits.
type worker struct {
	kind   Kind
	cells  int64
	seed   uint64
	ranks  *kernels.Alias
	levels []int64
}

func (w *worker) longest(ctx context.Context, replicate int64) (longest int64, err error) {
	const segmentCells = 1 << 16
	// A cell goes on with a run when it is at least gap above the last one, or for a success above 0.
	// It otherwise starts again from restart. Masks stand in for branches, which would be mispredicted.
	var length, before uint64
	gap, restart, remembered := uint64(1), uint64(1), ^uint64(0)
	mostGap := ^uint64(0) // which is less only for equal cells
	switch w.kind {
	case Nondecreasing:
		gap = 0
	case Equal:
		gap, mostGap = 0, 0
	case Success:
		restart, remembered = 0, 0
	}
	for start := int64(0); start < w.cells; start += segmentCells {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		seed := kernels.Address{Seed: w.seed, Purpose: kernels.ForField, Batch: uint64(replicate), Segment: uint64(start / segmentCells)}.Block(0)
		random := kernels.Xoshiro{A: seed[0], B: seed[1], C: seed[2], D: seed[3]}
		for range min(segmentCells, w.cells-start) {
			var code, more uint32
			var cell uint64
			code, random = random.Next()
			if w.ranks == nil {
				more, random = random.Next()
				cell = uint64(code)<<32 | uint64(more)
			} else if mask := w.ranks.Mask(); code^w.ranks.Entries[code&mask] > mask {
				cell = uint64(uint32(min(int32(code), int32(w.ranks.Entries[code&mask]))) & mask)
			} else {
				cell, random = w.refine(code, random)
			}
			_, broken := bits.Sub64(cell, before, gap)
			_, tooFar := bits.Sub64(mostGap, cell-before, 0)
			broken |= tooFar
			length, before = (length+1)&(broken-1)|restart&broken, cell&remembered
			longest = max(longest, int64(length))
		}
	}
	return longest, nil
}

// refine returns the rank for a code that its own bits cannot settle.
func (w *worker) refine(code uint32, random kernels.Xoshiro) (uint64, kernels.Xoshiro) {
	high, random := random.Next()
	low, random := random.Next()
	return uint64(w.ranks.Refine(code, uint64(high)<<32|uint64(low))), random
}

// Tally implements kernels.Worker.
func (w *worker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	for i := range count {
		longest, err := w.longest(ctx, first+i)
		if err != nil {
			return err
		}
		into.AddMaximum(w.levels, longest)
	}
	return nil
}

// Maxima implements kernels.Worker.
func (w *worker) Maxima(ctx context.Context, first int64, into []int64) (err error) {
	for i := 0; i < len(into) && err == nil; i++ {
		into[i], err = w.longest(ctx, first+int64(i))
	}
	return err
}
