package nulls

import "math/bits"

// footprint is what a window with its event takes from the rest of a field whose total is
// given, or whose values are permuted. That makes events far away rarer than they would be.
type footprint struct {
	// drain is the window's excess of cases, or of the values in each class of ranks, in standard deviations of the field's total of them.
	drain []float64
	// leader is the rank of a permuted window's most extreme value, from 1 to mostLeaders, and otherwise 0.
	leader int
}

// mostLeaders is a whole number of classes. Values of lower rank each lead so few clumps that their drain is enough.
const mostLeaders = 63

// rankClass puts the ranks from 1 on in classes of 1, 2, 4, …
func rankClass(rank int) int { return bits.Len(uint(rank)) - 1 }

// rivalry estimates the share by which two events, far apart, are rarer together than
// if independent. It leaves out their having one leader, which sample.Clumps allows for exactly.
func (f *footprint) rivalry(other *footprint) (share float64) {
	for i, x := range f.drain {
		share += float64(x * other.drain[i])
	}
	if f.leader > 0 && rankClass(f.leader) == rankClass(other.leader) {
		share -= 1 / float64(int(1)<<rankClass(f.leader))
	}
	return max(0, share)
}
