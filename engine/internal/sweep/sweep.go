// Package sweep finds the position of a closed window that holds the most of
// some observed events. It is exact when coordinates tie, and uses no grid.
package sweep

import (
	"context"
	"math"
	"slices"
)

// Point is a place or a size. Axes that are not in use hold 0.
type Point = [3]float64

// Event is an observed point, and its row in the data.
type Event struct {
	At  Point
	Row int
}

// Scan is a window that slides within a region.
type Scan struct {
	Axes      int
	Low, High Point // the region's corners
	Size      Point // of the window's bounding box
	Round     bool  // the window is a disc, on 2 axes
	// Wraps marks the axes whose ends join. No event is at the high end of one.
	Wraps [3]bool
	// Magnitude is that of the coordinates as they were read, if whole turns have been taken off them.
	Magnitude Point
}

// Peak is a position of the window.
type Peak struct {
	Origin Point // the low corner of its bounding box
	Size   Point
	// Events that lie beyond a seam have their coordinates on the next turn.
	Events []Event
	// Provisional reports that the search was cut short, so that another position may hold more.
	Provisional bool
}

// Slack returns by how much rounding to binary can change a length between two
// places from low to high.
func Slack(low, high, length float64) float64 {
	return 4.5e-16*max(math.Abs(low), math.Abs(high)) + 1e-15*length
}

func (s *Scan) slack(axis int) float64 {
	return Slack(max(math.Abs(s.Low[axis]), s.Magnitude[axis]), s.High[axis], s.Size[axis])
}

// Sort puts events in array order, as Peaks wants them.
func Sort(events []Event) {
	slices.SortFunc(events, func(a, b Event) int {
		for axis := range a.At {
			if a.At[axis] != b.At[axis] {
				return order(a.At[axis], b.At[axis])
			}
		}
		return 0
	})
}

// order is cmp.Compare without the cost of allowing for NaN.
func order(a, b float64) int {
	switch {
	case a < b:
		return -1
	case a > b:
		return 1
	}
	return 0
}

// peak returns a position with the most events, which are sorted and in the region. If the
// context ends first, it returns the best that it has seen, with the context's error.
//
// A box takes the first such position in array order, and then moves up until its
// low faces meet its events or the region stops it.
func (s *Scan) peak(ctx context.Context, events []Event) (Peak, error) {
	if s.Round {
		return s.discPeak(ctx, events)
	}
	b := newBoxSweep(s)
	var err error
	switch s.Axes {
	case 1:
		b.line(events)
	case 2:
		err = b.plane(ctx, events)
	default:
		err = b.space(ctx, events, s.High)
	}
	var peak Peak
	for axis := range s.Axes {
		peak.Origin[axis] = max(s.Low[axis], s.High[axis]-s.Size[axis])
	}
	for _, e := range events {
		if b.holds(e.At) {
			peak.Events = append(peak.Events, e)
			for axis := range s.Axes {
				peak.Origin[axis] = min(peak.Origin[axis], e.At[axis])
			}
		}
	}
	return peak, err
}

// Spans reports whether a box's events lie on two opposite faces of it, or SpansUnits.
func (s *Scan) Spans(peak Peak, events []Event) bool {
	return s.SpansUnits(peak, events) || s.onAnyAxis(peak, func(axis int, span float64) bool { return span >= s.Size[axis]-s.slack(axis) })
}

// SpansUnits reports whether all the events have whole coordinates on an axis, so that each stands
// for a unit, and the units of a box's events reach beyond its faces.
func (s *Scan) SpansUnits(peak Peak, events []Event) bool {
	const matters = 1.01 // as a factor on the chance that the events fit
	return s.onAnyAxis(peak, func(axis int, span float64) bool {
		return math.Pow((span+1)/s.Size[axis], float64(len(peak.Events)-1)) > matters &&
			!slices.ContainsFunc(events, func(e Event) bool { return e.At[axis] != math.Trunc(e.At[axis]) })
	})
}

// onAnyAxis reports whether the span of a box's events has a property, on an axis along which the box slides.
func (s *Scan) onAnyAxis(peak Peak, has func(axis int, span float64) bool) bool {
	for axis := 0; axis < s.Axes && !s.Round && len(peak.Events) > 0; axis++ {
		low, high := math.Inf(1), math.Inf(-1)
		for _, e := range peak.Events {
			low, high = min(low, e.At[axis]), max(high, e.At[axis])
		}
		if slides := s.High[axis]-s.Low[axis] > s.Size[axis]+s.slack(axis); slides && has(axis, high-low) {
			return true
		}
	}
	return false
}
