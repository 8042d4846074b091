package markov

import (
	"context"
	"math/rand/v2"

	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

// Line is a stretch of a stationary chain, to be drawn.
type Line struct {
	Chain *law.Chain
	Cells int64
	// Cluster, if it has any cells, lies at a uniformly random place. Each of them follows
	// the cell before by the chances of Inside, and the chain then goes on from the last.
	Cluster int64
	Inside  *law.Chain
	// Skipped are the cells of a longer region that the line leaves out, as by kernels.Patch.
	Skipped int64
}

// drawing draws a line's replicates, 64 cells at a time.
type drawing struct {
	*Line
	seed            uint64
	outside, inside *source
	cursor
	at, origin int64 // the next cell, and the cluster's first
}

func (l *Line) newDrawing(seed uint64) drawing {
	d := drawing{Line: l, seed: seed, outside: newSource(l.Chain)}
	if l.Cluster > 0 {
		d.inside = newSource(l.Inside)
	}
	return d
}

// cost returns that of drawing a replicate.
func (d *drawing) cost() float64 {
	const costOfStart = 80
	cost := costOfStart + float64(d.Cells-d.Cluster)*d.outside.cost()
	if d.Cluster > 0 {
		cost += float64(d.Cluster) * d.inside.cost()
	}
	return cost
}

// begin draws the cell before the line, and the cluster's place.
func (d *drawing) begin(replicate int64) {
	d.random = variate.XoroshiroAt(kernels.Address{Seed: d.seed, Purpose: kernels.ForField, Batch: uint64(replicate)})
	d.at, d.origin, d.last = 0, d.Cells, 0
	if d.random.Uniform() < d.Chain.Stationary()[1] {
		d.last = 1
	}
	if d.Cluster > 0 {
		free := d.Cells - d.Cluster
		place := rand.New(&d.random).Int64N(free + d.Skipped + 1)
		d.origin = place - max(0, min(place-free/2, d.Skipped))
	}
	d.follow(d.outside)
}

// nextWord returns the next cells, and how many they are: 64, fewer at the end, and then 0.
func (d *drawing) nextWord() (word uint64, cells int) {
	start, end := d.at, min(d.at+wordCells, d.Cells)
	for d.at < end {
		stop := end
		switch after := d.origin + d.Cluster; {
		case d.at < d.origin:
			stop = min(end, d.origin)
		case d.at < after:
			stop = min(end, after)
			if d.at == d.origin {
				d.follow(d.inside)
			}
		case d.at == after:
			d.follow(d.outside)
		}
		word |= d.next(int(stop-d.at)) << (d.at - start)
		d.at = stop
	}
	return word, int(end - start)
}

// Field returns the cells of the first replicate, and where any cluster starts.
func (l *Line) Field(ctx context.Context, seed uint64) (cells []float64, origin int64, _ error) {
	d := l.newDrawing(seed)
	d.begin(0)
	cells = make([]float64, 0, l.Cells)
	for word, count := d.nextWord(); count > 0 && ctx.Err() == nil; word, count = d.nextWord() {
		for i := range count {
			cells = append(cells, float64(word>>i&1))
		}
	}
	return cells, d.origin, ctx.Err()
}
