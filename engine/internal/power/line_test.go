package power

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

func chanceOf(t *testing.T, l *Line, replicates int64) float64 {
	plan := l.Plan(1, 0)
	tally := kernels.NewTally(plan)
	if err := plan.Custom.NewWorker("").Tally(t.Context(), 0, replicates, tally); err != nil {
		t.Fatal(err)
	}
	return tally.Sums[1].Float() / float64(replicates)
}

// byCells draws every cell of a line, and reports whether a window exceeds.
func byCells(r *rand.Rand, l *Line, cell func(inside bool) float64) bool {
	room := int(l.Length - l.Cluster)
	place := (room + 1) / 2
	if l.Skipped != kernels.Endless {
		drawn := r.IntN(room + 1 + int(l.Skipped))
		place = max(min(drawn, place), drawn-int(l.Skipped))
	}
	totals, window := make([]float64, int(l.Length)+1), int(l.Window)
	for i := range int(l.Length) {
		totals[i+1] = totals[i] + cell(place <= i && i < place+int(l.Cluster))
		if i+1 >= window && totals[i+1]-totals[i+1-window] > l.Above {
			return true
		}
	}
	return false
}

func TestHalvingAgreesWithDrawingEveryCell(t *testing.T) {
	const replicates = 20_000
	r := rand.New(rand.NewPCG(1, 2))
	scattered := Filling{Trials: math.Inf(1)}
	poisson := func(mean float64, _ Filling) float64 { return distuv.Poisson{Lambda: mean, Src: r}.Rand() }
	binomial := func(mean float64, f Filling) (x float64) {
		for range int(f.Trials) {
			if r.Float64()*f.Trials < mean {
				x++
			}
		}
		return x
	}
	normal := func(mean float64, f Filling) float64 { return mean + math.Sqrt(f.Variance)*r.NormFloat64() }
	for _, c := range []struct {
		Line
		inside, outside float64 // means
		cell            func(float64, Filling) float64
	}{
		{Line{Length: 88, Window: 30, Cluster: 30, Skipped: 100, Inside: scattered, Outside: scattered, Above: 45}, 1.4, 1, poisson},
		{Line{Length: 40, Window: 20, Inside: scattered, Outside: scattered, Above: 3}, 0, 0.1, poisson},
		{Line{Length: 150, Window: 50, Cluster: 11, Inside: Filling{Trials: 1}, Outside: Filling{Trials: 1}, Above: 41}, 0.9, 0.7, binomial},
		{Line{Length: 75, Window: 9, Cluster: 59, Skipped: kernels.Endless, Inside: Filling{Trials: 3}, Outside: Filling{Trials: 3}, Above: 12}, 0.9, 0.6, binomial},
		{Line{Length: 190, Window: 64, Cluster: 40, Skipped: 50, Inside: Filling{Variance: 4}, Outside: Filling{Variance: 1}, Above: 25}, 0.3, 0, normal},
	} {
		l := &c.Line
		l.Cells = true
		l.Totals = func(s *variate.Xoroshiro) (float64, float64) {
			return l.Inside.Total(s, l.Cluster, l.Cluster*c.inside), l.Outside.Total(s, l.Length-l.Cluster, (l.Length-l.Cluster)*c.outside)
		}
		cell := func(inside bool) float64 {
			if inside {
				return c.cell(c.inside, l.Inside)
			}
			return c.cell(c.outside, l.Outside)
		}
		want := 0.0
		for range replicates {
			if byCells(r, l, cell) {
				want += 1.0 / replicates
			}
		}
		if got := chanceOf(t, l, replicates); !(math.Abs(got-want) <= 4*math.Sqrt(2*want*(1-want)/replicates)) || want < 0.1 || want > 0.9 {
			t.Errorf("%+v: got %v, want %v", c.Line, got, want)
		}
	}
}

// No two of n uniform points on a line of length L lie within 1 with chance (1 − (n − 1)/L)^n.
func TestHalvingFindsTheClosestPair(t *testing.T) {
	const replicates, points, length = 100_000, 4, 20.5
	scattered := Filling{Trials: math.Inf(1)}
	l := &Line{Length: length, Window: 1, Inside: scattered, Outside: scattered, Above: 1}
	l.Totals = func(*variate.Xoroshiro) (float64, float64) { return 0, points }
	want := 1 - math.Pow(1-(points-1)/length, points)
	if got := chanceOf(t, l, replicates); math.Abs(got-want) > 4*math.Sqrt(want*(1-want)/replicates) {
		t.Errorf("got %v, want %v", got, want)
	}
}
