package areas

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/problem/areal"
	"github.com/scanstat/scanstat/engine/internal/subject"
	"github.com/scanstat/scanstat/engine/internal/zones"
)

// describer restates what a scan found, in the units of the data.
type describer struct {
	*Scan
	totals
}

func newDescriber(s *Scan) *describer {
	return &describer{s, totals{floats.SumCompensated(s.Sums), s.size}}
}

// contents returns what some places hold in the intervals from first up to end, as the problem counts them.
func (s *Scan) contents(places []int32, first, end int) (sum, size float64) {
	for t := first; t < end; t++ {
		for _, place := range places {
			sum, size = sum+s.Sums[t*s.Places+int(place)], size+s.Sizes[t*s.Places+int(place)]
		}
	}
	return sum, size
}

func (d *describer) locations() (locations []subject.Location) {
	sums, sizes := d.ByPlace(d.Sums, 0, d.Intervals), d.ByPlace(d.Sizes, 0, d.Intervals)
	for place, ids := range d.IDs {
		l := subject.Location{ID: ids[0], Sum: sums[place], Expected: d.rate() * sizes[place]}
		if d.Positions != nil {
			l.Position = d.Positions[place]
		}
		if d.Population != nil {
			l.Population = &d.Population[place]
		}
		locations = append(locations, l)
	}
	return locations
}

func (d *describer) cluster(c Cluster, rank int) subject.Cluster {
	const mostTimelines = 10
	sum, size := d.contents(c.Places, c.First, c.End)
	expected := d.rate() * size
	area := &subject.AreaCluster{Locations: []string{}, LogLikelihoodRatio: c.LogLikelihoodRatio}
	if d.Model != areal.Normal && sum < d.total {
		area.RelativeRisk = new(sum / expected / ((d.total - sum) / (d.total - expected)))
	}
	switch {
	case d.Model == areal.Normal, d.Model == areal.Bernoulli:
		area.Population = &size
	case d.Population != nil:
		area.Population = new(0.0)
		for _, place := range c.Places {
			*area.Population += d.Population[place]
		}
	}
	if d.Timeline != nil {
		area.Start, area.End = d.Timeline.Start(c.First), d.Timeline.End(c.End-1)
		for t := 0; t < d.Intervals && rank < mostTimelines; t++ {
			sum, size := d.contents(c.Places, t, t+1)
			area.Timeline = append(area.Timeline, subject.IntervalSum{Start: d.Timeline.Start(t), Sum: sum, Expected: d.rate() * size})
		}
	}
	return subject.Cluster{
		Origin: []float64{}, Extent: []float64{}, Window: d.describeZone(area, c), Sum: sum, Expected: expected, Statistic: c.Score, Area: area,
	}
}

// describeZone sets where a cluster lies, and returns the name of its shape.
func (d *describer) describeZone(area *subject.AreaCluster, c Cluster) (shape string) {
	if d.IDs == nil {
		return "period"
	}
	for _, place := range c.Places {
		area.Locations = append(area.Locations, d.IDs[place]...)
	}
	area.Centre = area.Locations[0]
	if d.Positions == nil {
		return "zone"
	}
	area.Position = d.Positions[c.Places[0]]
	if d.Centres != nil {
		area.Position = d.Centres[c.Ring/d.Zones.PerCentre]
	}
	area.Radius = new(d.Zones.Radius(c.Ring, len(c.Places)))
	if d.LonLat {
		*area.Radius = zones.Arc(*area.Radius)
	}
	switch ring := &d.Zones.Rings[c.Ring]; {
	case d.Zones.Lists != nil:
		return "zone"
	case d.Zones.Ellipses:
		area.AxisRatio, area.Angle = new(zones.Shapes[ring.Shape].Ratio), new(math.Round(ring.Angle*180/math.Pi))
		return "ellipse"
	}
	return "circle"
}
