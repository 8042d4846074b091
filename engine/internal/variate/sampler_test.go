package variate

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scanstat/scanstat/kernels"
)

// The expected cdfs are gonum's. By Kolmogorov's law, a right sampler passes the limit once in 10,000 seeds.
func TestSamplersFollowTheirLaws(t *testing.T) {
	const draws, limit = 400_000, 2.23
	for _, c := range []struct {
		sampler Sampler
		cdf     func(float64) float64
	}{
		{PoissonSampler(0), func(float64) float64 { return 1 }},
		{PoissonSampler(0.3), distuv.Poisson{Lambda: 0.3}.CDF},
		{PoissonSampler(9.9), distuv.Poisson{Lambda: 9.9}.CDF},
		{PoissonSampler(10), distuv.Poisson{Lambda: 10}.CDF},
		{PoissonSampler(5000), distuv.Poisson{Lambda: 5000}.CDF},
		{BinomialSampler(3, 0.4), distuv.Binomial{N: 3, P: 0.4}.CDF},
		{BinomialSampler(7, 1), func(x float64) float64 { return math.Floor(x / 7) }},
		{BinomialSampler(20, 0.5), distuv.Binomial{N: 20, P: 0.5}.CDF},
		{BinomialSampler(60, 0.9), distuv.Binomial{N: 60, P: 0.9}.CDF},
		{BinomialSampler(1000, 0.7), distuv.Binomial{N: 1000, P: 0.7}.CDF},
		{BinomialSampler(1e15, 3e-14), distuv.Poisson{Lambda: 30}.CDF},
	} {
		stream, counts := XoroshiroAt(kernels.Address{Seed: 1}), make([]float64, 6000)
		for range draws {
			counts[c.sampler.From(&stream)]++
		}
		seen, worst := 0.0, 0.0
		for x := 0; seen < draws; x++ {
			seen += counts[x]
			worst = max(worst, math.Abs(seen/draws-c.cdf(float64(x))))
		}
		if !(worst*math.Sqrt(draws) <= limit) {
			t.Errorf("%+v: the cdf is out by %.2g", c.sampler, worst)
		}
	}
}
