package points

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scanstat/scanstat/engine/internal/estimate"
	"github.com/scanstat/scanstat/engine/internal/line"
)

// So few points are the hardest case for an expansion. The expected values are Huntington and Naus's sums.
func TestLimitHoldsTheExactSums(t *testing.T) {
	for _, n := range []int64{3, 6, 11} {
		for _, region := range []string{"1.4", "2", "2.6", "4", "9"} {
			s := scene{fmt.Sprint("uniform-points:", n), region, "1"}
			for level := range n {
				got, want := s.tail(t, estimate.Limit, 0, level), s.tail(t, estimate.Exact, 0, level)
				if got.Lower > want.Upper || got.Upper < want.Lower || want.SF < 1e-3 && !got.Within(0.01) {
					t.Errorf("%v, level %d: from %v to %v, want %v", s, level, got.Lower, got.Upper, want.SF)
				}
			}
		}
	}
}

// A Poisson process is a mixture of uniform points, whose law Huntington and Naus's sums give.
func TestPassageHoldsAMixtureOfExactSums(t *testing.T) {
	for _, region := range []string{"1.3", "2", "2.5", "5"} {
		for _, level := range []int64{1, 2, 4} {
			s := scene{"poisson-process:0.1", region, "1"}
			p, want := s.problem(t), 0.0
			for n := 16.0; n > float64(level); n-- {
				given, sf := *p, 1.0
				given.total = binomial(n, 1)
				if n <= float64(level)*(p.sides[0]+1) {
					e, _ := given.folding(level).tail(t.Context())
					sf = e.SF
				}
				want += distuv.Poisson{Lambda: p.total.mean}.Prob(n) * sf
			}
			const leftOut = 1e-11 // of want, by the end of the mixture and by rounding
			if got := s.tail(t, line.Passage, 0, level); got.Lower > want*(1+leftOut) || got.Upper < want*(1-leftOut) || !got.Within(0.01) {
				t.Errorf("%s windows, level %d: from %v to %v, want %v", region, level, got.Lower, got.Upper, want)
			}
		}
	}
}

// Here a Poisson process of the same rate has tails that are higher by a quarter or more.
func TestHaimanForAFixedTotalAgreesWithTheWholeRegion(t *testing.T) {
	for _, c := range []struct {
		scene
		level int64
	}{
		{scene{"uniform-points:60", "11x11", "1x1"}, 6},
		{scene{"uniform-points:300", "10x10", "1x1"}, 16},
	} {
		want, got := c.tail(t, estimate.Importance, 10_000, c.level), c.tail(t, estimate.Haiman, 10_000, c.level)
		if got.Method != estimate.Haiman || !got.Within(0.02) || !agree(got, want) {
			t.Errorf("%v: got %v ± %v, want %v ± %v", c, got.SF, got.Error(), want.SF, want.Error())
		}
	}
}
