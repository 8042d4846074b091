package areas

import (
	"context"
	"math"
	"sync"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/memory"
	"github.com/scanstat/scanstat/engine/internal/problem/areal"
	"github.com/scanstat/scanstat/engine/internal/zones"
	"github.com/scanstat/scanstat/kernels"
)

// Scan is a problem with its cylinders laid out.
type Scan struct {
	*areal.Problem
	Zones   *zones.Set
	threads int
	null    null
	totals

	// The intervals before the first that a window holds are skipped, and
	// everything below counts intervals and cells from there.
	skipped, covered int
	windows          []window
	// before holds, at t × Places + place, what the place has in the first t intervals.
	before    []content
	penalties []float64 // for each shape in use
	classes   classes
	zoneMap   func() *kernels.ZoneMap // made once, so that GPUs know it again
}

// content is what some cells hold. The sum is in the null's units.
type content struct{ sum, size float64 }

// totals are those of all cells.
type totals struct{ total, size float64 }

// rate returns the sum that is expected of a unit of size.
func (t totals) rate() float64 { return t.total / t.size }

// window is the intervals from first up to, but not including, end.
type window struct {
	first, end int
	size       float64 // of all places
}

// side is 1 for high clusters and −1 for low.
type side int

const (
	high side = 1
	low  side = -1
)

// These keep the scan of the data to a few minutes of one core.
const (
	maxCylinders = 3e10
	maxWindows   = 1 << 20
)

// New lays out the cylinders of a problem.
func New(ctx context.Context, p *areal.Problem, threads int) (*Scan, error) {
	s := &Scan{Problem: p, threads: threads, covered: p.Intervals}
	s.zoneMap = sync.OnceValue(s.mapZones)
	if p.Prospective {
		s.skipped, s.covered = p.Intervals-p.Longest, p.Longest
	}
	if n := s.countWindows(); n > maxWindows {
		return nil, input.Errorf("max_duration", "", "there are %d periods to try, and the most is %d: shorten it, or lengthen the interval", n, maxWindows)
	}
	const bytesPerCell = 40 // of before, and of a null's own tables
	if err := memory.Check(bytesPerCell * len(p.Sums)); err != nil {
		return nil, err
	}
	s.accumulate(s.chooseNull())
	s.listWindows()

	var err error
	s.Zones, err = zones.New(ctx, p.Zones, p.ByPlace(p.Sizes, 0, p.Intervals), threads, s.checkCylinders)
	if err != nil {
		return nil, err
	}
	for _, shape := range zones.Shapes[:1+s.Zones.Rings[s.Zones.PerCentre-1].Shape] {
		s.penalties = append(s.penalties, math.Pow(shape.Compactness(), p.Penalty))
	}
	return s, s.classify(ctx)
}

func (s *Scan) checkCylinders(zones float64) error {
	if cylinders := zones * float64(len(s.windows)); cylinders > maxCylinders {
		return input.Errorf("max_duration", "", "there are about %.2g zones by periods to try, and the most is %.2g: limit a zone's size or duration, or lengthen the interval",
			cylinders, maxCylinders)
	}
	return nil
}

// Cylinders returns how many sums a replicate takes.
func (s *Scan) Cylinders() float64 { return float64(s.Zones.Size) * float64(len(s.windows)) }

func (s *Scan) accumulate(sums []float64) {
	s.before = make([]content, (s.covered+1)*s.Places)
	skipped := s.skipped * s.Places
	for cell, sum := range sums[skipped:] {
		earlier := s.before[cell]
		s.before[cell+s.Places] = content{earlier.sum + sum, earlier.size + s.Sizes[skipped+cell]}
	}
}

func (s *Scan) countWindows() (n int) {
	for length := s.Shortest; length <= s.Longest; length++ {
		n++
		if !s.Prospective {
			n += s.covered - length
		}
	}
	return n
}

// listWindows lists those that have any size, the shortest first.
func (s *Scan) listWindows() {
	sizeBefore := make([]float64, s.covered+1)
	for cell, c := range s.before {
		sizeBefore[cell/s.Places] += c.size
	}
	for length := s.Shortest; length <= s.Longest; length++ {
		for first := range s.covered - length + 1 {
			w := window{first, first + length, sizeBefore[first+length] - sizeBefore[first]}
			if w.size > 0 && (w.end == s.covered || !s.Prospective) {
				s.windows = append(s.windows, w)
			}
		}
	}
}

// during gives what each place holds in a window.
type during struct{ from, to []content }

func (s *Scan) during(w *window) during {
	return during{s.before[w.first*s.Places:][:s.Places], s.before[w.end*s.Places:][:s.Places]}
}

func (d *during) size(place int32) float64 { return d.to[place].size - d.from[place].size }
func (d *during) sum(place int32) float64  { return d.to[place].sum - d.from[place].sum }

// sides returns those that are sought.
func (s *Scan) sides() (sides []side) {
	if s.High {
		sides = append(sides, high)
	}
	if s.Low {
		sides = append(sides, low)
	}
	return sides
}

// ratio returns a cylinder's log likelihood ratio, or 0 if it is no cluster of a kind that is sought.
func (s *Scan) ratio(sum, size float64) float64 {
	excess := sum - float64(s.rate()*size)
	cases := sum
	if s.Model == areal.Normal {
		cases = size
	}
	if excess > 0 && s.High && cases >= float64(s.MinCases) || excess < 0 && s.Low {
		return s.null.logLikelihoodRatio(sum, size)
	}
	return 0
}

// tie is how near two scores are when only rounding parts them.
func tie(score float64) float64 { return 1e-9 * max(1, score) }
