package markov

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/scanstat/scanstat/engine/internal/law"
)

// byPatterns returns Λ for lines of m, m + 1, … cells, by following every pattern of a window's cells.
func byPatterns(chain *law.Chain, m, k, cells int) (hazards []float64) {
	start := chain.Stationary()
	mass, exceeded := make([]float64, 1<<m), 0.0
	mass[0], mass[1] = start[0], start[1]
	for n := 1; n <= cells; n++ {
		next, left := make([]float64, len(mass)), 0.0
		for pattern, chance := range mass {
			if bits.OnesCount(uint(pattern)) >= k {
				exceeded += chance
				continue
			}
			left += chance
			for cell, p := range chain.Next[pattern&1] {
				next[(pattern<<1|cell)%len(mass)] += chance * p
			}
		}
		mass = next
		switch {
		case n < m:
		case exceeded < 0.5:
			hazards = append(hazards, -math.Log1p(-exceeded))
		default:
			hazards = append(hazards, -math.Log(left))
		}
	}
	return hazards
}

// drawChain favours chances at and near 0 and 1.
func drawChain(random *rand.Rand) *law.Chain {
	chance := func() float64 {
		small := math.Pow(10, -5*random.Float64())
		return []float64{random.Float64(), random.Float64(), small, small, 1 - small, 0, 1}[random.IntN(7)]
	}
	for {
		if chain := law.NewChain(chance(), chance()); !chain.IsConstant() {
			return chain
		}
	}
}

func TestBoundsHoldTheHazardOfEveryPattern(t *testing.T) {
	const rounding = 1e-12 // of byPatterns
	random, tight := rand.New(rand.NewPCG(1, 2)), 0
	for range 600 {
		chain, m := drawChain(random), 1+random.IntN(9)
		k := 1 + random.IntN(m)
		w, _ := NewWindow(t.Context(), chain, m)
		for i, want := range byPatterns(chain, m, k, 30*m) {
			cells := int64(m + i)
			low, high := w.Hazard(k, max(cells, int64(2*m)))
			if i <= m {
				low, high, _ = w.Short(t.Context(), k, cells)
				if sf := -math.Expm1(-want); math.Abs(math.Exp(-low)-math.Exp(-high)) > 1e-6*sf+1e-15 {
					t.Fatalf("%s, %d in %d of %d: [%g, %g] is not exact", chain.Spec, k, m, cells, low, high)
				}
			}
			if want < 600 && !(low <= want*(1+rounding) && want*(1-rounding) <= high) {
				t.Fatalf("%s, %d in %d of %d: got [%.15g, %.15g], want %.15g", chain.Spec, k, m, cells, low, high, want)
			}
			if i == 29*m && 0 < want && high-low < 0.01*want {
				tight++
			}
		}
	}
	if tight < 150 {
		t.Errorf("only %d of the bounds are within 1%%", tight)
	}
}

// The scanner reads 64 cells at a time, and the field is the same cells one by one.
func TestScannersFindWhatTheFieldHolds(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for seed := range uint64(500) {
		line := &Line{Chain: drawChain(random), Cells: 1 + random.Int64N(700), Inside: drawChain(random)}
		line.Cluster = random.Int64N(line.Cells+1) * random.Int64N(2)
		window := min(int(line.Cells), []int{1 + random.IntN(300), 63, 64, 65, 128}[random.IntN(5)])
		cells, _, _ := line.Field(t.Context(), seed)
		sum, want := 0.0, 0.0
		for i, cell := range cells {
			sum += cell
			if i >= window {
				sum -= cells[i-window]
			}
			want = max(want, sum)
		}
		got := make([]int64, 1)
		if err := line.Sums(seed, window, nil).Custom.NewWorker("").Maxima(t.Context(), 0, got); err != nil || float64(got[0]) != want {
			t.Fatalf("%+v, window %d: got %v, %v; want %v", line, window, got, err, want)
		}
	}
}
