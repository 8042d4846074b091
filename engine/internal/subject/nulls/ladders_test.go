package nulls

import (
	"math"
	"testing"

	"github.com/scanstat/scanstat/engine/internal/variate"
)

// Evenly spaced uniforms measure what rest gives each value, to within one of them.
func TestALadderAndItsRestAddUpToTheLaw(t *testing.T) {
	const n = 1000
	for name, law := range map[string]variate.Count{
		"sparse": variate.Poisson(0.01), "poisson": variate.Poisson(7.5), "large poisson": variate.Poisson(900),
		"binomial": variate.Binomial(12, 0.3, 0.7), "nearly full": variate.Binomial(5000, 0.999, 0.001), "constant": variate.Poisson(0),
		"negative binomial": variate.NegativeBinomial(3, 4),
	} {
		base, owned := ladderOf(&law, nil)
		chances, escaping := map[float64]float64{}, 1.0
		for i, own := range owned {
			chances[base+float64(i)] = float64(own) / codes
			escaping -= float64(own) / codes
		}
		for i := range n {
			chances[pickRest(&law, (float64(i)+0.5)/n)] += escaping / n
		}
		for x := 0.0; x < law.Mean+20*law.SD+2; x++ {
			if want := math.Exp(law.LogChance(x)); !(escaping > 0 && math.Abs(chances[x]-want) <= escaping/n+1e-13) {
				t.Fatalf("%s: %v has the chance %v, want %v", name, x, chances[x], want)
			}
		}
	}
}
