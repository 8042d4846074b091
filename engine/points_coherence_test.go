package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/scanstat/scanstat/engine"
)

// expectCoherentLaw checks a table against itself and against critical, and returns its middle row.
func expectCoherentLaw(t *testing.T, scan engine.Request, alpha float64) engine.DistRow {
	t.Helper()
	rows := rowsOf(t, scan)
	for i, row := range rows {
		if i > 0 && row.SF > rows[i-1].SF || !row.Converged || math.Abs(row.SF+row.CDF-1) > 1e-9 ||
			!(0 <= row.Lower && row.Lower <= row.SF && row.SF <= row.Upper && row.Upper <= 1) {
			t.Errorf("%s: row %s", jsonOf(t, scan), jsonOf(t, row))
		}
	}
	asked := scan
	asked.Command, asked.Alpha = "critical", []float64{alpha}
	found := resultOf(t, asked).(*engine.CriticalResult).Rows[0]
	scan.At, scan.Seed = []float64{found.Critical - 1, found.Critical}, new(*scan.Seed+1)
	around := rowsOf(t, scan)
	expectNear(t, jsonOf(t, asked), found.Size, found.Accuracy, around[1].SF, *around[1].Error)
	if found.Size > alpha*(1+1e-12) || around[0].SF+2**around[0].Error < alpha {
		t.Errorf("%s: got %s, with an sf of %v one lower", jsonOf(t, asked), jsonOf(t, found), around[0].SF)
	}
	return rows[len(rows)/2]
}

func joinLengths(lengths []float64, scale float64) string {
	var parts []string
	for _, length := range lengths {
		parts = append(parts, fmt.Sprint(length*scale))
	}
	return strings.Join(parts, "x")
}

func TestPointLawsAreCoherent(t *testing.T) {
	r := rand.New(rand.NewPCG(9, 10))
	for trial := range 12 {
		axes, isDisc := []int{1, 2, 3, 2}[trial%4], trial%4 == 3
		var region, window []float64
		volume := 1.0
		for axis := range axes {
			window = append(window, 0.5+r.Float64())
			if isDisc {
				window[axis] = window[0]
			}
			region = append(region, window[axis]*(1+9/float64(axes)*r.Float64()))
			volume *= region[axis]
		}
		// scan stretches the window and the region, and keeps the number of points or else their rate.
		scan := func(windowScale, regionScale, size float64) engine.Request {
			model := []string{fmt.Sprint("poisson-process:", 8/size), "uniform-points:8", fmt.Sprint("binomial-process:", 16.5/size, ",0.5")}[trial%3]
			spec := joinLengths(window, windowScale)
			if isDisc {
				spec = fmt.Sprint("circle:", window[0]*windowScale/2)
			}
			return requestOf(t, fmt.Sprintf(`"model": %q, "region": %q, "window": %q, "rel_error": 0.1`, model, joinLengths(region, regionScale), spec))
		}
		middle := expectCoherentLaw(t, scan(1, 1, volume), []float64{0.5, 0.05, 1e-3, 1e-12}[r.IntN(4)])

		slices.Reverse(region)
		slices.Reverse(window)
		turned, larger := scan(1000, 1000, volume*math.Pow(1000, float64(axes))), scan(1, 2, volume)
		turned.At, larger.At = []float64{middle.T}, []float64{middle.T}
		other := rowsOf(t, turned)[0]
		expectNear(t, "transposed and in other units, "+jsonOf(t, turned), other.SF, other.Accuracy, middle.SF, *middle.Error)
		// A fixed number of points thins out in a larger region.
		if row, thins := rowsOf(t, larger)[0], trial%3 == 1; thins && row.Lower > middle.Upper || !thins && row.Upper < middle.Lower {
			t.Errorf("%s: sf goes from %v to %v", jsonOf(t, larger), middle.SF, row.SF)
		}
	}
}

// expectExactTails checks thresholds whose tails are known by hand.
func expectExactTails(t *testing.T, fields string, tails map[float64]float64, methods ...string) {
	t.Helper()
	for _, method := range methods {
		for at, want := range tails {
			row := rowsOf(t, requestOf(t, fmt.Sprintf(`%s, "method": %q, "at": %v`, fields, method, at)))[0]
			if row.Method != "exact" || math.Abs(row.SF-want) > 1e-14*want || *row.Error > 1e-12*want {
				t.Errorf("%s by %s: got %s, want %v", fields, method, jsonOf(t, row), want)
			}
		}
	}
}

func TestPointsAtTheEdgesAreExact(t *testing.T) {
	for fields, tails := range map[string]map[float64]float64{
		`"model": "poisson-process:0", "region": "5x5", "window": "1x1"`:        {-1: 1, 0: 0, 3: 0},
		`"model": "uniform-points:0", "region": "5x5", "window": "circle:1"`:    {-0.5: 1, 0: 0},
		`"model": "binomial-process:2,0", "region": "5", "window": "1"`:         {-1: 1, 0: 0},
		`"model": "binomial-process:2,1", "region": "5", "window": "1"`:         {-1e300: 1, 1.5: 1, 10: 0, 1e300: 0},
		`"model": "uniform-points:9", "region": "2x2x2", "window": "1x1x1"`:     {1: 1, 9: 0},
		`"model": "uniform-points:9", "region": "0.1:0.4x3", "window": "0.3x3"`: {8.5: 1, 9: 0},
		`"model": "uniform-points:2", "region": "2x2", "window": "circle:1"`:    {1: math.Pi * math.Pi / 16},
		`"model": "poisson-process:0.5", "region": "1x2x2", "window": "1x2x2"`:  {0: 1 - math.Exp(-2), 2: 1 - 5*math.Exp(-2)},
		`"model": "binomial-process:1,0.5", "region": "2x2", "window": "2x2"`:   {2: 5.0 / 16, 4: 0},
	} {
		expectExactTails(t, fields, tails, "auto", "importance", "montecarlo")
	}
}

func TestTransposedEventsHaveTheSameCluster(t *testing.T) {
	r := rand.New(rand.NewPCG(11, 12))
	for _, c := range []struct{ region, window, transposedRegion, transposedWindow string }{
		{"4x5", "1x2", "5x4", "2x1"}, {"4x5", "circle:0.7", "5x4", "circle:0.7"}, {"4x5x6", "1x2x3", "6x5x4", "3x2x1"},
	} {
		var events, transposed [][]float64
		for range 30 {
			var event []float64
			for axis := range strings.Count(c.region, "x") + 1 {
				event = append(event, float64(r.IntN(41+10*axis))/10)
			}
			events, transposed = append(events, event), append(transposed, slices.Clone(event))
			slices.Reverse(transposed[len(transposed)-1])
		}
		const fields = `"region": %q, "window": %q, "points": %s`
		want := pointTestOf(t, fmt.Sprintf(fields, c.region, c.window, jsonOf(t, events)))
		got := pointTestOf(t, fmt.Sprintf(fields, c.transposedRegion, c.transposedWindow, jsonOf(t, transposed)))
		expectNear(t, c.window, got.PValue, got.Accuracy, want.PValue, *want.Error)
		if got.Statistic != want.Statistic {
			t.Errorf("%s holds %v events, and %v once transposed", c.window, want.Statistic, got.Statistic)
		}
	}
}
