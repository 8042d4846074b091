package areas

import (
	"context"
	"math"
	"sync/atomic"

	"github.com/scanstat/scanstat/engine/internal/memory"
	"github.com/scanstat/scanstat/engine/internal/problem/areal"
	"github.com/scanstat/scanstat/engine/internal/runner"
	"github.com/scanstat/scanstat/engine/internal/zones"
)

// classes sorts cylinders by size, on a fine logarithmic scale. One limit on the sum then
// serves a whole class, so that a threshold takes a short table and not a limit for each cylinder.
//
// Where each place has the same share of every interval, a cylinder's size is its zone's
// times its window's. Its class is then its zone's plus a shift, and only zones' are stored.
type classes struct {
	least     float64 // the size at which the classes start
	open      bool    // the first class also holds smaller sizes
	perOctave int
	count     int
	// fraction maps the leading bits of a number in [1, 2) to its class within the octave.
	fraction [1 << mantissaBits]uint16

	shared []uint16 // for each zone, if sizes are such products
	shifts []int    // for each window
	// stored holds the classes of each window's zones otherwise, as far as memory allows.
	stored [][]uint16
}

const (
	mantissaBits  = 13
	mostPerOctave = 1 << (mantissaBits - 1)
	// classSlack is how many classes above its own a size can lie: one each for
	// rounding down the mantissa, its logarithm, and a shift.
	classSlack = 3
	mostStored = 1 << 28 // classes, of 2 bytes each
)

// of returns the class of a size.
func (c *classes) of(size float64) uint16 {
	const bias, mantissa = 1023, 52
	bits := math.Float64bits(max(1, size/c.least))
	return uint16((int(bits>>mantissa)-bias)*c.perOctave) + c.fraction[bits>>(mantissa-mantissaBits)%(1<<mantissaBits)]
}

// sizeAt returns the smallest size of a class, or with high the largest.
func (s *Scan) sizeAt(class int, toward side) float64 {
	const rounding = 0.01
	c, place := &s.classes, float64(class)-rounding
	switch {
	case toward == high:
		place += classSlack
	case class == 0 && c.open:
		return 0
	}
	size := min(s.size, c.least*math.Exp2(place/float64(c.perOctave)))
	if s.Model == areal.Bernoulli || s.Model == areal.Normal { // whose sizes are whole
		return float64(toward) * math.Floor(float64(toward)*size)
	}
	return size
}

func (s *Scan) classify(ctx context.Context) error {
	const mostOctaves = 40
	c := &s.classes
	least, widest := s.size, 0.0
	for _, size := range s.Sizes[s.skipped*s.Places:] {
		if size > 0 {
			least = min(least, size)
		}
	}
	for _, w := range s.windows {
		widest = max(widest, w.size)
	}
	c.least = max(least, math.Ldexp(widest, -mostOctaves))
	c.open = least < c.least
	octaves := int(math.Log2(max(1, widest/c.least))) + 2

	// The classes are to be about a tenth of a standard deviation wide, for the largest count.
	const fewest, perSD = 64, 30
	c.perOctave = fewest
	if s.Model != areal.Normal {
		c.perOctave = int(max(fewest, min(perSD*math.Sqrt(s.rate()*widest), mostPerOctave, float64(math.MaxUint16/octaves))))
	}
	c.count = octaves * c.perOctave
	for i := range c.fraction {
		c.fraction[i] = uint16(math.Log2(1+float64(i)/(1<<mantissaBits)) * float64(c.perOctave))
	}

	c.shifts = make([]int, len(s.windows))
	if len(s.windows) > 1 && !c.open && s.sizesAreProducts() {
		return s.shareClasses(ctx)
	}
	stored := min(len(s.windows), max(1, mostStored/s.Zones.Size))
	if err := memory.Check(2 * stored * s.Zones.Size); err != nil {
		return err
	}
	for i := range stored {
		own, err := s.classifyZones(ctx, &s.windows[i])
		if err != nil {
			return err
		}
		c.stored = append(c.stored, own)
	}
	return nil
}

func (s *Scan) sizesAreProducts() bool {
	const rounding = 1e-9
	whole, coveredSize := s.during(&window{end: s.covered}), 0.0
	for place := range int32(s.Places) {
		coveredSize += whole.size(place)
	}
	for t := s.skipped; t < s.Intervals; t++ {
		sizes, share := s.Sizes[t*s.Places:][:s.Places], 0.0
		for _, size := range sizes {
			share += size / coveredSize
		}
		for place, size := range sizes {
			if math.Abs(size-share*whole.size(int32(place))) > rounding*size {
				return false
			}
		}
	}
	return true
}

// shareClasses stores those of the smallest window, from which the others' are shifted.
func (s *Scan) shareClasses(ctx context.Context) (err error) {
	c, smallest := &s.classes, &s.windows[0]
	for i := range s.windows {
		if s.windows[i].size < smallest.size {
			smallest = &s.windows[i]
		}
	}
	for i, w := range s.windows {
		c.shifts[i] = int(math.Log2(w.size/smallest.size) * float64(c.perOctave))
	}
	c.shared, err = s.classifyZones(ctx, smallest)
	return err
}

func (s *Scan) classifyZones(ctx context.Context, w *window) ([]uint16, error) {
	all := make([]uint16, s.Zones.Size)
	return all, s.inParallel(ctx, len(s.Zones.Rings), func() func(int) {
		return func(i int) {
			ring := &s.Zones.Rings[i]
			s.classifyRing(all[ring.Start:], ring, w)
		}
	})
}

func (s *Scan) classifyRing(dst []uint16, ring *zones.Ring, w *window) {
	held, size := s.during(w), 0.0
	for i, place := range ring.Places {
		size += held.size(place)
		dst[i] = s.classes.of(size)
	}
}

// classesOf returns those of a ring's zones in a window, less the window's shift.
// If they are not stored, it works them out in scratch, which has room for every place.
func (s *Scan) classesOf(ring *zones.Ring, window int, scratch []uint16) []uint16 {
	switch c := &s.classes; {
	case c.shared != nil:
		scratch = c.shared[ring.Start:]
	case window < len(c.stored):
		scratch = c.stored[window][ring.Start:]
	default:
		s.classifyRing(scratch, ring, &s.windows[window])
	}
	return scratch[:len(ring.Places)]
}

// unstored returns the share of the cylinders whose classes are worked out each time.
func (s *Scan) unstored() float64 {
	if s.classes.shared != nil || len(s.windows) == 0 {
		return 0
	}
	return 1 - float64(len(s.classes.stored))/float64(len(s.windows))
}

// inParallel does n tasks. Each thread makes its own function to do them with.
func (s *Scan) inParallel(ctx context.Context, n int, newTask func() func(i int)) error {
	var next atomic.Int64
	return runner.Parallel(ctx, min(s.threads, n), func(ctx context.Context, _ int) error {
		task := newTask()
		for i := int(next.Add(1)) - 1; i < n && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
			task(i)
		}
		return ctx.Err()
	})
}
