package nulls

import (
	"context"
	"math"

	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

const (
	lanes = cpu.BatchLanes
	// farthestSum is beyond any sum whose chance a float64 can hold.
	farthestSum = 1<<31 - 2
)

// family is the law of the fields under a null. Its sums are in the integer units of simulated cells.
type family interface {
	expected(size float64) float64
	// span returns the least and the greatest sum of a window.
	span(m measure) (low, high float64)
	// windowSD returns the standard deviation of a window's sum, or a little more.
	windowSD(size float64) float64
	// deviance returns the log likelihood ratio of some cells, for their own mean against the null's.
	deviance(sum float64, m measure) float64
	// bound completes the possible ones among events that have a size and a limit.
	bound(ctx context.Context, events []event) error
	// source prepares to draw fields: plain ones, or with some events, those given one of them.
	source(events []event) source
	// roughFieldCost returns about the cost of source's fields, without preparing them.
	roughFieldCost() float64
}

// localFamily can draw only the cells near a window, given its event, one field at a time.
type localFamily interface{ localSource() localSource }

// event is that a window's sum is at its limit or beyond.
type event struct {
	size, limit float64
	sign        float64  // 1 if beyond is above, and −1 if below
	trials      float64  // as in measure
	window      *planted // for Bernoulli cells, once a position has been picked
	logBound    float64  // of its chance; −Inf if it cannot happen
	tail        float64  // of a count, as by count.tail
	tilt        *tilt    // of the observed values; nil to draw them as they come
	blur        float32  // the relative error that rounding cells to integers can cause
	exact       bool     // the bound is the chance
	coarse      bool     // the bound is so far above the chance that importance sampling would stall
}

func (e *event) isPossible() bool { return e.logBound > math.Inf(-1) }

// eachPossible visits the events that can happen, until the context ends.
func eachPossible(ctx context.Context, events []event, visit func(*event)) error {
	for i := range events {
		if err := ctx.Err(); err != nil {
			return err
		}
		if events[i].isPossible() {
			visit(&events[i])
		}
	}
	return nil
}

// source is what the workers of one simulation share.
type source struct {
	newSampler func(*cpu.Batch) fieldSampler
	cost       float64  // of a field, as by Plan.Cost
	cellCost   float64  // of each cell of the window whose event is given
	ladders    *ladders // if the sampler is a caseSampler, whose draws a GPU can make
}

// proposer draws windows given their events.
type proposer interface {
	// propose succeeds with the event's chance over its bound, and has then drawn a window given the event.
	propose(s *variate.Stream, e *event) bool
}

// fieldSampler draws the fields of a batch: begin, then for each lane in turn any
// number of propose and one finish, and then end.
type fieldSampler interface {
	proposer
	begin(at kernels.Address)
	// finish completes a lane's field. window lists the cells, none of size 0, that
	// take the last proposal; it is empty in plain simulation.
	finish(s *variate.Stream, lane int, window []int32)
	end()
}

// localSource is what the workers of one simulation of neighbourhoods share.
type localSource struct {
	newSampler func() localSampler
	// The costs, as by Plan.Cost, of a cell of the window whose event is given, and of another.
	windowCost, cellCost float64
	leaders              int // the most that a footprint can have
	// logShare, unless nil, is that of how often a proposal succeeds, over how often the event's bound says that it should.
	logShare func(*event) float64
}

// localSampler draws some cells of one field: any number of propose, and then one fill.
type localSampler interface {
	proposer
	// fill sets the values of some cells, none of size 0. The first so many take the last proposal.
	fill(s *variate.Stream, cells []int32, inWindow int, values []int32)
	// note sets a footprint to that of the last proposal. It is for a field whose total is given.
	note(f *footprint)
}
