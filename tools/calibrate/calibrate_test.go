package main

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

func TestTruthsMatchHandCounts(t *testing.T) {
	twoOfFour := alike(4, 1, 1)
	twoOfFour.worth, twoOfFour.total = func(value int) int { return value }, 2
	fiveBits := counts{masses: []float64{0.5, 0.5}, region: []int{5}, box: []int{2}}
	ring := fiveBits
	ring.wrapped = []int{0}
	for name, c := range map[string]struct{ got, want, relError float64 }{
		"19 of the 32 strings of five bits contain 11": {fiveBits.sf(1), 19.0 / 32, 0},
		"21 do round a ring":                           {ring.sf(1), 21.0 / 32, 0},
		"3 of the 6 pairs of four cells touch":         {twoOfFour.anyOf(everywhere(positions([]int{4}, []int{2}), sumAbove(1))), 0.5, 0},
		"two uniforms exceed 1.5 in a triangle":        {pairTail(uniformDensity, 2, 1.5, 0.25, 0.5), 0.125, 1e-8},
		"one of two sums of three normals is positive": {pairTail(normalDensity, 3, 0, 14, 0), 2.0 / 3, quadratureError},
		"the range of three points":                    {onShortLine(3, 2, 1.25), 3*0.64 - 2*0.512, 1e-12},
		"the gap between two points":                   {anyPair(2, 4), 7.0 / 16, 1e-15},
		"one of three cells of ar:0.5 is positive":     {chainTail(0.5, 3, 0, false), 7.0/8 - (2*math.Asin(0.5)+math.Asin(0.25))/(4*math.Pi), chainError},
		"a pair with correlation 0.5 rises past 0":     {risesAbove(0.5, 0), 1.0 / 6, chainError},
		// These are simulated.
		"the two gaps of three points":    {pattern{[]float64{10}, 3, false}.boxTail(1), 1 - math.Pow(0.8, 3), 2 * averagingError},
		"two points are near on two axes": {pattern{[]float64{2, 4}, 2, false}.boxTail(1), 0.75 * 7 / 16, 2 * averagingError},
		"a disc that cannot move":         {pattern{[]float64{2, 2}, 1, false}.discTail(0), math.Pi / 4, 2 * averagingError},
	} {
		if math.Abs(c.got-c.want) > c.relError*c.want {
			t.Errorf("%s: got %v, want %v", name, c.got, c.want)
		}
	}
}

func TestDishonestErrorsFail(t *testing.T) {
	for name, c := range map[string]struct {
		factor     float64 // on the error that is right
		iterations int64
		collapses  bool
		holds      bool
	}{
		"right": {1.03, 1e6, false, true}, "too narrow": {0.8, 1e6, false, false}, "too wide": {2.5, 1e6, false, false},
		"collapsing now and then": {1.1, 1e6, true, false}, "a formula that is a little off": {0.5, 0, false, false},
	} {
		read := func(_ context.Context, r engine.Request) (reading, error) {
			miss := rand.New(rand.NewPCG(uint64(*r.Seed), 0)).NormFloat64()
			halfWidth := 0.01 * c.factor * standardErrors(*r.Confidence)
			if c.collapses && miss > 2.5 {
				halfWidth /= 100
			}
			return reading{0.5 + 0.01*miss, 0.5, engine.Accuracy{Error: &halfWidth, SimulationError: halfWidth, Iterations: c.iterations}}, nil
		}
		fake := subject{draw: func(d dice) problem {
			return problem{request: engine.Request{Model: name, Seed: new(d.Int64())}, read: read, methods: allMethods[:1], chance: 0.5}
		}}
		run := &calibration{seeds: 60, recheckSeeds: 600}
		if err := run.run(fake, 20); err != nil || (run.faults == nil) != c.holds {
			t.Errorf("%s: got %v, %.300v", name, err, run.faults)
		}
	}
}

// A slice of make calibrate: the first problems of each subject, with fewer seeds.
func TestErrorsCoverTheTruth(t *testing.T) {
	if testing.Short() {
		t.Skip("it is long")
	}
	for _, s := range subjects {
		c := &calibration{seeds: 20, recheckSeeds: 400, mostReplicates: 1000}
		if err := c.run(s, 2); err != nil {
			t.Fatal(err)
		}
		for _, fault := range c.faults {
			t.Error(fault)
		}
	}
}

// A short run on a large window seldom meets the heavy weights, of the windows that exceed alone.
func TestShortRunOnALargeWindowCovers(t *testing.T) {
	const seeds = 2000
	r := spelled("poisson:0.00333", "199x30", "128x30", 25)
	p := ofDist(r, nil, func(t float64) float64 { return slidingTail(0.00333*30, 128, 199-128, int(t)) })
	short := trial{problem: p, method: "importance", setting: setting{iterations: 100}, confidence: usualConfidence}
	readings, err := short.run(seeds, 0)
	if err != nil {
		t.Fatal(err)
	}
	if o := short.judge(readings); o.coverage() < 1-groupMisses || o.furthest > mostErrorsAway {
		t.Errorf("it covers %.1f%%, and misses by up to %.2f errors", 100*o.coverage(), o.furthest)
	}
}
