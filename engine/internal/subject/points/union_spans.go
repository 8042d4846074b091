package points

import (
	"context"
	"math"
	"slices"
	"sort"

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
	return u
}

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
		masses = append(masses, s.locked+s.last)
	}
	return masses
}

// costs counts a pass over the points for each group of triggers that sift takes together.
func (u *spans) costs(points float64) (looking, planting float64) {
	passes := 0.0
	for _, s := range u.list {
		if s.steps < fewestToHalve {
			passes += 1 / float64(groupWidth(s.steps))
		}
	}
	return 300 + 10*float64(len(u.list)) + points*(25+1.5*passes), 300 + 5*points
}

func (*spans) workerBytes(points float64) int {
	const bytesPerPoint = 80
	return int(points) * bytesPerPoint
}

func (u *spans) newDetector() detector {
	return &spanDetector{spans: u, hasFired: make([]bool, len(u.list))}
}

type spanDetector struct {
	*spans
	places []float64 // sorted
	ends   []int32   // of the buckets that sort them

	// The search under way is of a row of places, in which spans may start up to so many.
	row      []float64
	starts   int
	hasFired []bool
	count    int // of those that have
	enough   int
}

func (d *spanDetector) plant(_ context.Context, trigger int, p *pattern) float64 {
	s, side := &d.list[trigger], d.sides[0]
	origin, inside := s.room, s.points
	p.points = p.points[:0]
	switch {
	case p.uniform()*(s.locked+s.last) >= s.locked:
		inside = s.drawFiring(p.uniform())
	case s.isLow:
		origin, inside = p.uniform()*s.room, inside+1
		p.points = append(p.points, Point{origin + s.length})
	default:
		origin = p.uniform() * s.room
		p.points = append(p.points, Point{origin})
	}
	p.addIn(&Point{origin}, &Point{s.length}, inside-len(p.points))
	outside := d.total.beside(min(1, s.length/side), inside).from(&p.random)
	p.addIn(&Point{}, &Point{max(0, side-s.length)}, int(outside))
	for i := inside; i < len(p.points); i++ {
		switch x := &p.points[i][0]; {
		case d.wraps[0]:
			*x += origin + s.length
		case *x >= origin:
			*x += s.length
		}
	}
	d.sort(p.points)
	return 1 / float64(max(1, d.witnesses(s))) // rounding can hide the planted one
}

// drawFiring returns a window's count given that it fires, by inversion.
func (s *span) drawFiring(uniform float64) int {
	x, left := float64(s.points), uniform*s.last
	for ; s.law.Low <= x+s.direction() && x+s.direction() <= s.law.High; x += s.direction() {
		chance := math.Exp(s.law.LogChance(x))
		left -= chance
		if isSpent := chance < variate.Negligible*s.last && (x-s.law.Mean)*s.direction() > 0; left < 0 || isSpent {
			break
		}
	}
	return int(x)
}

// sort sets the places. Points are nearly uniform, so a bucket for each leaves little to do.
func (d *spanDetector) sort(points []Point) {
	const mostToInsert = 24
	d.roll(points)
	n := len(points)
	d.places, d.ends = slices.Grow(d.places[:0], n)[:n], slices.Grow(d.ends[:0], n+2)[:n+2]
	places, ends, scale := d.places, d.ends, float64(n)/d.sides[0]
	clear(ends)
	for i := range points {
		ends[min(n, int(points[i][0]*scale))+1]++
	}
	fullest := slices.Max(ends)
	for i := range n {
		ends[i+1] += ends[i]
	}
	for i := range points {
		end := &ends[min(n, int(points[i][0]*scale))]
		places[*end] = points[i][0]
		*end++
	}
	for bucket, start := 0, int32(0); fullest > mostToInsert && bucket <= n; bucket, start = bucket+1, ends[bucket] {
		if ends[bucket]-start > mostToInsert {
			slices.Sort(places[start:ends[bucket]])
		}
	}
	for i, x := range places {
		for ; i > 0 && places[i-1] > x; i-- {
			places[i] = places[i-1]
		}
		places[i] = x
	}
	d.lay(0, d.sides[0])
}

// lay sets the row: the places of a ring for two turns, or those from one wall to another with the walls.
func (d *spanDetector) lay(low, high float64) {
	if d.wraps[0] {
		d.row = append(d.row[:0], d.places...)
		for _, x := range d.places {
			d.row = append(d.row, x+high)
		}
		d.starts = len(d.places)
		return
	}
	within := d.places[sort.SearchFloat64s(d.places, low):]
	if high < d.sides[0] {
		within = within[:sort.SearchFloat64s(within, high)]
	}
	d.row = append(append(append(d.row[:0], low), within...), high)
	d.starts = len(d.row) - 1
}

// witnesses counts a span's in the whole field.
func (d *spanDetector) witnesses(s *span) (found int) {
	n, k, lastStart := len(d.places), s.points, s.room
	row := d.places
	if d.wraps[0] {
		row, lastStart = d.row, 0
	}
	inLast := sort.SearchFloat64s(d.places, lastStart+s.length) - sort.SearchFloat64s(d.places, lastStart)
	if float64(inLast-k)*s.direction() >= 0 {
		found++
	}
	switch {
	case s.room == 0 || k > n || s.isLow && k == n:
	case s.isLow:
		for i := max(k, len(row)-n); i < len(row); i++ {
			if start := row[i] - s.length; row[i-k] > start && start >= 0 && (i == k || row[i-k-1] < start) {
				found++
			}
		}
	default:
		for i := range min(n, len(row)-k+1) {
			if end := row[i] + s.length; row[i+k-1] <= end && row[i] <= s.room && (i+k == len(row) || row[i+k] > end) {
				found++
			}
		}
	}
	return found
}

func (d *spanDetector) fired(context.Context) int { return d.search(len(d.list)) }

func (d *spanDetector) firesIn(_ context.Context, part *block) bool {
	d.lay(part.low[0], part.high[0]+1)
	return d.search(1) > 0
}

func (d *spanDetector) fires(_ context.Context, points []Point) bool {
	d.sort(points)
	return d.search(1) > 0
}

// search counts the triggers that fire in the row, until that is enough.
func (d *spanDetector) search(enough int) int {
	clear(d.hasFired)
	d.count, d.enough = 0, enough
	firstStart, highs, lows := 1, d.firstLow, len(d.list) // a wall starts no high span
	if d.wraps[0] {
		// No window holds more points than the ring has, and one that is as long as the ring holds no fewer.
		for firstStart = 0; highs > 0 && d.list[highs-1].points > d.starts; {
			highs--
		}
		for ; lows > d.firstLow && (d.list[lows-1].points >= d.starts || d.list[lows-1].room == 0); lows-- {
			if d.list[lows-1].points >= d.starts {
				d.count++
			}
		}
	}
	if highs > 0 && firstStart < d.starts {
		d.visit(0, highs-1, firstStart, d.starts-1)
	}
	if lows > d.firstLow {
		d.visit(d.firstLow, lows-1, 0, d.starts-1)
	}
	return d.count
}

// fewestToHalve is the steps of a span from which neighbouring starts are alike enough to be ruled out together.
const fewestToHalve = 200

// groupWidth returns by how many steps the spans that are sifted together may differ: about a count's standard deviation.
func groupWidth(steps int) int { return 2 + int(math.Sqrt(float64(steps))) }

// visit is branch and bound over the triggers of one side from first to last, and the starts from i to j.
func (d *spanDetector) visit(first, last, i, j int) {
	least, most := &d.list[first], &d.list[last]
	switch end := len(d.row) - 1; {
	case d.count >= d.enough:
		return
	case least.isLow:
		if d.row[min(j+most.steps, end)]-d.row[i] < least.length {
			return
		}
	case i+least.steps >= end || d.row[i+least.steps]-d.row[j] > most.length:
		return
	}
	const fewestStarts = 32
	spread, isShort := most.steps-least.steps, least.steps < fewestToHalve
	switch isWide := spread >= groupWidth(least.steps); {
	case isWide && (isShort || spread >= j-i):
		d.visit(first, (first+last)/2, i, j)
		d.visit((first+last)/2+1, last, i, j)
	case isShort || j-i < fewestStarts && !isWide:
		d.sift(first, last, i, j)
	default:
		d.visit(first, last, i, (i+j)/2)
		d.visit(first, last, (i+j)/2+1, j)
	}
}

// sift tries each start for the whole group, and then for each trigger.
func (d *spanDetector) sift(first, last, i, j int) {
	row, end, least, most := d.row, len(d.row)-1, &d.list[first], &d.list[last]
	if least.isLow {
		for steps, length := most.steps, least.length; i <= j && d.count < d.enough; i++ {
			if row[min(i+steps, end)]-row[i] >= length {
				d.try(first, last, func(s *span) bool { return row[min(i+s.steps, end)]-row[i] >= s.length })
			}
		}
		return
	}
	for steps, length := least.steps, most.length; i <= min(j, end-1-steps) && d.count < d.enough; i++ {
		if row[i+steps]-row[i] <= length {
			d.try(first, last, func(s *span) bool { return i+s.steps < end && row[i+s.steps]-row[i] <= s.length })
		}
	}
}

func (d *spanDetector) try(first, last int, fires func(*span) bool) {
	for t := first; t <= last; t++ {
		if !d.hasFired[t] && fires(&d.list[t]) {
			d.hasFired[t] = true
			d.count++
		}
	}
}
