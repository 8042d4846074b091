package points

import (
	"context"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/space"
)

// shapes is a union on two or three axes. Each trigger is the scan by one window, with its own units and samplers.
type shapes []shape

type shape struct {
	*Problem
	level int64
	scale Point // from the field's units to the window's
}

// seenBy returns the scan of a field by a window of some size.
func (f *field) seenBy(window size) shape {
	own, scale := *f, Point{}
	own.round = window.round
	for axis := range f.axes {
		const rounding = 1e-12 // of the two divisions that gave the side
		own.sides[axis] = max(1, space.Snapped(f.sides[axis]/window.extent[axis], rounding))
		own.wraps[axis], scale[axis] = f.wraps[axis] && own.sides[axis] > 1, own.sides[axis]/f.sides[axis]
	}
	p := &Problem{field: own}
	p.tabulate()
	return shape{Problem: p, scale: scale}
}

func newShapes(f *field, triggers []trigger) (u shapes) {
	for _, t := range triggers {
		s := f.seenBy(t.size)
		s.level = int64(t.points - 1)
		u = append(u, s)
	}
	return u
}

// scaled returns the field's points as an open pattern in the window's units.
func (s *shape) scaled(points, buffer []Point) []Point {
	buffer = slices.Grow(buffer[:0], len(points))[:len(points)]
	for i := range points {
		buffer[i] = Point{points[i][0] * s.scale[0], points[i][1] * s.scale[1], points[i][2] * s.scale[2]}
	}
	return s.unrolled(buffer)
}

func (u shapes) bounds() (lower, upper float64) {
	for _, s := range u {
		own := s.QuickBounds(s.AtLevel(s.level))
		lower, upper = max(lower, own.Lower), upper+own.Upper
	}
	if len(u) > 0 { // none fires without a point
		const rounding = 1e-14
		upper = min(upper, haiman.Chance(-u[0].total.logNone())*(1+rounding))
	}
	return lower, min(1, upper)
}

func (s *shape) design() *design { return s.newDesign(false) }

// takesLast prefers the last position even in sparse windows: its weights are alike for all sizes, and the others' searches cost more than it does.
func (s *shape) takesLast() bool { return s.level >= 2 && s.resolvesRim(s.design()) }

func (u shapes) masses() (masses []float64) {
	for _, s := range u {
		mass := s.witnessesIn(&s.field, s.level).mean
		switch {
		case s.round && s.level == 0: // one point locks no disc
			return nil
		case s.takesLast():
			_, mass = s.newProposal(s.design(), s.level, nil)
		}
		masses = append(masses, mass)
	}
	return masses
}

func (u shapes) costs(points float64) (looking, planting float64) {
	for _, s := range u {
		own := s.importanceCost(s.design(), s.level)
		if s.takesLast() {
			own = s.lastCost(s.design(), s.level)
		}
		looking += s.plainCost(points, []int64{s.level})
		planting += own/float64(len(u)) + s.decidingShare()*s.crowdCost(float64(s.level+1))
	}
	return looking, planting
}

func (u shapes) workerBytes(points float64) (bytes int) {
	for _, s := range u {
		bytes += s.workerBytes(points)
	}
	return bytes
}

func (u shapes) newDetector() detector {
	d := &shapeDetector{shapes: u, samplers: make([]*lastWorker, len(u))}
	for i, s := range u {
		own := pattern{field: new(s.field)} // which a disc's proposal writes to
		d.samplers[i] = &lastWorker{pattern: own, scanner: newScanner(&s.field, s.total.mean+float64(s.level)), level: int(s.level)}
		if s.takesLast() {
			d.samplers[i].proposal, _ = s.newProposal(s.design(), s.level, &d.samplers[i].random)
		}
		d.witnesses = append(d.witnesses, s.witnessesIn(&s.field, s.level))
	}
	return d
}

type shapeDetector struct {
	shapes
	samplers  []*lastWorker // with no proposal where witnesses are counted
	witnesses []*witnesses

	planted        int
	points, buffer []Point
	hasFired       []int
}

func (d *shapeDetector) plant(ctx context.Context, trigger int, p *pattern) (weight float64) {
	w, scale := d.samplers[trigger], d.shapes[trigger].scale
	w.random, w.points, w.scanner.ctx = p.random, w.points[:0], ctx
	var drawn int // before the pattern is unrolled
	if w.proposal == nil {
		w.aroundWitness(d.witnesses[trigger])
		drawn = len(w.points)
		weight = 1 / float64(max(1, w.scanner.countWitnesses(ctx, w.unroll(), w.level)))
	} else {
		var origin Point
		origin, weight = w.proposal.draw(&w.pattern, w.scanner)
		drawn = len(w.points)
		if weight == 0 || !w.isLast(&origin) {
			return 0
		}
	}
	p.random, p.points = w.random, append(p.points[:0], w.points[:drawn]...)
	for axis := range p.axes {
		for i := range p.points {
			p.points[i][axis] /= scale[axis]
		}
	}
	d.planted, d.points = trigger, p.points
	return weight
}

func (d *shapeDetector) exceeds(ctx context.Context, trigger int, points []Point) bool {
	w := d.samplers[trigger]
	d.buffer = d.shapes[trigger].scaled(points, d.buffer)
	return w.scanner.maximum(ctx, d.buffer, w.level, w.level+1) > w.level
}

func (d *shapeDetector) fired(ctx context.Context) int {
	d.hasFired = d.hasFired[:0]
	for trigger := range d.shapes {
		if trigger == d.planted || d.exceeds(ctx, trigger, d.points) {
			d.hasFired = append(d.hasFired, trigger)
		}
	}
	return len(d.hasFired)
}

func (d *shapeDetector) firesIn(ctx context.Context, part *block) bool {
	return slices.ContainsFunc(d.hasFired, func(trigger int) bool {
		s, w := &d.shapes[trigger], d.samplers[trigger]
		positions := block{high: s.lastPosition()}
		for axis := range s.axes {
			if !s.wraps[axis] {
				positions.low[axis] = part.low[axis] * s.scale[axis]
				positions.high[axis] = math.Min(positions.high[axis], float64((part.high[axis]+1)*s.scale[axis])-1)
			}
		}
		d.buffer = s.scaled(d.points, d.buffer)
		return w.scanner.exceedsIn(ctx, &positions, d.buffer, w.level)
	})
}

func (d *shapeDetector) fires(ctx context.Context, points []Point) bool {
	for trigger := range d.shapes {
		if d.exceeds(ctx, trigger, points) {
			return true
		}
	}
	return false
}
