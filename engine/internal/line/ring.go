package line

import (
	"math"
	"slices"
	"sort"

	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

// circle is a pattern of points on a ring that is drawn only as far as it is looked at: the count
// up to a new place is a binomial share of that between the two known places around it.
type circle struct {
	length float64
	marks  []mark // ascending, from 0 to the length
	stream *variate.Xoroshiro
}

// mark is a place, and the number of points from 0 up to it.
type mark struct {
	at     float64
	points int
}

// start begins a pattern with so many points in a first stretch, and so many beyond it.
func (c *circle) start(stream *variate.Xoroshiro, stretch float64, inside, outside int) {
	c.stream, c.marks = stream, append(c.marks[:0], mark{})
	if 0 < stretch && stretch < c.length {
		c.marks = append(c.marks, mark{stretch, inside})
	}
	c.marks = append(c.marks, mark{c.length, inside + outside})
}

// upTo returns the count from 0 to a place, which may be on the turn before or after.
func (c *circle) upTo(x float64) int {
	switch total := c.marks[len(c.marks)-1].points; {
	case x < 0:
		return c.upTo(x+c.length) - total
	case x > c.length:
		return c.upTo(x-c.length) + total
	}
	i := sort.Search(len(c.marks), func(i int) bool { return c.marks[i].at >= x })
	after := c.marks[i]
	if after.at == x {
		return after.points
	}
	before := c.marks[i-1]
	share := variate.BinomialSampler(float64(after.points-before.points), (x-before.at)/(after.at-before.at))
	added := mark{x, before.points + share.From(c.stream)}
	c.marks = slices.Insert(c.marks, i, added)
	return added.points
}

// position is a window's start, and the counts up to its two ends.
type position struct {
	at         float64
	start, end int
}

func (p position) count() int { return p.end - p.start }

func (c *circle) position(x float64) position { return position{x, c.upTo(x), c.upTo(x + 1)} }

// Overlooked bounds the share of a ring's tail that its simulations miss, by not looking where a window is all but sure not to exceed.
const Overlooked = 1e-6

// reaches reports whether a window that starts from one place to another holds k. Within each piece that the
// places of evenUpTo cut off, the points must be uniform.
func (c *circle) reaches(from, to float64, k int, evenUpTo ...float64) bool {
	// The stretches that a step's window leaves and enters must not overlap.
	step := 1.0
	for step > c.length-1 {
		step /= 2
	}
	for left := c.position(from); left.at < to; {
		next := min(to, step*(math.Floor(left.at/step)+1))
		for _, cut := range evenUpTo {
			if left.at < cut && cut < next {
				next = cut
			}
		}
		right := c.position(next)
		if c.reachesBetween(left, right, k) {
			return true
		}
		left = right
	}
	return false
}

// reachesBetween halves a move until the reflection principle rules out the rest. A window that is a and b short of
// k at the two ends, and gains and loses n points in all, holds k on the way with chance at most exp(−2ab / (n + 1)).
func (c *circle) reachesBetween(left, right position, k int) bool {
	const negligible = 20 // as an exponent
	a, b := k-left.count(), k-right.count()
	lost, gained := right.start-left.start, right.end-left.end
	middle := (left.at + right.at) / 2
	switch {
	case a <= 0 || b <= 0:
		return true
	case gained < a || 2*a*b > negligible*(lost+gained+1) || middle == left.at || middle == right.at:
		return false
	}
	between := c.position(middle)
	return c.reachesBetween(left, between, k) || c.reachesBetween(between, right, k)
}

// halvingCost is that of looking through a ring, as by kernels.Plan.Cost.
func halvingCost(length float64) float64 {
	return 2500 + length*(1500+2*length)/min(1, length-1)
}

// Ring is one of points that may have a cluster, for a power.
type Ring struct {
	Length, Cluster float64
	// Totals draws the numbers of points inside the cluster and outside it.
	Totals func(*variate.Xoroshiro) (inside, outside float64)
}

// Plan returns the plain simulation of a level, at a cost that hardly depends on the number of points.
func (r *Ring) Plan(seed uint64, level int64) *kernels.Plan {
	// From each of these places on, one end of the window is in another part of the ring.
	changes := []float64{r.Cluster, r.Cluster - 1, r.Length - 1, r.Length + r.Cluster - 1}
	return &kernels.Plan{Seed: seed, LaneBytes: 8, Levels: []int64{level}, Custom: &kernels.Custom{
		Cost: halvingCost(r.Length),
		NewWorker: func(string) kernels.Worker {
			c := &circle{length: r.Length}
			return &hitWorker{weighingWorker{seed: seed}, func(stream *variate.Xoroshiro) bool {
				inside, outside := r.Totals(stream)
				c.start(stream, r.Cluster, int(inside), int(outside))
				return c.reaches(0, r.Length, int(level)+1, changes...)
			}}
		},
	}}
}
