package points

import (
	"math"
	"testing"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/line"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/sample"
	"github.com/scanstat/scanstat/engine/internal/sweep"
	"github.com/scanstat/scanstat/kernels"
)

var (
	ring     = [3]bool{true}
	cylinder = [3]bool{false, true}
	torus    = [3]bool{true, true}
)

func (s scene) wrapped(t *testing.T, wraps [3]bool) *Problem {
	t.Helper()
	open := s.problem(t)
	region := open.region
	region.Wraps = wraps
	window := open.window()
	window.Size = open.unit
	p, err := NewProblem(open.model, region, window)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// tailOf runs a distribution for a fixed number of replicates, or with 0 to an error of 1%.
func tailOf(t *testing.T, law estimate.Distribution, threshold linear.Threshold) estimate.Estimate {
	t.Helper()
	estimates, err := law.Tails(t.Context(), []linear.Threshold{threshold}, 0.01)
	if err != nil {
		t.Fatal(err)
	}
	return estimates[0]
}

func (p *Problem) tail(t *testing.T, method string, iterations, level int64) estimate.Estimate {
	t.Helper()
	return tailOf(t, p.Distribution(newSession(t, method, iterations)), p.AtLevel(level))
}

// countAround counts the points in the window with a centre, by the shorter way round each wrapped axis.
func countAround(f *field, centre Point, points []Point) (count int) {
	for _, p := range points {
		var norm, farthest float64
		for axis := range f.axes {
			d := p[axis] - centre[axis]
			if f.wraps[axis] {
				d = math.Remainder(d, f.sides[axis])
			}
			norm, farthest = norm+d*d, max(farthest, math.Abs(d))
		}
		if f.round && norm <= 0.25+1e-12 || !f.round && farthest <= 0.5+1e-12 {
			count++
		}
	}
	return count
}

// naiveMaximum tries every centre at which points or walls pin the window, with no unrolling.
func naiveMaximum(f *field, points []Point) (most int) {
	try := func(centre Point) {
		for axis := range f.axes {
			if !f.wraps[axis] {
				centre[axis] = max(0.5, min(centre[axis], f.sides[axis]-0.5))
			}
		}
		most = max(most, countAround(f, centre, points))
	}
	for _, p := range points {
		for _, q := range points {
			if f.round {
				tryDiscsThrough(f, p, q, try)
				continue
			}
			for _, r := range points[:1+(len(points)-1)*(f.axes/3)] {
				try(Point{p[0] + 0.5, q[1] + 0.5, r[2] + 0.5})
			}
		}
	}
	return most
}

func tryDiscsThrough(f *field, p, q Point, try func(Point)) {
	try(p)
	for _, sign := range []float64{-1, 1} {
		for _, wall := range []float64{0.5, f.sides[0] - 0.5} {
			try(Point{wall, p[1] + sign*math.Sqrt(max(0, 0.25-(p[0]-wall)*(p[0]-wall)))})
		}
		for turns := range 9 {
			x, y := (q[0]-p[0]+float64(turns%3-1)*f.sides[0])/2, (q[1]-p[1]+float64(turns/3-1)*f.sides[1])/2
			if square := x*x + y*y; 0 < square && square <= 0.25 {
				aside := sign * math.Sqrt(0.25/square-1)
				try(Point{p[0] + x - aside*y, p[1] + y + aside*x})
			}
		}
	}
}

func TestWrappedScansEqualANaiveSearch(t *testing.T) {
	for _, c := range []struct {
		scene
		wraps [3]bool
	}{
		{scene{"uniform-points:30", "7.3", "1"}, ring},
		{scene{"poisson-process:9", "1.2", "1"}, ring},
		{scene{"uniform-points:25", "3x1.4", "1x1"}, torus},
		{scene{"poisson-process:2", "2.5x4", "1x1"}, cylinder},
		{scene{"uniform-points:14", "2x3x1.5", "1x1x1"}, [3]bool{true, true, true}},
		{scene{"uniform-points:20", "1.3x3", "circle:0.5"}, torus},
		{scene{"uniform-points:20", "2x2.5", "circle:0.5"}, cylinder},
	} {
		p := c.wrapped(t, c.wraps)
		plan, _ := p.Plain(1, nil, nil)
		w := plan.Custom.NewWorker("").(*plainWorker)
		maxima := make([]int64, 60)
		if err := w.Maxima(t.Context(), 0, maxima); err != nil {
			t.Fatal(err)
		}
		for replicate, simulated := range maxima {
			w.draw(int64(replicate))
			var events []sweep.Event
			for _, point := range w.points {
				events = append(events, sweep.Event{At: point})
			}
			sweep.Sort(events)
			slider := sweep.Scan{Axes: p.axes, High: p.sides, Wraps: c.wraps, Size: p.unit, Round: p.round}
			peaks, _ := slider.Peaks(t.Context(), events, 1)
			origin, want := peaks[0].Origin, naiveMaximum(&p.field, w.points)
			held := countAround(&p.field, Point{origin[0] + 0.5, origin[1] + 0.5, origin[2] + 0.5}, w.points)
			if int(simulated) != want || len(peaks[0].Events) != want || held != want {
				t.Fatalf("%v, replicate %d: simulated %d, observed %d, of which the window holds %d; want %d", c, replicate, simulated, len(peaks[0].Events), held, want)
			}
		}
	}
}

func TestWrappedSamplersAgreeWithPlainSimulation(t *testing.T) {
	for _, c := range []struct {
		scene
		wraps [3]bool
		level int64
	}{
		{scene{"poisson-process:8", "1.3", "1"}, ring, 11},
		{scene{"uniform-points:30", "2.6", "1"}, ring, 17},
		{scene{"poisson-process:4", "1.2x2.2", "1x1"}, torus, 8},
		{scene{"binomial-process:9,0.7", "1.5x1.6", "1x1"}, cylinder, 10},
		{scene{"uniform-points:12", "2x1.5x1.7", "1x1x1"}, [3]bool{true, true, true}, 7},
		{scene{"poisson-process:4", "1.1x1.5", "circle:0.5"}, torus, 6},
		{scene{"uniform-points:14", "1.4x2.5", "circle:0.5"}, cylinder, 7},
	} {
		p := c.wrapped(t, c.wraps)
		want := p.tail(t, estimate.MonteCarlo, 20_000, c.level)
		for name, sampler := range map[string]func(uint64, *design, int64) (*kernels.Plan, *sample.Witnesses){"last": p.lastPlan, "witnesses": p.importance} {
			plan, reader := sampler(1, p.newDesign(false), c.level)
			if got := simulated(t, plan, reader); !agree(got, want) || !got.Within(0.05) || !want.Within(0.05) {
				t.Errorf("%v by %s: got %v ± %v, want %v ± %v", c, name, got.SF, got.Error(), want.SF, want.Error())
			}
		}
	}
}

func TestPartsOfATorusAgreeWithTheWhole(t *testing.T) {
	for _, c := range []struct {
		scene
		wraps [3]bool
		level int64
	}{
		{scene{"poisson-process:3", "5.5x5", "1x1"}, torus, 13},
		{scene{"poisson-process:3", "2.5x6", "circle:0.5"}, cylinder, 11},
		{scene{"poisson-process:3", "2.5x6", "1x1"}, torus, 12},
	} {
		p := c.wrapped(t, c.wraps)
		want, least := p.tail(t, estimate.Importance, 10_000, c.level), p.newDesign(true)
		designs := []*design{least, p.deeperDesigns(least)[0]}
		if p.suitsLocal(least, c.level) {
			designs = append(designs, p.localDesign())
		}
		for i, d := range designs {
			job := p.importanceJob(&estimate.Session{}, d, &estimate.Row{Threshold: p.AtLevel(c.level)})
			if got := simulated(t, job.Plan, job.Reader); !agree(got, want) || !got.Within(0.05) {
				t.Errorf("%v, design %d: got %v ± %v, want %v ± %v", c, i, got.SF, got.Error(), want.SF, want.Error())
			}
		}
	}
}

func TestRingFormulasAgreeWithSimulation(t *testing.T) {
	for _, c := range []struct {
		scene
		level int64
	}{
		{scene{"uniform-points:5", "30", "1"}, 1},
		{scene{"poisson-process:0.4", "2.5", "1"}, 1},
		{scene{"binomial-process:1,0.2", "7", "1"}, 1},
		{scene{"uniform-points:21", "2", "1"}, 12},
		{scene{"uniform-points:11", "2.2", "1"}, 7},
		{scene{"uniform-points:9", "3.1", "1"}, 4},
		{scene{"uniform-points:60", "40", "1"}, 30}, // about 1e-30
	} {
		p := c.wrapped(t, ring)
		got, want := p.tail(t, estimate.Exact, 0, c.level), p.tail(t, estimate.Importance, 30_000, c.level)
		if !agree(got, want) || got.Method != estimate.Exact || !want.Within(0.02) {
			t.Errorf("%v: got %v, want %v ± %v", c, got.SF, want.SF, want.Error())
		}
	}
}

func TestSeamClosesALineIntoARing(t *testing.T) {
	for _, c := range []struct {
		scene
		level int64
	}{
		{scene{"uniform-points:1000000", "2", "1"}, 501_500},
		{scene{"uniform-points:1000000", "2", "1"}, 504_000}, // about 1e-14
		{scene{"uniform-points:150", "1.3", "1"}, 126},
		{scene{"poisson-process:50", "3.7", "1"}, 68},
		{scene{"binomial-process:60,0.5", "9.1", "1"}, 45},
	} {
		p := c.wrapped(t, ring)
		want, closed := p.ringForm(c.level)
		if !closed {
			want = p.tail(t, estimate.Importance, 10_000, c.level)
		}
		seam, _ := p.scattered().Seam(int(c.level))
		open, _ := p.scattered().OnsetJob(&estimate.Session{}, &estimate.Row{Threshold: p.AtLevel(c.level)})
		job := seam.Close(&estimate.Session{}, open)
		if got := simulated(t, job.Plan, job.Reader); !agree(got, want) || !got.Within(0.03) {
			t.Errorf("%v: got %v ± %v, want %v ± %v", c, got.SF, got.Error(), want.SF, want.Error())
		}
	}
}

func TestRingByHalvesAgreesWithItsPoints(t *testing.T) {
	for _, region := range []string{"1.4", "4.3"} {
		p := scene{"poisson-process:30", region, "1"}.wrapped(t, ring)
		cluster := &Cluster{shape: p.window(), count: poisson(30), region: &p.field}
		cluster.shape.Size[0] = 0.6
		threshold := p.AtLevel(46)
		points, _ := p.Plain(1, cluster, []linear.Threshold{threshold})
		halves := line.Ring{Length: p.sides[0], Cluster: 0.6, Totals: p.asLine(cluster, threshold).Totals}
		got, want := simulated(t, halves.Plan(1, threshold.Level), &sample.Maxima{}), simulated(t, points, &sample.Maxima{})
		if !agree(got, want) || !want.Within(0.05) || want.SF > 0.9 {
			t.Errorf("a ring of %s: got %v, want %v ± %v", region, got.SF, want.SF, want.Error())
		}
	}
}
