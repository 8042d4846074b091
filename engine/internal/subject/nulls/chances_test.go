package nulls

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"
)

// The chance of each event comes from enumerating the window's cells.
func TestBoundsOnUnequalChancesHold(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		null, cells, exponent := &Null{}, []int32(nil), math.Exp(6*random.Float64()-3)
		for cell := range 1 + random.IntN(9) {
			null.sizes, cells = append(null.sizes, math.Pow(random.Float64(), exponent)), append(cells, int32(cell))
		}
		masses := make([]float64, len(cells)+1)
		for successes := range uint(1) << len(cells) {
			chance := 1.0
			for cell, p := range null.sizes {
				chance *= []float64{1 - p, p}[successes>>cell&1]
			}
			masses[bits.OnesCount(successes)] += chance
		}
		for k := range len(cells) {
			whole := event{size: sum(null.sizes), trials: float64(len(cells))}
			events, wants := []event{whole, whole}, []float64{sum(masses[k+1:]), sum(masses[:k+1])}
			events[0].sign, events[0].limit, events[1].sign, events[1].limit = 1, float64(k+1), -1, float64(k)
			if err := new(chances).bound(t.Context(), events); err != nil {
				t.Fatal(err)
			}
			for i, want := range wants {
				exact := (&chanceWindow{Null: null}).tabulate(cells, &events[i])
				if math.Abs(exact/want-1) > 1e-12 || math.Exp(events[i].logBound) < want*(1-1e-12) {
					t.Fatalf("%v, %+v: the table gives %v, want %v", null.sizes, events[i], exact, want)
				}
			}
		}
	}
}
