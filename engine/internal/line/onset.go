package line

import (
	"math"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

// OnsetCost returns that of a replicate of OnsetJob.
func (s Scattered) OnsetCost() float64 { return 300 + 350*s.Length }

// OnsetJob returns importance sampling on a folded line, for tails that Folding would seldom hit.
//
// Either the last window exceeds, or there is a last one that does. That holds exactly k points, one
// of them at its start, and such windows come at the rate k P(Y = k). A replicate plants one at a
// uniform place, and folds the line from there on to find the chance that no later window holds k.
func (s Scattered) OnsetJob(session *estimate.Session, row *estimate.Row) (*estimate.Job, error) {
	plan, unit, err := s.onsetPlan(session.Stream("onset"), int(row.Level))
	return weightedJob(row, plan, unit), err
}

// onsetPlan also returns the tail that a weight of 1 stands for.
func (s Scattered) onsetPlan(seed uint64, level int) (_ *kernels.Plan, unit float64, _ error) {
	y, err := binomialTable(s.Trials, s.odds(1, 0))
	if err != nil {
		return nil, 0, err
	}
	k := level + 1
	atEnd, onsets := y.atLeast(k), float64(k)*y.at(k)*(s.Length-1)
	unit = atEnd + y.at(k)*(s.Length-1)*max(1, y.shortfall(k))
	const precision = 40 // of the determinants' terms beside the planted one's, as a power of e
	rarity := precision - math.Log(y.at(k))
	return weighingPlan(seed, level, s.OnsetCost(), func() weigher {
		o := &onset{Scattered: s, k: k, rarity: rarity, heights: make([]int, 2*int(s.Length)+2)}
		return func(stream *variate.Xoroshiro) float64 { return (atEnd + float64(onsets*o.lastChance(stream))) / unit }
	}), unit, nil
}

type onset struct {
	Scattered
	k       int
	rarity  float64
	heights []int
	paths   paths
}

func (o *onset) lastChance(stream *variate.Xoroshiro) float64 {
	whole, part := math.Modf(1 + float64(stream.Uniform()*(o.Length-1)))
	heights, lengths := o.heights[:2*int(whole)+2], [2]float64{part, 1 - part}
	planted := variate.BinomialSampler(float64(o.k-1), part)
	heights[1], heights[2] = planted.From(stream), o.k-1
	for i := 2; i+1 < len(heights); i++ {
		before := float64(i/2) + float64(float64(i%2)*part)
		next := o.after(before, heights[i]+1, lengths[i%2])
		heights[i+1] = heights[i] + next.From(stream)
		if heights[i+1]-heights[i-1] >= o.k {
			return 0
		}
	}
	mean := o.Trials * o.Chance / o.Length
	rises := [2]rise{poissonRise(mean*lengths[0], o.rarity), poissonRise(mean*lengths[1], o.rarity)}
	return o.paths.clear(heights, o.k, &rises, part == 0)
}
