package sweep

import (
	"cmp"
	"context"
	"slices"
)

// piece is a part of the region, with its events and its best position.
type piece struct {
	Scan
	events []Event
	peak   Peak
}

// Peaks returns the best position and then, up to so many in all, the best whose
// bounding boxes touch none before them. Those after the first hold at least one event.
// If the context ends, it returns those that are settled with the context's error; or, when
// not even the first is, the best position that it has seen, marked as Provisional.
func (s *Scan) Peaks(ctx context.Context, events []Event, most int) (peaks []Peak, err error) {
	for search := s.Search(events); len(peaks) < most; {
		peak, found, err := search.Best(ctx, peaks)
		if found {
			peaks = append(peaks, peak)
		}
		if !found || err != nil {
			return peaks, err
		}
	}
	return peaks, nil
}

// Search finds a window's best positions among some events, as more of the region is taken.
type Search struct {
	scan    *Scan
	open    Scan // the same, unrolled
	events  []Event
	gap     Point // wide enough that no slack bridges it
	started bool
	pieces  []piece // the best last
}

// Search takes events that are sorted and in the region.
func (s *Scan) Search(events []Event) *Search {
	search := &Search{scan: s}
	search.open, search.events = s.unrolled(events)
	for axis := range s.Axes {
		search.gap[axis] = 16*search.open.slack(axis) + 1e-12*s.Size[axis]
		if s.Round {
			search.gap[axis] += 16 * search.open.slack(1-axis)
		}
	}
	return search
}

// Best returns the best position whose bounding box touches none of those taken, which may be of other
// windows and include those of any earlier call. Unless none is taken, it must hold an event.
// If the context ends, it finds nothing; or, with none taken, the best that it has seen, marked as Provisional.
func (s *Search) Best(ctx context.Context, taken []Peak) (_ Peak, found bool, err error) {
	if !s.started {
		first, err := s.open.peak(ctx, s.events)
		if err != nil {
			first.Provisional = true
			return s.scan.rolled(first), len(taken) == 0, err
		}
		s.started, s.pieces = true, []piece{{s.open, s.events, first}}
	}
	// A piece is cut only when its peak is the best one left and touches one that is taken.
	for len(s.pieces) > 0 {
		best := s.pieces[len(s.pieces)-1]
		obstacle, touched := s.firstTouched(best.peak.Origin, taken)
		if !touched {
			return s.scan.rolled(best.peak), len(taken) == 0 || len(best.peak.Events) > 0, nil
		}
		s.pieces = s.pieces[:len(s.pieces)-1]
		for _, part := range best.around(obstacle, s.gap) {
			p := piece{Scan: part, events: part.within(best.events)}
			if p.peak, err = part.peak(ctx, p.events); err != nil {
				return Peak{}, false, err
			}
			if len(p.peak.Events) > 0 {
				at, _ := slices.BinarySearchFunc(s.pieces, p, worseFirst)
				s.pieces = slices.Insert(s.pieces, at, p)
			}
		}
	}
	return Peak{}, false, nil
}

func worseFirst(a, b piece) int {
	return cmp.Or(len(a.peak.Events)-len(b.peak.Events), slices.Compare(b.peak.Origin[:], a.peak.Origin[:]))
}

// firstTouched returns a peak that the window touches, moved by whole turns to where it does.
func (s *Search) firstTouched(origin Point, taken []Peak) (Peak, bool) {
	for _, other := range taken {
		touches := true
		for axis := 0; axis < s.scan.Axes && touches; axis++ {
			other.Origin[axis], touches = s.touchesOn(axis, origin[axis], other.Origin[axis], other.Size[axis])
		}
		if touches {
			return other, true
		}
	}
	return Peak{}, false
}

func (s *Search) touchesOn(axis int, own, other, length float64) (moved float64, touches bool) {
	period, gap := s.scan.period(axis), s.gap[axis]/2
	for _, moved := range [...]float64{other, other - period, other + period} {
		if own-moved < length+gap && moved-own < s.scan.Size[axis]+gap {
			return moved, true
		}
	}
	return other, false
}

// around returns scans that share out the positions which are clear of a peak.
func (s Scan) around(peak Peak, gap Point) (parts []Scan) {
	for axis, size := range s.Size[:s.Axes] {
		below, above := s, s
		before, after := peak.Origin[axis]-gap[axis], peak.Origin[axis]+peak.Size[axis]+gap[axis]
		below.High[axis], above.Low[axis] = min(s.High[axis], before), max(s.Low[axis], after)
		for _, part := range []Scan{below, above} {
			if part.High[axis]-part.Low[axis] >= size-s.slack(axis) {
				parts = append(parts, part)
			}
		}
		s.Low[axis], s.High[axis] = max(s.Low[axis], before-size), min(s.High[axis], after+size)
	}
	return parts
}

func (s *Scan) within(events []Event) (inside []Event) {
	for _, e := range events {
		holds := true
		for axis, x := range e.At[:s.Axes] {
			holds = holds && s.Low[axis] <= x && x <= s.High[axis]
		}
		if holds {
			inside = append(inside, e)
		}
	}
	return inside
}
