package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scanstat/scanstat/engine"
)

// ratio is a window's log likelihood ratio, as docs/data.md defines it, from its sum and its cells' baseline.
type ratio func(sum, baseline float64) float64

// scan is an observed grid with a baseline, and the windows that scan it.
type scan struct {
	region         []int
	boxes          [][]int
	data, baseline []float64
}

// tie is the relative gap below which two ratios are equal.
const tie = 1e-9

func (s scan) request(model string, conditional bool) engine.Request {
	r := engine.Request{Model: model, Conditional: conditional, Statistic: "likelihood-ratio", Data: engine.Array{Shape: s.region, Values: s.data}}
	if s.baseline != nil {
		r.Baseline = engine.Array{Shape: s.region, Values: s.baseline}
	}
	for _, box := range s.boxes {
		r.Windows = append(r.Windows, engine.Window{Spec: spell(box)})
	}
	return r
}

// reaching returns for each window the event that its ratio is at least t. With no baseline, each cell's is 1.
func (s scan) reaching(t float64, of ratio) (events []event) {
	for _, box := range s.boxes {
		for _, cells := range positions(s.region, box) {
			baseline := float64(len(cells))
			if s.baseline != nil {
				baseline = sumOver(s.baseline, cells)
			}
			events = append(events, event{cells, func(values []int) bool {
				sum := 0
				for _, value := range values {
					sum += value
				}
				return of(float64(sum), baseline) >= t*(1-tie)
			}})
		}
	}
	return events
}

func sumOver(values []float64, cells []int) (sum float64) {
	for _, cell := range cells {
		sum += values[cell]
	}
	return sum
}

// counted has a law for each cell's baseline, with values up to top.
func (s scan) counted(top int, mass func(baseline float64) func(float64) float64) (f field) {
	for _, b := range s.baseline {
		f.masses = append(f.masses, massesOf(mass(b), top))
	}
	return f
}

func (s scan) given(f field) field {
	f.worth, f.total = func(value int) int { return value }, int(floats.Sum(s.data))
	return f
}

func poissonMass(mean float64) func(float64) float64 { return distuv.Poisson{Lambda: mean}.Prob }

// deviance is y ln(y/e), with its limit at 0.
func deviance(y, e float64) float64 {
	if y == 0 {
		return 0
	}
	return y * math.Log(y/e)
}

func when(counts bool, ratio float64) float64 {
	if counts {
		return ratio
	}
	return 0
}

// againstBaseline takes a series of uneven Poisson means, with a high or a low cluster.
func againstBaseline(d dice) problem {
	const top = 45 // which alone reaches any ratio here for high clusters, and none for low ones
	isLow, mean := d.oneIn(4), d.scale(0.05, 2)
	if isLow {
		mean = d.scale(2, 5)
	}
	s := scan{region: []int{d.length(3, 40)}, boxes: pick(d, [][]int{{1}, {2}}, [][]int{{2}}, [][]int{{1}, {2}, {3}})}
	for range s.region[0] {
		s.baseline = append(s.baseline, mean*d.scale(0.5, 2))
		s.data = append(s.data, math.Round(s.baseline[len(s.data)]))
	}
	for first, i := d.IntN(s.region[0]-1), 0; i < 2; i++ {
		s.data[first+i] = when(!isLow, s.data[first+i]+float64(d.between(1, 7))) + when(isLow, float64(d.IntN(2)))
	}
	r := s.request("poisson", false)
	if isLow {
		r.Alternative = "less"
	}
	return ofTest(r, func(t float64) float64 {
		return s.counted(top, poissonMass).anyOf(s.reaching(t, func(y, e float64) float64 {
			return when(y > e != isLow, deviance(y, e)-(y-e))
		}))
	})
}

// drawPlot returns a few cases among uneven populations, with a cluster in a block of four cells.
func drawPlot(d dice, mostInCell int) scan {
	s := scan{region: []int{d.length(2, 8), d.between(2, 3)}, boxes: pick(d, [][]int{{1, 2}, {2, 2}}, [][]int{{2, 2}}, [][]int{{2, 1}})}
	for range cellsIn(s.region) {
		s.baseline, s.data = append(s.baseline, float64(d.between(3, 9))), append(s.data, when(d.oneIn(5), 1))
	}
	for _, cell := range pick(d, positions(s.region, []int{2, 2})...) {
		s.data[cell] = float64(d.between(mostInCell/2, mostInCell))
	}
	return s
}

func conditional(d dice) problem {
	return pick(d, multinomial, hypergeometric, shuffled, shuffled, centred)(d)
}

func multinomial(d dice) problem {
	s := drawPlot(d, d.between(1, 3))
	return ofTest(s.request("poisson", true), func(t float64) float64 {
		return s.given(s.counted(int(floats.Sum(s.data))+1, poissonMass)).anyOf(s.reaching(t, s.poissonRatio()))
	})
}

// poissonRatio is Kulldorff's, given the total.
func (s scan) poissonRatio() ratio {
	n, all := floats.Sum(s.data), floats.Sum(s.baseline)
	return func(y, population float64) float64 {
		e := n * population / all
		return when(y > e && population < all, deviance(y, e)+deviance(n-y, n-e))
	}
}

func hypergeometric(d dice) problem {
	s := drawPlot(d, d.between(1, 3))
	n, all := floats.Sum(s.data), floats.Sum(s.baseline)
	people := func(m float64) func(float64) float64 { return distuv.Binomial{N: m, P: 0.1}.Prob }
	return ofTest(s.request("binomial", true), func(t float64) float64 {
		return s.given(s.counted(int(n)+1, people)).anyOf(s.reaching(t, func(y, m float64) float64 {
			e := n * m / all
			return when(y > e, deviance(y, e)+deviance(m-y, m-e)+deviance(n-y, n-e)+deviance(all-m-n+y, all-m-n+e))
		}))
	})
}

// shuffled takes values of 0, 1 and 2. Cells that are alike, given how many have each value, are a shuffle.
func shuffled(d dice) problem {
	s := drawPlot(d, 2)
	s.baseline = nil
	cells := len(s.data)
	mean, variance := stat.PopMeanVariance(s.data, nil)
	f := alike(cells, 1, 1, 1)
	f.worth = func(value int) int { return []int{0, 1, cells + 1}[value] }
	for _, x := range s.data {
		f.total += f.worth(int(x))
	}
	return ofTest(s.request("empirical", true), func(t float64) float64 {
		return f.anyOf(s.reaching(t, func(y, k float64) float64 {
			return when(y > k*mean, math.Pow(y-k*mean, 2)/(2*variance)*(1/k+1/(float64(cells)-k)))
		}))
	})
}

// centred takes normal cells whose mean is not known, by plain simulation.
func centred(d dice) problem {
	s := drawPlot(d, 2)
	s.baseline = nil
	return ofTest(s.request("normal:0,1", true), func(t float64) float64 {
		x, windows := make([]float64, len(s.data)), s.reaching(t, nil)
		return averaged(func(rng *rand.Rand) float64 {
			for i := range x {
				x[i] = rng.NormFloat64()
			}
			mean := stat.Mean(x, nil)
			return when(slices.ContainsFunc(windows, func(w event) bool {
				k := float64(len(w.cells))
				excess := sumOver(x, w.cells) - k*mean
				return excess > 0 && excess*excess/2*(1/k+1/(float64(len(x))-k)) >= t
			}), 1)
		})
	}).knownOnlyTo(averagingError)
}

// smallMap takes places in a row, and as zones the stretches of up to three of them.
func smallMap(d dice) problem {
	s := scan{region: []int{d.between(4, 14)}, boxes: [][]int{{1}, {2}, {3}}[:d.between(1, 3)]}
	var areas engine.Areas
	for i := range s.region[0] {
		s.baseline, s.data = append(s.baseline, d.scale(100, 2000)), append(s.data, float64(d.IntN(2)))
		areas.Data.ID = append(areas.Data.ID, fmt.Sprint(i))
	}
	s.data[d.IntN(s.region[0])] += float64(d.between(1, 10))
	for _, box := range s.boxes {
		for _, places := range positions(s.region, box) {
			areas.Zones = append(areas.Zones, areas.Data.ID[places[0]:][:len(places)])
		}
	}
	areas.Data.Value, areas.Data.Population = s.data, s.baseline
	r := engine.Request{Areas: areas, Model: "poisson", MinCases: new(1), MaxClusters: new(1)}
	s.baseline = floats.ScaleTo(make([]float64, len(s.data)), 1e-3, s.baseline)
	return ofTest(r, func(t float64) float64 {
		return s.given(s.counted(int(floats.Sum(s.data))+1, poissonMass)).anyOf(s.reaching(t, s.poissonRatio()))
	})
}
