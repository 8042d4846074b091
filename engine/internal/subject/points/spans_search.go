package points

import (
	"context"
	"math"
	"slices"
	"sort"
)

// spanDetector finds the spans that fire among the points of a line or a ring.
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

func newSpanDetector(u *spans) *spanDetector {
	return &spanDetector{spans: u, hasFired: make([]bool, len(u.list))}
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
				d.tryEach(first, last, func(s *span) bool { return row[min(i+s.steps, end)]-row[i] >= s.length })
			}
		}
		return
	}
	for steps, length := least.steps, most.length; i <= min(j, end-1-steps) && d.count < d.enough; i++ {
		if row[i+steps]-row[i] <= length {
			d.tryEach(first, last, func(s *span) bool { return i+s.steps < end && row[i+s.steps]-row[i] <= s.length })
		}
	}
}

func (d *spanDetector) tryEach(first, last int, fires func(*span) bool) {
	for t := first; t <= last; t++ {
		if !d.hasFired[t] && fires(&d.list[t]) {
			d.hasFired[t] = true
			d.count++
		}
	}
}
