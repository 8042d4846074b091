package zones

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// The expected rings come from sorting all places. Those on a lattice tie often.
func TestRingsAreTheNearestPlacesInOrder(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for trial := range 12 {
		spec := Spec{MaxShare: 0.2 + r.Float64(), MaxRadius: []float64{5, 9.5, math.Inf(1)}[trial%3], MaxPlaces: 1 + r.IntN(400), Ellipses: trial%4 == 3}
		var atRisk []float64
		total := 0.0
		for _, cell := range r.Perm(400)[:300] {
			spec.Points = append(spec.Points, Point{float64(cell / 20), float64(cell%20) + float64(trial%2)*r.Float64()})
			atRisk = append(atRisk, float64(r.IntN(9)))
			total += atRisk[len(atRisk)-1]
		}
		if spec.Ellipses {
			spec.Centres = []Point{{3, 4}, {-2, 30}}
		}
		set, err := New(t.Context(), spec, atRisk, 2, func(float64) error { return nil })
		if err != nil {
			t.Fatal(err)
		}
		for i, ring := range set.Rings {
			g, order := newGauge(set.Centres[i/set.PerCentre], &ring), r.Perm(len(atRisk))
			slices.SortFunc(order, func(a, b int) int {
				p, q := &spec.Points[a], &spec.Points[b]
				return cmp.Or(cmp.Compare(g.distance(p), g.distance(q)), slices.Compare(p[:], q[:]))
			})
			var want []int32
			population := 0.0
			for _, place := range order {
				population += atRisk[place]
				if population > spec.MaxShare*total || g.distance(&spec.Points[place]) > spec.MaxRadius || len(want) == spec.MaxPlaces {
					break
				}
				want = append(want, int32(place))
			}
			if !slices.Equal(ring.Places, want) {
				t.Fatalf("trial %d, ring %d is %v, want %v", trial, i, ring.Places, want)
			}
		}
	}
}

func TestDistances(t *testing.T) {
	across := newGauge(OnEarth(179.5, 0), &Ring{}).distance(new(OnEarth(-179.5, 0)))
	if got, want := Arc(across), EarthRadius*math.Pi/180; math.Abs(got-want) > 1e-9 {
		t.Errorf("a degree across the date line is %v km, want %v", got, want)
	}
	if OnEarth(180, 10) != OnEarth(-180, 10) || OnEarth(350, 10) != OnEarth(-10, 10) || OnEarth(5, 90) != OnEarth(70, 90) {
		t.Error("one place has two points")
	}
	diagonal := newGauge(Point{}, &Ring{Shape: 2, Angle: math.Pi / 4})
	if along, aside := diagonal.distance(&Point{1, 1}), diagonal.distance(&Point{-1, 1}); math.Abs(2*along-math.Sqrt2)+math.Abs(aside-math.Sqrt2) > 1e-12 {
		t.Errorf("along and across an ellipse of ratio 2, √2 measures %v and %v", along, aside)
	}
}
