package line

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/haiman"
)

// Scattered is a line on which each of some trials puts, with some chance, a uniform point.
// Its windows compete for the points, so those that do not overlap are slightly dependent.
type Scattered struct {
	Trials, Chance float64
	Length         float64
}

// odds returns those of a trial's landing in a length, when it has missed another.
func (s Scattered) odds(length, missed float64) float64 {
	return s.Chance * length / max(0, s.Length-s.Chance*(missed+length))
}

// start is Events.Start, with the second window's count drawn from the trials that the first has left.
func (s Scattered) start(level int) (Start, error) {
	k := level + 1
	y, err := binomialTable(s.Trials, s.odds(1, 0))
	if err != nil {
		return Start{}, err
	}
	other, err := binomialTable(max(0, s.Trials-float64(k)), s.odds(1, 1))
	if err != nil {
		return Start{}, err
	}
	tail, rounding := y.atLeast(k), y.rounding()+other.rounding()
	// Both windows exceed no more often than if the first had taken only k.
	most := (2*tail + y.at(k)*other.shortfall(k-1)) * (1 + rounding)
	least := max(tail, most-tail*other.atLeast(k)) * (1 - 4*rounding)
	flux := y.at(k) * other.shortfall(k)
	return Start{
		one:     rounded(tail, y.below(k), rounding, 0),
		two:     Between(hazardOf(least, 1-least), hazardOf(most, 1-most)),
		fluxLow: flux * (1 - rounding), fluxHigh: flux*(1+rounding) + 1e-300, cells: math.Inf(1),
	}, nil
}

// Open returns the hazard of a line of at least 2 windows, by haiman.Total.
func (s Scattered) Open(level int) (haiman.Hazard, error) { return s.extended(level, Start.Open) }

// extended corrects a hazard that takes far windows to be independent.
func (s Scattered) extended(level int, hazard func(Start, float64) haiman.Hazard) (haiman.Hazard, error) {
	start, err := s.start(level)
	if err != nil {
		return haiman.Hazard{}, err
	}
	more := s
	more.Trials++
	next, err := more.start(level)
	if err != nil {
		return haiman.Hazard{}, err
	}
	independent := hazard(start, s.Length)
	if !(0 < independent.Low && independent.Low < math.Inf(1)) {
		return independent, nil
	}
	const likely = 0.25 // as a hazard, beyond which the first windows leave the others far from their share of points
	if start.two.High > likely {
		return Between(independent.Low, math.Inf(1)), nil
	}
	growth := math.Log(hazard(next, s.Length).Low / independent.Low)
	fixed := haiman.Total{Trials: s.Trials, Growth: growth}.Correct(independent)
	return Between(fixed.Low, fixed.High), nil
}

// Short is Events.Short for a fixed number N of points, whose Chance is 1.
//
// With n points in the two ends, some window holds k when the ends hold n − e in one, for e = N − k.
// Naus (1965) gives that chance as 2 P(B ≤ e) + (n − 2e − 1) P(B = e), with B binomial on n
// fair trials, and as 1 for n ≤ 2e + 1. The first term is the sum of P(B = e) from n trials on.
func (s Scattered) Short(level int) (haiman.Hazard, error) {
	ends, err := binomialTable(s.Trials, s.odds(2*(s.Length-1), 0))
	if err != nil {
		return haiman.Hazard{}, err
	}
	e := int(s.Trials) - level - 1
	first := 2*e + 1
	var weights []float64
	for n, w := first, 1.0; w > 1e-307; n++ {
		weights = append(weights, w)
		w *= float64(n+1) / float64(2*(n+1-e))
	}
	floats.Scale(1/floats.Sum(weights), weights)
	b, _ := newTable(first, weights, nil)
	sf := ends.below(first)
	for i, chance := range ends.mass {
		if n := ends.first + i; n >= first {
			sf += chance * (b.atLeast(n) + float64(n-first)*b.at(n))
		}
	}
	return rounded(sf, 1-sf, 0, sf*(ends.rounding()+2*b.rounding())), nil
}
