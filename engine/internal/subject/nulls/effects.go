package nulls

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// clusterSampler is a fieldSampler without proposals: finish is given the cluster's cells, none of size 0.
type clusterSampler interface {
	begin(at kernels.Address)
	finish(s *variate.Stream, lane int, cluster []int32)
	end()
}

// clusterSource is what the workers of a simulation with a cluster share.
type clusterSource struct {
	cost       float64 // of a field without it
	newSampler func(*cpu.Batch) clusterSampler
}

func effectError(e problem.Effect, rule string, args ...any) error {
	return input.Errorf("cluster_models", e.Spec, rule, args...)
}

// clusterSource checks that an effect suits the null. No cluster has more than some size.
func (s *Scan) clusterSource(e problem.Effect, largestSize float64) (clusterSource, error) {
	if s.conditional && e.Law != nil {
		return clusterSource{}, effectError(e, "given the total, want a relative risk such as risk:2 or, for normal cells, a shift such as shift:1.5")
	}
	var cells *cases
	switch family := s.family.(type) {
	case *normal:
		return family.clusterSource(e)
	case *cases:
		cells = family
	case *chances:
		cells = family.cells
	}
	switch {
	case e.Risk == 0 && (e.Law == nil || e.Law.Continuous):
		return clusterSource{}, effectError(e, "among counts, want a relative risk such as risk:2, or a law of counts")
	case s.conditional:
		return cells.riskGivenTotal(e.Risk, largestSize), nil
	case e.Law != nil:
		return s.replacedCounts(cells, e)
	case cells.kind != chanceKind && s.mayOverflow(cells, cells.raised(cells.rate, e.Risk)):
		return clusterSource{}, effectError(e, "a window's count must stay below %d", countRoom)
	}
	return cells.redrawn(func(stream *variate.Stream, size float64) float64 {
		law := cells.free(size, cells.raised(cells.rate, e.Risk))
		if cells.kind == chanceKind {
			law = cells.free(cells.raised(size, e.Risk), 1)
		}
		return law.Draw(stream)
	}), nil
}

// raised returns a mean times a risk or, for trials, the chance whose odds are so many times as high.
func (c *cases) raised(rate, risk float64) float64 {
	if c.kind == binomialKind || c.kind == chanceKind {
		return rate * risk / (1 - rate + float64(rate*risk))
	}
	return rate * risk
}

// replacedCounts is for a cluster whose cells all follow one law.
func (s *Scan) replacedCounts(c *cases, e problem.Effect) (clusterSource, error) {
	steps, chances, err := e.Law.Lattice.Table(0)
	if err != nil {
		return clusterSource{}, effectError(e, "%v", err)
	}
	value := func(i int) float64 { return e.Law.Origin + e.Law.Unit*float64(steps[i]) }
	_, highest := e.Law.Support()
	if slices.ContainsFunc(c.active, func(cell int32) bool { return highest > c.free(c.sizes[cell], c.rate).High }) {
		return clusterSource{}, effectError(e, "it can give more than a cell can hold under the model; a relative risk such as risk:2 cannot")
	}
	for _, places := range s.places {
		if value(len(steps)-1)*float64(len(places)) > countRoom {
			return clusterSource{}, effectError(e, "a window's count must stay below %d", countRoom)
		}
	}
	cumulative := slices.Clone(chances)
	for i := 1; i < len(cumulative); i++ { // in order, so that all machines draw alike
		cumulative[i] += cumulative[i-1]
	}
	return c.redrawn(func(stream *variate.Stream, _ float64) float64 { return value(pickFrom(stream, cumulative)) }), nil
}

// redrawn is for independent counts, of which the cluster's are drawn again from their sizes.
func (c *cases) redrawn(draw func(s *variate.Stream, size float64) float64) clusterSource {
	src := c.source(nil)
	return clusterSource{src.cost, func(batch *cpu.Batch) clusterSampler {
		return &redrawnCluster{src.newSampler(batch), c.sizes, batch.Cells(), draw}
	}}
}

type redrawnCluster struct {
	fieldSampler
	sizes []float64
	cells []int32
	draw  func(s *variate.Stream, size float64) float64
}

func (p *redrawnCluster) finish(s *variate.Stream, lane int, cluster []int32) {
	for _, cell := range cluster {
		p.cells[int(cell)*lanes+lane] = int32(p.draw(s, p.sizes[cell]))
	}
}

// riskGivenTotal draws how many of the cases the cluster has, and then the field given that.
func (c *cases) riskGivenTotal(risk, largestSize float64) clusterSource {
	const sds = 3 // above the cluster's mean, which the fields should start by leaving room for
	share := risk * largestSize / (c.size + (risk-1)*largestSize)
	mean := c.total * min(1, share)
	src := c.source([]event{{size: largestSize, limit: min(c.total, mean+sds*math.Sqrt(mean))}})
	return clusterSource{src.cost, func(batch *cpu.Batch) clusterSampler {
		return &riskyCluster{src.newSampler(batch).(*caseSampler), risk}
	}}
}

type riskyCluster struct {
	*caseSampler
	risk float64
}

func (p *riskyCluster) finish(s *variate.Stream, lane int, cluster []int32) {
	p.windowSize = p.sizeOf(cluster)
	outside := max(0, p.size-p.windowSize)
	if p.kind == binomialKind {
		law := p.share(p.total, p.windowSize, outside)
		p.windowSum, _ = law.DrawTilted(s, p.risk)
	} else {
		law := p.share(p.total, p.risk*p.windowSize, outside)
		p.windowSum = law.Draw(s)
	}
	p.caseSampler.finish(s, lane, cluster)
}

// unitsForCluster is normalUnits, with room for what any cluster adds. The means are set.
func (b *builder) unitsForCluster(sd float64) (float64, error) {
	const roomSDs, usedSDs, fewestUnits = 64, 40, 1 << 10
	cells := float64(b.windowCells)
	if b.Planted == nil {
		return normalUnits(cells), nil
	}
	means, roomy := b.each(func(cell int) float64 { return b.means[cell] }), cells
	for _, e := range b.Planted.Effects {
		shift, scale := math.Abs(e.Shift), 1.0
		if e.Law != nil {
			shift, scale = max(e.Law.Mean-slices.Min(means), slices.Max(means)-e.Law.Mean), max(1, e.Law.SD/sd)
		}
		roomy = max(roomy, math.Pow((cells*shift/sd+usedSDs*scale*math.Sqrt(cells))/roomSDs, 2))
		if normalUnits(roomy) < fewestUnits {
			return 0, effectError(e, "it is too many of the model's SDs away to simulate")
		}
	}
	return normalUnits(roomy), nil
}

func (n *normal) clusterSource(e problem.Effect) (clusterSource, error) {
	if e.Risk != 0 || e.Law != nil && e.Law.Family != "normal" {
		return clusterSource{}, effectError(e, "among normal cells, want a shift of their means such as shift:1.5, or normal:MEAN,SD")
	}
	src := n.source(nil)
	return clusterSource{src.cost, func(batch *cpu.Batch) clusterSampler {
		return &normalCluster{src.newSampler(batch).(*normalSampler), e}
	}}, nil
}

// normalCluster moves and stretches the cells that the null has drawn.
type normalCluster struct {
	*normalSampler
	effect problem.Effect
}

func (p *normalCluster) finish(s *variate.Stream, lane int, cluster []int32) {
	shift, scale := p.effect.Shift, 1.0
	for _, cell := range cluster {
		if law := p.effect.Law; law != nil {
			shift, scale = law.Mean-p.means[cell], law.SD/(p.sd*p.unit)
		}
		x := &p.cells[int(cell)*lanes+lane]
		moved := int32(math.Round(float64(scale*float64(*x)) + shift/p.unit))
		p.totals[lane] += int64(moved) - int64(*x)
		*x = moved
	}
	p.normalSampler.finish(s, lane, nil)
}
