package sweep

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// discSweep names a disc by its centre. The centres that cover some events form
// a convex set, which has a corner with two events on the rim, or meets an edge
// of a block of centres, or is a whole disc about one place.
type discSweep struct {
	radius float64 // with the slack
	block          // whose centres are being tried

	most   int
	centre Point

	crossings []crossing
	repeats   *repeats // nil unless the events lie on a lattice
}

// crossing is where a moving disc gains or loses an event.
type crossing struct {
	at     float64
	change int
}

func (s *Scan) discPeak(ctx context.Context, events []Event) (Peak, error) {
	radius := s.Size[0] / 2
	slack := 2*max(s.slack(0), s.slack(1)) + 1e-13*radius // the last for the angles
	d := &discSweep{radius: radius + slack}
	all := block{fringe: sitesOf(events)}
	for axis := range 2 {
		all.low[axis] = s.Low[axis] + radius
		all.high[axis] = max(all.low[axis], s.High[axis]-radius)
	}
	d.centre, d.repeats = all.low, newRepeats(all.fringe, slack/2)
	err := descend(ctx, d, d.sift(all))

	peak := Peak{Origin: Point{max(s.Low[0], d.centre[0]-radius), max(s.Low[1], d.centre[1]-radius)}}
	for _, e := range events {
		if math.Hypot(e.At[0]-d.centre[0], e.At[1]-d.centre[1]) <= d.radius+slack {
			peak.Events = append(peak.Events, e)
		}
	}
	return peak, err
}

// sift has no branch on where a site lies, which could not be predicted.
func (d *discSweep) sift(b block) block {
	halfX, halfY := (b.high[0]-b.low[0])/2, (b.high[1]-b.low[1])/2
	lowX, lowY, fringe, square := b.low[0], b.low[1], b.fringe, d.radius*d.radius
	kept, core, reached := 0, 0, 0
	for i, p := range fringe {
		x, y := math.Abs(p.at[0]-lowX-halfX), math.Abs(p.at[1]-lowY-halfY)
		gapX, gapY := x-halfX, y-halfY
		nearX, nearY, farX, farY := gapX+math.Abs(gapX), gapY+math.Abs(gapY), x+halfX, y+halfY // the first two are doubled
		inSome := int(^math.Float64bits(4*square-(nearX*nearX+nearY*nearY)) >> 63)
		inAll := int(^math.Float64bits(square-(farX*farX+farY*farY)) >> 63)
		core, reached = core+p.events&-inAll, reached+p.events&-(inSome|inAll)
		fringe[i], fringe[kept] = fringe[kept], p
		kept += inSome &^ inAll
	}
	b.fringe, b.core, b.bound = fringe[:kept], b.core+core, b.core+reached
	return b
}

func (d *discSweep) canGain(b block) bool { return b.bound > d.most }

func (d *discSweep) search(ctx context.Context, b block) error {
	// A lattice that is not full has no copies, and its search should not pay for long to look for them.
	const mostRemembered = 1 << 14
	if d.repeats != nil && len(d.repeats.gains) >= mostRemembered {
		d.repeats = nil
	}
	repeats := d.repeats
	if repeats == nil || !d.canGain(b) {
		return descend(ctx, d, b)
	}
	key, ok := repeats.fingerprintOf(&b)
	if gain, seen := repeats.gains[key]; ok && seen && b.core+gain <= d.most {
		return nil
	}
	err := descend(ctx, d, b)
	if ok {
		repeats.gains[key] = d.most - b.core
	}
	return err
}

func (d *discSweep) halve(b block) (lower, upper block, ok bool) {
	// Halving cannot part sites that lie on one circle, as those of a lattice do.
	const few, finest = 4, 2e-9
	axis := 0
	if b.high[1]-b.low[1] > b.high[0]-b.low[0] {
		axis = 1
	}
	middle := (b.low[axis] + b.high[axis]) / 2
	if d.repeats != nil {
		for _, across := range [2]int{1 - axis, axis} {
			if line, ok := d.repeats.cut(across, &b); ok {
				axis, middle = across, line
			}
		}
	}
	if len(b.fringe) > few && b.low[axis] < middle && middle < b.high[axis] && b.high[axis]-b.low[axis] > finest*d.radius {
		lower, upper = b, b
		lower.high[axis], upper.low[axis] = middle, middle
		return lower, upper, true
	}
	d.block = b
	d.offer(0, b.low)
	for axis := range 2 {
		d.alongEdge(axis, b.low[axis])
		d.alongEdge(axis, b.high[axis])
	}
	for i := 0; i < len(b.fringe) && d.canGain(b); i++ {
		d.around(b.fringe[i])
	}
	return lower, upper, false
}

// offer takes a centre that is in the block and better, with so many events of its fringe.
func (d *discSweep) offer(count int, centre Point) {
	if d.core+count > d.most && d.low[0] <= centre[0] && centre[0] <= d.high[0] && d.low[1] <= centre[1] && centre[1] <= d.high[1] {
		d.most, d.centre = d.core+count, centre
	}
}

// walk goes through the crossings from a count, and offers the centres at which it rises.
func (d *discSweep) walk(count int, centre func(at float64) Point) {
	slices.SortFunc(d.crossings, func(p, q crossing) int { return cmp.Or(order(p.at, q.at), q.change-p.change) })
	for _, c := range d.crossings {
		if count += c.change; c.change > 0 && d.core+count > d.most {
			d.offer(count, centre(c.at))
		}
	}
	d.crossings = d.crossings[:0]
}

// alongEdge slides the centre with one coordinate fixed.
func (d *discSweep) alongEdge(fixed int, edge float64) {
	free := 1 - fixed
	for _, p := range d.fringe {
		if offset := math.Abs(p.at[fixed]-edge) / d.radius; offset <= 1 {
			half := d.radius * math.Sqrt((1-offset)*(1+offset))
			if from, to := max(p.at[free]-half, d.low[free]), min(p.at[free]+half, d.high[free]); from <= to {
				d.crossings = append(d.crossings, crossing{from, p.events}, crossing{to, -p.events})
			}
		}
	}
	d.walk(0, func(at float64) (centre Point) {
		centre[fixed], centre[free] = edge, at
		return centre
	})
}

// around turns the disc about a site on its rim.
func (d *discSweep) around(pivot site) {
	atStart := pivot.events
	for _, p := range d.fringe {
		x, y := p.at[0]-pivot.at[0], p.at[1]-pivot.at[1]
		diameters := math.Hypot(x, y) / (2 * d.radius)
		if p.at == pivot.at || diameters > 1 {
			continue
		}
		direction, half := math.Atan2(y, x), math.Acos(diameters)
		from, to := direction-half, direction+half
		if from < -math.Pi {
			from, atStart = from+2*math.Pi, atStart+p.events
		} else if to > math.Pi {
			to, atStart = to-2*math.Pi, atStart+p.events
		}
		d.crossings = append(d.crossings, crossing{from, p.events}, crossing{to, -p.events})
	}
	d.offer(pivot.events, pivot.at)
	d.walk(atStart, func(angle float64) Point {
		sin, cos := math.Sincos(angle)
		return Point{pivot.at[0] + d.radius*cos, pivot.at[1] + d.radius*sin}
	})
}
