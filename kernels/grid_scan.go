package kernels

import "context"

// GridLanes is how many replicates a batch of a GridScan holds: its cells have 32 bits.
const GridLanes = LineBytes / 4

// GridScan is a [Custom] simulation's way onto a GPU, where each position of each window has a limit of its own.
type GridScan struct {
	Field   Shape
	Wraps   [3]bool
	Windows []*Window // as by NewSummedWindow, all on the same axes
	Limits  [][]int32 // for each window and position

	// Ladders serve DrawLadders. Each run but the last is full.
	Ladders []LadderRun
	// These serve AddCases. Picks chooses among the Active cells. People, unless nil, has each cell's population.
	Picks  *Alias
	Active []int32
	People []float64

	// NewWorker is as in a [ZoneScan].
	NewWorker func(backend string, gpu GridScanner) Worker
}

// CellValue is one cell of one replicate, counted through the batches that the scanner holds.
type CellValue struct{ Cell, Replicate, Value int32 }

// Escape is a cell whose code its ladder does not settle, with the random bits that are to.
type Escape struct {
	Random          uint64
	Cell, Replicate int32
}

// Adding is the cases that a replicate still lacks, and the generator that places them.
type Adding struct {
	State Xoshiro
	Cases int64
}

// GridScanner is a GPU's part in a GridScan. It holds the batches that were last filled or drawn.
// An error of a method that returns none is returned by the next that does.
type GridScanner interface {
	// OnCPU runs work of the worker's own, so that it counts against the request's threads.
	OnCPU(work func() error) error
	// Fill takes some batches. For each, draw returns a line for each cell.
	Fill(batches int, draw func(batch int) ([]int32, error)) error
	// DrawLadders draws batches from an address on, as a CPU's batch does, but leaves the escapes to be
	// Set. Cells without a ladder are 0.
	DrawLadders(at Address, batches int) ([]Escape, error)
	// Set writes some distinct cells.
	Set(values []CellValue)
	// Totals returns each replicate's sum of the cells that are not negative.
	Totals() ([]int64, error)
	// AddCases makes tries, each of which takes a word for a pick, and two more if that must be refined. It fails
	// at a negative cell. Among People it takes two more, high then low, for a uniform number of 53 bits,
	// and fails if that times the cell's population is below its count. Otherwise it adds 1 to the cell.
	AddCases(ctx context.Context, each []Adding) error
	// Exceeding counts, in each replicate, the positions whose sum is above their limit.
	Exceeding(ctx context.Context) ([]int64, error)
}
