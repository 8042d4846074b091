package cuda

import (
	"context"
	"encoding/binary"
	"errors"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// These test the kernels of device/limits.cu on random problems.

func testLimits(d *Device) error {
	r := rand.New(rand.NewPCG(1, 2))
	for _, laneBytes := range []int{2, 4, 8} {
		if err := testZones(d, r, laneBytes, 2); err != nil {
			return err
		}
	}
	return testGrids(d, r, kernels.Shape{5, 3, 9}, 1)
}

// inSession runs a test whose host does its work at once.
func (d *Device) inSession(test func(*session, Host) error) error {
	s := d.newSession()
	defer s.close()
	return s.do(func() error { return test(s, Host{Run: func(work func() error) error { return work() }}) })
}

func appendLane(lanes []byte, laneBytes int, x int64) []byte {
	return binary.LittleEndian.AppendUint64(lanes, uint64(x))[:len(lanes)+laneBytes]
}

// testZones compares the hits in up to some batches with adding up every cylinder.
func testZones(d *Device, r *rand.Rand, laneBytes, mostBatches int) error {
	const places, intervals, classes, shapes, sieveCount = 7, 3, 5, 2, 3
	// Cells are so large that sums come near to filling a lane, and the widest may be negative.
	lanes, span, least := kernels.LineBytes/laneBytes, int64(1)<<min(8*laneBytes-1, 52)/(places*intervals), int64(0)
	if laneBytes == 8 {
		least = -span / 4
	}
	m := &kernels.ZoneMap{Places: places, Intervals: intervals, Windows: []kernels.ZoneWindow{{First: 0, End: 3, Shift: 1}, {First: 1, End: 2}, {First: 1, End: 3, Shift: 2}}}
	zones := 0
	for range 4 {
		ring := kernels.ZoneRing{Start: zones, Fewest: 1 + r.IntN(2), Shape: r.IntN(shapes)}
		for _, place := range r.Perm(places)[:1+r.IntN(places)] {
			ring.Places = append(ring.Places, int32(place))
		}
		m.Rings, zones = append(m.Rings, ring), zones+len(ring.Places)
	}
	m.Classes = make([][]uint16, []int{1, len(m.Windows)}[r.IntN(2)])
	for i := range len(m.Classes) * zones {
		m.Classes[i/zones] = append(m.Classes[i/zones], uint16(r.IntN(classes-2)))
	}
	scan, twoSided := &kernels.ZoneScan{ZoneMap: m, Sieves: make([][]kernels.Sieve, sieveCount)}, r.IntN(3) > 0
	high := func(sieve, shape, class int) int64 { return span*int64(sieve+shape+class) - 2 }
	low := func(sieve, shape, class int) int64 { return span * int64(shape+class-sieve) / 2 }
	for i := range sieveCount * shapes {
		var made kernels.Sieve
		for class := range classes {
			made.High = appendLane(made.High, laneBytes, high(i/shapes, i%shapes, class))
			if twoSided {
				made.Low = appendLane(made.Low, laneBytes, low(i/shapes, i%shapes, class))
			}
		}
		scan.Sieves[i/shapes] = append(scan.Sieves[i/shapes], made)
	}

	type cylinder struct{ window, ring, last, replicate int }
	got, want := map[cylinder]int64{}, map[cylinder]int64{}
	return d.inSession(func(s *session, host Host) error {
		scanner := d.newZoneScanner(s, scan, laneBytes, host)
		batches := min(mostBatches, scanner.mostBatches)
		before, sieves := make([][intervals + 1][places]int64, batches*lanes), make([]int32, batches*lanes)
		err := scanner.Fill(batches, func(batch int) (rows []byte, _ error) {
			for i := range intervals * places * lanes {
				own, t, place := &before[batch*lanes+i%lanes], i/lanes/places, i/lanes%places
				own[t+1][place] = own[t][place] + least + r.Int64N(span)
				rows = appendLane(rows, laneBytes, own[t+1][place])
			}
			return rows, nil
		})
		for replicate, own := range before {
			sieve := r.IntN(sieveCount+1) + kernels.Finished
			sieves[replicate] = int32(sieve)
			for pair := range len(m.Windows) * len(m.Rings) {
				window, ring, sum := pair/len(m.Rings), pair%len(m.Rings), int64(0)
				w, zone := m.Windows[window], m.Rings[ring]
				for last, place := range zone.Places {
					sum += own[w.End][place] - own[w.First][place]
					class := int(m.Classes[window%len(m.Classes)][zone.Start+last]) + w.Shift
					passes := sum > high(sieve, zone.Shape, class) || twoSided && sum < low(sieve, zone.Shape, class)
					if passes && sieve != kernels.Finished && last+1 >= zone.Fewest {
						want[cylinder{window, ring, last, replicate}] = sum
					}
				}
			}
		}
		var order []int
		err = errors.Join(err, scanner.Scan(context.Background(), sieves, func(window, ring int, hits []kernels.ZoneHit) {
			for _, hit := range hits {
				got[cylinder{window, ring, hit.Last, hit.Replicate}] = hit.Sum
				order = append(order, (window*len(m.Rings)+ring)*places+hit.Last)
			}
		}))
		agree := maps.Equal(got, want) && len(order) == len(want) && slices.IsSorted(order)
		if err == nil && !agree {
			return failedSelfTest("a sum over areas")
		}
		return err
	})
}

// testGrids draws some batches of counts, changes them in each way and scans them, beside a batch on the CPU.
func testGrids(d *Device, r *rand.Rand, field kernels.Shape, batches int) error {
	const lanes, escaped = kernels.GridLanes, 5 // the value of every escape, but for its last random bit
	scan, layout := randomGridScan(r, field)
	at, ctx := kernels.Address{Seed: r.Uint64N(1 << 53), Batch: r.Uint64N(1 << 40)}, context.Background()
	batch := cpu.NewBatch(portable().Name, layout)
	var closed []kernels.CellValue
	var addings []kernels.Adding
	var wantTotals, wantCounts []int64
	for number := range batches {
		own, cells := at, batch.Cells()
		own.Batch += uint64(number)
		clear(cells)
		batch.DrawLadders(scan.Ladders, own, func(_ int32, random uint64) int32 { return escaped + int32(random%2) })
		for lane := range lanes {
			cell := scan.Active[r.IntN(len(scan.Active))]
			cells[int(cell)*lanes+lane] = -1
			closed = append(closed, kernels.CellValue{Cell: cell, Replicate: int32(number*lanes + lane), Value: -1})
			addings = append(addings, kernels.Adding{State: kernels.SparseStream(at.Seed, int64(len(addings)), 0), Cases: r.Int64N(100)})
			wantTotals = append(wantTotals, batch.Totals()[lane]+1)
			addCases(scan, addings[len(addings)-1], cells[lane:])
		}
		counts, _ := batch.Exceeding(ctx, scan.Limits) // which fails only when its context ends
		for _, count := range counts {
			wantCounts = append(wantCounts, int64(count))
		}
	}

	return d.inSession(func(s *session, host Host) error {
		scanner := d.newGridScanner(s, scan, host)
		escapes, _ := scanner.DrawLadders(at, batches) // the session keeps any error
		var settled []kernels.CellValue
		for _, e := range escapes {
			settled = append(settled, kernels.CellValue{Cell: e.Cell, Replicate: e.Replicate, Value: escaped + int32(e.Random%2)})
		}
		scanner.Set(settled)
		scanner.Set(closed)
		totals, _ := scanner.Totals()
		_ = scanner.AddCases(ctx, addings)
		counts, _ := scanner.Exceeding(ctx)
		if !slices.Equal(totals, wantTotals) || !slices.Equal(counts, wantCounts) {
			return failedSelfTest("a scan against a baseline")
		}
		return nil
	})
}

// randomGridScan has a box and a negated mask, with limits near their means. A sixteenth of its codes escape.
func randomGridScan(r *rand.Rand, field kernels.Shape) (*kernels.GridScan, *cpu.Layout) {
	const mean = 2 // of a cell, roughly
	layout := &cpu.Layout{Field: field, Wraps: [3]bool{r.IntN(2) == 0, r.IntN(2) == 0 && field[1] > 1, r.IntN(2) == 0}}
	scan := &kernels.GridScan{Field: field, Wraps: layout.Wraps}
	for window, sign := range []int64{1, -1} {
		shape := kernels.Shape{1 + r.IntN(min(4, field[0])), 1 + r.IntN(min(4, field[1])), 1 + r.IntN(min(4, field[2]))}
		weights, total := make([]int64, shape.Cells()), int64(0)
		for i := range weights {
			if sign > 0 || i == 0 || r.IntN(3) > 0 {
				weights[i], total = sign, total+sign
			}
		}
		layout.AddWindow(shape, weights)
		limits := make([]int32, layout.Positions(window).Cells())
		for i := range limits {
			limits[i] = int32(mean*total + r.Int64N(5) - 2)
		}
		scan.Limits = append(scan.Limits, limits)
	}
	scan.Windows = layout.Windows

	var indices []int32
	for i, cell := range r.Perm(field.Cells())[1:] {
		if i%kernels.RunCells == 0 {
			scan.Ladders = append(scan.Ladders, kernels.LadderRun{})
		}
		values := 1 + r.IntN(5)
		scan.Ladders[len(scan.Ladders)-1].Add(int32(cell), r.Int32N(2), slices.Repeat([]uint32{15 << 28 / uint32(values)}, values))
		scan.Active, indices = append(scan.Active, int32(cell)), append(indices, int32(i))
	}
	scan.Picks = kernels.NewAlias(indices, slices.Repeat([]float64{1 / float64(len(indices))}, len(indices)))
	if r.IntN(4) > 0 {
		scan.People = slices.Repeat([]float64{200}, field.Cells())
	}
	return scan, layout
}

// addCases is [kernels.GridScanner]'s, for the lane at which some cells begin.
func addCases(scan *kernels.GridScan, a kernels.Adding, cells []int32) {
	word := func() (w uint32) {
		w, a.State = a.State.Next()
		return w
	}
	two := func() uint64 { return uint64(word())<<32 | uint64(word()) }
	for mask := scan.Picks.Mask(); a.Cases > 0; {
		code := word()
		entry := scan.Picks.Entries[code&mask]
		pick := uint32(min(int32(code), int32(entry))) & mask
		if code^entry <= mask {
			pick = scan.Picks.Refine(code, two())
		}
		cell := scan.Active[pick]
		held := &cells[cell*kernels.GridLanes]
		if *held >= 0 && (scan.People == nil || float64(two()>>11)*0x1p-53*scan.People[cell] >= float64(*held)) {
			*held++
			a.Cases--
		}
	}
}
