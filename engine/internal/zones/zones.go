// Package zones lists the sets of places that a scan over areas tries.
package zones

import (
	"cmp"
	"context"
	"math"
	"sync/atomic"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/memory"
	"github.com/scanstat/scanstat/engine/internal/runner"
)

// Spec says which zones there are: those that grow round centres, or those of Lists.
type Spec struct {
	Points   []Point // of the places, all distinct; nil if Lists need none
	Centres  []Point // nil for those of the places
	Ellipses bool

	// Lists are places in their order of joining. With Whole, only each whole list is a zone.
	Lists [][]int32
	Whole bool

	// A zone stops before the place that would take it over one of these, unless it is a whole list.
	MaxShare  float64 // of the population at risk
	MaxRadius float64 // which may be infinite
	MaxPlaces int
}

// Ring is the places round a centre, nearest first. Each of its beginnings is a zone.
type Ring struct {
	Places []int32
	Fewest int     // places that make a zone
	Shape  int     // an index into Shapes
	Angle  float64 // of the major axis, in radians from the x axis
	Start  int     // the places in the rings before this one
}

// Shape is an ellipse that is tried at some evenly spaced angles.
type Shape struct {
	Ratio  float64 // of the major axis to the minor
	Angles int
}

// Shapes are the circle, and the ellipses of Kulldorff, Huang, Pickle and Duczmal (2006).
var Shapes = [...]Shape{{1, 1}, {1.5, 4}, {2, 6}, {3, 9}, {4, 12}, {5, 15}}

// Compactness is 1 for a circle, and less for a longer ellipse.
func (s Shape) Compactness() float64 { return 4 * s.Ratio / ((s.Ratio + 1) * (s.Ratio + 1)) }

// Set is all the zones of a map.
type Set struct {
	Spec
	Rings     []Ring // centre by centre; some may be empty
	PerCentre int
	Size      int // the places in all rings together
}

// MaxSize bounds Set.Size, each unit of which takes 6 bytes.
const MaxSize = 250_000_000

// New returns the zones of places with the given populations at risk. Before the
// long work of growing them, it has a forecast of their number checked.
func New(ctx context.Context, spec Spec, atRisk []float64, threads int, check func(zones float64) error) (*Set, error) {
	if spec.Centres == nil {
		spec.Centres = spec.Points
	}
	set, limits := &Set{Spec: spec, PerCentre: 1}, newLimits(&spec, atRisk)
	if spec.Lists != nil {
		set.takeLists(limits)
	} else if err := set.grow(ctx, limits, threads, check); err != nil {
		return nil, err
	}
	for i := range set.Rings {
		set.Rings[i].Start = set.Size
		set.Size += len(set.Rings[i].Places)
	}
	if set.Size == 0 {
		return nil, input.Errorf("max_share", spec.MaxShare, "it and the other limits leave no zone: each place is too large or too far by itself")
	}
	return set, check(float64(set.Size))
}

func (s *Set) takeLists(l limits) {
	for _, list := range s.Lists {
		ring := Ring{Places: list, Fewest: len(list)}
		if !s.Whole {
			ring = Ring{Places: list[:l.admit(list)], Fewest: 1}
		}
		s.Rings = append(s.Rings, ring)
	}
}

// limits are those on a zone's population and places.
type limits struct {
	atRisk     []float64
	population float64
	places     int
}

func newLimits(spec *Spec, atRisk []float64) limits {
	const rounding = 1e-12 // so that a zone of exactly the share is allowed
	total := 0.0
	for _, x := range atRisk {
		total += x
	}
	return limits{atRisk, spec.MaxShare * total * (1 + rounding), spec.MaxPlaces}
}

// admit returns how many places of a list may join, in order.
func (l limits) admit(places []int32) int {
	population := 0.0
	for i, place := range places {
		population += l.atRisk[place]
		if population > l.population || i == l.places {
			return i
		}
	}
	return len(places)
}

// ringsOfACentre returns one of each shape and angle, still empty.
func (s *Spec) ringsOfACentre() []Ring {
	shapes := Shapes[:1]
	if s.Ellipses {
		shapes = Shapes[:]
	}
	var rings []Ring
	for i, shape := range shapes {
		for turn := range shape.Angles {
			rings = append(rings, Ring{Fewest: 1, Shape: i, Angle: math.Pi * float64(turn) / float64(shape.Angles)})
		}
	}
	return rings
}

func (s *Set) grow(ctx context.Context, l limits, threads int, check func(float64) error) error {
	empty, index := s.ringsOfACentre(), newIndex(s.Points)
	forecast := s.forecast(&finder{index: index, limits: l, maxRadius: s.MaxRadius}) * float64(len(empty))
	if forecast > MaxSize {
		return tooMany(forecast)
	}
	const bytesPerZone, bytesPerRing = 6, 64
	if err := cmp.Or(check(forecast), memory.Check(int(bytesPerZone*forecast)+bytesPerRing*len(empty)*len(s.Centres))); err != nil {
		return err
	}
	s.PerCentre = len(empty)
	s.Rings = make([]Ring, len(empty)*len(s.Centres))
	var next, size atomic.Int64
	return runner.Parallel(ctx, threads, func(ctx context.Context, _ int) error {
		f := &finder{index: index, limits: l, maxRadius: s.MaxRadius}
		for i := int(next.Add(1)) - 1; i < len(s.Rings) && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
			ring := empty[i%len(empty)]
			ring.Places = append([]int32(nil), f.nearest(newGauge(s.Centres[i/len(empty)], &ring))...)
			s.Rings[i] = ring
			if size.Add(int64(len(ring.Places))) > 2*MaxSize { // the forecast was far out
				return tooMany(2 * MaxSize)
			}
		}
		return ctx.Err()
	})
}

// forecast estimates the number of circles from a few centres.
func (s *Set) forecast(f *finder) float64 {
	const mostTried = 16
	tried, found := min(mostTried, len(s.Centres)), 0
	for i := range tried {
		found += len(f.nearest(newGauge(s.Centres[i*len(s.Centres)/tried], &Ring{})))
	}
	return float64(found) / float64(tried) * float64(len(s.Centres))
}

func tooMany(zones float64) error {
	return input.Errorf("max_locations", "", "the map has about %.2g zones, and the most is %.2g: limit a zone's locations, radius or share",
		zones, float64(MaxSize))
}

// Radius returns the semi-minor axis of a ring's zone with so many places.
// A list is centred on its first place. The set has points.
func (s *Set) Radius(ring, places int) (radius float64) {
	r := &s.Rings[ring]
	centre := s.Points[r.Places[0]]
	if s.Lists == nil {
		centre = s.Centres[ring/s.PerCentre]
	}
	g := newGauge(centre, r)
	for _, place := range r.Places[:places] {
		radius = max(radius, g.distance(&s.Points[place]))
	}
	return radius
}
