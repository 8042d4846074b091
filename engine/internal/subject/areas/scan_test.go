package areas

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/problem/areal"
	"github.com/scanstat/scanstat/engine/internal/runner"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/engine/internal/zones"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

func newScan(t testing.TB, p *areal.Problem) *Scan {
	s, err := New(t.Context(), p, 1)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// newSession has intervals that miss once in 100,000 times, as the tests check some hundreds.
func newSession(t testing.TB, method, backend string, threads int, iterations int64) *estimate.Session {
	machine, err := runner.New(backend, threads)
	if err != nil {
		t.Fatal(err)
	}
	return estimate.NewSession(estimate.Options{
		Method: method, RelError: 0.05, Iterations: iterations, Confidence: 1 - 1e-5, Seed: 1, Runner: machine, Meter: runner.NewMeter(0, nil),
	})
}

func powerOf(t *testing.T, d *Distribution, a *areal.Planted, critical float64) estimate.Estimate {
	room := func(e *estimate.Estimate) float64 { return d.session.RelError * estimate.PowerScale(e.SF) }
	powers, err := d.session.Chances(t.Context(), []estimate.Trial{{Plan: d.Plant(a, a.Risks[0], 1, d.AtLeast(critical)), Room: room}})
	if err != nil {
		t.Fatal(err)
	}
	return powers[0]
}

// randomMap returns places with uneven populations, and cases that follow the null.
func randomMap(model areal.Model, places, intervals, cases, strata int) *areal.Problem {
	r := rand.New(rand.NewPCG(1, 2))
	p := &areal.Problem{
		Model: model, Places: places, Intervals: intervals, Shortest: 1, Longest: max(1, intervals/2), High: true, MinCases: 2,
		Zones: zones.Spec{MaxShare: 0.5, MaxRadius: math.Inf(1), MaxPlaces: places},
		Sums:  make([]float64, places*intervals), Strata: make([][]int32, strata),
	}
	var cumulative []float64
	for range places {
		p.Zones.Points = append(p.Zones.Points, zones.Point{r.Float64(), r.Float64()})
	}
	total := 0.0
	for range p.Sums {
		size := math.Ceil(4 * float64(cases) / float64(len(p.Sums)) * math.Exp(r.NormFloat64()/2))
		total += size
		p.Sizes, cumulative = append(p.Sizes, size), append(cumulative, total)
	}
	for cases > 0 {
		cell, _ := slices.BinarySearch(cumulative, r.Float64()*total)
		if p.Sums[cell] < p.Sizes[cell] {
			p.Sums[cell]++
			stratum := cell / places % strata
			p.Strata[stratum] = append(p.Strata[stratum], int32(cell))
			cases--
		}
	}
	if model == areal.Permutation {
		p.Sizes = p.ExpectedFromMargins()
	}
	return p
}

func pValues(t testing.TB, d *Distribution, clusters []Cluster) ([]estimate.Estimate, error) {
	var thresholds []linear.Threshold
	for _, c := range clusters {
		thresholds = append(thresholds, d.AtLeast(c.Score))
	}
	return d.Tails(t.Context(), thresholds, d.session.RelError)
}

func tailOf(t testing.TB, s *Scan, session *estimate.Session, score float64) estimate.Estimate {
	estimates, err := pValues(t, s.Distribution(session), []Cluster{{Score: score}})
	if err != nil {
		t.Fatal(err)
	}
	return estimates[0]
}

// These maps are too large to enumerate. They reach wide lanes, wide bands and the drawing of cell after cell.
func TestBothMethodsAgreeOnLargerMaps(t *testing.T) {
	for name, p := range map[string]*areal.Problem{
		"poisson": randomMap(areal.Poisson, 20, 1, 300_000, 1), "bernoulli": randomMap(areal.Bernoulli, 20, 2, 40_000, 1),
		"permutation": randomMap(areal.Permutation, 20, 6, 500, 1), "strata": randomMap(areal.Permutation, 20, 9, 500, 3),
	} {
		p.Low = true
		s := newScan(t, p)
		plain := tailOf(t, s, newSession(t, "montecarlo", "auto", 1, 30_000), 4.5)
		weighted := tailOf(t, s, newSession(t, "importance", "auto", 1, 10_000), 4.5)
		if math.Abs(plain.SF-weighted.SF) > math.Hypot(plain.Error(), weighted.Error()) || !plain.Within(0.25) || !weighted.Within(0.25) {
			t.Errorf("%s: plain simulation gives %.4g ± %.2g, and importance sampling %.4g ± %.2g", name, plain.SF, plain.Error(), weighted.SF, weighted.Error())
		}
	}
}

func TestOneSeedGivesOneResult(t *testing.T) {
	for _, model := range []areal.Model{areal.Poisson, areal.Bernoulli, areal.Permutation} {
		for _, method := range methodsOf(model) {
			s := newScan(t, randomMap(model, 30, 4, 200, 2))
			want := tailOf(t, s, newSession(t, method, "go", 1, 300), 4)
			for _, backend := range cpu.Backends() {
				if backend.Missing == "" && tailOf(t, s, newSession(t, method, backend.Name, 2, 300), 4) != want {
					t.Errorf("%s by %s differs on %s", model, method, backend.Name)
				}
			}
			s.classes.stored = s.classes.stored[:1]
			if tailOf(t, s, newSession(t, method, "auto", 1, 300), 4) != want {
				t.Errorf("%s by %s differs when classes are not stored", model, method)
			}
		}
	}
}

// Clusters in the same place stand together only with a whole interval between them.
func TestSecondaryClustersLieApart(t *testing.T) {
	p := small(areal.Poisson, 6, func(p *areal.Problem) {
		p.Sizes, p.Longest = slices.Repeat([]float64{1}, 30), 1
		p.Sums[0], p.Sums[5], p.Sums[15], p.Sums[4] = 9, 8, 7, 6
	})
	clusters, err := newScan(t, p).Clusters(t.Context(), 3)
	if err != nil {
		t.Fatal(err)
	}
	var got [][3]int
	for _, c := range clusters {
		got = append(got, [3]int{len(c.Places), int(c.Places[0]), c.First})
	}
	if want := [][3]int{{1, 0, 0}, {1, 0, 3}, {1, 4, 0}}; !slices.Equal(got, want) {
		t.Errorf("the clusters' sizes, places and times are %v, want %v", got, want)
	}
}

// Long rings get a short pass first, which must change no result. The expected
// count comes from scanning the same fields as data.
func TestPlainSimulationFindsEachFieldsStatistic(t *testing.T) {
	const replicates, score = 64, 7.0
	s := newScan(t, randomMap(areal.Poisson, 800, 1, 2000, 1))
	m := &simulation{Scan: s, seed: 1, thresholds: []float64{score}}
	plan := m.plan([]int64{0})
	tally := kernels.NewTally(plan)
	if err := plan.Custom.NewWorker("go").Tally(t.Context(), 0, replicates, tally); err != nil || len(m.passes()) != 2 {
		t.Fatal(err, m.passes())
	}
	want := 0.0
	for replicate := range replicates {
		stream := variate.StreamOf(kernels.Address{Seed: 1, Batch: uint64(replicate / plan.Lanes())}, kernels.ForField, replicate%plan.Lanes())
		field, sums := make([]int64, s.Places), make([]float64, s.Places)
		s.null.newDrawer().draw(&stream, field)
		for place, count := range field {
			sums[place] = float64(count)
		}
		s.accumulate(sums)
		clusters, err := s.Clusters(t.Context(), 1)
		if err != nil {
			t.Fatal(err)
		}
		if clusters[0].Score > score {
			want++
		}
	}
	if got := tally.Sums[1].Float(); got != want || want == 0 || want == replicates {
		t.Errorf("%v of %d fields exceed %v, want %v", got, replicates, score, want)
	}
}
