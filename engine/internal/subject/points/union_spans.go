package points

import (
	"math"

	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/variate"
)

// spans is a union on a line or a ring. Among sorted points, a high trigger of k fires when the span from some
// point to the one k − 1 later is at most its length. A low one fires when that to the one k + 1 later is more.
//
// A high window is locked when a point is at its start, and a low one when a point is just beyond its end. The
// witnesses are the locked windows with exactly k points, and the last window if it fires. A pattern
// is drawn around one of them, and its weight is 1 over their number.
type spans struct {
	*field
	list      []span
	firstLow  int
	bands     []band
	leastTail float64
}

// span is a trigger, and the mean numbers of its two kinds of witness.
type span struct {
	trigger
	length       float64
	steps        int     // from a point to the one that ends the span
	room         float64 // the last position
	law          variate.Count
	locked, last float64
	favour       float64 // the factor by which it is picked more often than its witnesses alone would have it
	tries        int     // of a spanPlanter
	nearBands    []band  // those that its tries search: its own, and the two beside it
}

func newSpans(f *field, triggers []trigger) *spans {
	u := &spans{field: f}
	for _, t := range triggers {
		s := span{trigger: t, length: t.extent[0], steps: t.points - 1, room: max(0, f.sides[0]-t.extent[0])}
		locking := t.points
		if t.isLow {
			s.steps, locking = t.points+1, t.points+1
		} else {
			u.firstLow++
		}
		if f.wraps[0] && s.room > 0 {
			s.room = f.sides[0]
		}
		y := f.total.within(min(1, s.length/f.sides[0]))
		s.law = variate.Poisson(y.mean)
		if !y.isPoisson() {
			s.law = variate.Binomial(y.trials, y.chance, 1-y.chance)
		}
		s.locked = s.room / s.length * float64(locking) * math.Exp(s.law.LogChance(float64(locking)))
		s.last = tailFrom(&s.law, float64(t.points), s.direction())
		// The counts of windows that do not overlap are independent or negatively associated.
		u.leastTail = max(u.leastTail, haiman.Chance(-math.Floor(f.sides[0]/s.length)*math.Log1p(-s.last)))
		u.list = append(u.list, s)
	}
	for i := range u.list {
		u.tune(&u.list[i])
	}
	u.bands = append(u.newBands(0, u.firstLow), u.newBands(u.firstLow, len(u.list))...)
	for i, b := range u.bands {
		for t := b.first; t <= b.last; t++ {
			u.list[t].nearBands = u.bands[max(0, i-1):min(i+2, len(u.bands))]
		}
	}
	return u
}

// tune favours a span by a guess at the root mean square of its weights. With a tilt θ from the mean to the count, a
// crowd has about 1/θ witnesses of one trigger, and sets off about 1/θ² triggers if so many are alike.
func (u *spans) tune(s *span) {
	const (
		triggersExponent = 0.75 // since their number varies widely
		varianceGrowth   = 1.0  // as measured
	)
	k, alike := float64(s.points), u.firstLow
	if s.isLow {
		alike = len(u.list) - u.firstLow
	}
	tilt := max(1, math.Abs(k-s.law.Mean)) / max(1, k, s.law.Mean)
	together := min(float64(alike), 1/(tilt*tilt))
	s.favour = tilt * math.Pow(together, -triggersExponent)
	// The best number of tries is the root of the weights' variance, times that of a whole pattern's cost over a try's.
	variance := varianceGrowth * (1/tilt + together)
	s.tries = int(max(1, math.Sqrt(variance*u.total.mean/s.tryPoints())))
}

// tryPoints returns how many points of a whole pattern take as long as a try.
func (s *span) tryPoints() float64 { return 30 + 2.5*max(float64(s.points), s.law.Mean) }

// direction returns the way in which counts go on firing.
func (s *span) direction() float64 {
	if s.isLow {
		return -1
	}
	return 1
}

// tailFrom returns the chance of a count, or of any beyond it in a direction.
func tailFrom(law *variate.Count, x, direction float64) float64 {
	if (x-law.Mean)*direction <= 0 {
		return 1 - tailFrom(law, x-direction, -direction)
	}
	return math.Exp(law.LogChance(x)) * law.Tail(x, direction)
}

func (u *spans) bounds() (lower, upper float64) {
	const rounding = 1e-10
	for _, s := range u.list {
		upper += s.locked + s.last
	}
	return u.leastTail * (1 - rounding), min(1, upper*(1+rounding))
}

func (u *spans) masses() (masses []float64) {
	for _, s := range u.list {
		masses = append(masses, s.favour*(s.locked+s.last))
	}
	return masses
}

// sortingCost is for a point. It is saved where the points are drawn in order.
const sortingCost = 8

// costs counts a pass over the points for each band.
func (u *spans) costs(points float64) (looking, planting float64) {
	var tried, masses float64
	for _, s := range u.list {
		mass := s.favour * (s.locked + s.last)
		tried, masses = tried+mass*float64(s.tries-1)*s.tryPoints(), masses+mass
	}
	perPoint := sortingCost + 6 + 1.5*float64(len(u.bands))
	if masses > 0 {
		planting = perPoint * tried / masses
	}
	return 300 + 10*float64(len(u.list)) + points*perPoint, 300 + planting
}

func (*spans) workerBytes(points float64) int {
	const bytesPerPoint = 80
	return int(points) * bytesPerPoint
}

func (u *spans) newDetector() detector {
	near := *u
	near.field = &field{axes: 1}
	return &spanPlanter{spanDetector: newSpanDetector(u), near: newSpanDetector(&near)}
}
