package main

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"
)

// seenPlainly is the least chance that plain simulation is asked for.
const seenPlainly = 0.02

// setting is when to stop: after some iterations, or else at a relative error.
type setting struct {
	iterations int64
	relError   float64
}

var settings = []setting{{iterations: 100}, {iterations: 1000}, {relError: 0.1}, {relError: 0.03}, {relError: 0.01}}

// trial is one problem, method, setting and confidence, which is run with many seeds.
type trial struct {
	problem
	method string
	setting
	confidence float64
}

func (t trial) String() string {
	return fmt.Sprintf("%v, %s, %+v, confidence %v", t.problem, t.method, t.setting, t.confidence)
}

// run returns the readings of some seeds, which no other trial or round has.
func (t trial) run(seeds, round int) ([]reading, error) {
	const seedBits = 52
	first := int64(hashOf(fmt.Sprint(t, round)) >> (64 - seedBits))
	readings := make([]reading, seeds)
	group, ctx := errgroup.WithContext(context.Background())
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range readings {
		r := t.request
		r.Method, r.Confidence, r.Seed, r.Threads = t.method, &t.confidence, new(first+int64(i)), new(1)
		if t.iterations > 0 {
			r.Iterations = &t.iterations
		} else {
			r.RelError = &t.relError
		}
		group.Go(func() (err error) {
			if readings[i], err = t.read(ctx, r); err != nil {
				return fmt.Errorf("%v: %w", t, err)
			}
			return nil
		})
	}
	return readings, group.Wait()
}

// outcome sums up some runs.
type outcome struct {
	runs, misses int
	// furthest is the largest miss, in errors.
	furthest float64
	// width is the mean simulated error over the one needed, in the trial where that is largest.
	width float64
	// tooWide counts the trials in which that is above mostWidth.
	trials, tooWide int
}

func (o outcome) coverage() float64 { return 1 - float64(o.misses)/float64(o.runs) }

func (o *outcome) add(other outcome) {
	*o = outcome{o.runs + other.runs, o.misses + other.misses, max(o.furthest, other.furthest), max(o.width, other.width), o.trials + other.trials, o.tooWide + other.tooWide}
}

// judge sums up the runs of one trial.
func (t trial) judge(readings []reading) outcome {
	o := outcome{runs: len(readings)}
	var misses, boundMisses []float64
	var chance, simulated, replicates float64
	share := 1 / float64(len(readings))
	for _, r := range readings {
		miss := r.value - r.truth
		misses, boundMisses = append(misses, miss), append(boundMisses, miss+r.ApproximationError+r.InterpolationError)
		// The known value's error is independent of a simulation's, but can be added to a bound only as it is.
		allowed := *r.Error + t.knownTo*r.truth
		if r.Iterations > 0 {
			allowed = math.Hypot(*r.Error, t.knownTo*r.truth)
		}
		if !(math.Abs(miss) <= allowed) {
			o.misses++
			o.furthest = max(o.furthest, math.Abs(miss)/allowed)
		}
		chance, simulated, replicates = chance+share*r.truth, simulated+share*r.SimulationError, replicates+share*float64(r.Iterations)
	}
	if replicates == 0 || t.confidence != usualConfidence {
		return o
	}
	worth := chance / replicates                                              // what one replicate adds to the estimate
	if readings[0].Method == "montecarlo" || t.request.ClusterModels != nil { // a power counts plain hits, in a box too
		worth = 1 / replicates
	} else if t.smallFields > 0 {
		worth = t.smallFields / replicates
	}
	// Haiman's bound is computed from the sample too, so its noise must be covered. And
	// n replicates that all agree cannot rule out others as rare as 3 in n.
	o.width = simulated / max(spreadOf(misses), spreadOf(boundMisses), 3*worth)
	return o
}

// spreadOf returns the distance from their mean that holds 95% of some values.
func spreadOf(values []float64) float64 {
	mean, distances := stat.Mean(values, nil), make([]float64, len(values))
	for i, x := range values {
		distances[i] = math.Abs(x - mean)
	}
	slices.Sort(distances)
	return stat.Quantile(usualConfidence, stat.Empirical, distances, nil)
}
