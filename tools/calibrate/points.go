package main

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/combin"
	"gonum.org/v1/gonum/stat/distuv"
)

// number is the law of the number of points in a region.
type number struct {
	model     string
	isPoisson bool
	mass      func(n float64) float64
	most      float64 // beyond which the mass is negligible
}

func drawNumber(d dice, volume, mean float64) number {
	rate := d.scale(mean/volume, 1.01*mean/volume)
	switch trials := math.Floor(4*rate*volume + 1e-9); {
	case mean >= 2 && d.oneIn(3):
		n := math.Round(mean)
		return number{fmt.Sprint("uniform-points:", n), false, func(k float64) float64 { return when(k == n, 1) }, n}
	case trials >= 2 && d.oneIn(4):
		return number{fmt.Sprintf("binomial-process:%v,0.25", 4*rate), false, distuv.Binomial{N: trials, P: 0.25}.Prob, trials}
	}
	return number{fmt.Sprint("poisson-process:", rate), true, distuv.Poisson{Lambda: rate * volume}.Prob, 60 + 4*mean}
}

// mixed returns the problem of a line, from the sf for each number of points.
func (n number) mixed(length, t float64, given func(n float64) float64) problem {
	methods := wholeMethods
	if n.isPoisson {
		methods = allMethods
	}
	return ofDist(spelled(n.model, fmt.Sprint(length), "1", t), methods, func(float64) (sf float64) {
		for k := t + 1; k <= n.most; k++ {
			if mass := n.mass(k); mass > 0 {
				sf += mass * given(k)
			}
		}
		return sf
	})
}

// anyPair is the chance that some gap between n uniform points on a line is shorter than 1.
func anyPair(n, length float64) float64 {
	return -math.Expm1(n * math.Log1p(-min(1, (n-1)/length)))
}

func pointPairs(d dice) problem {
	length := 1 + pick(d, d.scale(0.05, 1), d.scale(1, 12), d.scale(3, 12), d.scale(12, 500))
	mean := math.Sqrt(length) * d.scale(0.005, 2)
	return drawNumber(d, length, mean).mixed(length, 1, func(n float64) float64 { return anyPair(n, length) })
}

// pointCrowds takes a line of up to two windows, or a window that holds most of a fixed number of points.
func pointCrowds(d dice) problem {
	if d.oneIn(3) { // by Naus (1965)
		length, n := 2+d.scale(0.1, 20), float64(d.between(4, 24))
		k := float64(d.between(int(n)/2+1, int(n)))
		return ofDist(spelled(fmt.Sprint("uniform-points:", n), fmt.Sprint(length), "1", k-1), wholeMethods, func(float64) float64 {
			count := distuv.Binomial{N: n, P: 1 / length}
			sf := (k*length - n - 1) * count.Prob(k)
			for more := k; more <= n; more++ {
				sf += 2 * count.Prob(more)
			}
			return sf
		})
	}
	length, mean := 1+d.scale(0.02, 0.99), d.scale(0.5, 25)
	t := math.Floor(mean/length + math.Sqrt(mean/length)*d.scale(0.3, 7) + 1)
	return drawNumber(d, length, mean).mixed(length, t, func(n float64) float64 { return onShortLine(int(n), int(t), length) })
}

// onShortLine returns P(S > t) for n uniform points on at most two windows. As the window slides, those
// in the first stretch leave it and those in the last enter, in a random order, so the reflection principle applies.
func onShortLine(n, t int, length float64) (sf float64) {
	logChoose := func(n, k int) float64 { return combin.LogGeneralizedBinomial(float64(n), float64(k)) }
	end := (length - 1) / length
	for entering := range n + 1 {
		for leaving := range n - entering + 1 {
			moving, rise := entering+leaving, t+1-(n-entering)
			chance := math.Exp(logChoose(n, moving) + logChoose(moving, entering) + float64(moving)*math.Log(end) + float64(n-moving)*math.Log1p(-2*end))
			switch {
			case rise <= max(0, entering-leaving):
				sf += chance
			case rise <= entering:
				sf += chance * math.Exp(logChoose(moving, leaving+rise)-logChoose(moving, leaving))
			}
		}
	}
	return sf
}

// pointsInSpace has an exact answer when the window must hold all the points. The others are simulated.
func pointsInSpace(d dice) problem {
	p := pattern{region: make([]float64, pick(d, 2, 2, 3)), poisson: !d.oneIn(3)}
	isDisc, volume := len(p.region) == 2 && d.oneIn(3), 1.0
	for axis := range p.region {
		p.region[axis] = when(isDisc, 1) + 1 + pick(d, d.scale(0.1, 1), d.scale(3, 6), d.scale(3, 6))
		volume *= p.region[axis]
	}
	p.number = float64(d.between(3, 12))
	model, methods := fmt.Sprint("uniform-points:", p.number), wholeMethods
	if p.poisson {
		model, methods = fmt.Sprintf("poisson-process:%.14g", p.number/volume), allMethods
	}
	r := spelled(model, spell(p.region), spell(slices.Repeat([]int{1}, len(p.region))), float64(d.between(1, 6)))
	switch {
	case isDisc:
		r.Window.Spec, r.At[0] = "circle:1", math.Ceil(p.number*math.Pi/volume)+1
		if r.At[0] >= p.number {
			return problem{}
		}
		return ofDist(r, methods, p.discTail).knownOnlyTo(averagingError)
	case p.poisson:
		return ofDist(r, methods, p.boxTail).knownOnlyTo(averagingError)
	}
	r.At[0] = p.number - 1
	return ofDist(r, methods, func(float64) float64 {
		fits := 1.0
		for _, length := range p.region { // the law of the range of uniforms
			fits *= math.Pow(length, -p.number) * (p.number*length - p.number + 1)
		}
		return fits
	})
}

// powerOnPoints takes a level at which the test rejects on any pair.
func powerOnPoints(d dice) problem {
	const stepsInWindow = 200
	length, cluster := float64(d.between(3, 60))/2, float64(d.between(1, 3))/2
	rate, inside := d.scale(0.02, 0.2)/math.Sqrt(length), d.scale(0.3, 4)
	// With g(x) the chance of no pair up to x over that of no point, g'(x) = rate(x) g(x − 1).
	pairs := func(from, to int) float64 {
		g, mean := []float64{1}, 0.0
		for i := range int(length * stepsInWindow) {
			step := rate / stepsInWindow
			if from <= i && i < to {
				step = inside / stepsInWindow
			}
			g, mean = append(g, g[i]+step*(g[max(0, i-stepsInWindow)]+g[max(0, i+1-stepsInWindow)])/2), mean+step
		}
		return 1 - g[len(g)-1]*math.Exp(-mean)
	}
	r := spelled(fmt.Sprint("poisson-process:", rate), fmt.Sprint(length), "1")
	r.Alpha = []float64{math.Sqrt(pairs(0, 0) * -math.Expm1(-rate*length))}
	r.Cluster.Spec, r.ClusterModels = fmt.Sprint(cluster), []string{fmt.Sprint("poisson-process:", inside)}
	return ofPower(r, func(critical float64) (power float64) {
		if critical != 1 {
			return math.NaN()
		}
		last := int((length - cluster) * stepsInWindow)
		for from := range last + 1 { // by the trapezoid rule
			power += pairs(from, from+int(cluster*stepsInWindow)) * (1 - when(from == 0 || from == last, 0.5)) / float64(max(1, last))
		}
		return power * (1 + when(last == 0, 1))
	}).knownOnlyTo(quadratureError)
}
