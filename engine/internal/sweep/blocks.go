package sweep

import "context"

// site is a place, and how many events lie there.
type site struct {
	at     Point
	events int
}

// sitesOf merges the duplicates among sorted events.
func sitesOf(events []Event) []site {
	sites := make([]site, 0, len(events))
	for i, e := range events {
		if i == 0 || e.At != events[i-1].At {
			sites = append(sites, site{at: e.At})
		}
		sites[len(sites)-1].events++
	}
	return sites
}

// block is the positions from low to high.
type block struct {
	low, high Point
	core      int    // events that the window holds at all of them
	fringe    []site // that it holds at some
	bound     int    // the core and the fringe's events
}

// slider is a window that is searched by branch and bound, and keeps its best position.
type slider interface {
	// sift takes from a block's fringe the sites that are in its core or out of reach. It
	// only reorders the sites, so that those of a larger block stay where they are as a set.
	sift(b block) block
	// canGain reports whether a block may have a better position than the best so far.
	canGain(b block) bool
	// search is descend, unless the slider knows a shorter way.
	search(ctx context.Context, b block) error
	// halve splits a block, or else tries all of its positions and returns false.
	halve(b block) (lower, upper block, ok bool)
}

// descend searches a block, the fuller half first. It reaches one position even if the context has ended.
func descend(ctx context.Context, s slider, b block) error {
	if !s.canGain(b) {
		return nil
	}
	lower, upper, ok := s.halve(b)
	if !ok {
		return nil
	}
	// The halves share their sites, so only the one that was sifted last has its own fringe.
	second := s.sift(upper)
	first := s.sift(lower)
	if second.bound > first.bound {
		first, second, upper = s.sift(upper), first, lower
	}
	if err := s.search(ctx, first); err != nil || !s.canGain(second) {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	second = s.sift(upper)
	return s.search(ctx, second)
}

// keep moves the i-th site of the fringe to its first kept ones, and counts it in the bound.
func (b *block) keep(i, kept int) {
	b.bound += b.fringe[i].events
	b.fringe[kept], b.fringe[i] = b.fringe[i], b.fringe[kept]
}
