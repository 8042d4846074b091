package cuda

import (
	"context"

	"github.com/scanstat/scanstat/kernels"
)

// These are the structures of device/grids.h, field for field.
type (
	gridTableLayout  struct{ field, shape, pads kernels.Shape }
	gridTapLayout    struct{ offset, coefficient int32 }
	gridWindowLayout struct {
		positions kernels.Shape
		taps      pointer
		tapCount  int
		limits    pointer
	}
)

// quarterInstructions is the time that global memory takes to move a quarter of a line, in instructions.
const quarterInstructions = 128

// gridTable returns the layout of the table that serves all of a scan's windows.
func gridTable(scan *kernels.GridScan) gridTableLayout {
	table := gridTableLayout{field: scan.Field}
	for _, window := range scan.Windows {
		for axis, size := range tableShape(window, scan.Field.WrappedPositions(window.Shape, scan.Wraps)) {
			table.shape[axis] = max(table.shape[axis], size)
			if window.Prefix[axis] {
				table.pads[axis] = 1
			}
		}
	}
	return table
}

// gridEffort bounds that of the launches that cannot be cut: drawing some batches, and each pass over their tables.
func gridEffort(scan *kernels.GridScan, batches int) effort {
	const countInstructions = 200 // to draw a cell of one replicate
	cell := float64(scan.Field.Cells()) * kernels.GridLanes * countInstructions
	table := float64(gridTable(scan).shape.Cells()) * quartersPerLine * 2 * quarterInstructions
	e := effort{total: float64(batches) * max(cell, table)}
	for _, window := range scan.Windows {
		e.longest = max(e.longest, float64(len(window.Taps))*columnInstructions)
	}
	return e
}

func (l limits) gridBatches(scan *kernels.GridScan) int {
	const most = 1 << 10 // enough to fill a GPU with the smallest fields
	instructions := 0.0
	for i, window := range scan.Windows {
		instructions += float64(len(scan.Limits[i])) * float64(len(window.Taps)) * quartersPerLine * quarterInstructions
	}
	bytes := (scan.Field.Cells() + gridTable(scan).shape.Cells()) * kernels.LineBytes
	return max(1, min(most, l.workspaceBytes/bytes, l.batchesInTime(instructions)))
}

// gridScanner is the [kernels.GridScanner] of a device. counts.go has its methods that draw.
type gridScanner struct {
	*session
	*kernels.GridScan
	gridLayouts
	filler[int32]
	host        Host
	table       kernels.Shape
	mostBatches int

	tables, sums, escapes, given, flag buffer
}

// gridLayouts are where a scan's structures are on the device.
type gridLayouts struct {
	tableLayout, countsLayout pointer
	windowLayouts             []pointer
}

func (d *Device) newGridScanner(s *session, scan *kernels.GridScan, host Host) *gridScanner {
	table := gridTable(scan)
	g := &gridScanner{session: s, GridScan: scan, host: host, table: table.shape, mostBatches: s.limits.gridBatches(scan)}
	g.gridLayouts = shared(d, s, scan, func(s *session) gridLayouts {
		stored := gridLayouts{tableLayout: store(s, []gridTableLayout{table}), countsLayout: storeCounts(s, scan)}
		for i, window := range scan.Windows {
			taps := make([]gridTapLayout, len(window.Taps))
			for k, tap := range window.Taps {
				taps[k] = gridTapLayout{int32(table.shape.Index(tap.At)), int32(tap.Coefficient)}
			}
			layout := gridWindowLayout{scan.Field.WrappedPositions(window.Shape, scan.Wraps), store(s, taps), len(taps), store(s, scan.Limits[i])}
			stored.windowLayouts = append(stored.windowLayouts, store(s, []gridWindowLayout{layout}))
		}
		return stored
	})
	return g
}

func (g *gridScanner) OnCPU(work func() error) error { return g.host.Run(work) }

func (g *gridScanner) Fill(batches int, draw func(batch int) ([]int32, error)) error {
	return g.fill(g.session, g.host, batches, draw)
}

func (g *gridScanner) replicates() int { return g.batches * kernels.GridLanes }

func (g *gridScanner) Exceeding(ctx context.Context) ([]int64, error) {
	const tapsPerThread = 64 // or those of one position
	table, counts := g.sumTables(), g.zeroed(&g.sums, g.replicates()*wordBytes)
	queued := 0.0 // instructions
	for i, window := range g.Windows {
		taps := max(1, len(window.Taps))
		each := ceilDiv(tapsPerThread, taps)
		stride, perStart := ceilDiv(len(g.Limits[i]), each), float64(g.batches*quartersPerLine*each*(1+taps))*quarterInstructions
		most := max(1, int(g.limits.launchInstructions()/perStart))
		for first := 0; first < stride; first += most {
			if queued >= g.limits.launchInstructions()/2 {
				if err := g.pause(ctx); err != nil {
					return nil, err
				}
				queued = 0
			}
			starts := min(most, stride-first)
			g.launch("count_exceeding", threadsFor(g.batches*starts*quartersPerLine),
				g.tableLayout, g.windowLayouts[i], g.batches, first, starts, stride, table, counts)
			queued += float64(starts) * perStart
		}
	}
	return g.readSums()
}

func (g *gridScanner) readSums() ([]int64, error) {
	sums := make([]int64, g.replicates())
	return sums, download(g.session, sums, g.sums.at)
}

// sumTables builds each batch's table of prefix sums, an axis at a time.
func (g *gridScanner) sumTables() pointer {
	shape, stretch := g.table, g.limits.threadSteps
	table := g.reserve(&g.tables, g.batches*shape.Cells()*kernels.LineBytes)
	rows := g.batches * shape[0] * shape[1]
	g.launch("start_grid_table", threadsFor(rows*ceilDiv(shape[2], stretch)*quartersPerLine), g.tableLayout, g.batches, stretch, g.fields.at, table)
	g.sumAxis(rows, shape[2], quartersPerLine, 1, true)
	g.sumAxis(g.batches*shape[0], shape[1], shape[2]*quartersPerLine, 1, false)
	g.sumAxis(g.batches, shape[0], shape[1]*shape[2]*quartersPerLine, 1, false)
	return table
}

// sumAxis sums stretches of the middle axis by themselves, unless that has been done, then their
// last elements in the same way, and then carries those on. So no thread has a long axis to itself.
func (g *gridScanner) sumAxis(outer, length, inner, spacing int, started bool) {
	elements, stretch := length/spacing, g.limits.threadSteps
	size := threadsFor(outer * ceilDiv(elements, stretch) * inner)
	if !started && elements > 1 {
		g.launch("sum_grid_stretches", size, outer, length, inner, spacing, stretch, g.tables.at)
	}
	if elements > stretch {
		g.sumAxis(outer, length, inner, spacing*stretch, false)
		g.launch("carry_grid_stretches", size, outer, length, inner, spacing, stretch, g.tables.at)
	}
}
