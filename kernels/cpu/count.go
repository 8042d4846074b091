package cpu

import "github.com/scanstat/scanstat/kernels"

// counter counts the positions above each level, part by part and lane by lane.
type counter[T lane] struct {
	plan   *kernels.Plan
	count  func(counts, levels, src []line)
	levels []line
	halves kernels.Shape // the first position of each axis's second half

	// Counts gather in lanes, and spill into totals before a lane can overflow.
	recent  []line // part after part
	pending []int  // positions that each part's recent counts cover
	room    int
	totals  []int64 // laid out like the lanes of recent

	counts   []int64
	patterns []uint8
}

func newCounter[T lane](r *laneRoutines, plan *kernels.Plan) *counter[T] {
	parts, levels := plan.Importance.Parts(), len(plan.Levels)
	c := &counter[T]{
		plan: plan, count: r.count, halves: plan.Positions(),
		recent: newLines(parts * levels), pending: make([]int, parts), totals: make([]int64, parts*levels*lanesOf[T]()),
		room:   1<<min(8*plan.LaneBytes, 30) - 1,
		counts: make([]int64, levels), patterns: make([]uint8, levels),
	}
	centered := make([]T, levels)
	for i, level := range plan.Levels {
		centered[i] = T(level - plan.Center)
	}
	c.levels = splat(centered...)
	for axis, halved := range plan.Importance.Halved {
		if halved {
			c.halves[axis] /= 2
		}
	}
	return c
}

func (c *counter[T]) reset() {
	clear(c.recent)
	clear(c.pending)
	clear(c.totals)
}

// add counts a row of window sums, of which the first is at a given position.
func (c *counter[T]) add(sums []line, at kernels.Shape) {
	part := 0
	for axis, halved := range c.plan.Importance.Halved {
		if halved {
			part *= 2
			if axis < 2 && at[axis] >= c.halves[axis] {
				part++
			}
		}
	}
	first := min(max(c.halves[2]-at[2], 0), len(sums))
	c.addToPart(sums[:first], part)
	c.addToPart(sums[first:], part+1)
}

func (c *counter[T]) addToPart(sums []line, part int) {
	for len(sums) > 0 {
		n := min(len(sums), c.room)
		if c.pending[part]+n > c.room {
			c.spill(part)
		}
		c.count(c.recent[part*len(c.levels):][:len(c.levels)], c.levels, sums[:n])
		c.pending[part] += n
		sums = sums[n:]
	}
}

func (c *counter[T]) spill(part int) {
	recent := c.recent[part*len(c.levels):][:len(c.levels)]
	totals := c.totals[part*len(c.levels)*lanesOf[T]():]
	for i, count := range view[T](recent) {
		totals[i] += int64(count) & int64(c.room)
	}
	clear(recent)
	c.pending[part] = 0
}

// tally adds one lane of a finished scan.
func (c *counter[T]) tally(lane int, into *kernels.Tally) {
	lanes, recent := lanesOf[T](), view[T](c.recent)
	exceeded := 0
	for ; exceeded < len(c.levels); exceeded++ {
		var total int64
		var pattern uint8
		for part := range c.pending {
			i := (part*len(c.levels)+exceeded)*lanes + lane
			count := c.totals[i] + int64(recent[i])&int64(c.room)
			total += count
			pattern |= uint8(uint64(-count)>>63) << (part & 7)
		}
		if total == 0 {
			break
		}
		c.counts[exceeded], c.patterns[exceeded] = total, pattern
	}
	c.plan.Importance.Add(into, c.counts[:exceeded], c.patterns)
}
