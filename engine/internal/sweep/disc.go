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
	d.centre = all.low
	err := descend(ctx, d, d.sift(all))

	peak := Peak{Origin: Point{max(s.Low[0], d.centre[0]-radius), max(s.Low[1], d.centre[1]-radius)}}
	for _, e := range events {
		if math.Hypot(e.At[0]-d.centre[0], e.At[1]-d.centre[1]) <= d.radius+slack {
			peak.Events = append(peak.Events, e)
		}
	}
	return peak, err
}

func (d *discSweep) sift(b block) block {
	kept, square := 0, d.radius*d.radius
	b.bound = 0
	for i := range b.fringe {
		p := &b.fringe[i]
		x0, x1, y0, y1 := b.low[0]-p.at[0], p.at[0]-b.high[0], b.low[1]-p.at[1], p.at[1]-b.high[1]
		nearX, nearY, farX, farY := max(0, x0, x1), max(0, y0, y1), min(x0, x1), min(y0, y1)
		switch {
		case nearX*nearX+nearY*nearY > square:
		case farX*farX+farY*farY <= square:
			b.core += p.events
		default:
			b.keep(i, kept)
			kept++
		}
	}
	b.fringe, b.bound = b.fringe[:kept], b.bound+b.core
	return b
}

func (d *discSweep) canGain(b block) bool { return b.bound > d.most }

func (d *discSweep) halve(b block) (lower, upper block, ok bool) {
	// Halving cannot part sites that lie on one circle, as those of a lattice do.
	const few, finest = 4, 1e-9
	axis := 0
	if b.high[1]-b.low[1] > b.high[0]-b.low[0] {
		axis = 1
	}
	middle := (b.low[axis] + b.high[axis]) / 2
	if len(b.fringe) > few && b.low[axis] < middle && middle < b.high[axis] && middle-b.low[axis] > finest*d.radius {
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
