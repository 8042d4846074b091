package points

import (
	"context"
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

// firesAmong reports whether a trigger fires in the row that a detector of the same field has laid.
func (d *spanDetector) firesAmong(other *spanDetector) bool {
	d.row, d.starts = other.row, other.starts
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
	for i := 0; i < len(d.bands) && d.count < enough; i++ {
		if b := &d.bands[i]; b.first < d.firstLow {
			d.sweep(b, min(b.last, highs-1), firstStart, min(d.starts, len(d.row)-1-b.steps))
		} else {
			d.sweep(b, min(b.last, lows-1), 0, d.starts)
		}
	}
	return d.count
}
