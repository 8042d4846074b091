package nulls

import (
	"context"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

// countsOnGPU draws the very fields that a caseSampler does. The GPU does what is done for every cell, and
// adds the cases that a total lacks. The CPU settles the few cells that need logarithms: the escapes,
// the wide cells and the planted window.
type countsOnGPU struct {
	*gpuWorker
	ladders  *ladders
	window   caseWindow
	inWindow marks

	replicates     []partField
	settled        []kernels.CellValue // escapes and wide cells, and later whatever is drawn afresh
	plantedValues  []kernels.CellValue
	drawn, outside []int32
}

// partField is a replicate whose window has been drawn.
type partField struct {
	stream                variate.Stream
	windowSum, windowSize float64
	first, end            int // of its window's cells, in plantedValues
}

func newCountsOnGPU(w *gpuWorker, l *ladders) *countsOnGPU {
	return &countsOnGPU{gpuWorker: w, ladders: l, window: caseWindow{cases: l.cases}, inWindow: newMarks(len(l.sizes))}
}

func (c *countsOnGPU) draw(ctx context.Context, at kernels.Address, batches int) error {
	escapes, err := c.gpu.DrawLadders(at, batches)
	if err != nil {
		return err
	}
	c.replicates, c.settled, c.plantedValues = c.replicates[:0], c.settled[:0], c.plantedValues[:0]
	err = c.gpu.OnCPU(func() error {
		for _, e := range escapes {
			c.settled = append(c.settled, kernels.CellValue{Cell: e.Cell, Replicate: e.Replicate, Value: c.ladders.rest(e.Cell, e.Random)})
		}
		for batch := range batches {
			c.ladders.drawWide(later(at, batch), func(cell int32, lane int, value int32) {
				c.settled = append(c.settled, kernels.CellValue{Cell: cell, Replicate: int32(batch*lanes + lane), Value: value})
			})
			if err := c.drawWindows(ctx, later(at, batch)); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	c.gpu.Set(c.settled)
	if c.conditional {
		if err := c.reachTotals(ctx); err != nil {
			return err
		}
	}
	c.gpu.Set(c.plantedValues)
	return nil
}

// drawWindows appends the replicates of a batch.
func (c *countsOnGPU) drawWindows(ctx context.Context, at kernels.Address) error {
	for lane := 0; lane < lanes && (c.weighted || c.conditional); lane++ {
		replicate := len(c.replicates)
		c.stream = variate.StreamOf(at, kernels.ForPatch, lane)
		if c.weighted {
			if err := c.plant(ctx, &c.stream, &c.window, &c.planted); err != nil {
				return err
			}
			c.allProposals[replicate] = c.planted.proposals
		}
		first := len(c.plantedValues)
		c.plantedValues = c.appendSpread(c.plantedValues, &c.stream, replicate, c.planted.cells, c.window.windowSum)
		c.replicates = append(c.replicates, partField{c.stream, c.window.windowSum, c.window.windowSize, first, len(c.plantedValues)})
	}
	return ctx.Err()
}

// appendSpread draws some cells of a replicate given their total.
func (c *countsOnGPU) appendSpread(values []kernels.CellValue, s *variate.Stream, replicate int, cells []int32, total float64) []kernels.CellValue {
	c.drawn = slices.Grow(c.drawn[:0], len(cells))[:len(cells)]
	c.window.spread(s, cells, total, c.drawn)
	for i, cell := range cells {
		values = append(values, kernels.CellValue{Cell: cell, Replicate: int32(replicate), Value: c.drawn[i]})
	}
	return values
}

// reachTotals gives the cells outside each window the cases that are left. It keeps the windows out of that by making them negative.
func (c *countsOnGPU) reachTotals(ctx context.Context) error {
	closed := slices.Clone(c.plantedValues)
	for i := range closed {
		closed[i].Value = -1
	}
	c.gpu.Set(closed)
	held, err := c.gpu.Totals()
	if err != nil {
		return err
	}
	addings := make([]kernels.Adding, len(c.replicates))
	c.settled = c.settled[:0]
	err = c.gpu.OnCPU(func() error {
		for i := 0; i < len(addings) && ctx.Err() == nil; i++ {
			own := &c.replicates[i]
			wanted := c.total - own.windowSum
			if c.ladders.isQuickerToAdd(float64(held[i]), wanted, own.windowSize) {
				addings[i] = kernels.Adding{State: own.stream.State(), Cases: int64(wanted) - held[i]}
				continue
			}
			c.inWindow.set(nil)
			for _, value := range c.plantedValues[own.first:own.end] {
				c.inWindow.add(value.Cell)
			}
			c.outside = slices.DeleteFunc(append(c.outside[:0], c.active...), c.inWindow.has)
			c.settled = c.appendSpread(c.settled, &own.stream, i, c.outside, wanted)
		}
		return ctx.Err()
	})
	if err != nil {
		return err
	}
	c.gpu.Set(c.settled)
	return c.gpu.AddCases(ctx, addings)
}
