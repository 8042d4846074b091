package cuda

import (
	"math"
	"math/bits"
	"slices"

	"github.com/scanstat/scanstat/kernels"
)

const (
	// mostGuideBits leaves one code in 4,096 unsettled for each rung, and takes 4 KiB of a block's shared memory.
	mostGuideBits  = 12
	leastGuideBits = 4
)

// patchGuideBits keeps the guides of a patch with many groups to about a megabyte in all.
func patchGuideBits(patch *kernels.Patch) int {
	const megabyteBits = 20
	return min(max(megabyteBits-bits.Len(uint(len(patch.Groups))), leastGuideBits), mostGuideBits)
}

// guideOf returns the table from which the device reads a ladder's value, by so many
// of a code's top bits. See Ladder in device/layout.h.
func guideOf(ladder *kernels.Ladder, guideBits int) []int8 {
	guide, width := make([]int8, 1<<guideBits), 1<<(16-guideBits)
	for i := range guide {
		least, greatest := int16(i*width), int16((i+1)*width-1)
		below, _ := slices.BinarySearch(ladder.Rungs, least)
		belowGreatest, _ := slices.BinarySearch(ladder.Rungs, greatest)
		guide[i] = int8(min(below, math.MaxInt8))
		if least < ladder.Escape || int(guide[i]) != belowGreatest {
			guide[i] = ^guide[i]
		}
	}
	return guide
}
