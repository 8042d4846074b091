package main

import (
	"context"
	"fmt"
	"math/bits"

	"github.com/scanstat/scanstat/engine"
)

// markovSums follows every pattern of a window's cells.
func markovSums(d dice) problem {
	a, b, window := d.scale(0.003, 0.9), 1-d.scale(0.02, 0.9), d.between(3, 12)
	cells, t := d.length(window, 600), d.between(1, window-1)
	r := spelled(fmt.Sprintf("markov:%v,%v", a, b), fmt.Sprint(cells), fmt.Sprint(window), float64(t))
	return ofDist(r, []string{"auto", "bounds", "montecarlo"}, func(float64) (sf float64) {
		mass := make([]float64, 1<<window)
		mass[0], mass[1] = (1-b)/(a+1-b), a/(a+1-b)
		for range cells {
			next := make([]float64, len(mass))
			for pattern, chance := range mass {
				if bits.OnesCount(uint(pattern)) > t {
					sf += chance
					continue
				}
				one, shifted := []float64{a, b}[pattern&1], pattern<<1%len(mass)
				next[shifted] += chance * (1 - one)
				next[shifted|1] += chance * one
			}
			mass = next
		}
		return sf
	})
}

// momentsOnLine judges the mean or the variance, scaled to a chance, against sums of the exact tails.
func momentsOnLine(d dice) problem {
	p, window, isVariance := d.scale(0.03, 0.5), d.between(3, 10), d.oneIn(2)
	cells := d.length(window, 300)
	var mean, square float64
	for t := range window {
		sf, _ := counts{masses: []float64{1 - p, p}, region: []int{cells}, box: []int{window}}.split(float64(t))
		mean, square = mean+sf, square+float64(2*t+1)*sf
	}
	r := engine.Request{Model: fmt.Sprint("bernoulli:", p), Region: fmt.Sprint(cells), Window: engine.Window{Spec: fmt.Sprint(window)}, Moments: true}
	const bulk = 0.5 // which plain simulation sees
	return problem{request: r, methods: allMethods, chance: bulk, knownTo: 1e3 * rounding, read: func(ctx context.Context, r engine.Request) (reading, error) {
		result, err := engine.Dist(ctx, r)
		if err != nil {
			return reading{}, err
		}
		value, halfWidth, truth := *result.Moments.Mean, *result.Moments.MeanError, mean
		if isVariance {
			value, halfWidth, truth = *result.Moments.Variance, *result.Moments.VarianceError, square-mean*mean
		}
		scale := bulk / truth
		return reading{value * scale, bulk, engine.Accuracy{Error: new(halfWidth * scale), Method: r.Method}}, nil
	}}
}
