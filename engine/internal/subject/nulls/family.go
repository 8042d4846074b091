package nulls

import (
	"context"
	"math"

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
	span(size float64) (low, high float64)
	// deviance returns the log likelihood ratio of some cells, for their own mean against the null's.
	deviance(sum, size float64) float64
	// bound completes the possible ones among events that have a size and a limit.
	bound(ctx context.Context, events []event) error
	// source prepares to draw fields: plain ones, or with some events, those given one of them.
	source(events []event) source
}

// event is that a window's sum is at its limit or beyond.
type event struct {
	size, limit float64
	logBound    float64 // of its chance; −Inf if it cannot happen
	tail        float64 // of a count, as by count.tail
	tilt        *tilt   // of the observed values; nil to draw them as they come
	blur        float32 // the relative error that rounding cells to integers can cause
	exact       bool    // the bound is the chance
	coarse      bool    // the bound is so far above the chance that importance sampling would stall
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
	newPainter func(*cpu.Batch) painter
	cost       float64 // of a field, as by Plan.Cost
	cellCost   float64 // of each cell of the window whose event is given
}

// painter draws the fields of a batch: begin, then for each lane in turn any
// number of propose and one finish, and then end.
type painter interface {
	begin(at kernels.Address)
	// propose succeeds with the event's chance over its bound, and has then drawn a window given the event.
	propose(s *stream, e *event) bool
	// finish completes a lane's field. window lists the cells, none of size 0, that
	// take the last proposal; it is empty in plain simulation.
	finish(s *stream, lane int, window []int32)
	end()
}

// marks is a set of small numbers that empties in no time.
type marks struct {
	rounds []uint64
	round  uint64
}

func newMarks(n int) marks { return marks{make([]uint64, n), 1} }

func (m *marks) has(i int32) bool { return m.rounds[i] == m.round }
func (m *marks) add(i int32)      { m.rounds[i] = m.round }

func (m *marks) set(members []int32) {
	m.round++
	for _, i := range members {
		m.add(i)
	}
}
