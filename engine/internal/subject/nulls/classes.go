package nulls

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/variate"
)

// classes sorts positions by their windows' sizes, so that the work on a limit and its chance
// is done once for many. A class holds one size or, if it is a band, sizes that are nearly equal.
type classes struct {
	// classOf holds a number for each window and position, or −1 where there is nothing to test.
	classOf           [][]int32
	smallest, largest []float64 // size in each class
	// members lists the positions class by class. They are numbered on through the windows.
	members []int32
	starts  []int32 // of each class in members, and then their end
	firsts  []int32 // the number of each window's first position
}

func (c *classes) isBand(class int) bool { return c.smallest[class] < c.largest[class] }
func (c *classes) count(class int) int32 { return c.starts[class+1] - c.starts[class] }

func (c *classes) hasBands() bool { return !slices.Equal(c.smallest, c.largest) }

// pickMember returns one of a class's positions at random.
func (c *classes) pickMember(s *variate.Stream, class int) position {
	number := c.members[c.starts[class]+int32(s.Below(uint32(c.count(class))))]
	window := sort.Search(len(c.firsts), func(i int) bool { return c.firsts[i] > number }) - 1
	return position{int32(window), number - c.firsts[window]}
}

// isTested reports whether a window of some size can be compared with anything.
func (n *Null) isTested(size float64) bool {
	return size > 0 && (!n.conditional || size < nearlyAll*n.size)
}

// band returns a size less the binary digits that hardly move a count's limit: those
// below 1/1000 of its mean, and also below 1/64 of its standard deviation.
func (n *Null) band(size float64) uint64 {
	const fewestDigits, digitsOfSD, allDigits = 10, 6, 52
	magnitude := math.Ilogb(size) + max(math.Ilogb(n.family.expected(1)), -1100) // of the mean, which may be 0
	dropped := max(0, allDigits-max(fewestDigits, digitsOfSD+magnitude/2))
	return math.Float64bits(size) >> dropped << dropped
}

// classify sets the classes. With a baseline nearly every position has a size of its own, unless they are banded.
func (s *Scan) classify(ctx context.Context, banded bool) error {
	const mostRemembered = 1 << 16 // classes; when there are more, few repeat
	var c classes
	numbers, keyOf, positions := map[uint64]int32{}, math.Float64bits, 0
	if banded {
		keyOf = s.band
	}
	for _, w := range s.windows {
		sizes, err := w.Sums(ctx, s.sizes)
		if err != nil {
			return err
		}
		if err := s.checkRest(ctx, w, sizes); err != nil {
			return err
		}
		classOf := make([]int32, len(sizes))
		for i, size := range sizes {
			if !s.isTested(size) {
				classOf[i] = -1
				continue
			}
			key := keyOf(size)
			class, known := numbers[key]
			if !known {
				class = int32(len(c.starts))
				c.smallest, c.largest, c.starts = append(c.smallest, size), append(c.largest, size), append(c.starts, 0)
				if banded || class < mostRemembered {
					numbers[key] = class
				}
			}
			classOf[i] = class
			c.smallest[class], c.largest[class] = min(c.smallest[class], size), max(c.largest[class], size)
			c.starts[class]++
		}
		c.classOf, c.firsts = append(c.classOf, classOf), append(c.firsts, int32(positions))
		positions += len(sizes)
	}
	if len(c.starts) == 0 {
		return input.Errorf("window", "", "there is nothing to test: at every position it holds no cell that counts or, given the total, all of them")
	}
	c.listMembers()
	s.classes = c
	return nil
}

// listMembers takes starts as the number of positions in each class.
func (c *classes) listMembers() {
	// Each start moves from its class's end down to its beginning.
	c.starts = append(c.starts, 0)
	for class := range c.smallest {
		c.starts[class+1] += c.starts[class]
	}
	c.members = make([]int32, slices.Max(c.starts))
	for window, classOf := range c.classOf {
		for i, class := range classOf {
			if class >= 0 {
				c.starts[class]--
				c.members[c.starts[class]] = c.firsts[window] + int32(i)
			}
		}
	}
}
