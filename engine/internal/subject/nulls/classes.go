package nulls

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/scanstat/scanstat/engine/internal/input"
	"github.com/scanstat/scanstat/engine/internal/variate"
)

// classes sorts positions by their windows' signs and measures, so that the work on a limit and its chance
// is done once for many. A class holds one size or, if it is a band, sizes that are nearly equal.
type classes struct {
	// classOf holds a number for each window and position, or −1 where there is nothing to test.
	classOf           [][]int32
	smallest, largest []float64 // size in each class
	measured          []measure // of a member of each; nil where the size is all that counts
	firstLow          int       // class that seeks low clusters
	// members lists the positions class by class. They are numbered on through the windows.
	members []int32
	starts  []int32 // of each class in members, and then their end
	firsts  []int32 // the number of each window's first position
}

func (c *classes) isBand(class int) bool { return c.smallest[class] < c.largest[class] }
func (c *classes) count(class int) int32 { return c.starts[class+1] - c.starts[class] }

func (c *classes) classSign(class int) float64 {
	if class >= c.firstLow {
		return -1
	}
	return 1
}

// classMeasure returns that of a class's members which have some size.
func (c *classes) classMeasure(class int, size float64) (m measure) {
	if c.measured != nil {
		m = c.measured[class]
	}
	m.size = size
	return m
}

func (c *classes) hasBands() bool { return !slices.Equal(c.smallest, c.largest) }

// pickMember returns one of a class's positions at random.
func (c *classes) pickMember(s *variate.Stream, class int) position {
	number := c.members[c.starts[class]+int32(s.Below(uint32(c.count(class))))]
	window := sort.Search(len(c.firsts), func(i int) bool { return c.firsts[i] > number }) - 1
	return position{int32(window), number - c.firsts[window]}
}

// isTested reports whether a window of some size can be compared with anything.
func (n *Null) isTested(size float64) bool {
	if !n.conditional || size < nearlyAll*n.size {
		return size > 0
	}
	_, isCount := n.family.(*cases)
	return n.bySum && isCount // a sum needs no cells outside the window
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
	c, positions := classes{firstLow: math.MaxInt}, 0
	var numbers map[classKey]int32
	for window, w := range s.windows {
		own, err := s.measuresOf(ctx, window)
		if err != nil {
			return err
		}
		if err := s.checkRest(ctx, w, own.sizes); err != nil {
			return err
		}
		if window%s.shapes() == 0 { // the signs share no class
			numbers = map[classKey]int32{}
		}
		if s.signOf(window) < 0 {
			c.firstLow = min(c.firstLow, len(c.starts))
		}
		c.classOf, c.firsts = append(c.classOf, s.classesOf(&c, numbers, own, banded)), append(c.firsts, int32(positions))
		positions += len(own.sizes)
	}
	if len(c.starts) == 0 {
		return input.Errorf("window", "", "there is nothing to test: at every position it holds no cell that counts or, given the total, all of them")
	}
	c.listMembers()
	s.classes = c
	return nil
}

// classKey holds the bits of a size or a band, and those of the trials or the offset, of which no null has both.
type classKey [2]uint64

// classesOf returns the class of each of a window's positions, and counts it in starts. It adds those that are new.
func (s *Scan) classesOf(c *classes, numbers map[classKey]int32, own measures, banded bool) []int32 {
	const mostRemembered = 1 << 16 // classes; when there are more, few repeat
	classOf := make([]int32, len(own.sizes))
	for i, size := range own.sizes {
		m := own.at(i)
		switch {
		case !s.isTested(size):
			classOf[i] = -1
			continue
		case i > 0 && m == own.at(i-1) && classOf[i-1] < mostRemembered:
			classOf[i] = classOf[i-1]
			c.starts[classOf[i]]++
			continue
		}
		key := classKey{math.Float64bits(size), math.Float64bits(m.trials + m.offset)}
		if banded {
			key[0] = s.band(size)
		}
		class, known := numbers[key]
		if !known {
			class = int32(len(c.starts))
			c.smallest, c.largest, c.starts = append(c.smallest, size), append(c.largest, size), append(c.starts, 0)
			if own.trials != nil || own.offsets != nil {
				c.measured = append(c.measured, m)
			}
			if banded || class < mostRemembered {
				numbers[key] = class
			}
		}
		classOf[i] = class
		c.smallest[class], c.largest[class] = min(c.smallest[class], size), max(c.largest[class], size)
		c.starts[class]++
	}
	return classOf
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
