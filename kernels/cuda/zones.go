package cuda

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"

	"github.com/scanstat/scanstat/kernels"
)

// These are the structures of device/zones.h, field for field.
type (
	zoneRingLayout   struct{ start, count, fewest, shape int }
	zoneWindowLayout struct{ first, end, shift, firstClass int }
	zoneScanLayout   struct {
		places, intervals, ringCount, shapes, classCount int
		rings, windows, ringPlaces, classes, high, low   pointer
	}
	zoneHit struct {
		sum             int64
		pair            uint32
		last, replicate uint16
	}
)

const (
	zoneHitBytes = 16
	// The instructions, at most, with which a thread adds a place: in the usual way, and when every lane has a hit.
	zoneInstructions, hitInstructions = 150, 600
	// mostZoneReplicates and longestRing keep the fields of a hit within 16 bits, and one thread's work short.
	mostZoneReplicates, longestRing = 1 << 14, 1 << 14
)

// zoneSizes say how a scan over areas is cut up.
type zoneSizes struct {
	mostBatches int
	ringLength  int // of the longest
	mostWindows int // that are selected at a time
}

func (l limits) zoneSizes(m *kernels.ZoneMap, lanes int) zoneSizes {
	z, zones := zoneSizes{ringLength: 1}, 0
	for _, ring := range m.Rings {
		z.ringLength, zones = max(z.ringLength, len(ring.Places)), zones+len(ring.Places)
	}
	// Half of the workspace is for the fields, and a quarter each for the selected sums and the hits.
	quarter, rowBytes := l.workspaceBytes/4, m.Places*kernels.LineBytes
	z.mostBatches = max(1, min(
		mostZoneReplicates/lanes, 2*quarter/(m.Intervals*rowBytes), quarter/rowBytes, quarter/(lanes*z.ringLength*zoneHitBytes),
		l.batchesInTime(float64(zones)*float64(len(m.Windows))*quartersPerLine*zoneInstructions),
	))
	z.mostWindows = max(1, min(len(m.Windows), quarter/(z.mostBatches*rowBytes)))
	return z
}

// mostPairs returns how many pairs of a window and a ring one launch takes.
func (z zoneSizes) mostPairs(l limits, batches int) int {
	return max(1, int(l.launchInstructions()/z.effort(batches, 1).total))
}

// effort leaves out the hits of other threads than the longest, since threads stop when there is no room for more.
func (z zoneSizes) effort(batches, pairs int) effort {
	const startInstructions = 600 // of a thread, mostly in divisions
	threads := float64(batches) * float64(pairs) * quartersPerLine
	return effort{threads * float64(startInstructions+z.ringLength*zoneInstructions), float64(z.ringLength) * hitInstructions}
}

func checkZones(m *kernels.ZoneMap) error {
	if slices.ContainsFunc(m.Rings, func(ring kernels.ZoneRing) bool { return len(ring.Places) > longestRing }) {
		return errors.New("a GPU takes zones of at most " + strconv.Itoa(longestRing) + " locations")
	}
	return nil
}

// zoneScanner is the [kernels.ZoneScanner] of a device.
type zoneScanner struct {
	*session
	*kernels.ZoneMap
	zoneSizes
	filler[byte]
	host     Host
	kernel   string
	layout   pointer
	capacity int // of hits, which those of one window and ring never pass

	selected, sieves, hits, found buffer
	downloaded                    []zoneHit
	judged                        []kernels.ZoneHit
}

func (d *Device) newZoneScanner(s *session, scan *kernels.ZoneScan, laneBytes int, host Host) *zoneScanner {
	z := &zoneScanner{
		session: s, ZoneMap: scan.ZoneMap, zoneSizes: s.limits.zoneSizes(scan.ZoneMap, kernels.LineBytes/laneBytes),
		host: host, kernel: "sieve_zones_" + strconv.Itoa(8*laneBytes),
	}
	layout := shared(d, s, scan.ZoneMap, func(s *session) zoneScanLayout { return storeZoneMap(s, scan.ZoneMap) })
	z.layout = shared(d, s, scan, func(s *session) pointer {
		var high, low [][]byte
		for _, sieve := range slices.Concat(scan.Sieves...) {
			high, low = append(high, sieve.High), append(low, sieve.Low)
		}
		layout.shapes, layout.classCount = len(scan.Sieves[0]), len(high[0])/laneBytes
		layout.high, layout.low = store(s, high...), store(s, low...)
		return store(s, []zoneScanLayout{layout})
	})
	return z
}

func storeZoneMap(s *session, m *kernels.ZoneMap) zoneScanLayout {
	rings, places := make([]zoneRingLayout, len(m.Rings)), make([][]int32, len(m.Rings))
	for i, ring := range m.Rings {
		rings[i], places[i] = zoneRingLayout{ring.Start, len(ring.Places), ring.Fewest, ring.Shape}, ring.Places
	}
	windows := make([]zoneWindowLayout, len(m.Windows))
	for i, w := range m.Windows {
		windows[i] = zoneWindowLayout{w.First, w.End, w.Shift, i % len(m.Classes) * len(m.Classes[0])}
	}
	return zoneScanLayout{
		places: m.Places, intervals: m.Intervals, ringCount: len(m.Rings),
		rings: store(s, rings), windows: store(s, windows), ringPlaces: store(s, places...), classes: store(s, m.Classes...),
	}
}

func (z *zoneScanner) Fill(batches int, draw func(batch int) ([]byte, error)) error {
	return z.fill(z.session, z.host, batches, draw)
}

// Scan starts with short launches, whose hits raise the sieves for the long ones.
func (z *zoneScanner) Scan(ctx context.Context, sieves []int32, judge func(window, ring int, hits []kernels.ZoneHit)) error {
	const growth = 4
	rings, mostPairs := len(z.Rings), z.mostPairs(z.limits, z.batches)
	z.capacity = len(sieves) * z.ringLength
	isOpen := func(sieve int32) bool { return sieve != kernels.Finished }
	upload(z.session, &z.sieves, sieves...)
	for first, pairs := 0, 1; first < rings*len(z.Windows) && slices.ContainsFunc(sieves, isOpen); {
		if err := ctx.Err(); err != nil {
			return err
		}
		taken := min(pairs, min(len(z.Windows), first/rings+z.mostWindows)*rings-first)
		found, err := z.sieve(first, taken)
		switch {
		case err != nil:
			return err
		case found > z.capacity && taken == 1:
			return errors.New("it found more hits than there are cylinders")
		case found > z.capacity:
			pairs = max(1, taken/growth)
			continue
		case found > 0:
			if err := z.judge(first, found, judge); err != nil {
				return err
			}
			upload(z.session, &z.sieves, sieves...)
		}
		first += taken
		if growth*found <= z.capacity {
			pairs = min(growth*pairs, mostPairs)
		}
	}
	return z.err
}

// sieve returns how many hits some pairs have.
func (z *zoneScanner) sieve(first, pairs int) (found int, _ error) {
	const together = warpSize / quartersPerLine // batches that share a warp
	firstWindow, rowBytes := first/len(z.Rings), z.Places*kernels.LineBytes
	windows := (first+pairs-1)/len(z.Rings) + 1 - firstWindow
	selected := z.reserve(&z.selected, z.mostWindows*z.batches*rowBytes)
	z.launch("select_windows", threadsFor(windows*z.batches*rowBytes/wordBytes), z.layout, firstWindow, windows, z.batches, z.fields.at, selected)
	batches := ceilDiv(z.batches, together) * min(z.batches, together)
	z.launch(z.kernel, threadsFor(batches*pairs*quartersPerLine), z.layout, first, pairs, z.batches, selected, z.sieves.at,
		z.capacity, z.reserve(&z.hits, z.capacity*zoneHitBytes), z.zeroed(&z.found, wordBytes))
	return z.readWord(z.found.at)
}

// judge puts the hits in the CPU's order, since a replicate adds up floating-point numbers over them.
func (z *zoneScanner) judge(firstPair, found int, judge func(window, ring int, hits []kernels.ZoneHit)) error {
	hits := slices.Grow(z.downloaded[:0], found)[:found]
	z.downloaded = hits
	if err := download(z.session, hits, z.hits.at); err != nil {
		return err
	}
	return z.host.Run(func() error {
		slices.SortFunc(hits, func(a, b zoneHit) int { return cmp.Or(cmp.Compare(a.pair, b.pair), cmp.Compare(a.last, b.last)) })
		for i, hit := range hits {
			z.judged = append(z.judged, kernels.ZoneHit{Sum: hit.sum, Last: int(hit.last), Replicate: int(hit.replicate)})
			if i+1 == len(hits) || hits[i+1].pair != hit.pair {
				pair := firstPair + int(hit.pair)
				judge(pair/len(z.Rings), pair%len(z.Rings), z.judged)
				z.judged = z.judged[:0]
			}
		}
		return nil
	})
}
