package kernels

import "math"

// Patch overwrites some cells of each field, at a uniformly random place.
//
// Candidates are drawn a round at a time, one a lane. Group by group, the cells
// are drawn in segments of at most [SegmentCells] under [ForPatch]; segments are
// numbered on through the groups and then through the rounds of the batch.
// The i-th candidate that the batch accepts goes to its i-th replicate.
type Patch struct {
	Shape  Shape
	Groups []PatchGroup
	// Skipped is, on each axis, how many more places the patch has in a region that the field
	// is cut from. They all fall on the field's middle place, so that its ends are the region's.
	// With Endless, every patch does.
	Skipped Shape
	// At most one of these is set. With neither, every candidate is accepted as it is.
	Rejection  *Rejection
	Projection *Projection
}

// Endless is Patch.Skipped on an axis of a region that has no ends.
const Endless = -1

// Placing says where a plan's patch lies: with u uniform below Choices, at max(min(u, Middle), u − Skipped) on each axis.
type Placing struct{ Choices, Middle, Skipped Shape }

// Placing returns that of the plan's patch.
func (p *Plan) Placing() (placing Placing) {
	for axis, places := range p.Field.WrappedPositions(p.Patch.Shape, p.Wraps) {
		middle, skipped := places/2, p.Patch.Skipped[axis]
		choices := places + skipped
		if skipped == Endless {
			choices, skipped = 1, -middle
		}
		placing.Choices[axis], placing.Middle[axis], placing.Skipped[axis] = choices, middle, skipped
	}
	return placing
}

// PatchGroup is the cells of a patch that share a law and a weight.
type PatchGroup struct {
	Cells   []int32 // indices into Patch.Shape, ascending
	Weight  int64   // of each cell in the candidate's total
	Sampler *Sampler
	Offset  int64 // added to each cell; 0 under a Rejection or a Projection
}

// MaxRounds is how many rounds of candidates a batch may take before [ErrStalled].
const MaxRounds = 1 << 16

// Rejection accepts a candidate by its total. The lane-th word of the round's
// stream under [ForAcceptance] decides.
type Rejection struct {
	Tilt    float64
	Chances []float64 // for each level, of a total that exceeds it by 1
}

// Cut returns how many of the 2^32 words accept a candidate with this total.
func (r *Rejection) Cut(levels []int64, total int64) uint64 {
	top := len(levels) - 1
	for top >= 0 && total <= levels[top] {
		top--
	}
	if top < 0 {
		return 0
	}
	overshoot := float64(total - levels[top] - 1)
	return uint64(r.Chances[top] * Exp(-r.Tilt*overshoot) * (1 << 32))
}

// Projection moves a patch of normal cells along the weights, to a total drawn
// from the normal tail above one of the levels.
type Projection struct {
	SD          float64 // of the total
	SquaredNorm float64 // of the weights
	Level       Choice  // of the index of a level
}

// Total draws the total for a lane; at is the batch's address under [ForAcceptance].
// It is Robert's (1995) rejection from an exponential law, which holds for any level.
func (p *Projection) Total(levels []int64, at Address, lane int) int64 {
	pick, _ := at.Pair(uint32(lane))
	level := levels[p.Level.Pick(pick)]
	edge := (float64(level) + 0.5) / p.SD
	rate := (edge + math.Sqrt(float64(edge*edge)+4)) / 2
	for {
		at.Segment++
		u, v := at.Pair(uint32(lane))
		z := edge + Exponential(u)/rate
		if (z-rate)*(z-rate) <= 2*Exponential(v) {
			return max(level+1, int64(math.RoundToEven(z*p.SD)))
		}
	}
}

// Shift returns how a group's share of a change in the total falls on its cells:
// each gains step, and the first extra of them 1 more.
func (p *Projection) Shift(group *PatchGroup, change int64) (step int64, extra int) {
	n := int64(len(group.Cells))
	share := int64(math.RoundToEven(float64(change) * float64(n*group.Weight) / p.SquaredNorm))
	step, rest := share/n, share%n
	if rest < 0 {
		step, rest = step-1, rest+n
	}
	return step, int(rest)
}
