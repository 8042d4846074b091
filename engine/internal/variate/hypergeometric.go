package variate

import "math"

// DrawHypergeometric draws how many of some events fall on a part of the trials, each of which holds at most one.
// It thins a binomial draw, in a time that grows as the square root of the events.
func DrawHypergeometric(s *Xoroshiro, events, part, trials float64) float64 {
	if 2*events > trials { // with no more than half, over two draws in three are kept
		return part - DrawHypergeometric(s, trials-events, part, trials)
	}
	// step is the ratio of the two laws' chances at x + 1, over that at x. It falls, and passes 1 at the peak.
	step := func(x float64) float64 { return (1 - x/part) / (1 - (events-x-1)/(trials-part)) }
	binomial, peak := BinomialSampler(events, part/trials), math.Ceil((events-1)*part/trials)
	for {
		drawn := float64(binomial.From(s))
		if drawn > part || events-drawn > trials-part {
			continue
		}
		kept := 1.0
		for x := max(0, peak); x < drawn; x++ {
			kept *= step(x)
		}
		for x := drawn; x < peak; x++ {
			kept /= step(x)
		}
		if s.Uniform() < kept {
			return drawn
		}
	}
}
