package power

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

// Line is a box on one axis, whose window and cluster are intervals. Its simulation draws the totals of a
// few stretches, and halves only those in which a window might exceed, so its cost hardly grows with the window.
type Line struct {
	Length, Window float64
	Cluster        float64 // 0 for none
	// Skipped is as in kernels.Patch.
	Skipped float64
	// Cells says that lengths are whole numbers of cells. Otherwise the window slides continuously.
	Cells bool
	// Inside and Outside fill the cluster and the rest. They are of one kind.
	Inside, Outside Filling
	// Totals draws the sums inside the cluster and outside it.
	Totals func(*variate.Xoroshiro) (inside, outside float64)
	// Above is what a window's sum must be above. For counts it is a whole number.
	Above float64
}

// Filling is how a total is spread along a stretch.
type Filling struct {
	// Trials is how many a cell has, each of which holds at most one event. It is +Inf for events that fall independently.
	Trials float64
	// Variance is that of a normal cell, and 0 for counts.
	Variance float64
}

// Total draws the sum of a stretch, given its mean.
func (f Filling) Total(s *variate.Xoroshiro, length, mean float64) float64 {
	var count variate.Sampler
	switch {
	case length == 0:
		return 0
	case f.Variance > 0:
		return mean + float64(math.Sqrt(f.Variance*length)*rand.New(s).NormFloat64()) //nolint:gosec // it is a simulation
	case math.IsInf(f.Trials, 1):
		count = variate.PoissonSampler(mean)
	default:
		count = variate.BinomialSampler(f.Trials*length, mean/(f.Trials*length))
	}
	return float64(count.From(s))
}

// share draws how much of a stretch's total lies in a part of it.
func (f Filling) share(s *variate.Xoroshiro, total, part, length float64) float64 {
	switch {
	case part >= length:
		return total
	case f.Variance > 0:
		return f.Total(s, part*(length-part)/length, total*part/length)
	case math.IsInf(f.Trials, 1):
		count := variate.BinomialSampler(total, part/length)
		return float64(count.From(s))
	}
	return variate.DrawHypergeometric(s, total, f.Trials*part, f.Trials*length)
}

const (
	// mostRows is one for each bit of a set of rows.
	mostRows = 64
	// missed is the most chance that a replicate misses an exceedance, for each window's length that the line has.
	missed = 1e-9
)

func (l *Line) rows() int { return int(math.Ceil(l.Length / l.Window)) }

// Plan returns the plain simulation, or nil for a line of too many windows. level only names it.
func (l *Line) Plan(seed uint64, level int64) *kernels.Plan {
	const costPerRow = 1200
	if l.Length >= mostRows*l.Window {
		return nil
	}
	return &kernels.Plan{Seed: seed, LaneBytes: 8, Levels: []int64{level}, Custom: &kernels.Custom{
		Cost:      costPerRow * float64(l.rows()),
		NewWorker: func(string) kernels.Worker { return &lineWorker{Line: l, seed: seed} },
	}}
}

// OrIfCheaper returns the cheaper of the line's plan and another of the same simulation.
func (l *Line) OrIfCheaper(other *kernels.Plan) *kernels.Plan {
	own := l.Plan(other.Seed, other.Levels[0])
	if own == nil || other.Cost(1) <= own.Cost(1) {
		return other
	}
	return own
}

// lineWorker folds the line into rows one window long. A window that starts in a row ends in the next, at the
// same column, so as it slides over some columns it loses one row's share of them and gains the next one's.
type lineWorker struct {
	*Line
	seed   uint64
	stream variate.Xoroshiro
	cuts   []float64
	pieces []strip // between the cuts
	halves []*strip
}

// strip is some columns, within which no row has an end of the cluster or of the line.
type strip struct {
	width float64
	// Sets of rows: those that the line has here, and those in the cluster.
	present, inside uint64
	// For each row: its total here, and the sum of the window that starts in it at the first column.
	totals, sums [mostRows]float64
}

// Maxima implements kernels.Worker.
func (*lineWorker) Maxima(context.Context, int64, []int64) error {
	return errors.New("a line that is drawn by halves finds no maxima")
}

// Tally implements kernels.Worker.
func (w *lineWorker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	for replicate := first; replicate < first+count; replicate++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		w.stream = variate.XoroshiroAt(kernels.Address{Seed: w.seed, Purpose: kernels.ForSparse, Batch: uint64(replicate)})
		w.cut()
		w.fill()
		into.Replicates++
		if w.exceeds() {
			into.Sums[1].Add(1)
		} else {
			into.Sums[0].Add(1)
		}
	}
	return nil
}

// cut places the cluster, and makes a piece between each two columns at which something ends.
func (w *lineWorker) cut() {
	room := w.Length - w.Cluster
	place, middle := w.stream.Uniform()*(room+w.Skipped), room/2
	if w.Cells {
		place, middle = math.Floor(w.stream.Uniform()*(room+w.Skipped+1)), math.Ceil(middle)
	}
	place = max(min(place, middle), place-w.Skipped)
	if w.Skipped == kernels.Endless {
		place = middle
	}
	w.cuts = append(w.cuts[:0], 0, math.Mod(place, w.Window), math.Mod(place+w.Cluster, w.Window), math.Mod(w.Length, w.Window), w.Window)
	slices.Sort(w.cuts)
	w.cuts = slices.Compact(w.cuts)
	w.pieces = slices.Grow(w.pieces[:0], len(w.cuts))[:len(w.cuts)-1]
	for i := range w.pieces {
		p := &w.pieces[i]
		p.width, p.present, p.inside = w.cuts[i+1]-w.cuts[i], 0, 0
		for row := range w.rows() {
			at := float64(float64(row)*w.Window) + w.cuts[i] + p.width/2
			if at < w.Length {
				p.present |= 1 << row
			}
			if place < at && at < place+w.Cluster {
				p.inside |= 1 << row
			}
		}
	}
}

func (w *lineWorker) filling(s *strip, row int) Filling {
	if s.inside>>row&1 != 0 {
		return w.Inside
	}
	return w.Outside
}

// fill shares the totals among the pieces, and adds up their windows.
func (w *lineWorker) fill() {
	var totals [2]float64
	totals[1], totals[0] = w.Totals(&w.stream)
	lengths := [2]float64{w.Length - w.Cluster, w.Cluster}
	first := &w.pieces[0]
	for row := range w.rows() {
		first.sums[row] = 0
		for i := range w.pieces {
			p := &w.pieces[i]
			p.totals[row] = 0
			if p.present>>row&1 != 0 {
				kind := p.inside >> row & 1
				p.totals[row] = w.filling(p, row).share(&w.stream, totals[kind], p.width, lengths[kind])
				totals[kind], lengths[kind] = totals[kind]-p.totals[row], lengths[kind]-p.width
			}
			first.sums[row] += p.totals[row]
		}
	}
	for i := 1; i < len(w.pieces); i++ {
		for row := range w.rows() - 1 {
			w.pieces[i].sums[row] = w.pieces[i-1].sumAfter(row)
		}
	}
}
