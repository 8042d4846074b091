package main

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scanstat/scanstat/engine"
)

// counts is a scan of cells that are alike, which the chain can follow.
type counts struct {
	request     engine.Request
	masses      []float64
	region, box []int // beneath any filter
	weights     []float64
	wrapped     []int
	// most is the highest threshold for which masses is right.
	most int
}

func (c counts) split(t float64) (sf, cdf float64) {
	return alike(cellsIn(c.region), c.masses...).split(everywhere(positions(c.region, c.box, c.wrapped...), sumAbove(t, c.weights...)))
}

func (c counts) sf(t float64) float64 {
	sf, _ := c.split(t)
	return sf
}

// drawCells sets a law with so few values that the chain's memory of some cells has at most 2^12 states.
func (c *counts) drawCells(d dice, remembered int) {
	values := int(math.Pow(1<<12, 1/float64(remembered)))
	c.most = cellsIn(c.box) - 1
	switch {
	case values >= 5 && d.oneIn(2): // a cell above the threshold exceeds alone, so those need not be told apart
		mean := d.scale(0.01, 1.5)
		c.most = min(values-2, 9)
		c.request.Model, c.masses = fmt.Sprint("poisson:", mean), massesOf(distuv.Poisson{Lambda: mean}.Prob, c.most+1)
	case values >= 3 && d.oneIn(2):
		one, two := d.scale(0.001, 0.5), d.scale(1e-5, 0.3)
		c.masses, c.most = []float64{1 - one - two, one, two}, 2*cellsIn(c.box)-1
		c.request.Model = fmt.Sprintf("pmf:%v,%v,%v", c.masses[0], one, two)
	default:
		p := pick(d, d.scale(1e-4, 0.05), d.scale(0.05, 0.7), d.scale(0.05, 0.7))
		c.request.Model, c.masses = fmt.Sprint("bernoulli:", p), []float64{1 - p, p}
	}
	c.request.Region, c.request.Window.Spec = spell(c.region), spell(c.box)
}

func (c *counts) isBernoulli() bool { return len(c.masses) == 2 }

// drawWeights takes whole, negative or irrational ones.
func (c *counts) drawWeights(d dice) {
	choices := pick(d, []float64{0, 1, 1}, []float64{-1, 1, 2, 3}, []float64{1, math.Sqrt2, math.E / 3, math.Pi / 2})
	c.weights = []float64{choices[len(choices)-1]}
	for range cellsIn(c.box) - 1 {
		c.weights = append(c.weights, pick(d, choices...))
	}
	c.request.Window = engine.Window{Weights: engine.Array{Shape: c.box, Values: c.weights}}
	c.most = int(floats.Norm(c.weights, 1)) - 1
}

func drawLine(d dice) counts {
	window, isRing := d.between(2, 12), d.oneIn(5)
	remembered := window - 1
	if isRing {
		window = d.between(2, 6)
		remembered = 2 * (window - 1)
	}
	c := counts{region: []int{d.length(window, 300)}, box: []int{window}}
	c.drawCells(d, remembered)
	switch {
	case isRing:
		c.request.Boundary, c.wrapped = "torus", []int{0}
	case c.isBernoulli() && d.oneIn(4):
		c.drawWeights(d)
	case c.isBernoulli() && window <= 10 && d.oneIn(4): // the sum of Z(i) + 2 Z(i+1) has these weights on one cell more
		c.request.Filter.Spec = "ma:1,2"
		c.weights = slices.Concat([]float64{1}, slices.Repeat([]float64{3}, window-1), []float64{2})
		c.region, c.box, c.most = []int{c.region[0] + 1}, []int{window + 1}, 3*window-1
	}
	return c
}

func drawGrid(d dice) counts {
	c := counts{box: pick(d, []int{2, 2}, []int{2, 3}, []int{3, 2}, []int{1, 3}, []int{2, 2, 2})}
	c.region = []int{d.length(c.box[0], 40), c.box[1] + d.between(0, 11/max(1, c.box[0]-1)-c.box[1])}
	if len(c.box) == 3 {
		c.region = []int{c.region[0], 2, d.between(2, 5)}
	}
	c.drawCells(d, max(1, c.box[0]-1)*cellsIn(c.region[1:])+1)
	switch {
	case len(c.box) == 2 && c.region[1] <= 8 && c.isBernoulli() && d.oneIn(3):
		c.request.Boundary, c.wrapped = "cylinder", []int{1}
		if c.box[0] <= 2 && c.region[1] <= 5 {
			c.request.Boundary, c.wrapped = "torus", []int{0, 1}
		}
	case c.isBernoulli() && d.oneIn(3):
		c.drawWeights(d)
	}
	return c
}

func drawCounts(d dice) counts { return pick(d, drawLine, drawGrid)(d) }

// at draws a threshold.
func (c counts) at(d dice) engine.Request {
	c.request.At = []float64{float64(d.between(1, max(1, c.most)))}
	return c.request
}

func (c counts) dist(d dice) problem {
	r := c.at(d)
	if c.weights != nil {
		r.At[0] += 0.25 // which no sum ties with
	}
	if d.oneIn(4) { // which share its sample
		r.At = append(r.At, r.At[0]-1, r.At[0]+1)
	}
	return ofDist(r, allMethods, c.sf)
}

func (c counts) lowerTail(d dice) problem {
	r := c.at(d)
	r.At[0], r.LowerTail = r.At[0]+0.25, true
	p := ofDist(r, allMethods, func(t float64) float64 {
		_, cdf := c.split(t)
		return cdf
	})
	if p.chance < 0.01 || p.chance > 0.5 {
		return problem{}
	}
	return p
}

func (c counts) pmf(d dice) problem {
	if c.weights != nil {
		return problem{}
	}
	return ofPMF(c.at(d), c.sf)
}

// pairsOf returns a window of two continuous cells, and its sf.
func pairsOf(d dice) (engine.Request, tailAt) {
	cells := d.length(2, 200)
	if d.oneIn(3) {
		return spelled("uniform", fmt.Sprint(cells), "2", 2-d.scale(0.01, 0.9)), func(t float64) float64 { return pairTail(uniformDensity, cells, t, 1-t/2, t-1) }
	}
	return spelled("normal:0,1", fmt.Sprint(cells), "2", d.scale(1, 9)), func(t float64) float64 { return pairTail(normalDensity, cells, t, 14, 0) }
}

func continuousPairs(d dice) problem {
	r, truth := pairsOf(d)
	return ofDist(r, allMethods, truth).knownOnlyTo(quadratureError)
}

// rarePairs has events so rare that S > 1 is all but surely one pair of cells that a window can hold.
// Large windows have the most skewed weights.
func rarePairs(d dice) problem {
	const expected = 1e-5 // events in the region
	box := pick(d, []int{d.between(50, 3000)}, []int{d.between(5, 50), d.between(5, 50)}, []int{d.between(4, 12), d.between(4, 12), d.between(4, 12)})
	region, orderedPairs := make([]int, len(box)), 1.0
	for axis, window := range box {
		region[axis] = d.length(window, 6*window)
		orderedPairs *= float64(region[axis]*(2*window-1) - window*(window-1))
	}
	cells := float64(cellsIn(region))
	p := expected / cells
	r := spelled(fmt.Sprint("bernoulli:", p), spell(region), spell(box), 1)
	return ofDist(r, allMethods[:2], func(float64) float64 { return (orderedPairs - cells) / 2 * p * p }).knownOnlyTo(2 * expected)
}

func critical(d dice) problem {
	alpha := []float64{d.scale(1e-4, 0.3)}
	if d.oneIn(2) {
		// Every run finds its own value, so the quadrature is interpolated.
		r, truth := pairsOf(d)
		r.At, r.Alpha = nil, alpha
		if r.Model == "uniform" {
			return problem{}
		}
		return ofCritical(r, interpolated(truth)).knownOnlyTo(10 * quadratureError)
	}
	c := drawGrid(d)
	if c.weights != nil || c.sf(float64(c.most)) > alpha[0]/2 {
		return problem{}
	}
	c.request.Alpha = alpha
	return ofCritical(c.request, c.sf)
}

func powerOnCells(d dice) problem {
	c := drawCounts(d)
	if !c.isBernoulli() || c.request.Filter.Spec != "" || c.weights != nil || cellsIn(c.region) > 120 || len(c.region) > 1 && cellsIn(c.region[1:]) > 6 {
		return problem{}
	}
	r, inside := c.request, d.scale(0.3, 0.95)
	r.Alpha, r.Cluster.Spec, r.ClusterModels = []float64{d.scale(0.01, 0.2)}, spell(c.box), []string{fmt.Sprint("bernoulli:", inside)}
	if c.sf(float64(c.most)) > r.Alpha[0]/2 {
		return problem{}
	}
	windows := positions(c.region, c.box, c.wrapped...)
	return ofPower(r, func(t float64) (power float64) {
		for _, cluster := range windows {
			f := alike(cellsIn(c.region), c.masses...)
			for _, cell := range cluster {
				f.masses[cell] = []float64{1 - inside, inside}
			}
			power += f.anyOf(everywhere(windows, sumAbove(t))) / float64(len(windows))
		}
		return power
	})
}
