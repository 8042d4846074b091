package grid

import (
	"context"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/runner"
	"github.com/scanstat/scanstat/engine/internal/window"
	"github.com/scanstat/scanstat/kernels"
)

func problemOf(t *testing.T, model string, region []int, wraps [3]bool, w window.Weights) *linear.Problem {
	cell, err := law.Parse("model", model)
	if err != nil {
		t.Fatal(err)
	}
	p, err := linear.New(cell, kernels.ShapeOf(region), wraps, kernels.ShapeOf(w.Shape), w.Values)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func windowOf(spec string) window.Weights {
	w, _ := window.Parse("window", spec)
	return w
}

// bell has real weights, which fall from the middle to below 0 by so much.
func bell(below float64) window.Weights {
	w := windowOf("7x7")
	for i := range w.Values {
		x, y := float64(i/7-3), float64(i%7-3)
		w.Values[i] = math.Exp(-(x*x+y*y)/7) - below
	}
	return w
}

func gridOf(p *linear.Problem, method string, relError float64, seed uint64) *Grid {
	cores, _ := runner.New("auto", 1)
	return &Grid{Problem: p, Session: estimate.NewSession(estimate.Options{
		Method: method, RelError: relError, Confidence: 0.95, Seed: seed, Runner: cores, Meter: runner.NewMeter(time.Duration(0), nil),
	})}
}

// atDepth is a grid that must use the stages of one depth, or with 0 the mixture.
type atDepth struct {
	*Grid
	t     *testing.T
	depth int
}

func (g atDepth) Jobs(_ context.Context, rows []*estimate.Row) ([]*estimate.Job, error) {
	jobs := g.jobsAtDepth(newDesign(g.Problem, true), g.depth, rows)
	if slices.ContainsFunc(jobs, func(j *estimate.Job) bool { return (j.Plan.Custom != nil) != (g.depth > 0) }) {
		g.t.Fatalf("the estimator of depth %d is not in use", g.depth)
	}
	return jobs, nil
}

func tailsAtDepth(t *testing.T, p *linear.Problem, depth int, relError float64, thresholds ...linear.Threshold) []estimate.Estimate {
	g := gridOf(p, estimate.Haiman, relError, 1)
	tails, err := g.Session.Tails(t.Context(), atDepth{g, t, depth}, thresholds, relError)
	if err != nil {
		t.Fatal(err)
	}
	return tails
}

// The mixture shares nothing with the stages but the cell's law, and is itself tested against exact values.
func TestStagesAgreeWithTheMixture(t *testing.T) {
	for _, c := range []struct {
		model  string
		region []int
		wraps  [3]bool
		window window.Weights
	}{
		{model: "normal:1,2", region: []int{100_000}, window: windowOf("200")},
		{model: "normal:0,1", region: []int{30, 200}, window: windowOf("20x9")},
		{model: "normal:0,1", region: []int{90, 90}, window: bell(0.2)},
		{model: "normal:0,1", region: []int{40, 40, 40}, window: windowOf("4x5x4")},
		{model: "poisson:0.3", region: []int{200, 200}, wraps: [3]bool{true, false, true}, window: windowOf("circle:7")},
		{model: "poisson:2", region: []int{90, 90}, window: bell(0)},
		{model: "poisson:2000", region: []int{10_000}, window: windowOf("100")},
		{model: "negbin:3,2", region: []int{200, 14}, wraps: [3]bool{2: true}, window: windowOf("10x8")},
		{model: "pmf:0.8,0,0.15,0.05", region: []int{150, 150}, window: windowOf("annulus:7,3")},
		{model: "uniform", region: []int{100, 100}, window: windowOf("8x8")},
		{model: "bernoulli:0.02", region: []int{40, 5000}, window: windowOf("1x300")},
	} {
		t.Run(c.model, func(t *testing.T) {
			p := problemOf(t, c.model, c.region, c.wraps, c.window)
			level := p.GuessLevel(0.3 / float64(p.Positions().Cells()))
			thresholds := []linear.Threshold{p.AtLevel(level), p.AtLevel(level + int64(math.Ceil(p.SD()/3)))}
			want := tailsAtDepth(t, p, 0, 0.02, thresholds...)
			for depth := shallowest; depth <= haiman.MostDepth; depth++ {
				for i, got := range tailsAtDepth(t, p, depth, 0.02, thresholds...) {
					// Two errors are about four standard errors.
					if got.Iterations == 0 || got.Simulation > 0.02*got.SF || math.Abs(got.SF-want[i].SF) > 2*math.Hypot(got.Error(), want[i].Error()) {
						t.Errorf("depth %d: got %v ± %v, want %v ± %v", depth, got.SF, got.Error(), want[i].SF, want[i].Error())
					}
				}
			}
		})
	}
}

// A large window is to cost about as much as a small one, through the bulk too.
func TestAutoGivesLargeWindowsToTheStages(t *testing.T) {
	p := problemOf(t, "normal:0,1", []int{100_000, 100_000}, [3]bool{}, windowOf("60x60"))
	thresholds := []linear.Threshold{p.Above(350), p.Above(370), p.Above(450)}
	g := gridOf(p, estimate.Auto, 0.03, 1)
	tails, err := g.Tails(t.Context(), thresholds, 0.03)
	if err != nil || g.Session.Exhausted || tails[0].SF < 0.9 {
		t.Fatalf("got %+v, %v", tails, err)
	}
	rows := make([]*estimate.Row, len(thresholds))
	for i, threshold := range thresholds {
		row, _ := g.Open(threshold)
		rows[i] = &row
	}
	jobs, _ := g.Jobs(t.Context(), rows)
	for _, job := range jobs {
		if job.Plan.Custom == nil {
			t.Errorf("%d rows went to another estimator", len(job.Rows))
		}
	}
}
