package multilevel

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// Design is the stages for some thresholds, before anything is built.
type Design struct {
	// Cost and Variance are guesses for a replicate, averaged over the stages. The variance is relative to the hazard.
	Cost, Variance float64
	// FirstCost is that of one batch of each stage, which even the shortest run takes.
	FirstCost float64

	guess      *guesser
	axes       []haiman.Axis
	thresholds []linear.Threshold
	chain      []link
	periods    []int64
}

// Batches cuts ascending thresholds into runs that one tilt serves.
func (s *Scan) Batches(thresholds []linear.Threshold) (batches [][]linear.Threshold) {
	// A threshold half this many tilted SDs from the middle takes 1.4 times the replicates.
	const widestRun, most = 1.2, 32
	for len(thresholds) > 0 {
		n, sd := 1, s.TiltTo(thresholds[0].Level).SD
		for n < min(len(thresholds), most) && float64(thresholds[n].Level-thresholds[0].Level) <= widestRun*sd {
			n++
		}
		batches, thresholds = append(batches, thresholds[:n]), thresholds[n:]
	}
	return batches
}

// Design returns the stages for one of the Batches on a torus, whose chances axes extend. It
// returns nil where the torus is too large, the window's shape defeats the guesses, the
// thresholds are not in a window's tail, or a tilt seldom brings a window near them.
func (s *Scan) Design(torus *Torus, axes []haiman.Axis, thresholds []linear.Threshold) *Design {
	const (
		leastTilt = 1.5 // in standard deviations
		mostTheta = 10  // for a step of the lattice, beyond which it is the largest value that is planted
	)
	if !s.fallsAlongAxes() || torus.lines(s.window.Shape) > cpu.MaxWorkerBytes/kernels.LineBytes {
		return nil
	}
	middle := thresholds[0].Level + (thresholds[len(thresholds)-1].Level-thresholds[0].Level)/2
	tilt := s.TiltTo(middle)
	if !(tilt.Theta*tilt.SD > leastTilt && tilt.Theta < mostTheta) || slices.ContainsFunc(thresholds, func(t linear.Threshold) bool { return !s.Reaches(tilt, t) }) {
		return nil
	}
	shape := s.shapeAt(torus, tilt)
	// It is the peak that should be near the thresholds, and the planted window lies below it.
	shape.tilt = s.TiltTo(middle - int64(min(shape.climb()/tilt.Theta, tilt.Rise/4)))
	if !(shape.tilt.Theta > 0 && shape.tilt.SD > 0) {
		return nil
	}
	d := &Design{guess: newGuesser(shape, haiman.Chance(shape.blockHazard(thresholds[0])), len(thresholds)), axes: axes, thresholds: thresholds}
	d.chain = d.guess.chain()
	d.periods = periodsOf(d.chain)
	left := 1.0
	for i, l := range slices.Backward(d.chain) {
		share := left / float64(d.periods[i])
		d.Cost += share * l.cost
		d.Variance += l.variance / share
		d.FirstCost += batchReplicates * l.cost
		left -= share
	}
	return d
}

// Clump guesses how many positions exceed together.
func (d *Design) Clump() float64 { return d.guess.clump() }

// Hazard guesses that of the region at a threshold, with the bounds that Haiman's formula would leave.
// The chance of a clump is taken to be so many times what its own guess is.
func (d *Design) Hazard(t linear.Threshold, times float64) haiman.Hazard {
	g := d.guess
	hazards := []float64{times * g.blockHazard(t)}
	for _, axis := range g.torus.Extended {
		const spansPerEdge = 2 // by which a clump makes a region longer
		edge := min(1, spansPerEdge*g.spans[axis]/float64(g.torus.Axes[axis].Part))
		var longer []float64
		for blocks := range g.torus.Depth {
			for _, hazard := range hazards {
				longer = append(longer, hazard*(float64(blocks+1)+edge))
			}
		}
		hazards = longer
	}
	for i, hazard := range hazards {
		hazards[i] = haiman.Chance(hazard)
	}
	return haiman.Extend(hazards, d.axes, true)
}

// Simulation is a design that is ready to run.
type Simulation struct {
	Plan   *kernels.Plan
	Reader *sample.Stages
	// RoundingError bounds the relative error that its own rounding adds to a chance.
	RoundingError float64
}

// Build makes the meshes and their samplers.
func (d *Design) Build(seed uint64) (*Simulation, error) {
	const massRounding = 2e-5 // of the float32 in kernels.Survey.Mass
	g := d.guess
	var c cells
	if g.Law.Lattice == nil {
		c = newNormalCells(g.Scan, g.torus, g.tilt)
	} else {
		c = newLatticeCells(g.Scan, g.tilt)
	}
	shared := &schedule{Torus: g.torus, seed: seed, theta: c.theta(), combination: combinationOf(d.axes), regions: g.torus.regions(), idle: &g.idle}
	reader := &sample.Stages{Axes: d.axes, Combination: shared.combination, PairsApart: shared.regions.pairsApart()}
	plan := &kernels.Plan{Seed: seed, LaneBytes: kernels.LineBytes / batchReplicates, Custom: &kernels.Custom{
		NewWorker: func(backend string) kernels.Worker { return handle{shared, backend} },
		Cost:      d.Cost, Sums: len(d.chain) * sample.StageSums(len(d.thresholds), len(shared.combination)),
	}}
	for _, t := range d.thresholds {
		level, logBound := c.threshold(t.Level)
		shared.thresholds, plan.Levels = append(shared.thresholds, level), append(plan.Levels, t.Level)
		reader.Scales = append(reader.Scales, math.Exp(logBound+math.Log(g.torus.starts())))
	}
	for i, l := range d.chain {
		s, err := d.stage(i, c)
		if err != nil {
			return nil, err
		}
		shared.stages = append(shared.stages, s)
		own := 1
		for axis, ring := range g.torus.Axes {
			own *= min(len(s.mesh.Axes[axis].Offsets), ring.Part)
		}
		plan.Custom.WorkerBytes += cpu.MeshBytes(s.mesh, own)
		jump := 2 * l.overshoot * l.overshoot / float64(l.pairings)
		reader.Stages = append(reader.Stages, sample.Stage{Lanes: s.mesh.Lanes(), Period: s.period, Variance: l.variance, Jump: jump})
	}
	return &Simulation{plan, reader, massRounding + c.rounding()}, nil
}

func (d *Design) stage(i int, c cells) (s stage, err error) {
	g, own := d.guess, d.chain[i]
	var offsets [3][]int
	for axis := range offsets {
		offsets[axis] = g.offsetsOf(own.lattice, axis)
	}
	s.mesh, s.common, err = g.newMesh(g.torus, offsets, c, g.summable)
	if err != nil {
		return s, err
	}
	s.period, s.mesh.Pairings = d.periods[i], 1
	onA := &s.mesh.Axes[0]
	middle, _ := slices.BinarySearch(onA.Cuts, (g.window.Shape[0]+1)/2)
	if middle < onA.Lumps {
		s.mesh.Split, s.mesh.Pairings = middle, min(own.pairings, s.mesh.Lanes()/2+1)
	}
	for _, l := range slices.Backward(d.chain[max(0, i-1) : i+1]) {
		var view kernels.View
		for axis := range offsets {
			view.Shares[axis] = g.sharesOf(l.lattice, axis, offsets[axis])
		}
		s.views = append(s.views, view)
		s.lifts = append(s.lifts, lift{by: int64(math.Round(l.dropped / c.theta())), gain: math.Exp(l.dropped)})
	}
	return s, nil
}

// combinationOf returns that of the small regions' chances which is, to the first order, the hazard of a block.
func combinationOf(axes []haiman.Axis) []float64 {
	combination := []float64{1}
	for _, axis := range axes {
		if axis.Independent {
			continue
		}
		coefficients := make([]float64, max(2, axis.Depth))
		further := axis.Blocks - float64(len(coefficients))
		coefficients[len(coefficients)-2], coefficients[len(coefficients)-1] = -further/axis.Blocks, (further+1)/axis.Blocks
		var longer []float64
		for _, coefficient := range coefficients {
			for _, earlier := range combination {
				longer = append(longer, coefficient*earlier)
			}
		}
		combination = longer
	}
	return combination
}
