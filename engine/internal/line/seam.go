package line

import (
	"context"
	"math"
	"sort"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

// Ring returns the hazard of a ring of at least haiman.FewestInRing windows.
func (e *Events) Ring(level int, length float64) (haiman.Hazard, error) {
	start, err := e.Start(level)
	return start.Ring(length), err
}

// Ring is Open for a ring of at least haiman.FewestInRing windows.
func (s Scattered) Ring(level int) (haiman.Hazard, error) { return s.extended(level, Start.Ring) }

// Seam is what a ring's tail has beyond that of the line which is made by cutting it: the chance that
// a window across the cut exceeds, and no other does. That is a small share, and so needs few replicates.
//
// A replicate plants a window at one of some evenly spaced places across the cut, with a count y that is
// drawn in proportion to P(Y = y) g(y). The favour g is 1 from a little below k on, and falls exponentially
// before that. The rest is drawn as a circle, and the weight is the mean sum of g over the places, over its sum.
type Seam struct {
	Scattered
	k, steps int
	// The favour is exp(slope × (y − full)) up to full.
	slope, full float64
	first       int
	favoured    []float64 // the sums of P(Y = y) g(y), from first on
}

// Seam returns that of a level, or nil if windows hold too few points for evenly spaced ones to find a crowd.
func (s Scattered) Seam(level int) (*Seam, error) {
	const (
		steepest = 0.6 // of the tilts, beyond which one point more or less changes a weight too much
		// These gave the least variance: the favour's slope over the tilt, and how far it is full below k, in units of 1 / tilt.
		steepening, allowance = 1.5, 0.7
		mostSteps             = 1 << 14
	)
	odds := s.odds(1, 0)
	y, err := binomialTable(s.Trials, odds)
	if err != nil {
		return nil, err
	}
	k := float64(level + 1)
	tilt := max(0, math.Log(k/((s.Trials-k)*odds))) // which would make k the mean of Y
	seam := &Seam{Scattered: s, k: level + 1, steps: 1, slope: steepening * tilt, first: y.first}
	// Between two places, the logarithm of the count's chance then moves by about 1.
	for float64(seam.steps) < tilt*tilt*k && seam.steps <= mostSteps {
		seam.steps *= 2
	}
	if tilt > steepest || seam.steps > mostSteps {
		return nil, nil
	}
	seam.full = max(0, k-allowance/tilt)
	sum := 0.0
	for i, chance := range y.mass {
		sum += float64(chance * seam.favour(y.first+i))
		seam.favoured = append(seam.favoured, sum)
	}
	return seam, nil
}

func (s *Seam) favour(y int) float64 { return math.Exp(s.slope * min(0, float64(y)-s.full)) }

// share is that of the line's replicates which also take one of the seam.
func (s *Seam) share() float64 {
	const evenLength = 4 // at which the seam's weights spread about as much as the line's
	return min(1, evenLength/s.Length)
}

// Cost returns what the seam adds to a replicate of the line.
func (s *Seam) Cost() float64 { return s.share() * (halvingCost(s.Length) + 300*float64(s.steps)) }

// draw returns an unbiased estimate of the seam's chance.
func (s *Seam) draw(c *circle, stream *variate.Xoroshiro) float64 {
	mass := s.favoured[len(s.favoured)-1]
	y := s.first + sort.SearchFloat64s(s.favoured, (1-stream.Uniform())*mass)
	others := s.after(1, y, s.Length-1)
	c.start(stream, 1, y, others.From(stream))
	// The planted window starts at 0, and those across the cut from here to one further on.
	from := -math.Floor(stream.Uniform()*float64(s.steps+1)) / float64(s.steps)
	if !c.reaches(from, from+1, s.k, s.Length-1, 1-s.Length) || c.reaches(from+1, from+s.Length, s.k, s.Length-1) {
		return 0
	}
	favours := 0.0
	for step := range s.steps + 1 {
		favours += s.favour(c.position(from + float64(step)/float64(s.steps)).count())
	}
	return mass * float64(s.steps+1) / favours
}

// Close turns a job of Folding or of OnsetJob, for the cut line, into that of the ring.
func (s *Seam) Close(session *estimate.Session, open *estimate.Job) *estimate.Job {
	row, unit, share := open.Rows[0], open.Reader.(*sample.Witnesses).Mean, s.share()
	row.RoundingError = Overlooked
	plan := weighingPlan(session.Stream("seam"), s.k-1, open.Cost()+s.Cost(), func() weigher {
		cut, c := open.Plan.Custom.NewWorker("").(*weighingWorker).weigh, &circle{length: s.Length}
		return func(stream *variate.Xoroshiro) float64 {
			weight := cut(stream)
			if stream.Uniform() < share {
				weight += s.draw(c, stream) / (share * unit)
			}
			return weight
		}
	})
	return weightedJob(row, plan, unit)
}

// hitWorker tallies a plain simulation with one level.
type hitWorker struct {
	weighingWorker
	exceeds func(*variate.Xoroshiro) bool
}

// Tally implements kernels.Worker.
func (w *hitWorker) Tally(ctx context.Context, first, count int64, into *kernels.Tally) error {
	for replicate := first; replicate < first+count; replicate++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		w.stream = streamOf(w.seed, replicate)
		into.Replicates++
		if w.exceeds(&w.stream) {
			into.Sums[1].Add(1)
		} else {
			into.Sums[0].Add(1)
		}
	}
	return nil
}
