package haiman

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"
)

func TestConstantsMatchThePaper(t *testing.T) {
	// Amărioarei's values at α = 0.1, to the two decimals printed.
	if k, gamma := constants(0.1); math.Abs(k-38.63) > 0.005 || math.Abs(gamma-480.69) > 0.01 {
		t.Errorf("K = %v, Γ = %v; want 38.63, 480.69", k, gamma)
	}
}

// exceedances returns, for each number of positions, the exact chance that some
// window of Bernoulli trials holds more than t, by a chain on the last trials.
func exceedances(p float64, window, t, positions int) []float64 {
	states, chances, total := make([]float64, 1<<(window-1)), []float64{0}, 0.0
	states[0] = 1
	for trial := 1; len(chances) <= positions; trial++ {
		next := make([]float64, len(states))
		for state, mass := range states {
			for bit, chance := range []float64{1 - p, p} {
				if last := state<<1 | bit; bits.OnesCount(uint(last)) > t {
					total += mass * chance
				} else {
					next[last%len(states)] += mass * chance
				}
			}
		}
		states = next
		if trial >= window {
			chances = append(chances, total)
		}
	}
	return chances
}

func TestBoundHoldsTheExactChance(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	compared := 0
	for range 1500 {
		window := 2 + r.IntN(6)
		block, threshold, p := window-1, r.IntN(window), math.Pow(10, -3*r.Float64())*0.9
		positions := 2*block + r.IntN([]int{10, 1500}[r.IntN(2)])
		exact := exceedances(p, window, threshold, positions)
		small, axes := []float64{exact[block], exact[2*block]}, []Axis{{Blocks: float64(positions) / float64(block)}}
		h, want := Extend(small, axes, true), exact[positions]
		const rounding = 1e-11
		if Chance(h.Low) > want*(1+rounding) || Chance(h.High) < want*(1-rounding) || !(h.Low <= h.Value && h.Value <= h.High) {
			t.Fatalf("p %v, window %d, t %d, %d positions: %v is outside %+v", p, window, threshold, positions, want, h)
		}
		if papers := Papers(small, []float64{0, 0}, axes); papers != nil && positions%block == 0 && axes[0].Blocks > 3 {
			compared++
			if own := max(Chance(h.High)-Chance(h.Value), Chance(h.Value)-Chance(h.Low)); own > papers.App+rounding*want {
				t.Fatalf("p %v, window %d, t %d, %d positions: the bound %g is wider than the theorem's %g", p, window, threshold, positions, own, papers.App)
			}
		}
	}
	if compared < 100 {
		t.Errorf("only %d cases were within the theorem", compared)
	}
}

// ringExceedance is exceedances round a ring, by one chain for each start of it.
func ringExceedance(p float64, window, t, cells int) (total float64) {
	starts := 1 << (window - 1)
	for start := range starts {
		states := make([]float64, starts)
		states[start] = 1
		for left := cells - 1; left >= 0; left-- {
			next := make([]float64, starts+1) // the last is for having exceeded
			for state, mass := range states {
				for bit, chance := range []float64{1 - p, p} {
					switch last := state<<1 | bit; {
					case left < window-1 && bit != start>>left&1: // the last trials are the start
					case state == starts || bits.OnesCount(uint(last)) > t:
						next[starts] += mass * chance
					default:
						next[last%starts] += mass * chance
					}
				}
			}
			states = next
		}
		total += states[starts]
	}
	return total
}

func TestBoundHoldsRoundARing(t *testing.T) {
	if got := ringExceedance(0.5, 2, 1, 5); got != 21.0/32 {
		t.Fatalf("the chain gives %v; by hand, 11 of the 32 rings of five bits have no 11", got)
	}
	r := rand.New(rand.NewPCG(3, 4))
	for range 1500 {
		window := 2 + r.IntN(5)
		block, threshold, p := window-1, r.IntN(window), math.Pow(10, -3*r.Float64())*0.9
		cells := FewestInRing*block + r.IntN([]int{10, 300}[r.IntN(2)])
		open, want := exceedances(p, window, threshold, 2*block), ringExceedance(p, window, threshold, cells)
		h := Extend([]float64{open[block], open[2*block]}, []Axis{{Blocks: float64(cells) / float64(block), Wrapped: true}}, true)
		const rounding = 1e-11
		// The bound is of the second order in the small chances.
		wide := open[block] < 1e-3 && h.High-h.Low > 20*open[block]*h.Value
		if Chance(h.Low) > want*(1+rounding) || Chance(h.High) < want*(1-rounding) || !(h.Low <= h.Value && h.Value <= h.High) || wide {
			t.Fatalf("p %v, window %d, t %d, %d cells: %v against %+v", p, window, threshold, cells, want, h)
		}
	}
}

func TestPapersFollowTheirEquations(t *testing.T) {
	// Equations 3.19 and 3.22 of Amărioarei and Preda (2014), written out for two axes.
	const l1, l2, p22, p32, p23, p33, beta = 20.0, 30.0, 1e-4, 1.8e-4, 1.7e-4, 3.1e-4, 1e-6
	f := func(alpha, m, p float64) float64 {
		k, gamma := constants(alpha)
		return 1 + 3/m + (gamma/m+k)*p
	}
	h := func(p1, p2, m float64) float64 {
		x, y := 1-p1, 1-p2
		return 1 - (2*x-y)/math.Pow(1+x-y+2*(x-y)*(x-y), m)
	}
	r2, r3 := h(p22, p32, l1), h(p23, p33, l1)
	b2 := r2 + l1*f(p23, l1, p22)*p22*p22
	app := l2*f(r3, l2, r2)*b2*b2 + l1*l2*(f(p23, l1, p22)*p22*p22+f(p23, l1, p23)*p23*p23)

	chances, axes := []float64{p22, p32, p23, p33}, []Axis{{Blocks: l1}, {Blocks: l2}}
	got := Papers(chances, []float64{beta, beta, beta, beta}, axes)
	if math.Abs(got.App/app-1) > 1e-9 || math.Abs(got.Sf/(l1*l2*4*beta)-1) > 1e-12 || got.Sapp <= got.App {
		t.Errorf("got %+v, want E_app %v and E_sf %v", got, app, l1*l2*4*beta)
	}
	if got, want := Chance(Extend(chances, axes, true).Value), h(r2, r3, l2); math.Abs(got/want-1) > 1e-9 {
		t.Errorf("the approximation is %v, want %v", got, want)
	}
}
