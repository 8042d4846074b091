package areas

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/input"
)

// Cluster is a cylinder of the data.
type Cluster struct {
	Ring       int     // of the scan's zones
	Places     []int32 // in their order of joining
	First, End int     // its intervals, from First up to but not including End
	// Score is the log likelihood ratio times any penalty.
	Score, LogLikelihoodRatio float64
}

// leastScore is above any that rounding gives to a cylinder which holds just what is expected.
const leastScore = 1e-8

// Clusters returns the best cylinders that lie apart, the best first. Each centre offers its
// best cylinder, and its best at other times; an offer stands unless it meets a better one.
func (s *Scan) Clusters(ctx context.Context, most int) ([]Cluster, error) {
	offers := make([][]Cluster, len(s.Zones.Rings)/s.Zones.PerCentre)
	err := s.inParallel(ctx, len(offers), func() func(int) {
		var scratch []Cluster
		return func(centre int) {
			scratch = s.bestByWindow(ctx, centre, scratch[:0])
			offers[centre] = s.apartInTime(scratch)
		}
	})
	if err != nil {
		return nil, err
	}
	ranked := slices.Concat(offers...)
	slices.SortStableFunc(ranked, byMerit)

	if len(ranked) > 0 && math.IsInf(ranked[0].Score, 1) {
		return nil, input.Errorf("areas", "", "some cases lie where the population is too small a share of the whole to compute with")
	}

	var clusters []Cluster
	holding := make([][]int, s.Places) // the clusters that hold each place
	for _, offer := range ranked {
		if len(clusters) == most {
			break
		}
		meets := func(cluster int) bool { return touchInTime(&offer, &clusters[cluster]) }
		if slices.ContainsFunc(offer.Places, func(place int32) bool { return slices.ContainsFunc(holding[place], meets) }) {
			continue
		}
		for _, place := range offer.Places {
			holding[place] = append(holding[place], len(clusters))
		}
		clusters = append(clusters, offer)
	}
	return clusters, nil
}

// byMerit puts the higher score first, and among ties the fewer places and then the earlier centre.
func byMerit(a, b Cluster) int {
	if math.Abs(a.Score-b.Score) > tie(a.Score) {
		return cmp.Compare(b.Score, a.Score)
	}
	return cmp.Or(cmp.Compare(len(a.Places), len(b.Places)), cmp.Compare(a.Places[0], b.Places[0]))
}

// touchInTime reports whether no whole interval lies between two clusters.
func touchInTime(a, b *Cluster) bool { return a.First <= b.End && b.First <= a.End }

// bestByWindow appends a centre's best cylinder in each window. A prospective
// scan's windows all meet, so there it leaves out those that are sure to lose.
func (s *Scan) bestByWindow(ctx context.Context, centre int, found []Cluster) []Cluster {
	floor := leastScore
	for i := range s.windows {
		if ctx.Err() != nil {
			break
		}
		w, best := &s.windows[i], Cluster{Score: floor}
		for ring := centre * s.Zones.PerCentre; ring < (centre+1)*s.Zones.PerCentre; ring++ {
			s.improve(&best, ring, w)
		}
		if best.Places == nil {
			continue
		}
		found = append(found, best)
		if s.Prospective {
			floor = max(floor, best.Score-3*tie(best.Score))
		}
	}
	return found
}

// improve replaces a cluster by any better one in a ring.
func (s *Scan) improve(best *Cluster, index int, w *window) {
	ring, held := &s.Zones.Rings[index], s.during(w)
	rate, penalty := s.rate(), s.penalties[ring.Shape]
	gap := s.null.gap(best.Score)
	var sum, size float64
	for i, place := range ring.Places {
		sum, size = sum+held.sum(place), size+held.size(place)
		excess := sum - rate*size
		if excess*excess < gap*size*(s.size-size) || i+1 < ring.Fewest {
			continue
		}
		ratio := s.ratio(sum, size)
		if score := penalty * ratio; score > best.Score+tie(best.Score) {
			*best = Cluster{index, ring.Places[:i+1], s.skipped + w.first, s.skipped + w.end, score, ratio}
			gap = s.null.gap(score)
		}
	}
}

// apartInTime returns the best of some clusters that do not touch in time.
func (s *Scan) apartInTime(clusters []Cluster) (apart []Cluster) {
	slices.SortStableFunc(clusters, byMerit)
	for _, c := range clusters {
		if !slices.ContainsFunc(apart, func(better Cluster) bool { return touchInTime(&c, &better) }) {
			apart = append(apart, c)
		}
	}
	return apart
}
