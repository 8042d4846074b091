package points

import (
	"testing"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/engine/internal/sweep"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

// mostIn returns the most points that a window holds at a block's positions, by package sweep.
func mostIn(t *testing.T, f *field, b block, points []Point) int {
	slider := sweep.Scan{Axes: f.axes, Low: b.low, Round: f.round}
	for axis := range f.axes {
		slider.High[axis], slider.Size[axis] = b.high[axis]+1, 1
	}
	var events []sweep.Event
	for _, point := range points {
		if (block{point, point}) == func() block { in, _ := block{slider.Low, slider.High}.within(&block{point, point}); return in }() {
			events = append(events, sweep.Event{At: point})
		}
	}
	sweep.Sort(events)
	peaks, err := slider.Peaks(t.Context(), events, 1)
	if err != nil {
		t.Fatal(err)
	}
	return len(peaks[0].Events)
}

func TestLastPositionAndItsPartsEqualTheSweep(t *testing.T) {
	for _, c := range []struct {
		scene
		level int
	}{
		{scene{"uniform-points:30", "3x2.5", "1x1"}, 11},
		{scene{"poisson-process:40", "10x10", "1x1"}, 62},
		{scene{"poisson-process:5", "10x2x10", "1x1x1"}, 15},
		{scene{"poisson-process:20", "10x10", "circle:0.5"}, 30},
	} {
		p := c.problem(t)
		d := p.newDesign(true)
		plan, _ := p.lastPlan(1, d, int64(c.level))
		w, lasts := plan.Custom.NewWorker("").(*lastWorker), 0
		w.scanner.ctx = t.Context()
		const replicates = 400
		for replicate := range uint64(replicates) {
			w.random = variate.XoroshiroAt(kernels.Address{Batch: replicate})
			origin, weight := w.proposal.draw(&w.pattern, w.scanner)
			if weight == 0 {
				continue
			}
			later, set := false, 0
			for _, b := range w.after(&origin, nil) {
				later = later || mostIn(t, w.field, b, w.points) > c.level
			}
			for i, part := range d.parts {
				if mostIn(t, w.field, part, w.points) > c.level {
					set |= 1 << i
				}
			}
			if isLast := w.isLast(&origin); isLast == later || isLast && w.set != set {
				t.Fatalf("%v, replicate %d: last %v with parts %b, want %v with %b", c, replicate, isLast, w.set, !later, set)
			}
			if !later {
				lasts++
			}
		}
		if lasts < replicates/10 || lasts > replicates*19/20 {
			t.Errorf("%v: %d are the last, want some of each kind", c, lasts)
		}
	}
}

// Counting witnesses shares only the law of a locked position with this sampler. The regions give walls much of the weight.
func TestLastPositionAgreesWithCountingWitnesses(t *testing.T) {
	for _, c := range []struct {
		scene
		level int64
	}{
		{scene{"poisson-process:8", "1.3", "1"}, 14},
		{scene{"poisson-process:8", "1.2x2.2", "1x1"}, 17},
		{scene{"poisson-process:5", "20x20", "1x1"}, 24},
		{scene{"binomial-process:9,0.7", "1x3", "1x1"}, 12},
		{scene{"uniform-points:30", "2x1.5x1.7", "1x1x1"}, 14},
		{scene{"poisson-process:8", "1.3x1.5", "circle:0.5"}, 13},
		{scene{"poisson-process:8", "1x2", "circle:0.5"}, 13},
		{scene{"binomial-process:9,0.7", "2x1", "circle:0.5"}, 9},
		{scene{"uniform-points:30", "2.5x2", "circle:0.5"}, 11},
	} {
		p := c.problem(t)
		d := p.newDesign(true)
		plan, reader := p.lastPlan(1, d, c.level)
		got := simulated(t, plan, reader)
		plan, reader = p.importance(1, d, c.level)
		want := simulated(t, plan, reader)
		if !agree(got, want) || !got.Within(0.025) {
			t.Errorf("%v: got %v ± %v, want %v ± %v", c, got.SF, got.Error(), want.SF, want.Error())
		}
	}
}

func TestDeeperFieldsAgreeWithPlainSimulation(t *testing.T) {
	for _, c := range []struct {
		scene
		level int64
	}{
		{scene{"poisson-process:3", "9.5x8", "1x1"}, 11},
		{scene{"poisson-process:0.5", "2x14.3", "circle:0.5"}, 3},
	} {
		p, want, wider := c.problem(t), c.tail(t, estimate.MonteCarlo, 60_000, c.level), 1.0
		least := p.newDesign(true)
		for _, d := range append([]*design{least}, p.deeperDesigns(least)...) {
			job := p.importanceJob(&estimate.Session{}, d, &estimate.Row{Threshold: p.AtLevel(c.level)})
			got := simulated(t, job.Plan, job.Reader)
			if !agree(got, want) || !got.Within(0.06) || got.Approximation > 0.8*wider {
				t.Errorf("%v, %d parts: got %+v, want %v ± %v", c, len(d.parts), got, want.SF, want.Error())
			}
			wider = got.Approximation
		}
	}
}

func simulated(t *testing.T, plan *kernels.Plan, reader sample.Reader) estimate.Estimate {
	tally := kernels.NewTally(plan)
	if err := plan.Custom.NewWorker("").Tally(t.Context(), 0, 10_000, tally); err != nil {
		t.Fatal(err)
	}
	return estimate.FromReading(reader.Read(tally, 0), 0.95)
}

// In a far tail the local bound closes, however small the region, so that walls have much of the weight.
func TestLocalDesignAgreesWithCountingWitnesses(t *testing.T) {
	for _, c := range []struct {
		scene
		level int64
	}{
		{scene{"poisson-process:8", "2.7", "1"}, 22},
		{scene{"poisson-process:8", "1.4x3.3", "1x1"}, 25},
		{scene{"poisson-process:3", "15.5x15", "1x1"}, 12}, // about 0.3
		{scene{"uniform-points:300", "10x10", "1x1"}, 16},
		{scene{"poisson-process:3", "2.2x1.5x3.4", "1x1x1"}, 17},
		{scene{"poisson-process:6", "2.4x3.2", "circle:0.5"}, 19},
		{scene{"poisson-process:6", "2.4x1.1", "circle:0.5"}, 19},
	} {
		p := c.problem(t)
		job := p.importanceJob(&estimate.Session{}, p.localDesign(), &estimate.Row{Threshold: p.AtLevel(c.level)})
		plan, reader := p.importance(1, p.newDesign(false), c.level)
		got, want := simulated(t, job.Plan, job.Reader), simulated(t, plan, reader)
		if !agree(got, want) || !got.Within(0.025) {
			t.Errorf("%v: got %+v, want %v ± %v", c, got, want.SF, want.Error())
		}
	}
}
