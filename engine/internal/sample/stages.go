package sample

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/engine/internal/haiman"
	"github.com/scanstat/scanstat/kernels"
)

// Stages reads a sum of stages, each of which is the mean weight of some replicates.
// Those of a stage come in scans, which are independent of each other.
//
// The tally has, for each stage, the number of its scans, and then for each event: the sum
// of the squares of the scans' Combination, and for each small region the sums of their
// positive and of their negative weights. A weight of 1 is kernels.WeightUnit.
type Stages struct {
	Axes []haiman.Axis `json:"axes"`
	// Scales turn a mean weight into a chance, for each event.
	Scales []float64 `json:"scales"`
	// Combination of the small regions' chances is, to the first order, in proportion to the region's hazard.
	Combination []float64 `json:"combination"`
	// PairsApart times the square of the first region's chance is the mean of a control variate that the weights hold, for each region.
	PairsApart []float64 `json:"pairs_apart"`
	Stages     []Stage   `json:"stages"`
}

// Stage has the constants of one of the Stages.
type Stage struct {
	Lanes int `json:"lanes"` // replicates in a scan
	// Period tells apart the ways of dealing out the replicates.
	Period int64 `json:"period"`
	// Variance is a guess at that of a replicate, relative to the square of the whole estimate.
	// Jump is one at the square of a weight that is not 0, likewise.
	Variance float64 `json:"variance"`
	Jump     float64 `json:"jump"`
}

// StageSums returns how many sums a stage has in a tally.
func StageSums(events, regions int) int { return 1 + events*(1+2*regions) }

// AddScan tallies a scan of a stage, from its weights for each event and small region.
func AddScan(into *kernels.Tally, stage int, weights, combination []float64) {
	regions := len(combination)
	sums := into.Sums[stage*StageSums(len(weights)/regions, regions):]
	sums[0].Add(1)
	for sums = sums[1:]; len(weights) > 0; sums, weights = sums[1+2*regions:], weights[regions:] {
		combined := 0.0
		for region, weight := range weights[:regions] {
			combined += float64(weight * combination[region])
			units := int64(weight * kernels.WeightUnit)
			sums[1+2*region+int(uint64(units)>>63)].Add(uint64(max(units, -units)))
		}
		sums[0].AddSquare(uint64(int64(math.Abs(combined) * kernels.WeightUnit)))
	}
}

// Read implements Reader.
func (s *Stages) Read(tally *kernels.Tally, i int) Reading {
	regions := len(s.Combination)
	r := Reading{Replicates: tally.Replicates, Axes: s.Axes, Weighted: true, OneVariance: true, Chances: make([]float64, regions)}
	samples := make([]stageSample, len(s.Stages))
	for index, stage := range s.Stages {
		sums := tally.Sums[index*StageSums(len(s.Scales), regions):]
		own := stageSample{Stage: stage, scans: sums[0].Float()}
		if own.scans == 0 {
			return r
		}
		sums = sums[1+i*(1+2*regions):]
		own.squares = sums[0].Float()
		for region, coefficient := range s.Combination {
			sum := sums[1+2*region].Float() - sums[2+2*region].Float()
			r.Chances[region] += sum / own.replicates()
			own.total += coefficient * sum
		}
		samples[index] = own
	}
	// The chances are still in the units of a weight.
	unit := s.Scales[i] / kernels.WeightUnit
	floats.AddScaled(r.Chances, -unit*r.Chances[0]*r.Chances[0], s.PairsApart)
	mean := floats.Dot(s.Combination, r.Chances)
	floats.Scale(unit, r.Chances)
	if !(mean > 0 && slices.Min(r.Chances) > 0) || samples[0].scans < 2 {
		return r
	}

	variance, first := 0.0, samples[0]
	for _, own := range samples {
		variance += own.variance(mean)
	}
	r.Effective = float64(first.Lanes) * first.total * first.total / first.squares
	r.Variance = func([]float64) float64 { return variance }
	return r
}

// stageSample has the sums of one stage's Combination, for one event.
type stageSample struct {
	Stage
	scans, total, squares float64
}

func (s *stageSample) replicates() float64 { return s.scans * float64(s.Lanes) }

// variance returns that of the stage's mean, relative to the square of the whole estimate. A
// correction is mostly 0, and a short run may miss all that is not. So it is held to have had
// one jump, or its guessed variance if that is less.
func (s *stageSample) variance(whole float64) float64 {
	const skewAllowance = 12 // scans: few and skewed ones tend to understate their variance
	n, squares := s.replicates(), s.squares
	if s.scans > 1 {
		squares = (squares - s.total*s.total/s.scans) * s.scans / (s.scans - 1)
	}
	squares *= 1 + skewAllowance/(s.scans+skewAllowance/4)
	return max(squares/(whole*whole), min(n*s.Variance, s.Jump)) / (n * n)
}
