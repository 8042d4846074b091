package kernels

import "context"

// ZoneMap is the cylinders of a scan over areas: each beginning of each ring, during each window.
type ZoneMap struct {
	Places, Intervals int
	Rings             []ZoneRing
	Windows           []ZoneWindow
	// Classes gives each zone, at its ring's Start and its last place's index, a class. It has one
	// list for each window, or one for all.
	Classes [][]uint16
}

// ZoneRing is places in their order of joining a zone.
type ZoneRing struct {
	Places               []int32
	Start, Fewest, Shape int // the places in earlier rings, and the fewest that make a zone
}

// ZoneWindow is the intervals from First up to End. Shift is added to its zones' classes.
type ZoneWindow struct{ First, End, Shift int }

// Sieve has, for each class, the sums that a cylinder must be above or below to be a hit. Low may be nil.
// Both hold signed lanes of the plan's width. Sums in lanes of under 8 bytes are not negative.
type Sieve struct{ High, Low []byte }

// ZoneScan is a [Custom] simulation's way onto a GPU: the CPU draws the fields, the GPU
// sieves their cylinders, and the CPU scores the few hits.
type ZoneScan struct {
	*ZoneMap
	Sieves [][]Sieve // the loosest first, each by Shape
	// NewWorker returns one that gives the plan's own tallies, and tallies a call whole or not at all.
	// It is never asked for more batches at a time than the scanner has room for.
	NewWorker func(backend string, gpu ZoneScanner) Worker
}

// ZoneHit is a cylinder that has passed a replicate's sieve.
type ZoneHit struct {
	Sum       int64
	Last      int // the index in the ring of its last place
	Replicate int // counted through the batches that were filled
}

// Finished stands for the sieve of a replicate that needs no more hits.
const Finished = -1

// ZoneScanner is a GPU's part in a ZoneScan.
type ZoneScanner interface {
	// Fill takes some batches. For each, draw returns a row of lines for each interval, which
	// has each place's sum up to the end of that interval.
	Fill(batches int, draw func(batch int) ([]byte, error)) error
	// Scan gives judge the hits of each window and ring in turn, by their last places. Each replicate has the number
	// of a sieve, which judge may raise; hits by its earlier sieve can still follow.
	Scan(ctx context.Context, sieves []int32, judge func(window, ring int, hits []ZoneHit)) error
}
