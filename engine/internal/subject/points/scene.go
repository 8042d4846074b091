package points

import (
	"math"

	"github.com/scanstat/scanstat/engine/internal/line"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/power"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

// clustered is a region and the clusters, all of one shape, that it may hold.
type clustered struct {
	*Problem
	clusters []*Cluster
	lengths  []power.Axis // in windows
}

// Scene implements subject.Stationary.
func (p *Subject) Scene() (*power.Scene, error) {
	s, err := p.clustered()
	if err != nil {
		return nil, err
	}
	return s.scene(), nil
}

func (p *Subject) clustered() (*clustered, error) {
	s := &clustered{Problem: p.scan}
	for _, process := range p.given.ClusterProcesses {
		cluster, err := s.NewCluster(p.given.Cluster, process)
		if err != nil {
			return nil, err
		}
		s.clusters = append(s.clusters, cluster)
	}
	for axis, side := range s.sides[:s.axes] {
		s.lengths = append(s.lengths, power.Axis{Region: side, Cluster: s.clusters[0].shape.Size[axis], Reach: 1, Wraps: s.wraps[axis]})
	}
	return s, nil
}

func (s *clustered) scene() *power.Scene {
	found := &power.Scene{Axes: s.lengths, Associated: true, Simulation: s.simulation}
	if !s.total.isPoisson() {
		found.Associated, found.Spillover = false, s.spillover
	}
	return found
}

// cluster returns that of a law, or nil for power.NoCluster.
func (s *clustered) cluster(law int) *Cluster {
	if law == power.NoCluster {
		return nil
	}
	return s.clusters[law]
}

// box returns the problem of the null's points in a box, which is good for plain simulation alone.
func (s *clustered) box(margin int) *Problem {
	box := *s.Problem
	for axis, lengths := range s.lengths {
		box.sides[axis] = lengths.Box(margin)
		box.wraps[axis] = lengths.Wraps && box.sides[axis] == lengths.Region
	}
	box.total = s.total.within(s.share(box.whole()))
	return &box
}

func (s *clustered) simulation(seed uint64, clusterLaw, margin int, critical linear.Threshold) (*kernels.Plan, error) {
	box, cluster := s.box(margin), s.cluster(clusterLaw)
	plan, err := box.Plain(seed, cluster, []linear.Threshold{critical})
	if s.axes > 1 {
		return plan, err
	}
	if cheaper := box.byHalves(cluster, critical, plan); cheaper != plan {
		return cheaper, nil
	}
	return plan, err
}

// byHalves returns the simulation of a line or a ring that draws only counts, if that is cheaper than a plan that draws the points.
func (p *Problem) byHalves(c *Cluster, critical linear.Threshold, plan *kernels.Plan) *kernels.Plan {
	open := p.asLine(c, critical)
	if !p.isRing() {
		return open.OrIfCheaper(plan)
	}
	ring := line.Ring{Length: open.Length, Cluster: open.Cluster, Totals: open.Totals}
	if own := ring.Plan(plan.Seed, critical.Level); own.Cost(1) < plan.Cost(1) {
		return own
	}
	return plan
}

// asLine takes a cluster or nil.
func (p *Problem) asLine(c *Cluster, critical linear.Threshold) *power.Line {
	scattered := power.Filling{Trials: math.Inf(1)}
	box := &power.Line{Length: p.sides[0], Window: 1, Inside: scattered, Outside: scattered, Above: float64(critical.Level)}
	if c == nil {
		box.Totals = func(s *variate.Xoroshiro) (float64, float64) { return 0, p.total.from(s) }
		return box
	}
	box.Cluster, box.Skipped = c.shape.Size[0], c.region.sides[0]-p.sides[0]
	if c.region.wraps[0] {
		box.Skipped = kernels.Endless
	}
	box.Totals = func(s *variate.Xoroshiro) (float64, float64) {
		inside := c.count.from(s)
		return inside, c.around(&p.field, int(inside)).from(s)
	}
	return box
}

// from draws the count.
func (c count) from(s *variate.Xoroshiro) float64 {
	var sampler variate.Sampler
	if c.isPoisson() {
		sampler = variate.PoissonSampler(c.mean)
	} else {
		sampler = variate.BinomialSampler(c.trials, c.chance)
	}
	return float64(sampler.From(s))
}

// spillover is power.Scene's. At most t + 1 of n points are each needed for some window to hold more than t,
// so one point more raises the chance of that by a share of at most (t + 1)/n. The number outside the box
// is moved by the cluster's excess, and by chance in the box, both with the cluster and without.
func (s *clustered) spillover(clusterLaw, margin int, critical linear.Threshold) float64 {
	box, cluster := s.box(margin), s.clusters[clusterLaw]
	with, without := box.meanWith(cluster), box.total.mean
	moved := math.Abs(with-without) + math.Sqrt(with+without)
	const mostExponent = 100 // which keeps it finite
	return math.Expm1(min(float64(critical.Level+1)*moved/max(1, s.total.mean-without-moved), mostExponent))
}
