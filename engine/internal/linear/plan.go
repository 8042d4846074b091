package linear

import (
	"math"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/kernels"
)

// overflowRarity makes a lane wide enough that a window sum leaves it with a
// chance below e^−80: under 1e-19 even among 1e15 positions.
const overflowRarity = 80

var errOverflow = input.Errorf("model", "", "its window sums, with those of any cluster, do not fit in 64 bits")

// basePlan returns a plan that draws null cells and has no lanes yet.
func (p *Problem) basePlan(seed uint64, field kernels.Shape, thresholds []Threshold) (*kernels.Plan, error) {
	if p.null == nil {
		var err error
		if p.null, err = p.samplerOf(p.Law); err != nil {
			return nil, err
		}
	}
	plan := &kernels.Plan{Seed: seed, Field: field, Wraps: p.Wraps, Window: p.Window, Cells: p.null}
	for _, t := range thresholds {
		plan.Levels = append(plan.Levels, t.Level)
	}
	return plan, nil
}

// samplerOf returns the sampler of a law of the same kind as the problem's.
func (p *Problem) samplerOf(cell *law.Law) (*kernels.Sampler, error) {
	if cell.Lattice == nil {
		return &kernels.Sampler{NormalSD: float32(p.normalSD * cell.SD / p.Law.SD)}, nil
	}
	sampler, _, err := cell.Sampler(0)
	return sampler, err
}

// reachOf returns the range that sums stay in, from a bound on their cumulant.
func (p *Problem) reachOf(cumulant func(float64) float64) (low, high float64) {
	return math.Floor(p.reach(cumulant, -1, overflowRarity)), math.Ceil(p.reach(cumulant, 1, overflowRarity))
}

// fitLanes gives a plan the narrowest lanes that hold sums from low to high.
func fitLanes(plan *kernels.Plan, low, high float64) error {
	plan.LaneBytes = max(plan.Cells.MinLaneBytes(), plan.Window.MinLaneBytes())
	if plan.Patch != nil {
		for _, g := range plan.Patch.Groups {
			plan.LaneBytes = max(plan.LaneBytes, g.Sampler.MinLaneBytes())
		}
	}
	if !(max(-low, high) < farthestLevel) {
		return errOverflow
	}
	for high-low >= math.Exp2(float64(8*plan.LaneBytes)) {
		plan.LaneBytes *= 2
	}
	plan.Center = int64(math.Ceil((low + high) / 2))
	return nil
}

// Dense is Plain, never sparse.
func (p *Problem) Dense(seed uint64, thresholds []Threshold) (*kernels.Plan, error) {
	plan, err := p.basePlan(seed, p.Region, thresholds)
	if err != nil {
		return nil, err
	}
	low, high := p.reachOf(p.cumulant)
	return plan, fitLanes(plan, max(low, p.low), min(high, p.high))
}

// Plain returns the plan of plain simulation on the whole region. The thresholds ascend.
func (p *Problem) Plain(seed uint64, thresholds []Threshold) (*kernels.Plan, error) {
	plan, err := p.Dense(seed, thresholds)
	if err != nil {
		return nil, err
	}
	if sparse := p.Sparse(); sparse != nil {
		other := *plan
		other.Cells, other.Sparse = nil, sparse
		if other.Cost(0) < plan.Cost(0) {
			return &other, nil
		}
	}
	return plan, nil
}

// Sparse returns how to draw a field by the gaps between its events. It is nil unless events are so rare that few windows hold two.
func (p *Problem) Sparse() *kernels.Sparse {
	const mostInWindow, eventsPerStretch = 0.3, 256
	if p.Law.Continuous || p.groups[0].weight < 0 || p.Wraps != [3]bool{} {
		return nil
	}
	values, chances, err := p.Law.Lattice.Table(0)
	if err != nil || values[0] != 0 || len(values) == 1 {
		return nil
	}
	positive := 0.0
	for _, chance := range chances[1:] {
		positive += chance
	}
	if positive*float64(p.Window.Shape.Cells()) > mostInWindow {
		return nil
	}
	return &kernels.Sparse{
		Stretch:  int(min(eventsPerStretch/positive, 1<<40)),
		GapScale: -1 / math.Log1p(-positive), Values: kernels.NewChoice(values[1:], chances[1:]),
	}
}

// Cluster is a shape whose cells follow another law.
type Cluster struct {
	Shape kernels.Shape
	Cells []int32 // indices into Shape, ascending
	Law   *law.Law
}

// Clustered returns the plan of plain simulation with a cluster at a random place.
func (p *Problem) Clustered(seed uint64, cluster Cluster, thresholds []Threshold) (*kernels.Plan, error) {
	const widestRatio = 40 // of SDs, beyond which a normal cell would overflow
	inside := cluster.Law
	if inside.Continuous != p.Law.Continuous || (inside.Lattice == nil) != (p.Law.Lattice == nil) {
		return nil, input.Errorf("cluster_models", inside.Spec, "it must be of the same kind as %s: counts, normal or uniform", p.Law.Spec)
	}
	if inside.Lattice == nil && inside.SD > widestRatio*p.Law.SD {
		return nil, input.Errorf("cluster_models", inside.Spec, "its SD may be at most %d times the model's", widestRatio)
	}
	plan, err := p.basePlan(seed, p.Region, thresholds)
	if err != nil {
		return nil, err
	}
	sampler, err := p.samplerOf(inside)
	if err != nil {
		return nil, err
	}
	offset := math.Round((inside.Origin - p.Law.Origin) / p.cellUnit())
	plan.Patch = &kernels.Patch{Shape: cluster.Shape, Groups: []kernels.PatchGroup{{Cells: cluster.Cells, Sampler: sampler, Offset: int64(offset)}}}

	insideCumulant := func(theta float64) float64 {
		if inside.Lattice == nil {
			return theta*offset + p.cellCumulant(theta*inside.SD/p.Law.SD)
		}
		return theta*offset + inside.Lattice.Cumulant(theta)
	}
	low, high := p.reachOf(func(s float64) float64 {
		return p.overCells(func(weight float64) float64 { return max(p.cellCumulant(s*weight), insideCumulant(s*weight)) })
	})
	return plan, fitLanes(plan, low, high)
}

// cellUnit is what 1 in a cell's integer stands for.
func (p *Problem) cellUnit() float64 {
	if p.Law.Lattice == nil {
		return p.Law.SD / p.normalSD
	}
	return p.Law.Unit
}
