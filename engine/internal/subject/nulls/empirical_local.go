package nulls

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/variate"
)

func (e *empirical) localSource() localSource {
	const tries, pickCost, drawCost = 20, 3, 8
	src := localSource{windowCost: tries*pickCost + drawCost, cellCost: drawCost}
	if e.conditional {
		src.leaders = mostLeaders
		src.logShare = func(next *event) float64 {
			if !next.drawsByWeight() {
				return 0
			}
			return next.tilt.logDistinct(int(next.size))
		}
	}
	src.newSampler = func() localSampler { return &localEmpirical{e.newWindow()} }
	return src
}

type localEmpirical struct{ empiricalWindow }

func (e *event) drawsByWeight() bool { return e.tilt != nil && e.tilt.byWeight != nil }

// propose draws with replacement, which among many values seldom repeats one, and fails if it does.
// Most proposals fail by their groups alone, before any value is picked.
func (l *localEmpirical) propose(s *variate.Stream, e *event) bool {
	if !e.drawsByWeight() {
		return l.empiricalWindow.propose(s, e)
	}
	t, k := e.tilt, int(e.size)
	l.chosen = slices.Grow(l.chosen[:0], k)[:k]
	s.PickAll(t.byWeight, l.chosen)
	overshoot := -l.sign * e.limit
	for _, g := range l.chosen {
		overshoot += t.groups[g].top
	}
	if overshoot < 0 || !t.keeps(s, overshoot) {
		return false
	}
	for i, g := range l.chosen {
		l.chosen[i] = int32(t.groups[g].first) + int32(s.Below(uint32(t.groups[g].n)))
	}
	return (!l.conditional || l.areDistinct()) && l.reaches(e)
}

// areDistinct reports that of the chosen values, and takes them.
func (l *localEmpirical) areDistinct() bool {
	l.taken.set(nil)
	for _, i := range l.chosen {
		if l.taken.has(i) {
			return false
		}
		l.taken.add(i)
	}
	return true
}

func (l *localEmpirical) fill(s *variate.Stream, _ []int32, inWindow int, values []int32) {
	s.Shuffle(l.chosen)
	copy(values, l.chosen)
	for i := inWindow; i < len(values); {
		values[i] = int32(s.Below(uint32(len(l.sorted))))
		if !l.conditional {
			i++
		} else if !l.taken.has(values[i]) {
			l.taken.add(values[i])
			i++
		}
	}
	for i, index := range values { // apart from the draws, so that the reads from memory overlap
		values[i] = l.sorted[index]
	}
}

// note counts the chosen values by their rank's class, against what is expected of any window.
func (l *localEmpirical) note(f *footprint) {
	n, k := len(l.sorted), float64(len(l.chosen))
	f.drain = append(f.drain[:0], make([]float64, rankClass(n)+1)...)
	for _, index := range l.chosen {
		f.drain[rankClass(int(index)+1)]++
	}
	for class, count := range f.drain {
		ranks := float64(min(1<<class, n+1-1<<class))
		f.drain[class] = (count - ranks*k/float64(n)) / math.Sqrt(ranks)
	}
	f.leader = int(slices.Min(l.chosen)) + 1
	if f.leader > mostLeaders {
		f.leader = 0
	}
}
