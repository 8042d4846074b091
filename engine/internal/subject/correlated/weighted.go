package correlated

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"sort"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// weighted is the importance sampling of some levels in one box, which may be the whole region.
type weighted struct {
	*design
	seed          uint64
	sought, given []float64 // the levels u and v
	worths        []float64
	// cumulative holds the running total of each window's worth times its number of scores.
	cumulative []float64
}

func (s *scan) weightedJob(seed uint64, box kernels.Shape, rows []*estimate.Row) *estimate.Job {
	const costPerLevel, costPerPlanted = 40, 1 // of drawing the picked score, and of each of its weights
	w := &weighted{design: s.newDesign(box, 1), seed: seed, worths: s.worths(scoreOf(rows[len(rows)/2].Level))}
	total := 0.0
	for i, window := range s.windows {
		total += float64(w.worths[i] * window.tested)
		w.cumulative = append(w.cumulative, total)
	}
	reader := &sample.Neighbourhoods{Shares: s.shares(box)}
	for _, r := range rows {
		given := s.givenLevel(scoreOf(r.Level))
		w.sought, w.given = append(w.sought, scoreOf(r.Level)), append(w.given, given)
		reader.Bounds, reader.Distant = append(reader.Bounds, total*s.tail(given)), append(reader.Distant, s.distant(box, given))
	}
	const scorings = 2.5 // the field, and the correlations, which go through each factor twice
	levels := float64(len(rows))
	plan, err := w.plan(seed, scorings, levels, costPerLevel*levels+costPerPlanted*float64(s.widest.Cells()), w.newWorker)
	plan.Custom.Sums = sample.UnionSums * len(rows)
	return &estimate.Job{Rows: rows, Plan: plan, Reader: reader, Failure: err}
}

// pick is the window whose score is given.
type pick struct {
	window int
	place  kernels.Shape // in its box
}

type weightedWorker struct {
	*weighted
	batch          *batch
	scores, slopes []cpu.Reals // the slopes are the scores' correlations with the picked one
	picks          [lanes]pick
	hasSlopes      bool
	streams        [lanes]variate.Stream
	weights        [][lanes]uint64 // for each level
}

func (w *weighted) newWorker(backend string) kernels.Worker {
	return &weightedWorker{weighted: w, batch: w.newBatch(backend), scores: w.newScores(), slopes: w.newScores(), weights: make([][lanes]uint64, len(w.sought))}
}

func (w *weightedWorker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	return eachReplicate(w.seed, first, count, func(at kernels.Address) error { return w.run(ctx, at) }, func(lane int) {
		into.Replicates++
		for level := range w.weights {
			sums, weight := into.Sums[level*sample.UnionSums:], w.weights[level][lane]
			sums[sample.SumOfWeights].Add(weight)
			sums[sample.SumOfSquares].AddSquare(weight)
		}
	})
}

func (*weightedWorker) Maxima(context.Context, int64, []int64) error {
	return errors.New("internal error: importance sampling has no plain maxima")
}

// run sets the weights of a batch.
func (w *weightedWorker) run(ctx context.Context, at kernels.Address) error {
	before := w.picks
	for lane := range lanes {
		w.streams[lane] = variate.StreamOf(at, kernels.ForPlace, lane)
		window, position := w.pick(&w.streams[lane])
		origin := w.boxAround(w.box, position, w.windows[window].shape)
		w.picks[lane] = pick{window, less(position, origin)}
		w.batch.moveTo(lane, origin)
	}
	// Far from any edge, one window's picks are all alike.
	if !w.hasSlopes || w.picks != before || w.present != nil {
		w.hasSlopes = false
		if err := w.findSlopes(ctx); err != nil {
			return err
		}
		w.hasSlopes = true
	}
	w.batch.draw(at)
	if err := w.batch.score(ctx, w.scores); err != nil {
		return err
	}
	for level := range w.sought {
		w.weigh(level)
	}
	return nil
}

func less(place, origin kernels.Shape) kernels.Shape {
	return kernels.Shape{place[0] - origin[0], place[1] - origin[1], place[2] - origin[2]}
}

// pick draws a window by its worth, and one of its positions.
func (w *weighted) pick(stream *variate.Stream) (window int, position kernels.Shape) {
	last := len(w.cumulative) - 1
	share := stream.Uniform() * w.cumulative[last]
	window = sort.Search(last, func(i int) bool { return share < w.cumulative[i] })
	return window, w.windows[window].uniformPosition(stream)
}

// uniformPosition draws one of those that hold a cell.
func (w *scanWindow) uniformPosition(stream *variate.Stream) kernels.Shape {
	for {
		position := uniformPlace(stream, w.positions)
		if w.scales == nil || w.scales[w.positions.Index(position)] > 0 {
			return position
		}
	}
}

func uniformPlace(stream *variate.Stream, places kernels.Shape) kernels.Shape {
	index, _ := bits.Mul64(stream.Uint64(), uint64(places.Cells()))
	return places.Place(int(index))
}

// picked returns where a lane's picked score is among its window's.
func (w *weightedWorker) picked(lane int) (window, index int) {
	p := &w.picks[lane]
	return p.window, w.box.Positions(w.windows[p.window].shape).Index(p.place)*lanes + lane
}

func (w *weightedWorker) findSlopes(ctx context.Context) error {
	// From exact zeros a recursion would decay into subnormal floats, which are slow.
	const nearlyZero = 1e-18
	b := w.batch
	b.cells.Fill(nearlyZero)
	for lane, p := range w.picks {
		window := &w.windows[p.window]
		factor := 1 / window.sd
		if w.present != nil {
			_, index := w.picked(lane)
			factor *= float64(b.scales[p.window].Values()[index])
		}
		eachRow(w.box, p.place, window.shape, func(inBox, inWindow int) {
			cells := b.cells.Values()[inBox*lanes+lane:]
			for column, weight := range window.weights[inWindow:][:window.shape[2]] {
				if weight != 0 && (b.mask == nil || b.mask.Values()[(inBox+column)*lanes+lane] > 0) {
					cells[column*lanes] = float32(weight * factor)
				}
			}
		})
	}
	b.covary()
	return b.score(ctx, w.slopes)
}

// weigh lifts each lane's picked score to a value drawn above the given level, and the others with it.
func (w *weightedWorker) weigh(level int) {
	var lifts [lanes]float32
	for lane := range lanes {
		stream := w.streams[lane] // a copy, so that close levels get close values
		window, index := w.picked(lane)
		score := float32(float32(stream.NormalAbove(w.given[level])) * w.unit)
		lifts[lane] = (score - w.scores[window].Values()[index]) / w.slopes[window].Values()[index]
	}
	given, sought := int32(math.Floor(w.given[level]*float64(w.unit))), int32(math.Floor(w.sought[level]*float64(w.unit)))
	var above [lanes]float64
	var isHit [lanes]bool
	for window, worth := range w.worths {
		counts, maxima := w.batch.Lifted(w.scores[window], w.slopes[window], &lifts, w.twoSided, given)
		for lane := range lanes {
			above[lane] += float64(worth * float64(counts[lane]))
			isHit[lane] = isHit[lane] || maxima[lane] > sought
		}
	}
	for lane := range lanes {
		w.weights[level][lane] = 0
		if isHit[lane] {
			w.weights[level][lane] = uint64(kernels.WeightUnit/above[lane] + 0.5)
		}
	}
}
