package nulls

import (
	"context"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// chances is the family of Bernoulli cells, each with a chance of its own, which is its size. The law of a window's
// sum depends on each of them. Its ratio, and the bound on its event, are those of as many trials at their mean chance.
type chances struct {
	*Null
	cells *cases // draws them
}

func (b *builder) hasFraction(cell int) bool { return b.Baseline[cell] != math.Trunc(b.Baseline[cell]) }

// chances completes a null whose baseline holds them.
func (b *builder) chances() error {
	for _, cell := range b.present {
		switch x, chance := b.observed[cell], b.Baseline[cell]; {
		case chance < 0 || chance > 1:
			return input.Errorf("baseline", "", "%s is %v, but the model bernoulli needs chances from 0 to 1 (or, for a test, populations that are all whole)", b.Name(cell), chance)
		case x != 0 && x != 1:
			return input.Errorf("model", b.Model.Spec, "with a baseline of chances it needs 0s and 1s, but %s is %v; try poisson", b.Name(cell), x)
		case chance == 1 && x == 0 && !b.Assumed:
			return input.Errorf("baseline", "", "%s is 1, but the data have 0 there; correct it, or mark the cell as missing", b.Name(cell))
		}
	}
	if b.Conditional {
		return input.Errorf("conditional", "", "it is not available with a baseline of chances; it is with one of populations, or for the model poisson")
	}
	if err := b.sizeByBaseline(); err != nil {
		return err
	}
	b.Spec, b.Source = "bernoulli", "given"
	b.values, b.means, b.trials = b.observed, b.sizes, make([]float64, len(b.sizes))
	for _, cell := range b.active {
		b.trials[cell] = 1
	}
	b.family = &chances{Null: b.Null, cells: &cases{Null: b.Null, kind: chanceKind, rate: 1}}
	return nil
}

// observedChances is chances, with a warning if the total does not suit them.
func (b *builder) observedChances() error {
	if err := b.chances(); err != nil {
		return err
	}
	variance := sum(b.each(func(cell int) float64 { return b.sizes[cell] * (1 - b.sizes[cell]) }))
	b.checkTotal(sum(b.observed), variate.Count{Mean: b.size, SD: math.Sqrt(variance)}, "the baseline must hold each cell's own chance")
	return nil
}

func (*chances) expected(size float64) float64      { return size }
func (*chances) span(m measure) (low, high float64) { return 0, m.trials }
func (*chances) windowSD(size float64) float64      { return math.Sqrt(size) }
func (c *chances) roughFieldCost() float64          { return c.cells.roughFieldCost() }

func (*chances) deviance(sum float64, m measure) float64 {
	return variate.Deviance(sum, m.size) + variate.Deviance(m.trials-sum, max(0, m.trials-m.size))
}

// hitsFor returns how many of some trials must be hits for an event: successes for a high one, and failures for a low one.
func (e *event) hitsFor(trials float64) float64 {
	if e.sign < 0 {
		return trials - e.limit
	}
	return e.limit
}

// bound takes the binomial tail: from 1 above the mean on, trials with equal chances have the largest. Below that it takes Markov's inequality.
func (*chances) bound(ctx context.Context, events []event) error {
	const lostInSize = 1e-12 // at most, as a share of it
	return eachPossible(ctx, events, func(e *event) {
		mean, needed := e.size, e.hitsFor(e.trials)
		if e.sign < 0 {
			mean = e.trials - e.size
		}
		mean = min(e.trials, mean+lostInSize*e.size)
		e.coarse = e.trials*needed > mostTabulated
		if e.coarse { // whose bound stays 1
			return
		}
		e.logBound = min(0, math.Log(mean/needed))
		if needed >= mean+1 {
			law := variate.Binomial(e.trials, mean/e.trials, (e.trials-mean)/e.trials)
			e.logBound = law.LogTail(needed, 1)
		}
	})
}

func (c *chances) source([]event) source {
	plain := c.cells.source(nil)
	return source{cost: plain.cost, cellCost: chanceCellCost, newSampler: func(batch *cpu.Batch) fieldSampler {
		return &chanceSampler{chanceWindow: chanceWindow{Null: c.Null}, free: plain.newSampler(batch), cells: batch.Cells()}
	}}
}

// chanceSampler draws independent cells, and then puts a window's in their place.
type chanceSampler struct {
	chanceWindow
	free  fieldSampler
	cells []int32
}

func (p *chanceSampler) begin(at kernels.Address) { p.free.begin(at) }
func (*chanceSampler) end()                       {}

func (p *chanceSampler) finish(_ *variate.Stream, lane int, window []int32) {
	setLane(p.cells, lane, window, p.drawn)
}

// setLane sets some cells of one of a batch's fields.
func setLane(batch []int32, lane int, cells, values []int32) {
	for i, cell := range cells {
		batch[int(cell)*lanes+lane] = values[i]
	}
}

// sharpen gives each position of a union a class of its own, with its exact chance, if that
// is quick or if the bounds are so loose that few proposals would succeed.
func (c *chances) sharpen(ctx context.Context, u *union) error {
	const quickWork, leastAccepted = 3e7, 0.25
	work := 0.0
	for class, e := range u.events {
		if e.isPossible() {
			needed := e.hitsFor(e.trials)
			work += float64(u.count(class)) * (e.trials*chanceCellCost/4 + needed*(e.trials-needed))
		}
	}
	if u.coarse || work > quickWork && c.acceptance(u) > leastAccepted {
		return nil
	}
	scan, table := *u.Scan, chanceWindow{Null: c.Null}
	scan.classes = classes{firsts: u.firsts} // whose signs only their events hold
	var events []event
	var cells []int32
	for window, limits := range u.limits {
		classOf := slices.Repeat([]int32{-1}, len(limits))
		for index, limit := range limits {
			if limit == unreachable {
				continue
			}
			if err := ctx.Err(); err != nil {
				return err
			}
			e := u.events[u.classOf[window][index]]
			if !e.coarse {
				cells = c.counted(u.cellsAt(cells[:0], position{int32(window), int32(index)}))
				e.limit, e.exact = e.sign*float64(limit+1), true
				e.logBound = math.Log(table.tabulate(cells, &e))
			}
			classOf[index], events = int32(len(events)), append(events, e)
			scan.smallest, scan.starts = append(scan.smallest, e.size), append(scan.starts, 1)
		}
		scan.classOf = append(scan.classOf, classOf)
	}
	scan.largest = scan.smallest
	scan.listMembers()
	*u = union{Scan: &scan, reach: u.reach, level: u.level, events: events, limits: u.limits}
	u.addUp()
	return nil
}

// acceptance returns about the share of a union's proposals that would succeed.
func (c *chances) acceptance(u *union) (share float64) {
	const picks = 64
	s, table := variate.StreamOf(kernels.Address{}, kernels.ForPatch, 0), chanceWindow{Null: c.Null}
	var p planted
	for range picks {
		class := u.pickClass(&s)
		u.place(&s, class, &p)
		e, limit := u.events[class], u.limits[p.window][p.index]
		if limit != unreachable && !e.coarse {
			e.limit = e.sign * float64(limit+1)
			share += math.Exp(math.Log(table.tabulate(p.cells, &e))-e.logBound) / picks
		}
	}
	return share
}
