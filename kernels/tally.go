package kernels

import (
	"context"
	"math/bits"
	"slices"
)

// Worker runs the replicates of one plan, on one goroutine at a time. What a
// replicate gives depends on its number alone, not on the range that it is run in.
// Methods return the context's error soon after it ends.
type Worker interface {
	// Tally adds count replicates, from first on, to a tally. After an error the
	// tally has gained the first few of them whole, as its Replicates shows.
	Tally(ctx context.Context, first, count int64, into *Tally) error
	// Maxima gives the largest window sum of len(into) replicates, from first on.
	Maxima(ctx context.Context, first int64, into []int64) error
}

// Tally is what some replicates add up to. It holds integers only, so tallies
// merge exactly and in any order.
type Tally struct {
	Replicates int64
	// Candidates counts those that a Rejection looked at, up to each replicate's
	// accepted one from the one before it in the batch.
	Candidates int64
	// Without Importance, Sums[k] counts the replicates whose largest window sum
	// exceeds exactly k levels. With it, see [Importance.Moments].
	Sums []Uint128
}

// NewTally returns the empty tally of a plan.
func NewTally(plan *Plan) *Tally {
	if plan.Custom != nil && plan.Custom.Sums > 0 {
		return &Tally{Sums: make([]Uint128, plan.Custom.Sums)}
	}
	if plan.Importance == nil {
		return &Tally{Sums: make([]Uint128, len(plan.Levels)+1)}
	}
	return &Tally{Sums: make([]Uint128, len(plan.Levels)*plan.Importance.levelSums())}
}

// Merge adds another tally of the same plan.
func (t *Tally) Merge(other *Tally) {
	t.Replicates += other.Replicates
	t.Candidates += other.Candidates
	for i, sum := range other.Sums {
		t.Sums[i].add(sum.High, sum.Low)
	}
}

// AddMaximum tallies a replicate of plain simulation.
func (t *Tally) AddMaximum(levels []int64, maximum int64) {
	exceeded, _ := slices.BinarySearch(levels, maximum)
	t.Replicates++
	t.Sums[exceeded].Add(1)
}

// WeightUnit is the fixed-point weight that stands for 1.
const WeightUnit = 1 << 40

// The sums of a level that Moments returns. A replicate that exceeds the level
// has a weight w: the score of a position just above the level, over the field's
// score. Its share z is w times the number of positions that exceed the level.
// Its pattern has bit i set when part i holds such a position.
const (
	SumZ  = 0
	SumZZ = 1
	// These three start at MomentsPerPattern × pattern.
	SumW              = 0
	SumWW             = 1
	SumWZ             = 2
	MomentsPerPattern = 3
)

func (w *Importance) levelSums() int { return MomentsPerPattern << w.Parts() }

// Moments returns the sums of one level.
func (w *Importance) Moments(t *Tally, level int) []Uint128 {
	n := w.levelSums()
	return t.Sums[level*n : (level+1)*n]
}

// Add tallies one replicate from the number of positions above each level, and
// their pattern. Levels that nothing exceeds are left off the end.
func (w *Importance) Add(t *Tally, counts []int64, patterns []uint8) {
	score := 0.0
	for level, count := range counts {
		score += float64(w.Steps[level] * float64(count))
	}
	unit, reach, n := WeightUnit/score, 0.0, w.levelSums()
	for level, count := range counts {
		reach += w.Steps[level]
		weight := uint64(int64(float64(reach*unit) + 0.5))
		share := weight * uint64(count)
		sums := t.Sums[level*n:]
		sums[SumZ].Add(share)
		sums[SumZZ].add(bits.Mul64(share, share))
		sums = sums[MomentsPerPattern*int(patterns[level]):]
		sums[SumW].Add(weight)
		sums[SumWW].add(bits.Mul64(weight, weight))
		sums[SumWZ].add(bits.Mul64(weight, share))
	}
}

// Uint128 is a sum that 2^47 replicates cannot overflow.
type Uint128 struct{ Low, High uint64 }

// Add adds x.
func (u *Uint128) Add(x uint64) { u.add(0, x) }

func (u *Uint128) add(high, low uint64) {
	var carry uint64
	u.Low, carry = bits.Add64(u.Low, low, 0)
	u.High += high + carry
}

// Float returns the sum, rounded.
func (u Uint128) Float() float64 { return float64(u.High)*(1<<64) + float64(u.Low) }
