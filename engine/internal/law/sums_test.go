package law

import (
	"math"
	"testing"
)

// The expected chances convolve one cell's table directly.
func TestSumMatchesDirectConvolution(t *testing.T) {
	for _, spec := range []string{"poisson:2.5", "binomial:5,0.3", "bernoulli:0.01", "geometric:0.6", "pmf:0.7,0,0,0.25,0.05", "discrete-uniform:6"} {
		l, err := Parse("model", spec)
		if err != nil {
			t.Fatal(err)
		}
		for _, theta := range []float64{0, 0.4, -0.3} {
			const cells = 37
			one, chances, _ := l.Lattice.Table(theta)
			want := map[int32]float64{0: 1}
			for range cells {
				next := map[int32]float64{}
				for sum, chance := range want {
					for i, k := range one {
						if chance > 1e-20 {
							next[sum+k] += chance * chances[i]
						}
					}
				}
				want = next
			}
			values, got, err := l.Sum(theta, cells)
			if err != nil || !l.Summable(theta, cells) {
				t.Fatalf("%s cannot be summed: %v", spec, err)
			}
			for i, k := range values {
				want[k] -= got[i]
			}
			for k, difference := range want {
				if math.Abs(difference) > 1e-13 {
					t.Fatalf("%s, tilt %v: the chance of %d is off by %g", spec, theta, k, difference)
				}
			}
		}
	}
}
