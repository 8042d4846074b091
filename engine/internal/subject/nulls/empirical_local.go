package nulls

import (
	"math"
	"slices"

	"github.com/scanstat/scanstat/engine/internal/variate"
)

func (e *empirical) localSource() localSource {
	const tries, drawCost = 20, 8
	src := localSource{windowCost: tries * drawCost, cellCost: drawCost}
	if e.conditional {
		src.leaders = mostLeaders
	}
	src.newSampler = func() localSampler { return &localEmpirical{e.newWindow()} }
	return src
}

type localEmpirical struct{ empiricalWindow }

// propose is quicker than empiricalWindow's among many values, where a draw with replacement seldom repeats one.
func (l *localEmpirical) propose(s *variate.Stream, e *event) bool {
	if e.tilt == nil || e.tilt.byWeight == nil {
		return l.empiricalWindow.propose(s, e)
	}
	for {
		var counted float64
		l.chosen, counted = e.tilt.drawFreely(s, int(e.size), l.chosen[:0])
		if !l.conditional || l.areDistinct() {
			overshoot := counted - l.sign*e.limit
			return overshoot >= 0 && e.tilt.keeps(s, overshoot) && l.reaches(e)
		}
	}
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
