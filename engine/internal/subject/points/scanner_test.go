package points

import (
	"math"
	"testing"

	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/space"
	"github.com/scanstat/scanstat/engine/internal/sweep"
)

type scene struct{ model, region, window string }

func (s scene) problem(t testing.TB) *Problem {
	t.Helper()
	model, err := law.ParseProcess("model", s.model)
	if err != nil {
		t.Fatal(err)
	}
	region, err := space.ParseRegion(s.region, false)
	if err != nil {
		t.Fatal(err)
	}
	window, err := space.ParseShape("window", s.window, region.Axes, false)
	if err != nil {
		t.Fatal(err)
	}
	p, err := NewProblem(model, region, window)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// scenes are sparse and dense, with whole and broken sides, and sides of one window.
var scenes = []scene{
	{"poisson-process:3", "12.3", "1"},
	{"poisson-process:0.02", "2000", "1"},
	{"uniform-points:300", "1.5", "1"},
	{"poisson-process:2", "7x5.5", "1x1"},
	{"poisson-process:0.03", "60x40", "1x1"},
	{"uniform-points:150", "2x1.7", "1x1"},
	{"binomial-process:8,0.5", "1x9", "1x1"},
	{"uniform-points:6", "3x3", "1x1"},
	{"poisson-process:2", "4x3.5x3", "1x1x1"},
	{"uniform-points:60", "1.5x1x2", "1x1x1"},
	{"poisson-process:3", "5x4.5", "circle:0.5"},
	{"poisson-process:0.005", "40x30", "circle:0.5"},
	{"uniform-points:70", "1.6x2", "circle:0.5"},
	{"binomial-process:8,0.5", "1x6", "circle:0.5"},
}

// Package sweep shares no code with the scanner, and is itself tested against brute force.
func TestMaximumEqualsTheSweep(t *testing.T) {
	for _, scene := range scenes {
		p := scene.problem(t)
		drawn, s := pattern{field: &p.field}, newScanner(&p.field, p.total.mean)
		slider := sweep.Scan{Axes: p.axes, High: p.sides, Size: p.unit, Round: p.round}
		for replicate := range int64(50) {
			drawn.start(1, replicate)
			drawn.scatter()
			if replicate%10 == 0 { // a dense clump
				drawn.fill(&space.Shape{Axes: p.axes, Size: Point{0.3, 0.3, 0.3}}, &Point{0.6}, 80)
			}
			var events []sweep.Event
			for _, point := range drawn.points {
				events = append(events, sweep.Event{At: point})
			}
			sweep.Sort(events)
			peaks, _ := slider.Peaks(t.Context(), events, 1)
			want := len(peaks[0].Events)
			if got := s.maximum(t.Context(), drawn.points, 0, math.MaxInt); got != want {
				t.Fatalf("%v, replicate %d: maximum %d, want %d", scene, replicate, got, want)
			}
			for _, k := range []int{2, want / 2, want - 1, want, want + 1} {
				if k >= 2 && s.countWitnesses(t.Context(), drawn.points, k-1) > 0 != (k <= want) {
					t.Fatalf("%v, replicate %d: the witnesses of S ≥ %d are wrong, as S is %d", scene, replicate, k, want)
				}
			}
		}
	}
}

// The formula for E C and the scanner's count of C are what the sampler's weights rest on.
func TestWitnessesHaveTheirMean(t *testing.T) {
	const replicates = 600
	for _, scene := range scenes {
		p := scene.problem(t)
		level := max(1, int(p.Expected()+math.Sqrt(p.Expected())))
		drawn, s := pattern{field: &p.field}, newScanner(&p.field, p.total.mean)
		var sum, squares float64
		for replicate := range int64(replicates) {
			drawn.start(2, replicate)
			drawn.scatter()
			c := float64(s.countWitnesses(t.Context(), drawn.points, level))
			sum, squares = sum+c, squares+c*c
		}
		mean, want := sum/replicates, p.witnessesIn(&p.field, int64(level)).mean
		if sd := math.Sqrt((squares/replicates - mean*mean) / replicates); !(math.Abs(mean-want) <= 4*sd) {
			t.Errorf("%v: mean %v ± %v, want %v", scene, mean, sd, want)
		}
	}
}

// BenchmarkReplicate draws whole values of S. "formula" is the cost that plans are given.
func BenchmarkReplicate(b *testing.B) {
	for _, scene := range []scene{
		{"poisson-process:5", "20x20", "1x1"},
		{"poisson-process:5", "400", "1"},
		{"poisson-process:5", "20x20", "circle:0.5"},
		{"poisson-process:5", "7x7x7", "1x1x1"},
	} {
		b.Run(scene.region+"-"+scene.window, func(b *testing.B) {
			plan, _ := scene.problem(b).Plain(1, nil, nil)
			if err := plan.Custom.NewWorker("go").Maxima(b.Context(), 0, make([]int64, b.N)); err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(plan.Custom.Cost, "formula")
		})
	}
}
