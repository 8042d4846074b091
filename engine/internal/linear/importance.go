package linear

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/kernels"
)

// Importance is a plan whose fields each have one window, at a random position,
// drawn from P(y) × score(y), where the score steps up at each level. That is a
// mixture of the laws given that the window exceeds each of the levels.
type Importance struct {
	*kernels.Plan
	// Scales turn the share of candidates that a Rejection accepts into
	// E score(y) / score just above a level, for levels whose tail is not known.
	Scales []float64
	// MeanShares is each level's E z (see kernels.Tally), if all the tails are known.
	MeanShares []float64
}

const (
	maxLevels = 16
	// maxSpan is the most by which the logarithms of the tails of one sample differ.
	maxSpan = 8
)

// Batches cuts ascending thresholds into runs that one importance sample can serve.
func (p *Problem) Batches(thresholds []Threshold) (batches [][]Threshold) {
	for len(thresholds) > 0 {
		n, top := 1, p.Tail(thresholds[0]).logBound
		for n < min(len(thresholds), maxLevels) && top-p.Tail(thresholds[n]).logBound <= maxSpan {
			n++
		}
		batches, thresholds = append(batches, thresholds[:n]), thresholds[n:]
	}
	return batches
}

// Importance returns the plan for one of the Batches, on a field of the given shape.
// A halved axis does not wrap.
func (p *Problem) Importance(seed uint64, field kernels.Shape, halved [3]bool, thresholds []Threshold) (*Importance, error) {
	asked := len(thresholds)
	thresholds = p.withHelpers(thresholds)
	plan, err := p.basePlan(seed, field, thresholds)
	if err != nil {
		return nil, err
	}
	for axis, open := range halved {
		plan.Wraps[axis] = plan.Wraps[axis] && !open
	}
	shares, steps := p.mixture(thresholds, asked)
	plan.Importance = &kernels.Importance{Steps: steps, Halved: halved}
	plan.Patch = &kernels.Patch{Shape: p.Window.Shape}
	importance := &Importance{Plan: plan, MeanShares: p.meanShares(thresholds, steps)}
	var theta float64
	if p.Law.Lattice == nil {
		theta = p.Tail(thresholds[len(thresholds)-1]).tilt
		p.project(plan, shares)
	} else if theta, err = p.reject(importance); err != nil {
		return nil, err
	}

	low, high := p.reachUnder(theta)
	if p.Law.Lattice == nil { // a projection moves no sum further than the planted one
		_, high = p.reachOf(func(s float64) float64 { return p.cumulant(theta+s) - p.cumulant(theta) })
		low = -high
	}
	low, high = max(low, p.low), min(high, p.high)
	return importance, fitLanes(plan, min(low, float64(plan.Levels[0])), max(high, float64(plan.Levels[len(plan.Levels)-1])))
}

func (p *Problem) allKnown(thresholds []Threshold) bool {
	return !slices.ContainsFunc(thresholds, func(t Threshold) bool { return !p.Tail(t).Known })
}

// withHelpers adds two levels just above the top one. A score that rises through
// them rejects fewer candidates, and makes z tell how high the cluster is, which
// is a control variate for how wide it is. Together that takes a third off the work.
func (p *Problem) withHelpers(thresholds []Threshold) []Threshold {
	const helpers, gap, widestGap = 2, 0.8, 1.4 // in the logarithm of the tail
	top := thresholds[len(thresholds)-1]
	tilt := p.Tail(top).tilt
	if tilt > widestGap || tilt*p.sd < 2 || !p.allKnown(thresholds) {
		return thresholds
	}
	more := slices.Clone(thresholds)
	for i := range int64(helpers) {
		helper := p.AtLevel(top.Level + (i+1)*int64(max(1, math.Round(gap/tilt))))
		if helper.Level <= more[len(more)-1].Level || p.Impossible(helper) || !p.Tail(helper).Known {
			return thresholds
		}
		more = append(more, helper)
	}
	return more
}

// mixture returns each level's share of the sample, and the score's steps that
// give it. A level gets more the further it is from its neighbours. The lowest
// gets most: it gains least from the others, and has the largest fixed error.
func (p *Problem) mixture(thresholds []Threshold, asked int) (shares, steps []float64) {
	const least, widestGap, highestBonus, helperShare = 0.01, 2, 0.5, 0.5
	logTails, allKnown := make([]float64, len(thresholds)), p.allKnown(thresholds)
	for i, t := range thresholds {
		logTails[i] = p.Tail(t).logBound
		if allKnown {
			logTails[i] = math.Log(p.Tail(t).Chance)
		}
	}
	shares = slices.Repeat([]float64{least}, len(thresholds))
	for i := 1; i < len(shares); i++ {
		if i >= asked {
			shares[i] = helperShare
			continue
		}
		gap := min(max(0, logTails[i-1]-logTails[i]), widestGap)
		shares[i-1], shares[i] = shares[i-1]+gap/2, shares[i]+gap/2
	}
	shares[0] += 1 + (logTails[0]-logTails[asked-1])/3
	shares[asked-1] += highestBonus
	for i, share := range shares {
		steps = append(steps, share*math.Exp(logTails[0]-logTails[i]))
	}
	return shares, steps
}

func (p *Problem) meanShares(thresholds []Threshold, steps []float64) []float64 {
	if !p.allKnown(thresholds) {
		return nil
	}
	means, score, meanScore := make([]float64, len(steps)), 0.0, 0.0
	for i, t := range thresholds {
		score, meanScore = score+steps[i], meanScore+steps[i]*p.Tail(t).Chance
		means[i] = score * p.Tail(t).Chance
	}
	for i := range means {
		means[i] = means[i] / meanScore * kernels.WeightUnit
	}
	return means
}

func (p *Problem) project(plan *kernels.Plan, shares []float64) {
	indices := make([]int32, len(shares))
	for i := range indices {
		indices[i] = int32(i)
	}
	plan.Patch.Projection = &kernels.Projection{SD: p.sd, SquaredNorm: p.squaredNorm, Level: kernels.NewChoice(indices, shares)}
	for _, g := range p.groups {
		plan.Patch.Groups = append(plan.Patch.Groups, kernels.PatchGroup{Cells: g.cells, Weight: g.weight, Sampler: plan.Cells})
	}
}

// reject draws candidates under a tilt θ, and accepts them in proportion to
// score(y) e^(−θy). It picks the θ that accepts the most, and returns it.
func (p *Problem) reject(importance *Importance) (theta float64, err error) {
	plan := importance.Plan
	logScores, score := make([]float64, len(plan.Levels)), 0.0
	for i, step := range plan.Importance.Steps {
		score += step
		logScores[i] = math.Log(score)
	}
	logHeight := func(theta float64, i int) float64 { return logScores[i] - theta*float64(plan.Levels[i]+1) }
	logPeak := func(theta float64) float64 {
		peak := math.Inf(-1)
		for i := range logScores {
			peak = max(peak, logHeight(theta, i))
		}
		return peak
	}
	theta, logScale := minimize(func(theta float64) float64 { return p.cumulant(theta) + logPeak(theta) }, p.typicalTilt())

	rejection := &kernels.Rejection{Tilt: theta}
	for i, logScore := range logScores {
		rejection.Chances = append(rejection.Chances, math.Exp(logHeight(theta, i)-logPeak(theta)))
		importance.Scales = append(importance.Scales, math.Exp(logScale-logScore))
	}
	plan.Patch.Rejection = rejection
	listed := 0
	for _, g := range p.groups {
		sampler, values, err := p.Law.Sampler(theta * float64(g.weight))
		if listed += values; err != nil || listed > maxTableTotal {
			return 0, law.ErrTooWide
		}
		plan.Patch.Groups = append(plan.Patch.Groups, kernels.PatchGroup{Cells: g.cells, Weight: g.weight, Sampler: sampler})
	}
	return theta, nil
}
