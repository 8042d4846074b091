package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// nearOneWindow takes the small tests, where the local method's bounds are wide, and long series, where they are narrow.
func nearOneWindow(d dice) problem {
	p := pick(d, againstBaseline, multinomial, shuffled, longBaseline, longBaseline, fewCases, fewCases)(d)
	const tiny, bulk = 30, 0.5 // there the upper bound stays at 1, and so the width that the lower one needs cannot be judged
	if cellsIn(p.request.Data.Shape) < tiny && p.chance > bulk {
		return problem{}
	}
	p.methods = []string{"local"}
	if len(p.request.Data.Shape) == 1 && p.request.Conditional {
		p.methods = append(p.methods, "auto", "montecarlo") // which draws these case by case
	}
	return p
}

// longBaseline has means so close together that many share a band.
func longBaseline(d dice) problem {
	const top = 20 // which alone reaches any ratio here
	s, mean := scan{region: []int{d.between(200, 1000)}, boxes: pick(d, [][]int{{2}}, [][]int{{1}, {2}})}, d.scale(0.05, 1)
	for range s.region[0] {
		s.baseline, s.data = append(s.baseline, mean*(1+d.Float64())), append(s.data, 0)
	}
	first := d.IntN(s.region[0] - 1)
	s.data[first], s.data[first+1] = float64(d.between(2, 6)), float64(d.between(1, 6))
	return ofTest(s.request("poisson", false), func(t float64) float64 {
		return s.counted(top, poissonMass).anyOf(s.reaching(t, func(y, e float64) float64 { return when(y > e, deviance(y, e)-(y-e)) }))
	})
}

// fewCases shuffles a few 1s along a series, as a permutation or as Bernoulli cells given their total.
func fewCases(d dice) problem {
	cells, window := d.between(600, 1500), d.between(3, 6)
	s := scan{region: []int{cells}, boxes: [][]int{{window}}, data: make([]float64, cells)}
	together := d.between(2, 3)
	for i := range d.between(5, 12) {
		s.data[i+max(0, i+1-together)*window] = 1
	}
	r := s.request(pick(d, "empirical", "bernoulli"), true)
	r.Statistic = ""
	share := floats.Sum(s.data) / float64(cells)
	return ofTest(r, func(t float64) float64 {
		return s.given(alike(cells, 1-share, share)).anyOf(everywhere(positions(s.region, s.boxes[0]), sumAbove(t-1)))
	})
}

// powerInBox takes a line of trials that is long enough for only a box round the cluster to be simulated.
func powerInBox(d dice) problem {
	cells, window, cluster := d.between(500, 3000), d.between(4, 6), d.between(2, 9)
	outside, inside := d.scale(0.01, 0.1), d.scale(0.1, 0.95)
	r := spelled(fmt.Sprint("bernoulli:", outside), fmt.Sprint(cells), fmt.Sprint(window))
	r.Alpha, r.Cluster.Spec, r.ClusterModels = []float64{d.scale(0.01, 0.2)}, fmt.Sprint(cluster), []string{fmt.Sprint("bernoulli:", inside)}
	if float64(cells)*math.Pow(outside, float64(window)) > r.Alpha[0]/2 { // no test would ever reject
		return problem{}
	}
	windows := positions([]int{cells}, []int{window})
	return ofPower(r, func(t float64) float64 {
		at := func(place int) float64 {
			f := alike(cells, 1-outside, outside)
			for cell := range cluster {
				f.masses[place+cell] = []float64{1 - inside, inside}
			}
			return f.anyOf(everywhere(windows, sumAbove(t)))
		}
		// The line's two ends are alike, and so are all the places more than a few windows from them.
		places, nearEnd := cells-cluster+1, 4*window
		total := float64(places-2*nearEnd) * at(places/2)
		for place := range nearEnd {
			total += 2 * at(place)
		}
		return total / float64(places)
	}).knownOnlyTo(1e-7)
}
