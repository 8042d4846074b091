package sample

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scanstat/scanstat/kernels"
)

// Mixture reads importance sampling of window sums, whose planted window exceeds one of several levels.
//
// With w and z as in kernels.Tally, positions × P(Y > t) × E[w × coverage] / E[z]
// is the chance of an exceedance in a small region. With one level z is 1, and
// this is the estimate of Naiman and Priebe (2001).
type Mixture struct {
	Design
	Levels []MixtureLevel `json:"levels"`
}

// MixtureLevel has the constants of one event.
type MixtureLevel struct {
	// Exceedances is positions × P(Y > t). If that is not known it is 0, and
	// PerAcceptance times the share of candidates that were accepted stands for it over E z.
	Exceedances   float64 `json:"exceedances"`
	PerAcceptance float64 `json:"per_acceptance"`
	// MeanShare is E z, or 0 if that is not known.
	MeanShare float64 `json:"mean_share"`
}

// enoughToRegress is the effective size below which fitting a slope would flatter the error.
const enoughToRegress = 500

// Read implements Reader.
func (m *Mixture) Read(tally *kernels.Tally, i int) Reading {
	coverage, level := m.Coverage(), m.Levels[i]
	s := mixtureSums{coverage: coverage, n: float64(tally.Replicates)}
	s.moments = tally.Sums[i*kernels.MomentsPerPattern*len(coverage):]
	s.z, s.zz = s.moments[kernels.SumZ].Float(), s.moments[kernels.SumZZ].Float()
	r := Reading{Replicates: tally.Replicates, Axes: m.Axes, Weighted: true}
	if s.z == 0 {
		return r
	}
	r.Effective = s.z * s.z / s.zz

	var scale float64 // from a sum of w to a chance
	switch {
	case level.Exceedances == 0:
		s.estimator, s.acceptance = byAcceptance, acceptanceOf(tally)
		scale = level.PerAcceptance * s.acceptance / (s.n * kernels.WeightUnit)
	case level.MeanShare == 0 || r.Effective < enoughToRegress || r.Effective > 0.999*s.n:
		s.estimator, scale = byRatio, level.Exceedances/s.z
	default:
		expected := s.n * level.MeanShare
		s.estimator, s.excess = byRegression, s.z-expected
		scale = level.Exceedances / expected
	}
	for region := range coverage[0] {
		only := make([]float64, len(coverage[0]))
		only[region] = 1
		x, _, xz := s.sums(only)
		r.Chances = append(r.Chances, scale*(x-s.slope(x, xz)*s.excess))
	}
	r.Variance, r.Heaviest = s.variance, scale*kernels.WeightUnit/r.Chances[len(r.Chances)-1]
	return r
}

// acceptanceOf estimates the chance that a candidate is accepted. Counting up to
// the last acceptance, it is (n − 1) / (candidates − 1) that is unbiased.
func acceptanceOf(tally *kernels.Tally) float64 {
	return float64(tally.Replicates-1) / float64(tally.Candidates-1)
}

// mixtureSums are those of one level.
type mixtureSums struct {
	coverage [][]float64
	moments  []kernels.Uint128
	n, z, zz float64

	estimator  shareEstimator
	excess     float64 // of the sum of z over its mean, in a regression
	acceptance float64
}

// shareEstimator is how P(Y > t) / E[z] is obtained.
type shareEstimator int

const (
	// byAcceptance takes it from the share of candidates that were accepted.
	byAcceptance shareEstimator = iota
	// byRatio knows P(Y > t), and takes the sample's own mean of z.
	byRatio
	// byRegression knows E[z] too, and uses z as a control variate.
	byRegression
)

// sums returns the sums of x, x² and xz, for x = w × a linear combination of the coverages.
func (s *mixtureSums) sums(combination []float64) (x, xx, xz float64) {
	for pattern := 1; pattern < len(s.coverage); pattern++ {
		c, moments := floats.Dot(combination, s.coverage[pattern]), s.moments[kernels.MomentsPerPattern*pattern:]
		x += c * moments[kernels.SumW].Float()
		xx += c * c * moments[kernels.SumWW].Float()
		xz += c * moments[kernels.SumWZ].Float()
	}
	return x, xx, xz
}

// slope is that of x on z, which the estimator takes out of x.
func (s *mixtureSums) slope(x, xz float64) float64 {
	switch s.estimator {
	case byRatio:
		return x / s.z
	case byRegression:
		return (xz - x*s.z/s.n) / (s.zz - s.z*s.z/s.n)
	default:
		return 0
	}
}

func (s *mixtureSums) variance(combination []float64) float64 {
	x, xx, xz := s.sums(combination)
	slope := s.slope(x, xz)
	sum, rest := x-slope*s.excess, x-slope*s.z
	if !(sum > 0) {
		return math.Inf(1)
	}
	variance := (xx - 2*slope*xz + slope*slope*s.zz - rest*rest/s.n) / (sum * sum)
	if s.estimator == byAcceptance {
		// With E z unknown, nothing shows that a short run has missed the level's own replicates, whose z is 1.
		oneOwn := kernels.WeightUnit / s.z
		variance += (1-s.acceptance)/s.n + oneOwn*oneOwn
	}
	return variance
}
