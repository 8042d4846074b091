package haiman

import (
	"math"
	"math/rand/v2"
	"testing"
)

// The small regions' hazards are given as intervals, as an earlier axis leaves them.
func TestDeepBoundHoldsTheExactChance(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for trial := range 3000 {
		window := 2 + r.IntN(6)
		block, threshold, p := window-1, r.IntN(window), math.Pow(10, -3*r.Float64())*0.9
		positions := 5*block + r.IntN([]int{10, 1500}[r.IntN(2)])
		exact := exceedances(p, window, threshold, positions)
		axis, want := Axis{Blocks: float64(positions) / float64(block), Depth: 3 + r.IntN(2), Monotone: r.IntN(2) == 0}, exact[positions]
		if trial%3 == 0 && positions >= FewestInRing*block && positions < 100 {
			axis.Wrapped, want = true, ringExceedance(p, window, threshold, positions)
		}
		small := make([]Hazard, axis.Depth)
		doubt := float64(trial%2) * math.Pow(10, -1-3*r.Float64())
		for i := range small {
			h := hazardOf(exact[(i+1)*block])
			small[i] = Hazard{h, h * (1 - doubt*r.Float64()), h * (1 + doubt*r.Float64())}
		}
		const rounding = 1e-10
		h := deepAxis(small, axis, true)
		if Chance(h.Low) > want*(1+rounding) || Chance(h.High) < want*(1-rounding) || !(h.Low <= h.Value && h.Value <= h.High) {
			t.Fatalf("p %v, window %d, t %d, %+v: the hazard %v is outside %+v", p, window, threshold, axis, hazardOf(want), h)
		}
	}
}

func TestEachFurtherBlockNarrowsTheBoundInTheBulk(t *testing.T) {
	const window, block, blocks = 16, 15, 40
	exact := exceedances(0.5, window, 13, blocks*block)
	want, small, wider := hazardOf(exact[blocks*block]), []float64{exact[block]}, math.Inf(1)
	for depth := 2; depth <= MostDepth; depth++ {
		small = append(small, exact[depth*block])
		h := Extend(small, []Axis{{Blocks: blocks, Depth: depth}}, true)
		if h.High-h.Low > wider/4 || depth > 2 && math.Abs(h.Value/want-1) > 1e-4 {
			t.Errorf("%d blocks give %+v after a width of %v; want %v", depth, h, wider, want)
		}
		wider = h.High - h.Low
	}
}
