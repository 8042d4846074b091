package law

import "math"

// Events reports whether a cell counts the successes in some trials, and if so in how many
// and with what mean. A Poisson cell has infinitely many trials.
func (l *Law) Events() (trials, mean float64, ok bool) {
	lattice, ok := l.Lattice.(counts)
	return lattice.most, l.Mean, ok && lattice.b <= 0
}

// PoissonMasses is Masses for a Poisson law, whose values are first, first + 1, …
func PoissonMasses(mean float64) (first int, chances []float64, err error) {
	return poisson(mean).consecutiveMasses()
}

// BinomialMasses is PoissonMasses for a binomial law. It takes the odds of a success, which
// keep their precision when failures are rare.
func BinomialMasses(trials, odds float64) (first int, chances []float64, err error) {
	if math.IsInf(odds, 1) {
		return int(trials), []float64{1}, nil
	}
	return countLaw(trials*odds, -odds, trials).consecutiveMasses()
}

func (l *Law) consecutiveMasses() (first int, chances []float64, err error) {
	values, chances, err := l.Masses()
	if err != nil {
		return 0, nil, err
	}
	return int(l.Origin) + int(values[0]), chances, nil
}
