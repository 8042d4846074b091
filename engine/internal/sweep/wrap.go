package sweep

import "slices"

// period returns the length of a turn, or 0 on an axis that is open or that the window fills.
func (s *Scan) period(axis int) float64 {
	side := s.High[axis] - s.Low[axis]
	if !s.Wraps[axis] || side-s.Size[axis] <= 4*s.slack(axis) {
		return 0
	}
	return side
}

// unrolled returns an open scan with the same windows. Each wrapped axis
// goes on for one more window, in which the events at its start are repeated.
func (s *Scan) unrolled(events []Event) (Scan, []Event) {
	open, all := *s, slices.Clip(events)
	open.Wraps = [3]bool{}
	for axis := range s.Axes {
		period := s.period(axis)
		if period == 0 {
			continue
		}
		open.High[axis] += s.Size[axis]
		for _, e := range all {
			e.At[axis] += period
			if e.At[axis] <= open.High[axis] {
				all = append(all, e)
			}
		}
	}
	if len(all) > len(events) {
		Sort(all)
	}
	return open, all
}

// rolled takes a peak of the unrolled scan to the turn on which its origin is in the region.
func (s *Scan) rolled(peak Peak) Peak {
	peak.Size = s.Size
	for axis := range s.Axes {
		period := s.period(axis)
		if period == 0 || peak.Origin[axis] < s.High[axis]-s.slack(axis) {
			continue
		}
		peak.Origin[axis], peak.Events = max(s.Low[axis], peak.Origin[axis]-period), slices.Clone(peak.Events)
		for i := range peak.Events {
			peak.Events[i].At[axis] -= period
		}
	}
	return peak
}
