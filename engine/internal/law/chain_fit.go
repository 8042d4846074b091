package law

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/input"
)

// steps counts how often each value follows each.
type steps [2][2]float64

// stepsInto counts those that end at the cells from first up to end.
func stepsInto(cells []float64, first, end int) (s steps) {
	for i := max(1, first); i < min(end, len(cells)); i++ {
		s[int(cells[i-1])][int(cells[i])]++
	}
	return s
}

func (s steps) less(part steps) steps {
	return steps{{s[0][0] - part[0][0], s[0][1] - part[0][1]}, {s[1][0] - part[1][0], s[1][1] - part[1][1]}}
}

// logLikelihood is that of the chain that fits the steps best.
func (s steps) logLikelihood() (sum float64) {
	for _, from := range s {
		for _, count := range from {
			if count > 0 {
				sum += count * math.Log(count/(from[0]+from[1]))
			}
		}
	}
	return sum
}

// chanceOfOne is the share of 1s after a value. Half a step of each kind keeps it from 0 and 1.
func (s steps) chanceOfOne(after int) float64 {
	zeros, ones := s[after][0], s[after][1]
	if zeros == 0 || ones == 0 {
		zeros, ones = zeros+0.5, ones+0.5
	}
	return ones / (zeros + ones)
}

// CheckBinary refuses a series that a model of the family Markov cannot give. name describes the i-th cell.
func CheckBinary(model Model, cells []float64, name func(i int) string) error {
	if i := slices.IndexFunc(cells, func(x float64) bool { return x != 0 && x != 1 }); i >= 0 {
		return input.Errorf("model", model.Spec, "it needs 0s and 1s, but %s is %v", name(i), cells[i])
	}
	if model.Chain == nil {
		return nil
	}
	chances := model.Chain.Stationary()
	for i, x := range cells {
		if chances[int(x)] == 0 {
			return input.Errorf("model", model.Spec, "%s is %v, which it cannot give there", name(i), x)
		}
		chances = model.Chain.Next[int(x)]
	}
	return nil
}

// FitChain returns a model's chain, and whether that was given or fitted. The cells have passed
// CheckBinary, and their most unusual stretch has some length from a start.
//
// A true cluster would raise the fitted chance of a long run, and so hide itself. But always to leave
// out the fullest stretch would lower that chance under the null. So the stretch, or a wider one round
// it, is left out only if its steps differ from the rest by more than any stretch's would by chance.
func FitChain(model Model, cells []float64, start, length int) (_ *Chain, source string) {
	// oddsAgainst is about 10 tries for each stretch that fits in the series, over a level of 2%.
	const oddsAgainst = 500
	if model.Chain != nil {
		return model.Chain, "given"
	}
	all := stepsInto(cells, 0, len(cells))
	kept, strongest := all, math.Log(oddsAgainst*float64(len(cells))/float64(max(1, length)))
	for margin := 0; 2*(length+2*margin) <= len(cells); margin = max(2*margin, length/2, 1) {
		inside := stepsInto(cells, start-margin, start+length+margin+1)
		outside := all.less(inside)
		logRatio := inside.logLikelihood() + outside.logLikelihood() - all.logLikelihood()
		if logRatio > strongest {
			kept, strongest = outside, logRatio
		}
	}
	return NewChain(kept.chanceOfOne(0), kept.chanceOfOne(1)), "fitted"
}
