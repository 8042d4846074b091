package points

import (
	"math"
	"testing"

	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/space"
)

func TestRegionsWithDates(t *testing.T) {
	// By hand: 2020-01-01 is 50 years and 12 leap days after 1970-01-01.
	const day = 50*365 + 12
	for text, want := range map[string]space.Region{
		"0:1x-1:0":                               {Axes: 2, Low: Point{0, -1}, High: Point{1, 0}},
		"2x36h":                                  {Axes: 2, Low: Point{}, High: Point{2, 1.5}},
		"2020-01-01:2020-03-01":                  {Axes: 1, Low: Point{day}, High: Point{day + 60}},
		"5x2020-01-01T06:00:00:2020-01-02 12:00": {Axes: 2, Low: Point{0, day + 0.25}, High: Point{5, day + 1.5}},
		"2020-01-01T06:00:00+06:00:2020-01-02T00:00": {Axes: 1, Low: Point{day}, High: Point{day + 1}},
	} {
		got, err := space.ParseRegion(text, true)
		if again, _ := space.ParseRegion(got.Format(true), true); err != nil || got != want || again != want {
			t.Errorf("%s: got %v, %v, and %v once formatted; want %v", text, got, err, again, want)
		}
	}
}

func TestUnitsOfTime(t *testing.T) {
	for text, days := range map[string]float64{"43200s": 0.5, "360min": 0.25, "48h": 2, "30d": 30, "30": 30, "2w": 14, "2y": 730.5} {
		if got, err := space.ParseShape("window", text, 1, true); err != nil || got.Size[0] != days {
			t.Errorf("%s: got %v, %v; want %v days", text, got.Size[0], err, days)
		}
	}
}

// Whatever the spellings accept must make a problem whose sure bounds are chances, or be refused.
func FuzzSpellings(f *testing.F) {
	f.Add("poisson-process:1.5", "18.93x18.93", "1x1", false)
	f.Add("uniform-points:19", "0:1x-1:0", "circle:0.1", false)
	f.Add("binomial-process:10,0.1", "5x2020-01-01T06:00:00+01:00:2021-01-01", "1x30d", true)
	f.Add("uniform-points:1e15", "1e100x1e100x1e100", "1e91x1e91x1e100", false)
	f.Add("poisson-process:1e300", "1e-100x1e-100x1e-100", "1e-100x1e-100x1e-100", false)
	f.Fuzz(func(t *testing.T, modelText, regionText, windowText string, dates bool) {
		model, modelErr := law.ParseProcess("model", modelText)
		region, err := space.ParseRegion(regionText, dates)
		if err != nil {
			return
		}
		if again, err := space.ParseRegion(region.Format(false), false); err != nil || again != region {
			t.Fatalf("%+v is written %s, which reads as %+v, %v", region, region.Format(false), again, err)
		}
		window, err := space.ParseShape("window", windowText, region.Axes, dates)
		if err != nil || modelErr != nil {
			return
		}
		p, err := NewProblem(model, region, window)
		if err != nil {
			return
		}
		for _, at := range []float64{-1, 0, 1, p.Expected(), p.Expected() + 5*math.Sqrt(p.Expected()), 1e300} {
			if e := p.QuickBounds(p.Above(at)); !(0 <= e.Lower && e.Lower <= e.SF && e.SF <= e.Upper && e.Upper <= 1) {
				t.Fatalf("P(S > %v) is %+v", at, e)
			}
		}
	})
}
