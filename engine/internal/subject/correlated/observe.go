package correlated

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/array"
	"github.com/scanstat/scanstat/engine/internal/correlation"
	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/linear"
	"github.com/scanstat/scanstat/engine/internal/memory"
	"github.com/scanstat/scanstat/engine/internal/problem"
	"github.com/scanstat/scanstat/engine/internal/subject"
	"github.com/scanstat/scanstat/kernels"
)

// Observe implements subject.Observable.
func (c *Subject) Observe(ctx context.Context, s *estimate.Session, search problem.Search) (*subject.Observation, error) {
	if err := checkMethod(s); err != nil {
		return nil, err
	}
	const copies = 6 // of the cells, while they are fitted, besides each window's scores
	if err := memory.Check((copies + len(c.Windows)) * 8 * input.Cells(c.Data.Shape)); err != nil {
		return nil, err
	}
	cells, err := c.Data.FloatsWithGaps("data")
	if err != nil {
		return nil, err
	}
	o, err := c.fit(ctx, s, cells)
	if err != nil {
		return nil, err
	}
	if err := o.allowForFit(s); err != nil {
		return nil, err
	}
	o.fit.Check(s.Warn, max(c.scan.widest[0], c.scan.widest[1], c.scan.widest[2]))

	tails := &subject.Tails{Distribution: &distribution{scale: c.scale(o.fit.Mean, o.fit.SD), scan: c.scan, session: s}}
	observation := c.describe(o.fit, cells)
	observation.PValues = tails
	for {
		found := o.best()
		isNothing := c.ByRatio && found.score <= 0
		if len(observation.Clusters) > 0 && (isNothing || math.IsInf(found.score, -1)) {
			return observation, nil
		}
		observation.Clusters = append(observation.Clusters, o.cluster(found))
		threshold := linear.Threshold{Level: levelOf(found.score)}
		if isNothing {
			threshold = tails.Distribution.AtLeast(0)
		}
		tails.Thresholds = append(tails.Thresholds, threshold)
		if len(observation.Clusters) == search.MaxClusters {
			return observation, nil
		}
		if err := o.strikeOut(ctx, found); err != nil {
			return nil, err
		}
	}
}

// fit returns the scores under a null that has been fitted without the best cluster.
func (c *Subject) fit(ctx context.Context, s *estimate.Session, cells []float64) (*observed, error) {
	var present []bool
	switch missing := floats.Count(math.IsNaN, cells); {
	case missing == len(cells):
		return nil, input.Errorf("data", "", "every cell is missing")
	case missing > 0:
		for _, x := range cells {
			present = append(present, !math.IsNaN(x))
		}
	}
	given := correlation.Null{Model: c.Correlation}
	if c.Model.Law != nil {
		given.Mean, given.SD = c.Model.Law.Mean, c.Model.Law.SD
	}
	fit, err := correlation.NewFit(ctx, given, kernels.ShapeOf(c.Geometry.Region), cells)
	if err != nil {
		return nil, err
	}
	o := &observed{Subject: c, machine: s.Runner, cells: cells, fit: fit}
	if err := o.score(ctx, present); err != nil {
		return nil, err
	}
	found := o.best()
	if err := fit.LeaveOut(found.origin, c.scan.windows[found.window].shape); err != nil || !fit.IsOpen() {
		return o, err
	}
	return o, o.score(ctx, present)
}

func (c *Subject) describe(fit *correlation.Fit, cells []float64) *subject.Observation {
	o := &subject.Observation{Null: c.Model.Spec, NullSource: "given", Correlation: fit.Spec}
	if c.Model.Law == nil {
		o.Null, o.NullSource = fmt.Sprintf("normal:%v,%v", fit.Mean, fit.SD), "fitted"
	}
	if c.Model.Family == "" {
		o.NullSource = "chosen"
	}
	var present []float64
	for _, x := range cells {
		if !math.IsNaN(x) {
			present = append(present, x)
		}
	}
	o.Total, o.Missing = floats.SumCompensated(present), len(cells)-len(present)
	return o
}

// allowForFit finds how uncertain the fit leaves each window's scores.
func (o *observed) allowForFit(s *estimate.Session) error {
	const fewest, few = 3, 20 // degrees of freedom
	least := math.Inf(1)
	for _, w := range o.scan.windows {
		o.uncertainties = append(o.uncertainties, o.fit.Uncertainty(w.shape, w.weights))
		least = min(least, o.uncertainties[len(o.uncertainties)-1].Freedom)
	}
	if !(least >= fewest) {
		return input.Errorf("correlation", o.Correlation.Spec, "the field is too small for its correlation, %s, to be fitted to; give the model's and the correlation's values", o.fit.Spec)
	}
	if least < few {
		s.Warn("the fit gives a window's variance only %.0f degrees of freedom, so the p-value is rough", least)
	}
	return nil
}

// asIfKnown returns the score that is as extreme under a known null as a window's own is under the fitted one.
func (o *observed) asIfKnown(window int, score float64) float64 {
	if o.uncertainties == nil || !o.fit.IsOpen() || math.IsInf(score, 0) {
		return score
	}
	// The fit has left out the window, so their errors are independent, and this is about Student's t.
	u, w := o.uncertainties[window], &o.scan.windows[window]
	widened := math.Sqrt(1 + u.OfMean)
	z := score / widened
	if !math.IsInf(u.Freedom, 1) {
		z = math.Copysign(math.Sqrt((u.Freedom-0.5)*math.Log1p(z*z/u.Freedom)), z)
	}
	// Scores about a fitted mean part faster, so they have more clumps. Near z, a tail falls as exp(−z × score).
	return z - math.Log(o.scan.clumpSize(w, z)/o.scan.clumpSize(w, z*widened))/max(1, z)
}

func (o *observed) cluster(found peak) subject.Cluster {
	w := &o.scan.windows[found.window]
	var terms, weights []float64
	w.eachCell(o.scan.region, found.origin, func(cell int, weight float64) {
		if x := o.cells[cell]; !math.IsNaN(x) {
			terms, weights = append(terms, weight*x), append(weights, weight)
		}
	})
	c := subject.Cluster{
		Origin: array.ToFloats(array.OwnAxes(found.origin, len(o.Geometry.Region))), Extent: array.ToFloats(o.Windows[found.window].Shape),
		Window: o.WindowNames[found.window], Sum: floats.SumCompensated(terms), Expected: o.fit.Mean * floats.SumCompensated(weights),
	}
	c.Statistic = c.Sum
	if o.ByRatio {
		c.Statistic = math.Pow(max(0, found.score), 2) / 2
	}
	return c
}
