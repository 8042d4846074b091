package sweep

import (
	"cmp"
	"context"
	"math"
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
func (s *Scan) Peaks(ctx context.Context, events []Event, most int) ([]Peak, error) {
	first, err := s.peak(ctx, events)
	if err != nil {
		first.Provisional = true
		return []Peak{first}, err
	}
	var gap Point // wide enough that no slack bridges it
	for axis := range s.Axes {
		gap[axis] = 16*s.slack(axis) + 1e-12*s.Size[axis]
		if s.Round {
			gap[axis] += 16 * s.slack(1-axis)
		}
	}
	peaks, pieces := []Peak{first}, []piece{{*s, events, first}}
	// A piece is cut only when its peak is the best one left and touches an earlier one.
	for len(peaks) < most && len(pieces) > 0 {
		best := &pieces[len(pieces)-1]
		touched := slices.IndexFunc(peaks, func(p Peak) bool { return s.touches(p.Origin, best.peak.Origin, gap) })
		if touched < 0 {
			peaks = append(peaks, best.peak)
			continue
		}
		cut := *best
		pieces = pieces[:len(pieces)-1]
		for _, part := range cut.around(peaks[touched].Origin, gap) {
			p := piece{Scan: part, events: part.within(cut.events)}
			if p.peak, err = part.peak(ctx, p.events); err != nil {
				return peaks, err
			}
			if len(p.peak.Events) > 0 {
				at, _ := slices.BinarySearchFunc(pieces, p, worseFirst)
				pieces = slices.Insert(pieces, at, p)
			}
		}
	}
	return peaks, nil
}

func worseFirst(a, b piece) int {
	return cmp.Or(len(a.peak.Events)-len(b.peak.Events), slices.Compare(b.peak.Origin[:], a.peak.Origin[:]))
}

func (s *Scan) touches(a, b, gap Point) bool {
	for axis := range s.Axes {
		if math.Abs(a[axis]-b[axis]) >= s.Size[axis]+gap[axis]/2 {
			return false
		}
	}
	return true
}

// around returns scans that share out the positions which are clear of one.
func (s Scan) around(origin, gap Point) (parts []Scan) {
	for axis, size := range s.Size[:s.Axes] {
		below, above := s, s
		below.High[axis] = min(s.High[axis], origin[axis]-gap[axis])
		above.Low[axis] = max(s.Low[axis], origin[axis]+size+gap[axis])
		for _, part := range []Scan{below, above} {
			if part.High[axis]-part.Low[axis] >= size-s.slack(axis) {
				parts = append(parts, part)
			}
		}
		s.Low[axis], s.High[axis] = max(s.Low[axis], origin[axis]-size-gap[axis]), min(s.High[axis], origin[axis]+2*size+gap[axis])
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
