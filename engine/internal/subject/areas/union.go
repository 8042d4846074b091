package areas

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/engine/internal/zones"
	"github.com/scanstat/scanstat/kernels"
)

// union is the event that some cylinder scores above a threshold, set up for importance sampling.
//
// Let A be the event that one cylinder does so on one side, and give each a preference a > 0. Pick
// an event in proportion to a × P(A), and draw the field given it. Then P(some A) is Σ a × P(A) times
// the mean of 1 / (the total preference of the events that hold): Naiman and Priebe's (2001)
// estimator. Events are picked by rejection, under a ceiling on P(A) that a band of classes shares.
// One that passes its ceiling is weighted by how far, so a ceiling need not be a true bound.
type union struct {
	*Scan
	null      countNull
	threshold float64
	logScale  float64 // by which the ceilings are raised, to keep them within a float64

	bands    []banding   // by shape and side
	ceilings [][]float64 // for each window, by band; NaN until needed

	byPlaces, byWindow []float64 // the factors of a preference
	leastPreferred     float64   // the least that any cylinder has, which gives the heaviest weight
	// The pairs of a window and a ring are cut into groups, and cumulative sums a × ceiling up to each.
	groupSize  int
	cumulative []float64
	// events is about the most that the mean number of events can be.
	events float64
}

// banding joins the classes of one shape and side whose events have about the same chance.
type banding struct {
	toward side
	first  int      // the number of its first band among all
	bandOf []uint16 // for each class
	bands  []band
}

// band has the size and the limit that make an event likeliest.
type band struct {
	size, limit float64
	// ownLimit is a step short of the limit of that size itself. For large counts,
	// whose limit moves many steps within a class, it is the better guide.
	ownLimit float64
}

// A large zone shares its exceedances with many like it, and so does a long window. They are
// preferred less by about that number. Any preferences give an unbiased estimate.
const (
	placesThatMatter    = 8.0
	intervalsThatMatter = 8.0
	leastPreference     = 0x1p-14
)

func (u *union) preference(lastPlace, window int) float64 {
	return max(leastPreference, u.byPlaces[lastPlace]*u.byWindow[window])
}

func (s *Scan) newUnion(ctx context.Context, threshold float64) (*union, error) {
	const largestScale, mostGroups = 600, 1 << 20
	u := &union{Scan: s, null: s.null.(countNull), threshold: threshold, logScale: min(threshold, largestScale)}
	bands := 0
	for _, penalty := range s.penalties {
		for _, toward := range s.sides() {
			b := s.newBanding(threshold/penalty, toward)
			b.first = bands
			bands += len(b.bands)
			u.bands = append(u.bands, b)
		}
	}
	for place := range s.Places {
		alike := float64(place) / placesThatMatter
		u.byPlaces = append(u.byPlaces, 1/((1+alike)*(1+alike/16)))
	}
	byKind := map[[2]float64][]float64{}
	for i := range s.windows {
		w := &s.windows[i]
		kind := u.null.kind(w)
		if byKind[kind] == nil {
			byKind[kind] = slices.Repeat([]float64{math.NaN()}, bands)
		}
		u.ceilings = append(u.ceilings, byKind[kind])
		alike := 1 + float64(w.end-w.first-s.Shortest)/intervalsThatMatter
		if !s.Prospective { // both its ends can move
			alike *= alike
		}
		u.byWindow = append(u.byWindow, 1/alike)
	}

	largest := slices.MaxFunc(s.Zones.Rings, func(a, b zones.Ring) int { return len(a.Places) - len(b.Places) })
	u.leastPreferred = u.preference(len(largest.Places)-1, len(s.windows)-1)

	pairs := len(s.windows) * len(s.Zones.Rings)
	u.groupSize = pairs/mostGroups + 1
	scratch, total, ceilings := make([]uint16, s.Places), 0.0, 0.0
	for group := 0; group*u.groupSize < pairs; group++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		_, own, ownCeilings := u.walk(group, math.Inf(1), scratch)
		total, ceilings = total+own, ceilings+ownCeilings
		u.cumulative = append(u.cumulative, total)
	}
	u.events = math.Exp(math.Log(ceilings) - u.logScale)
	return u, nil
}

func (s *Scan) newBanding(ratio float64, toward side) banding {
	// The logarithm of a tail grows with that of the size at a rate of about |limit − mean|.
	const logWidth = 0.25
	b := banding{toward: toward, bandOf: make([]uint16, s.classes.count)}
	limits, step := s.limitsOf(ratio, toward), math.Ln2/float64(s.classes.perOctave)
	for first := 0; first < len(limits); {
		slope := 1 + math.Abs(limits[first]-s.rate()*s.sizeAt(first, toward))
		end := min(len(limits), first+1+int(logWidth/(slope*step)))
		// A band keeps one limit, since far out the next one is much less likely to be reached.
		end = first + sort.Search(end-first, func(i int) bool { return limits[first+i] != limits[first] })
		for class := first; class < end; class++ {
			b.bandOf[class] = uint16(len(b.bands))
		}
		likeliest := first
		if toward == high {
			likeliest = end - 1
		}
		own := limits[max(0, min(likeliest+int(toward)*classSlack, len(limits)-1))] - float64(toward)
		b.bands = append(b.bands, band{s.sizeAt(likeliest, toward), limits[first], own})
		first = end
	}
	return b
}

// ceiling returns that of a band's events, raised by the scale.
func (u *union) ceiling(w *window, b band, toward side) float64 {
	logCeiling := math.Inf(-1)
	if float64(toward)*(b.ownLimit-b.limit) > 0 {
		logCeiling = u.null.logCeiling(w, b.size, b.ownLimit, toward)
	}
	if math.IsInf(logCeiling, -1) {
		logCeiling = u.null.logCeiling(w, b.size, b.limit, toward)
	}
	return math.Exp(u.logScale + logCeiling)
}

// event is a cylinder's being above the threshold on one side.
type event struct {
	window, ring, places int
	toward               side
	ceiling              float64 // raised by the scale
}

// walk adds up a × ceiling over a group's events, and stops at the one that takes it past a target.
// It also adds up the ceilings. The first walk of a group works them out, and later ones only read.
func (u *union) walk(group int, target float64, scratch []uint16) (last event, total, ceilings float64) {
	rings := len(u.Zones.Rings)
	sides := len(u.bands) / len(u.penalties)
	for pair := group * u.groupSize; pair < min((group+1)*u.groupSize, rings*len(u.windows)); pair++ {
		window, ring := pair/rings, &u.Zones.Rings[pair%rings]
		classes := u.classesOf(ring, window, scratch)
		for side := range sides {
			b := &u.bands[ring.Shape*sides+side]
			bandOf, known := b.bandOf[u.classes.shifts[window]:], u.ceilings[window][b.first:]
			for i := ring.Fewest - 1; i < len(classes); i++ {
				band := bandOf[classes[i]]
				if math.IsNaN(known[band]) {
					known[band] = u.ceiling(&u.windows[window], b.bands[band], b.toward)
				}
				ceilings += known[band]
				total += float64(u.preference(i, window) * known[band])
				if total > target {
					return event{window, pair % rings, i + 1, b.toward, known[band]}, total, ceilings
				}
			}
		}
	}
	return event{}, total, ceilings
}

// mostCandidates is how many one replicate may take before kernels.ErrStalled.
const mostCandidates = 1 << 14

// choose picks an event in proportion to a × P(A), and has the drawer draw its cylinder's count given it.
func (u *union) choose(ctx context.Context, s *variate.Stream, d countDrawer, scratch []uint16, l *lane) (cylinder, error) {
	for l.candidates = 1; l.candidates <= mostCandidates; l.candidates++ {
		if err := ctx.Err(); err != nil {
			return cylinder{}, err
		}
		target := s.Uniform() * u.cumulative[len(u.cumulative)-1]
		group := sort.Search(len(u.cumulative)-1, func(i int) bool { return target < u.cumulative[i] })
		if group > 0 {
			target -= u.cumulative[group-1]
		}
		e, _, _ := u.walk(group, target, scratch)
		if e.places == 0 { // rounding left the group short
			continue
		}
		ring := &u.Zones.Rings[e.ring]
		c := cylinder{places: ring.Places[:e.places], window: &u.windows[e.window]}
		held := u.during(c.window)
		for _, place := range c.places {
			c.size += held.size(place)
		}
		isAbove := func(sum float64) bool { return u.penalties[ring.Shape]*u.ratio(sum, c.size) > u.threshold }
		limit := u.limit(c.size, e.toward, -1, u.total+1, isAbove)
		if c.size == 0 {
			continue
		}
		weight := d.propose(s, &c, limit, e.toward, math.Log(e.ceiling)-u.logScale)
		if s.Uniform() < weight {
			l.weight = max(1, weight)
			return c, nil
		}
	}
	return cylinder{}, kernels.ErrStalled
}

// costOfChoosing is a usual one, in nanoseconds.
func (u *union) costOfChoosing() float64 {
	const candidates, costOfALimit, costOfAStep = 4, 600, 1
	return candidates * (costOfALimit + costOfAStep*u.Cylinders()/float64(len(u.cumulative)))
}

// unit returns the estimate from a replicate of weight 1, were every candidate accepted.
func (u *union) unit() float64 {
	return math.Exp(math.Log(u.cumulative[len(u.cumulative)-1]/u.leastPreferred) - u.logScale)
}

func (u *union) tally(l *lane, into *kernels.Tally) {
	const heaviest = 1 << 10 // keeps the squares within 128 bits; it takes a ceiling that is a thousand times too low
	weight := uint64(math.Round(kernels.WeightUnit * min(heaviest, l.weight*u.leastPreferred/max(u.leastPreferred, l.preference))))
	into.Candidates += l.candidates
	into.Sums[sample.SumOfWeights].Add(weight)
	into.Sums[sample.SumOfSquares].AddSquare(weight)
}
