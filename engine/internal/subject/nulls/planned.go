package nulls

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/runner"
	"github.com/scanstat/scanstat/engine/internal/subject"
	"github.com/scanstat/scanstat/kernels"
	"github.com/scanstat/scanstat/kernels/cpu"
)

// Planned is a test whose data are yet to come. It offers dist, critical, power and sample.
type Planned struct {
	problem  Subject
	search   problem.Search
	machine  *runner.Runner
	scan     *Scan
	planting *planting // nil without a cluster
	missing  []float64 // NaN for each cell that is
	law      *distribution
}

// NewPlanned lays out a problem's windows and builds its null.
func NewPlanned(ctx context.Context, given *problem.AgainstNull, search problem.Search, machine *runner.Runner) (_ *Planned, err error) {
	p := &Planned{problem: Subject{given}, search: search, machine: machine}
	o := p.problem.options(search)
	o.Name, o.Assumed, o.GivenTotal, o.Planted = array.CellNamer(given.Geometry.Region), true, given.Total, given.Planted
	if p.scan, err = p.problem.newScan(&o, machine); err != nil {
		return nil, err
	}
	if err := p.read(&o); err != nil {
		return nil, err
	}
	if err := p.scan.Fit(ctx, o); err != nil {
		return nil, err
	}
	if given.Planted != nil {
		p.planting, err = p.scan.newPlanting(ctx, p.problem.window(given.Planted.Mask, machine))
	}
	return p, err
}

// read sets the baseline, and which cells are missing.
func (p *Planned) read(o *Observed) (err error) {
	p.missing = make([]float64, p.scan.layout.Field.Cells())
	o.Cells = p.missing
	if p.problem.Baseline.IsZero() {
		return nil
	}
	if o.Baseline, err = p.problem.Baseline.FloatsWithGaps("baseline"); err != nil {
		return err
	}
	for cell, x := range o.Baseline {
		if math.IsNaN(x) {
			p.missing[cell] = x
		}
	}
	if floats.Count(math.IsNaN, p.missing) == len(p.missing) {
		return input.Errorf("baseline", "", "every cell is missing")
	}
	return nil
}

// Distribution implements subject.Distributed.
func (p *Planned) Distribution(s *estimate.Session) (_ estimate.Distribution, err error) {
	if err := s.CheckMethod(methods...); err != nil {
		return nil, err
	}
	p.law, err = p.scan.distribution(s)
	return p.law, err
}

// Draw implements subject.Drawable. A seed's field is the one whose S it draws first.
func (p *Planned) Draw(ctx context.Context, s *estimate.Session, draws problem.Draws) (_ *subject.Drawn, err error) {
	var src fields
	if p.planting == nil {
		src = p.scan.unplanted()
	} else if src, err = p.planting.fields(p.problem.Planted.Effects[0]); err != nil {
		return nil, err
	}
	if draws.Field {
		return p.drawField(ctx, s.Seed, src)
	}
	least, reach := 0.0, noRatio
	if p.scan.bySum {
		least, reach = math.Inf(-1), math.Inf(-1)
	}
	plan, err := p.scan.maximaPlan(ctx, s.Seed, src, []float64{reach})
	if err != nil {
		return nil, err
	}
	return subject.DrawMaxima(ctx, s, plan, draws.Count, func(bits int64) float64 { return max(least, math.Float64frombits(uint64(bits))) })
}

func (p *Planned) drawField(ctx context.Context, seed uint64, src fields) (*subject.Drawn, error) {
	scan, geometry := p.scan, p.problem.Geometry
	batch := cpu.NewBatch(p.machine.Backend.Name, &scan.layout)
	drawer := src.newDrawer(batch)
	if err := drawer.draw(ctx, kernels.Address{Seed: seed, Purpose: kernels.ForField}); err != nil {
		return nil, err
	}
	values, units := p.missing, batch.Cells()
	for _, cell := range scan.active {
		values[cell] = scan.unit * float64(units[int(cell)*lanes])
	}
	if _, isNormal := scan.family.(*normal); isNormal {
		scan.addMeans(values)
	}
	drawn := &subject.Drawn{Field: array.Array{Shape: geometry.Region, Values: values}}
	if planted, ok := drawer.(*plantingDrawer); ok {
		drawn.ClusterOrigin = geometry.Origin(array.OwnAxes(planted.origins[0], len(geometry.Flat().Region)))
	}
	return drawn, nil
}

// addMeans completes normal cells. Given the total, it takes off what rounding has left them to add up to.
func (n *Null) addMeans(residuals []float64) {
	leftOver := 0.0
	if n.conditional {
		for _, cell := range n.active {
			leftOver += residuals[cell] / n.size
		}
	}
	for _, cell := range n.active {
		residuals[cell] += n.means[cell] - leftOver
	}
}
