// Package exact computes P(S > t) for discrete cells without simulating: by a
// Markov chain for lines and narrow grids, and by recursions for a box in the
// small regions that the classical formulas start from.
//
// Tails are sums of positive terms, so they keep their relative precision.
package exact

import "errors"

// ErrTooLarge reports that a computation would pass its limits.
var ErrTooLarge = errors.New("too many states")

// Limits bound a computation. They count work and not time, so that what is
// refused is the same on every machine.
type Limits struct {
	States int // of a chain
	Across int // positions of the window across a chain's direction
	// Listing is the work of finding a chain's states, and Work that of arithmetic,
	// each in about nanoseconds.
	Listing, Work float64
}

var (
	// Full is for a method that was asked for by name.
	Full = Limits{States: 1 << 20, Across: 64, Listing: 6e8, Work: 2e10}
	// Patient is for a small cdf that was asked for, and Brief for one that was not. They take at most seconds, and hundredths of one.
	Patient = Limits{States: 1 << 20, Across: 64, Listing: 6e8, Work: 3e9}
	Brief   = Limits{States: 1 << 16, Across: 16, Listing: 3e7, Work: 6e7}
	// Cheap is for when a simulation would do instead. Its listing takes a few milliseconds at most.
	Cheap = Limits{States: 1 << 12, Across: 10, Listing: 1.5e6, Work: 1e7}
)

// epsilon bounds the relative error of one operation.
const epsilon = 0x1p-52
