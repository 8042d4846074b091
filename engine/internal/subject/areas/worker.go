package areas

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/engine/internal/zones"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// simulation says how a plan's fields are drawn, and what is tallied of them.
type simulation struct {
	*Scan
	seed       uint64
	thresholds []float64 // on the score, ascending and positive
	// At most one of these is set. Without a union, the tally counts the fields by how many thresholds they exceed.
	union   *union
	planted *planted
}

// The costs, in nanoseconds, of the steps of a batch.
const (
	costOfACylinder = 0.6
	costOfAClass    = 2.5 // that is not stored
	costOfARing     = 15
	costOfALine     = 2 // of a window's sums
)

// plan returns the simulation, in the narrowest lanes that hold its sums. The levels name its thresholds.
func (m *simulation) plan(levels []int64) *kernels.Plan {
	plan := &kernels.Plan{Seed: m.seed, Levels: levels}
	switch largest := m.null.largestSum(); {
	case largest < math.MaxInt16:
		plan.LaneBytes, plan.Custom = 2, workersOf[int16](m)
	case largest < math.MaxInt32:
		plan.LaneBytes, plan.Custom = 4, workersOf[int32](m)
	default:
		plan.LaneBytes, plan.Custom = 8, workersOf[int64](m)
	}
	cells := m.covered * m.Places
	batch := m.Cylinders()*(costOfACylinder+costOfAClass*m.unstored()) +
		float64(len(m.windows)*(costOfARing*len(m.Zones.Rings)+costOfALine*m.Places))
	plan.Custom.Cost = 100 + m.null.drawCost() + float64(cells) + batch/float64(plan.Lanes())
	plan.Custom.WorkerBytes = cpu.ZoneBatchBytes(m.Places, m.covered) + 8*cells + m.null.drawerBytes()
	if m.union != nil {
		plan.Custom.Cost, plan.Custom.Sums = 2*plan.Custom.Cost+m.union.costOfChoosing(), sample.UnionSums
	}
	return plan
}

// sieve holds, for each class, the sums that a cylinder must be above or below to be worth scoring.
type sieve[T cpu.ZoneLane] struct{ high, low []T }

// newSieve lets through every cylinder whose log likelihood ratio is above the one given.
func newSieve[T cpu.ZoneLane](s *Scan, ratio float64) sieve[T] {
	largest := s.null.largestSum()
	inLanes := func(toward side) (lanes []T) {
		for _, limit := range s.limitsOf(ratio, toward) {
			lanes = append(lanes, T(max(-largest, min(limit-float64(toward), largest+1))))
		}
		return lanes
	}
	made := sieve[T]{high: slices.Repeat([]T{T(largest)}, s.classes.count)}
	if s.High {
		made.high = inLanes(high)
	}
	if s.Low {
		made.low = inLanes(low)
	}
	return made
}

func (v *sieve[T]) passes(sum T, class int) bool {
	return sum > v.high[class] || v.low != nil && sum < v.low[class]
}

// levelsPerSieve returns how many thresholds in a row make do with the sieve of the lowest.
func (m *simulation) levelsPerSieve() int {
	const mostSieves = 16
	return 1 + len(m.thresholds)/mostSieves
}

// workersOf makes the sieves that a simulation's workers share, and returns the makers of those.
func workersOf[T cpu.ZoneLane](m *simulation) *kernels.Custom {
	sieves := make([][]sieve[T], len(m.thresholds))
	for level, threshold := range m.thresholds {
		if level%m.levelsPerSieve() > 0 {
			sieves[level] = sieves[level-1]
			continue
		}
		for _, penalty := range m.penalties {
			sieves[level] = append(sieves[level], newSieve[T](m.Scan, threshold/penalty))
		}
	}
	newWorker := func(backend string) *worker[T] {
		w := &worker[T]{
			simulation: m, sieves: sieves, batch: cpu.NewZoneBatch[T](backend, m.Places, m.covered),
			field: make([]int64, m.covered*m.Places), scratch: make([]uint16, m.Places),
		}
		w.lanes = make([]lane, w.batch.Lanes())
		if m.union == nil && m.planted == nil {
			w.drawer = m.null.newDrawer()
		} else {
			w.given = m.null.(countNull).newCountDrawer()
		}
		return w
	}
	return &kernels.Custom{
		NewWorker: func(backend string) kernels.Worker { return newWorker(backend) }, ZoneScan: zoneScan(m, sieves, newWorker),
	}
}

type worker[T cpu.ZoneLane] struct {
	*simulation
	sieves  [][]sieve[T] // by threshold and shape
	batch   *cpu.ZoneBatch[T]
	lanes   []lane
	drawer  drawer
	given   countDrawer
	field   []int64
	scratch []uint16
	stream  variate.Stream
}

// lane is what is known of one replicate of a batch.
type lane struct {
	exceeded int // thresholds, so far
	// For a union: the candidates drawn, the weight of the one accepted,
	// and the total preference of the cylinders above the threshold.
	candidates         int64
	weight, preference float64
}

// Maxima implements kernels.Worker.
func (*worker[T]) Maxima(context.Context, int64, []int64) error {
	return errors.New("a scan against limits finds no maxima")
}

// Tally implements kernels.Worker.
func (w *worker[T]) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	width := int64(len(w.lanes))
	for replicate, end := first, first+count; replicate < end; {
		number := replicate / width
		if err := w.draw(ctx, number); err != nil {
			return err
		}
		for _, reach := range w.passes() {
			if err := w.scan(ctx, reach); err != nil {
				return err
			}
		}
		for ; replicate < min(end, (number+1)*width); replicate++ {
			w.tally(&w.lanes[replicate%width], into)
		}
	}
	return nil
}

func (m *simulation) tally(l *lane, into *kernels.Tally) {
	into.Replicates++
	if m.union == nil {
		into.Sums[l.exceeded].Add(1)
	} else {
		m.union.tally(l, into)
	}
}

// draw fills the batch with the fields of the one with a number.
func (w *worker[T]) draw(ctx context.Context, number int64) error {
	w.batch.Clear()
	clear(w.lanes)
	for i := range w.lanes {
		if err := ctx.Err(); err != nil {
			return err
		}
		w.stream = variate.StreamOf(kernels.Address{Seed: w.seed, Batch: uint64(number)}, kernels.ForField, i)
		switch {
		case w.union != nil:
			chosen, err := w.union.choose(ctx, &w.stream, w.given, w.scratch, &w.lanes[i])
			if err != nil {
				return err
			}
			w.given.finish(&w.stream, &chosen, w.field)
		case w.planted != nil:
			w.given.plant(&w.stream, &w.planted.cylinder, w.planted.odds)
			w.given.finish(&w.stream, &w.planted.cylinder, w.field)
		default:
			w.drawer.draw(&w.stream, w.field)
		}
		w.batch.Take(i, w.field)
	}
	w.batch.Accumulate()
	return nil
}

// passes returns how many places of each ring to scan, in turn. Most maxima lie in small zones, so
// a short first pass raises the thresholds that sieve the long one. A union must count each cylinder once.
func (m *simulation) passes() []int {
	const small, worthwhile = 32, 12
	if m.union == nil && m.Zones.Size > worthwhile*small*len(m.Zones.Rings) {
		return []int{small, m.Places}
	}
	return []int{m.Places}
}

// scan sieves the cylinders of up to some number of places by the lowest threshold that some lane has yet to exceed.
func (w *worker[T]) scan(ctx context.Context, reach int) error {
	const ringsBetweenChecks = 1024
	lowest := w.lowest()
	for window := 0; window < len(w.windows) && lowest < len(w.thresholds); window++ {
		w.batch.Select(w.windows[window].first, w.windows[window].end)
		shift := w.classes.shifts[window]
		for i := range w.Zones.Rings {
			if i%ringsBetweenChecks == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			ring := &w.Zones.Rings[i]
			classes, v := w.classesOf(ring, window, w.scratch), w.sieves[lowest][ring.Shape]
			if v.low != nil {
				v.low = v.low[shift:]
			}
			hits := w.batch.Grow(ring.Places[:min(reach, len(ring.Places))], classes, v.high[shift:], v.low)
			if hits == 0 {
				continue
			}
			w.score(ring, window, classes, hits, lowest)
			lowest = w.lowest()
			if lowest == len(w.thresholds) {
				return nil
			}
		}
	}
	return nil
}

// score judges a ring's hits exactly.
func (w *worker[T]) score(ring *zones.Ring, window int, classes []uint16, hits, lowest int) {
	zone, loosest := w.newGrowing(ring, window), &w.sieves[lowest][ring.Shape]
	for hit := range hits {
		last, sums := w.batch.Hit(hit)
		if last+1 < ring.Fewest {
			continue
		}
		class := int(classes[last]) + w.classes.shifts[window]
		passing := w.batch.Above(hit, loosest.high[class])
		if loosest.low != nil {
			passing |= w.batch.Below(hit, loosest.low[class])
		}
		for ; passing != 0; passing &= passing - 1 {
			i := w.batch.LaneOf(passing)
			w.scoreOne(&zone, last, class, sums[i], &w.lanes[i])
		}
	}
}

// growing is a ring during a window, and the size of its first places.
type growing struct {
	*zones.Ring
	window int
	held   during
	size   float64
	sized  int // how many places that is of
}

func (s *Scan) newGrowing(ring *zones.Ring, window int) growing {
	return growing{Ring: ring, window: window, held: s.during(&s.windows[window])}
}

// scoreOne judges one replicate's sum in a zone that is no smaller than the last one judged.
func (w *worker[T]) scoreOne(zone *growing, last, class int, sum T, l *lane) {
	if l.exceeded == len(w.thresholds) || !w.sieves[l.exceeded][zone.Shape].passes(sum, class) {
		return
	}
	for ; zone.sized <= last; zone.sized++ {
		zone.size += zone.held.size(zone.Places[zone.sized])
	}
	exceeded, _ := slices.BinarySearch(w.thresholds, w.penalties[zone.Shape]*w.ratio(float64(sum), zone.size))
	if w.union == nil {
		l.exceeded = max(l.exceeded, exceeded)
	} else if exceeded > 0 {
		l.preference += w.union.preference(last, zone.window)
	}
}

// lowest returns the fewest thresholds that any lane has exceeded.
func (w *worker[T]) lowest() int {
	lowest := len(w.thresholds)
	for i := range w.lanes {
		lowest = min(lowest, w.lanes[i].exceeded)
	}
	return lowest
}
