package nulls

import (
	"math"
	"math/rand/v2"

	"github.com/scanstat/scanstat/engine/internal/variate"
)

func (n *normal) localSource() localSource {
	const cost = 12
	return localSource{windowCost: cost, cellCost: cost, newSampler: func() localSampler {
		l := &localNormal{normalWindow: normalWindow{normal: n}}
		l.random = rand.New(&l.source)
		return l
	}}
}

// localNormal, like normalSampler, moves sets of cells to the totals that they should have.
type localNormal struct {
	normalWindow
	source variate.Stream
	random *rand.Rand // which draws from source
}

func (l *localNormal) fill(s *variate.Stream, cells []int32, inWindow int, values []int32) {
	l.source = *s
	for i := range values {
		values[i] = int32(math.RoundToEven(l.sd * l.random.NormFloat64()))
	}
	moveTo(values[:inWindow], l.windowSum)
	if l.conditional && len(cells) > inWindow {
		around, outside := float64(len(cells)-inWindow), l.size-float64(inWindow)
		sd := l.sd * math.Sqrt(around*(outside-around)/outside)
		total := float64(sd*l.random.NormFloat64()) - float64(l.windowSum)*around/outside
		moveTo(values[inWindow:], int64(math.Round(total)))
	}
	*s = l.source
}

// moveTo shifts some values, as evenly as integers allow, so that they add up to a total.
func moveTo(values []int32, total int64) {
	for _, x := range values {
		total -= int64(x)
	}
	n := int64(len(values))
	step, extra := total/n, total%n
	if extra < 0 {
		step, extra = step-1, extra+n
	}
	for i := range values {
		values[i] += int32(step)
	}
	for i := range extra {
		values[i]++
	}
}

func (l *localNormal) note(f *footprint) {
	f.drain = append(f.drain[:0], float64(l.windowSum)/(l.sd*math.Sqrt(l.size)))
}
