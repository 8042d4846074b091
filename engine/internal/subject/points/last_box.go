package points

import (
	"math/rand/v2"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/space"
	"github.com/scanstat/scanstat/engine/internal/variate"
)

// boxProposal draws patterns in which no later box on the axes through the planted one holds k.
//
// Moving a box up a free axis loses the point that locks it, and so does moving it up by a hair and
// then down a later axis. From there, the points gained must never outnumber those lost. A box's
// points have independent coordinates, and the strips that it moves into are disjoint. So each of
// these walks can be drawn by itself, and given its two totals the ballot theorem has its chance.
type boxProposal struct {
	*witnesses
	guesses      [8]float64 // by a kind's walls
	exponentials *rand.Rand
	steps        []int8
	times        []float64
	inner        [3][]float64 // the coordinates of the box's points
}

// longestWalk keeps apart the points that the two walks on an axis lose.
const longestWalk = 0.5

const up, down = 0, 1

// walksOf reports which ways along an axis a kind's walks go.
func walksOf(kind witnessKind, axis int) (ways [2]bool) {
	earlier := uint(1)<<axis - 1
	return [2]bool{up: kind.walls>>axis&1 == 0, down: kind.walls&earlier != earlier}
}

// newBoxProposal draws each kind of locked box in proportion to its mean number times a guess of its
// chance to pass, so that weights are about 1. It also returns what that weight stands for.
func (p *Problem) newBoxProposal(f *field, level int64, random *variate.Xoroshiro) (b *boxProposal, unit float64) {
	all, last := p.witnessesIn(f, level), f.lastPosition()
	b = &boxProposal{witnesses: &witnesses{k: all.k, tails: all.tails}, exponentials: rand.New(random)}
	for _, kind := range all.kinds {
		guess := 1.0
		for axis := range f.axes {
			for _, goes := range walksOf(kind, axis) {
				if goes {
					guess *= stayChance(float64(b.k), p.Expected(), min(longestWalk, f.clearance(axis), last[axis]/2))
				}
			}
		}
		kind.weight *= guess
		b.guesses[kind.walls] = guess
		b.add(kind)
	}
	return b, b.mean
}

// walk is a box's move along an axis, and the points that it loses and gains.
type walk struct {
	length       float64
	lost, gained int
}

// surroundings are the points that are uniform in what is left of the field.
type surroundings struct {
	points int
	volume float64
}

// take draws how many of them lie in a further volume.
func (s *surroundings) take(volume float64, random *variate.Xoroshiro) int {
	if volume <= 0 {
		return 0
	}
	taken := s.points
	if volume < s.volume*(1-1e-12) {
		sampler := variate.BinomialSampler(float64(s.points), volume/s.volume)
		taken = sampler.From(random)
	}
	s.points, s.volume = s.points-taken, s.volume-volume
	return taken
}

// outsideWindow draws the number of points beside those in the window.
func (p *pattern) outsideWindow(inside int) surroundings {
	window := p.window()
	sampler := p.total.beside(p.share(window), inside).sampler()
	return surroundings{sampler.From(&p.random), space.Shape{Axes: p.axes, Size: p.sides}.Volume() - window.Volume()}
}

func (b *boxProposal) draw(p *pattern, _ *scanner) (origin Point, weight float64) {
	kind := b.pickKind(p.uniform())
	origin, weight = p.place(kind.walls, 0), 1/b.guesses[kind.walls]
	last, n := p.lastPosition(), kind.points
	if n == 0 {
		n = b.tails.pick(b.k, p.uniform())
	}
	outside := p.outsideWindow(n)
	var walks [3][2]walk
	for axis := range p.axes {
		ways, loose, longest := walksOf(kind, axis), n, min(longestWalk, p.clearance(axis))
		if ways[up] {
			walks[axis][up].length, loose = max(0, min(longest, last[axis]-origin[axis])), n-1
		}
		if ways[down] {
			walks[axis][down].length = min(longest, origin[axis])
		}
		if weight *= b.count(&walks[axis], loose, &outside, &p.random); weight == 0 {
			return origin, 0
		}
	}

	p.points = slices.Grow(p.points[:0], n)[:n]
	for axis := range p.axes {
		b.lay(p, &origin, axis, n, walksOf(kind, axis)[up], &walks[axis])
	}
	b.surround(p, &origin, &walks, outside)
	return origin, weight
}

// count draws the totals of an axis's walks several times, keeps one in proportion to its
// chance of passing, and returns the mean of those chances.
func (b *boxProposal) count(walks *[2]walk, loose int, outside *surroundings, random *variate.Xoroshiro) float64 {
	tries := min(16, 3+b.k/16) // which cost a small share of a replicate
	sum, before, tried := 0.0, *outside, *walks
	for range tries {
		inside, around, chance := surroundings{loose, 1}, before, 1.0
		for way := range tried {
			w := &tried[way]
			w.lost, w.gained = inside.take(w.length, random), around.take(w.length, random)
			chance = float64(chance * (float64(max(0, w.lost+1-w.gained)) / float64(w.lost+1)))
		}
		sum += chance
		if random.Uniform()*sum < chance {
			*walks, *outside = tried, around
		}
	}
	return sum / float64(tries)
}

// lay gives the box's n points their coordinates on an axis, and adds the points that its walks gain.
func (b *boxProposal) lay(p *pattern, origin *Point, axis, n int, locked bool, walks *[2]walk) {
	low, size := origin[axis], Point{1, 1, 1}
	inner := b.inner[axis][:0]
	if locked {
		inner = append(inner, low)
	}
	for way, w := range walks {
		sign, leaving, entering := 1.0, low, low+1
		if way == down {
			sign, leaving, entering = -1, low+1, low
		}
		for i, step := range b.arrange(w, &p.random) {
			moved := float64(sign * b.times[i])
			if step < 0 {
				inner = append(inner, leaving+moved)
			} else {
				point := p.inBox(origin, &size)
				point[axis] = entering + moved
				p.points = append(p.points, point)
			}
		}
	}
	from, width := low+walks[up].length, 1-walks[up].length-walks[down].length
	for len(inner) < n {
		inner = append(inner, from+float64(p.uniform()*width))
	}
	for i, x := range inner { // an inside-out shuffle
		j := i
		if axis > 0 {
			j = int(p.uniform() * float64(i+1))
		}
		p.points[i][axis] = p.points[j][axis]
		p.points[j][axis] = x
	}
	b.inner[axis] = inner
}

// arrange returns a uniform order of a walk's losses, −1, and gains, +1, among those whose sums are never
// positive, and sets the times at which they come. With one more loss, the steps have 1 + lost − gained
// rotations whose sums are all negative (Dvoretzky and Motzkin, 1947); each starts with a loss.
func (b *boxProposal) arrange(w walk, random *variate.Xoroshiro) []int8 {
	n := w.lost + 1 + w.gained
	b.steps, b.times = slices.Grow(b.steps[:0], 2*n)[:2*n], slices.Grow(b.times[:0], n)[:n]
	steps, gains, height, highest := b.steps, w.gained, 0, 0
	for i := range n {
		gain := 0
		if int(random.Uniform()*float64(n-i)) < gains {
			gain = 1
		}
		gains, height = gains-gain, height+2*gain-1
		steps[i], steps[n+i], highest = int8(2*gain-1), int8(2*gain-1), max(highest, height)
	}
	// Those rotations start where the walk is for the last time at one of that many of its highest levels.
	level, start := highest-int(random.Uniform()*float64(w.lost+1-w.gained)), n
	for ; height != level; start-- {
		height -= int(steps[start-1])
	}
	total := 0.0
	for i := range b.times {
		total += b.exponentials.ExpFloat64()
		b.times[i] = total
	}
	scale := w.length / total
	for i := range b.times {
		b.times[i] *= scale
	}
	return steps[start+1 : start+n]
}

// surround fills the field outside the box and its walks' strips. The box's faces cut that into smaller boxes.
func (b *boxProposal) surround(p *pattern, origin *Point, walks *[3][2]walk, outside surroundings) {
	for index := 1; index < [...]int{3, 9, 27}[p.axes-1]; index++ {
		low, size, aside, along, way := *origin, Point{1, 1, 1}, 0, 0, up
		for axis, digits := 0, index; axis < p.axes; axis, digits = axis+1, digits/3 {
			before, after := origin[axis], p.sides[axis]-1-origin[axis]
			if p.wraps[axis] {
				before, after = p.clearance(axis), p.clearance(axis)
			}
			switch digits % 3 {
			case 1:
				low[axis], size[axis], way = origin[axis]-before, before, down
			case 2:
				low[axis], size[axis], way = origin[axis]+1, after, up
			default:
				continue
			}
			aside, along = aside+1, axis
		}
		if aside == 1 && way == down {
			size[along] -= walks[along][down].length
		} else if aside == 1 {
			low[along], size[along] = low[along]+walks[along][up].length, size[along]-walks[along][up].length
		}
		p.addIn(&low, &size, outside.take(size[0]*size[1]*size[2], &p.random))
	}
}
