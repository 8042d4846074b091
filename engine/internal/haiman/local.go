package haiman

import "math"

// local bounds the hazard of a region from the mean number of its positions that exceed while no later
// one whose window overlaps theirs does. That mean is copies × share, and the region holds so many
// independent copies of the later positions within two windows of one.
//
// Given such a position's window, that no other later position exceeds is positively correlated with its being
// one, and is independent of that but for those within two windows. They are clear with chance at least
// e^(−Λ/copies). So mean ≤ Λ ≤ mean × e^(Λ/copies), and in a tail Λ is below the smaller root of that.
func local(share, copies float64) Hazard {
	// The root grows without bound at 1/e, and up to this its iteration has settled long before it ends.
	const largest, steps = 0.3, 100
	low := copies * share
	if share > largest {
		return Hazard{low, low, math.Inf(1)}
	}
	root := share
	for range steps {
		root = share * math.Exp(root)
	}
	return Hazard{(low + copies*root) / 2, low, copies * root}
}
