package sweep

import (
	"context"
	"math"
	"slices"
	"sort"
)

// Lengths is a scan of a line or a ring by windows of many lengths, which a score compares.
type Lengths struct {
	Scan // whose Size is the longest length
	// Ranges are the least and the greatest of each interval of lengths.
	Ranges [][2]float64
	// Fullest and Emptiest say which windows are sought. Score rises with the count and falls
	// with the length for the fullest, and does the opposite for the emptiest.
	Fullest, Emptiest bool
	Score             func(count int, length float64, isLow bool) float64
}

// Scored is a peak and its score.
type Scored struct {
	Peak
	Score float64
	IsLow bool
}

// stretch is a part of the line in which windows may lie, and its best one.
type stretch struct {
	low, high float64
	best      Scored
}

// Peaks returns the window with the best score and then, up to so many in all, the best that touch none before
// them. An emptiest window whose length can grow is the open interval between two events. The context ends it as it does Scan.Peaks.
func (l *Lengths) Peaks(ctx context.Context, events []Event, most int) (peaks []Scored, err error) {
	period := l.High[0] - l.Low[0]
	whole := &pairSearch{Lengths: l, events: events, low: l.Low[0], high: l.High[0], margin: l.slack(0)}
	if l.Wraps[0] {
		whole.turn, whole.margin = len(events), 2*whole.margin
		whole.events = slices.Clip(events)
		for i := 0; i <= len(events) && len(events) > 0; i++ {
			next := whole.events[i]
			next.At[0] += period
			whole.events = append(whole.events, next)
		}
	}
	first, _, err := whole.run(ctx)
	if err != nil {
		first.Provisional = true
		return []Scored{l.turnedBack(first)}, err
	}
	gap := 16*whole.margin + 1e-12*l.Size[0]
	stretches := []stretch{{l.Low[0], l.High[0], first}}
	if l.Wraps[0] { // cut it where the first peak starts
		stretches[0].low, stretches[0].high = first.Origin[0], first.Origin[0]+period-gap
	}
	for len(stretches) > 0 {
		taken := stretches[0]
		stretches, peaks = stretches[1:], append(peaks, l.turnedBack(taken.best))
		if len(peaks) == most {
			break
		}
		start := taken.best.Origin[0]
		for _, rest := range []stretch{{low: taken.low, high: start - gap}, {low: start + taken.best.Size[0] + gap, high: taken.high}} {
			search := &pairSearch{Lengths: l, events: between(whole.events, rest.low, rest.high), low: rest.low, high: rest.high, margin: whole.margin}
			var found bool
			if rest.best, found, err = search.run(ctx); err != nil {
				return peaks, err
			}
			if found {
				at := sort.Search(len(stretches), func(i int) bool { return stretches[i].best.Score < rest.best.Score })
				stretches = slices.Insert(stretches, at, rest)
			}
		}
	}
	return peaks, nil
}

// turnedBack gives a peak on a ring an origin in the region.
func (l *Lengths) turnedBack(peak Scored) Scored {
	if l.Wraps[0] {
		peak.Origin[0] = l.Low[0] + max(0, math.Mod(peak.Origin[0]-l.Low[0], l.High[0]-l.Low[0]))
	}
	return peak
}

// between returns the sorted events from one place to another.
func between(events []Event, low, high float64) []Event {
	events = events[sort.Search(len(events), func(i int) bool { return events[i].At[0] >= low }):]
	return events[:sort.Search(len(events), func(i int) bool { return events[i].At[0] > high })]
}

// pairSearch is branch and bound over the pairs of events that a window's ends may meet: the first and
// the last in a fullest window, or those just outside an emptiest one. Beyond the events come the walls.
type pairSearch struct {
	*Lengths
	events    []Event
	low, high float64
	turn      int     // on a ring, the number of events; they are then listed for two turns, and one more
	margin    float64 // for rounding

	isLow      bool
	best       Scored
	first, end int // of the best pair
	visits     int
}

// pairs is a block of them: those with a first event from i to lastI, and a second from j to lastJ.
type pairs struct {
	i, lastI, j, lastJ int
	// The most that any of them can score, and the length that would take.
	bound, length float64
}

func (s *pairSearch) run(ctx context.Context) (_ Scored, found bool, err error) {
	s.best.Score = math.Inf(-1)
	last, lastFirst, wall := len(s.events)-1, len(s.events)-1, 1
	if s.turn > 0 {
		lastFirst, wall = s.turn-1, 0
	}
	if s.Fullest && last >= 0 {
		err = s.visit(ctx, s.bounded(pairs{i: 0, lastI: lastFirst, j: 0, lastJ: last}))
	}
	if s.Emptiest && err == nil {
		s.isLow = true
		err = s.visit(ctx, s.bounded(pairs{i: -wall, lastI: lastFirst, j: 0, lastJ: last + wall}))
	}
	if math.IsInf(s.best.Score, -1) {
		return s.best, false, err
	}
	return s.placed(), true, err
}

func (s *pairSearch) at(i int) float64 {
	switch {
	case i < 0: // a window may touch a wall, as it may not an event
		return s.low - 2*s.margin
	case i == len(s.events):
		return s.high + 2*s.margin
	}
	return s.events[i].At[0]
}

// bounded sets a block's bound, which is −Inf if it has no window.
func (s *pairSearch) bounded(b pairs) pairs {
	var count int
	if s.isLow {
		count, b.length = max(0, b.j-b.lastI-1), s.longestWithin(s.at(b.lastJ)-s.at(b.i))
	} else {
		count, b.length = b.lastJ-b.i+1, s.shortestAround(s.at(b.j)-s.at(b.lastI))
	}
	b.bound = math.Inf(-1)
	if s.turn > 0 {
		count = min(count, s.turn)
	}
	if b.length > 0 && (s.isLow || count > 0) {
		b.bound = s.Score(count, b.length, s.isLow)
	}
	return b
}

// shortestAround returns the least length that holds a span and fits in the stretch, or 0 if none does.
func (s *pairSearch) shortestAround(span float64) float64 {
	length := math.Inf(1)
	for _, r := range s.Ranges {
		switch {
		case span <= r[0]+s.margin:
			length = min(length, r[0])
		case span <= r[1]+s.margin:
			length = min(length, span, r[1])
		}
	}
	if length > s.high-s.low+s.margin {
		return 0
	}
	return length
}

// longestWithin returns the limit of the lengths that fit inside a span without touching its ends, or 0 if none does.
func (s *pairSearch) longestWithin(span float64) (length float64) {
	for _, r := range s.Ranges {
		if r[0]+s.margin < span {
			length = max(length, min(span, r[1]))
		}
	}
	return length
}

func (s *pairSearch) visit(ctx context.Context, b pairs) error {
	isEarlier := s.isLow == s.best.IsLow && b.i < s.first
	if math.IsInf(b.bound, -1) || b.bound < s.best.Score || b.bound == s.best.Score && !isEarlier {
		return nil
	}
	s.visits++
	if s.visits%(1<<16) == 0 && ctx.Err() != nil {
		return ctx.Err()
	}
	one, other := b, b
	switch {
	case b.i == b.lastI && b.j == b.lastJ:
		s.first, s.end, s.best = b.i, b.j, Scored{Peak{Size: Point{b.length}}, b.bound, s.isLow}
		return nil
	case b.lastI-b.i >= b.lastJ-b.j:
		one.lastI = (b.i + b.lastI) >> 1
		other.i = one.lastI + 1
	default:
		one.lastJ = (b.j + b.lastJ) >> 1
		other.j = one.lastJ + 1
	}
	one, other = s.bounded(one), s.bounded(other)
	if other.bound > one.bound {
		one, other = other, one
	}
	if err := s.visit(ctx, one); err != nil {
		return err
	}
	return s.visit(ctx, other)
}

// placed returns the best window with its origin and its events. A fullest one starts at its first event,
// unless the wall stops it. An emptiest one is midway between the events that it avoids.
func (s *pairSearch) placed() Scored {
	best, length := s.best, s.best.Size[0]
	origin, margin := s.at(s.first), s.margin
	if best.IsLow {
		origin, margin = (origin+s.at(s.end)-length)/2, -s.margin/4
	}
	if s.turn == 0 {
		origin = max(s.low, min(origin, s.high-length))
	}
	best.Origin[0], best.Events = origin, between(s.events, origin-margin, origin+length+margin)
	if s.turn > 0 {
		best.Events = best.Events[:min(len(best.Events), s.turn)]
	}
	return best
}
