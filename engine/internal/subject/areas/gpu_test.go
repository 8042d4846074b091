package areas

import (
	"math"
	"os"
	"reflect"
	"testing"

	"github.com/scanstat/scanstat/engine/internal/problem/areal"
	"github.com/scanstat/scanstat/engine/internal/runner"
	"github.com/scanstat/scanstat/kernels"
)

// measuredMap gives each cell of a map two measurements.
func measuredMap(places, intervals int) *areal.Problem {
	p := randomMap(areal.Normal, places, intervals, 100, 1)
	for cell := range p.Sums {
		first, second := math.Sin(float64(cell*cell)), math.Cos(float64(3*cell))
		p.Sums[cell], p.Sizes[cell] = first+second, 2
		p.Measurements = append(p.Measurements, areal.Measurement{Cell: int32(cell), Value: first}, areal.Measurement{Cell: int32(cell), Value: second})
	}
	return p
}

// Expected tallies come from the CPU, which the other tests check by enumeration.
func TestCUDAGivesTheTalliesOfTheCPU(t *testing.T) {
	if os.Getenv("SCANSTAT_TEST_CUDA") == "" {
		t.Skip("make test-cuda runs this")
	}
	with := func(p *areal.Problem, change func(*areal.Problem)) *areal.Problem { change(p); return p }
	problems := map[string]*areal.Problem{
		"poisson":         randomMap(areal.Poisson, 30, 1, 200, 1),
		"two passes":      with(randomMap(areal.Poisson, 900, 1, 2000, 1), func(p *areal.Problem) { p.Zones.Centres = p.Zones.Points[:3] }),
		"32 bits":         with(randomMap(areal.Poisson, 20, 3, 40_000, 1), func(p *areal.Problem) { p.Low = true }),
		"low":             with(randomMap(areal.Poisson, 20, 4, 900, 1), func(p *areal.Problem) { p.Low, p.High = true, false }),
		"bernoulli":       with(randomMap(areal.Bernoulli, 20, 6, 300, 1), func(p *areal.Problem) { p.Prospective = true }),
		"ellipses":        with(randomMap(areal.Poisson, 10, 2, 300, 1), func(p *areal.Problem) { p.Zones.Ellipses, p.Penalty = true, 0.5 }),
		"permutation":     randomMap(areal.Permutation, 20, 6, 500, 2),
		"normal":          with(measuredMap(20, 3), func(p *areal.Problem) { p.Low = true }),
		"normal, shifted": measuredMap(12, 6),
	}
	gpus, processor := newSession(t, "auto", runner.CUDA, 2, 0).Runner, newSession(t, "auto", "go", 1, 0).Runner
	defer gpus.Close()
	for name, p := range problems {
		s := newScan(t, p)
		plain := &simulation{Scan: s, seed: 1}
		for level := range 40 { // more than have sieves of their own
			plain.thresholds = append(plain.thresholds, 0.5+float64(level)/5)
		}
		simulations := map[string]*simulation{"plain": plain}
		if p.Model != areal.Normal {
			u, err := s.newUnion(t.Context(), 4)
			if err != nil {
				t.Fatal(err)
			}
			cluster := cylinder{places: []int32{0, 1}, window: &s.windows[0]}
			held := s.during(cluster.window)
			cluster.size = held.size(0) + held.size(1)
			simulations["weighted"] = &simulation{Scan: s, seed: 2, thresholds: []float64{4}, union: u}
			simulations["planted"] = &simulation{Scan: s, seed: 3, thresholds: []float64{5}, planted: &planted{cluster, 1.3}}
		}
		for kind, m := range simulations {
			plan := m.plan(make([]int64, len(m.thresholds)))
			work := runner.Range{Plan: plan, First: 1<<33 + 5, Count: 300, Cost: plan.Cost(1), Meter: runner.NewMeter(0, nil)}
			got, want := kernels.NewTally(plan), kernels.NewTally(plan)
			gpuErr, cpuErr := gpus.Tally(t.Context(), work, got), processor.Tally(t.Context(), work, want)
			if gpuErr != nil || cpuErr != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s, %s: GPUs give %v (%v), and the CPU %v (%v)", name, kind, got, gpuErr, want, cpuErr)
			}
		}
	}
	if gpus.Name() != runner.CUDA || len(gpus.Warnings()) > 0 {
		t.Errorf("it ran on %s, with the warnings %q", gpus.Name(), gpus.Warnings())
	}
}
