package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine"
)

// unevenLine is a series of Bernoulli or Poisson cells with a baseline, and a way to scan it.
type unevenLine struct {
	means             []float64
	isBernoulli       bool
	shortest, longest int
	bySum             bool
	alternative       string
}

func drawUnevenLine(d dice, cells int) unevenLine {
	l := unevenLine{isBernoulli: d.oneIn(2), alternative: "greater", longest: 2}
	mean := d.scale(0.02, 1)
	if l.isBernoulli {
		l.longest, mean = d.between(3, 8), d.scale(0.02, 0.5)
	}
	l.shortest, l.bySum = l.longest, d.oneIn(3)
	if !l.bySum {
		l.shortest = d.between(1, l.longest)
		l.alternative = pick(d, "greater", "two-sided")
	}
	isRough := d.oneIn(2)
	for cell := range cells {
		shape := 1 + 0.6*math.Sin(7*float64(cell)/float64(cells))
		if isRough {
			shape = 0.2 + 1.6*d.Float64()
		}
		l.means = append(l.means, mean*shape)
	}
	return l
}

func (l unevenLine) request() engine.Request {
	r := engine.Request{Model: "poisson", Alternative: l.alternative, Statistic: "likelihood-ratio", Baseline: engine.Array{Shape: []int{len(l.means)}, Values: l.means}}
	r.Window.Spec = fmt.Sprint(l.shortest, ":", l.longest)
	if l.isBernoulli {
		r.Model = "bernoulli"
	}
	if l.bySum {
		r.Statistic = "sum"
	}
	return r
}

// tail returns P(S > t) when some cells have a relative risk.
func (l unevenLine) tail(t float64, cluster []int, risk float64) float64 {
	const top = 24 // which alone is above any threshold here
	var f field
	for cell, mean := range l.means {
		own := 1.0
		if slices.Contains(cluster, cell) {
			own = risk
		}
		if l.isBernoulli {
			f.masses = append(f.masses, []float64{(1 - mean) / (1 - mean + own*mean), own * mean / (1 - mean + own*mean)})
		} else {
			f.masses = append(f.masses, massesOf(poissonMass(own*mean), top))
		}
	}
	var events []event
	for length := l.shortest; length <= l.longest; length++ {
		for _, cells := range positions([]int{len(l.means)}, []int{length}) {
			expected := sumOver(l.means, cells)
			events = append(events, event{cells, func(values []int) bool { return l.score(values, expected) > t*(1+tie/2) }})
		}
	}
	return f.anyOf(events)
}

func (l unevenLine) score(values []int, e float64) float64 {
	y, m := 0.0, float64(len(values))
	for _, value := range values {
		y += float64(value)
	}
	switch {
	case l.bySum:
		return y
	case y < e && l.alternative == "greater":
		return 0
	case l.isBernoulli:
		return deviance(y, e) + deviance(m-y, m-e)
	}
	return deviance(y, e) - (y - e)
}

// unevenCells judges a threshold alone, or as the rarer of two that share a sample.
func unevenCells(d dice) problem {
	l := drawUnevenLine(d, pick(d, d.between(10, 60), d.between(200, 600)))
	r, t := l.request(), d.scale(3, 25)
	if l.bySum {
		t = float64(d.between(2, 14))
	}
	r.At = pick(d, []float64{t}, []float64{t, t - 0.6})
	methods := []string{"auto", "importance", "montecarlo"}
	if len(l.means) > 100 {
		methods = append(methods, "local")
	}
	return ofDist(r, methods, func(t float64) float64 { return l.tail(t, nil, 1) })
}

// unevenPlans judges the size of a critical value, or a power.
func unevenPlans(d dice) problem {
	l := drawUnevenLine(d, d.between(12, 40))
	r := l.request()
	r.Alpha = []float64{d.scale(0.005, 0.2)}
	if l.isBernoulli && l.tail(float64(l.longest-1), nil, 1) > r.Alpha[0] && l.bySum { // no test would ever reject
		return problem{}
	}
	if d.oneIn(2) {
		p := ofCritical(r, func(t float64) float64 { return l.tail(t, nil, 1) })
		p.methods = []string{"importance"}
		return p
	}
	length, risk := d.between(2, 6), d.scale(2, 8)
	r.Cluster.Spec, r.ClusterModels = fmt.Sprint(length), []string{fmt.Sprint("risk:", risk)}
	places := positions([]int{len(l.means)}, []int{length})
	return ofPower(r, func(t float64) (power float64) {
		for _, cluster := range places {
			power += l.tail(t, cluster, risk) / float64(len(places))
		}
		return power
	})
}
