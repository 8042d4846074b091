package nulls

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/scanstat/scanstat/engine/internal/law"
	"github.com/scanstat/scanstat/engine/internal/variate"
	"github.com/scanstat/scanstat/kernels"
)

// Of 0s and 1s, the sum of k values is binomial or hypergeometric. A bound times the
// share of proposals that succeed must be its tail, whichever tilt the event was given.
func TestSharedTiltsGiveEachSizeItsOwnChance(t *testing.T) {
	const n, ones, proposals = 20000.0, 6000.0, 3000
	cells := make([]float64, n)
	for i := range int(ones) {
		cells[i] = 1
	}
	choose := combin.LogGeneralizedBinomial
	high, low := []float64{1}, []float64{-1}
	for _, o := range []Observed{{Signs: high}, {Signs: low}, {Conditional: true, Signs: high}, {Conditional: true, Signs: low}} {
		o.Model.Family, o.Cells = law.Empirical, cells
		null, err := newNull(t.Context(), o, 200)
		if err != nil {
			t.Fatal(err)
		}
		var events []event
		for k := 60.0; k <= 200; k += 5 {
			limit, _, _ := (&union{Scan: &Scan{Null: null}, reach: 12}).limit(measure{size: k}, o.Signs[0])
			events = append(events, event{size: k, limit: limit, sign: o.Signs[0]})
		}
		if err := null.family.bound(t.Context(), events); err != nil {
			t.Fatal(err)
		}
		local := null.family.(localFamily).localSource()
		whole, quick := null.family.(*empirical).newWindow(), local.newSampler()
		s, tilts := variate.StreamOf(kernels.Address{Seed: 1}, kernels.ForPatch, 0), map[*tilt]bool{}
		for i, e := range events {
			var p proposer = &whole
			if i%2 == 1 {
				p = quick
				if o.Conditional {
					e.logBound -= local.logShare(&e)
				}
			}
			tail, accepted := 0.0, 0.0
			for y := e.limit; 0 <= y && y <= e.size; y += e.sign {
				if o.Conditional {
					tail += math.Exp(choose(ones, y) + choose(n-ones, e.size-y) - choose(n, e.size))
				} else {
					tail += math.Exp(choose(e.size, y) + y*math.Log(ones/n) + (e.size-y)*math.Log(1-ones/n))
				}
			}
			for range proposals {
				if p.propose(&s, &e) {
					accepted++
				}
			}
			// 4.5 standard errors suit some 100 comparisons.
			share := tail / math.Exp(e.logBound)
			tilts[e.tilt] = true
			if !(share > 0.02 && math.Abs(accepted-proposals*share) <= 4.5*math.Sqrt(proposals*share*(1-share))) {
				t.Errorf("conditional %v, sign %v, %v values: %v proposals succeeded, want %v", o.Conditional, e.sign, e.size, accepted, proposals*share)
			}
		}
		if len(tilts) > len(events)/2 {
			t.Errorf("%d events have %d tilts", len(events), len(tilts))
		}
	}
}
