package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

const usualConfidence = 0.95

var confidences = []float64{usualConfidence, 0.8, 0.999}

// The targets at 95%. At another confidence they are in proportion.
const (
	// A group may miss 6% of the time, and one trial 7%.
	groupMisses, trialMisses = 0.06, 0.07
	mostErrorsAway           = 3
	mostWidth                = 2
)

// noSimulation is the group of the runs that a formula answered, whatever method they asked for.
const noSimulation = "none"

// group is the runs of one subject that are judged together.
type group struct {
	method     string
	confidence float64
}

// faults lists the targets that an outcome misses. Its misses count only if, at the share
// allowed, there would be so many with a chance below the given level.
func (g group) faults(o outcome, allowedAt95, level float64) (faults []string) {
	allowed := allowedAt95 * (1 - g.confidence) / (1 - usualConfidence)
	tooMany := distuv.Binomial{N: float64(o.runs), P: allowed}.Survival(float64(o.misses-1)) < level
	if o.misses > 0 && (tooMany || g.method == noSimulation) {
		faults = append(faults, fmt.Sprintf("it covers %.2f%% of %d runs", 100*o.coverage(), o.runs))
	}
	if !(o.furthest <= mostErrorsAway*standardErrors(usualConfidence)/standardErrors(g.confidence)) {
		faults = append(faults, fmt.Sprintf("a run misses by %.3g errors", o.furthest))
	}
	return faults
}

func standardErrors(confidence float64) float64 { return math.Sqrt2 * math.Erfinv(confidence) }

// calibration runs a subject's trials.
type calibration struct {
	seeds int
	// recheckSeeds are the fresh ones for a trial whose first runs look bad, since so few are too noisy to judge it by.
	recheckSeeds int
	// mostReplicates is what a trial may take in one run. It leaves the finer settings to the problems that are quick.
	mostReplicates int64

	groups map[group]*outcome
	faults []string
}

func (c *calibration) run(s subject, problems int) error {
	c.groups = map[group]*outcome{}
	for i := range problems {
		p := s.problem(i)
		for _, method := range p.methods {
			if method == "montecarlo" && p.chance < seenPlainly {
				continue
			}
			if err := c.runSettings(trial{problem: p, method: method}); err != nil {
				return err
			}
		}
	}
	// Hundreds of groups are judged, some of which should miss as often as their confidence says.
	const level = 1e-3
	for g, o := range c.groups {
		for _, fault := range g.faults(*o, groupMisses, level) {
			c.faults = append(c.faults, fmt.Sprintf("%s, %+v: %s", s.name, g, fault))
		}
	}
	return nil
}

func (c *calibration) runSettings(t trial) error {
	var last float64 // replicates times the square of the relative error
	for _, t.setting = range settings {
		if t.relError > 0 && last/(t.relError*t.relError) > float64(c.mostReplicates) {
			break
		}
		for _, t.confidence = range confidences {
			readings, err := c.runTrial(t)
			if err != nil {
				return err
			}
			if first := readings[0]; t.confidence == usualConfidence && first.SimulationError > 0 {
				last = float64(first.Iterations) * math.Pow(first.SimulationError/first.truth, 2)
			} else if t.confidence == usualConfidence {
				last = float64(first.Iterations) * t.relError * t.relError
			}
		}
	}
	return nil
}

func (c *calibration) runTrial(t trial) ([]reading, error) {
	// A method that simulates nothing gives every seed the same.
	g := group{noSimulation, t.confidence}
	readings, err := t.run(2, 0)
	if err == nil && (readings[0].Iterations > 0 || readings[0].value != readings[1].value) {
		g.method = t.method
		seeds := c.seeds
		if t.confidence != usualConfidence {
			seeds /= 2
		}
		readings, err = t.run(seeds, 1)
	}
	if err != nil {
		return nil, err
	}
	o := t.judge(readings)
	faults := g.faults(o, trialMisses, 0)
	const suspicious, level = 0.1, 0.001
	if g.method != noSimulation && (o.width > mostWidth || g.faults(o, trialMisses, suspicious) != nil) {
		more, err := t.run(c.recheckSeeds, 2)
		if err != nil {
			return nil, err
		}
		recheck := t.judge(more)
		o.width, faults = recheck.width, append(faults, g.faults(recheck, trialMisses, level)...)
	}
	if t.confidence == usualConfidence {
		o.trials = 1
	}
	if o.width > mostWidth {
		o.tooWide = 1
		// A short run, or a threshold with a small share of its sample, needs the allowances for skew to cover. The table counts those.
		const long = 1000
		if readings[0].Iterations >= long && len(t.request.At) <= 1 {
			faults = append(faults, fmt.Sprintf("its error is %.2f times as wide as needed", o.width))
		}
	}
	for _, fault := range faults {
		c.faults = append(c.faults, fmt.Sprintf("%v (chance %.3g): %s", t, t.chance, fault))
	}
	if c.groups[g] == nil {
		c.groups[g] = &outcome{}
	}
	c.groups[g].add(o)
	return readings, nil
}
