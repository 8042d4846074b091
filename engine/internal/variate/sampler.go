package variate

import "math"

// Sampler draws a binomial or a Poisson number, in a time that does not grow with its mean. Large
// means take Hörmann's (1993) transformed rejection, and small ones inversion. It is for hot loops, being several
// times quicker than Count.Draw, whose numbers stored samples rest on.
// Each float64(…) keeps a product from being fused, so that all machines draw the same.
type Sampler struct {
	trials, chance, mean float64
	mirrored             bool // the failures are drawn

	none float64 // P(0), for inversion
	// The hat is the image of a uniform u under (2a / (½ − |u|) + b) u + centre.
	a, b, centre, height, squeeze float64
}

// leastForRejection is the mean from which Hörmann's constants hold.
const leastForRejection = 10

// PoissonSampler returns the sampler of a mean.
func PoissonSampler(mean float64) Sampler {
	c := Sampler{trials: math.Inf(1), mean: mean}
	if mean < leastForRejection {
		c.none = math.Exp(-mean)
		return c
	}
	c.b = 0.931 + float64(2.53*math.Sqrt(mean))
	c.a = -0.059 + float64(0.02483*c.b)
	c.centre, c.height, c.squeeze = mean+0.43, 1.1239+1.1328/(c.b-3.4), 0.9277-3.6224/(c.b-2)
	return c
}

// BinomialSampler returns the sampler of some trials' successes.
func BinomialSampler(trials, chance float64) Sampler {
	c := Sampler{trials: trials, chance: chance}
	if chance > 0.5 {
		c.chance, c.mirrored = max(0, 1-chance), true
	}
	c.mean = float64(trials * c.chance)
	if c.mean < leastForRejection {
		c.none = math.Exp(trials * math.Log1p(-c.chance))
		return c
	}
	sd := math.Sqrt(c.mean * (1 - c.chance))
	c.b = 1.15 + float64(2.53*sd)
	c.a = -0.0873 + float64(0.0248*c.b) + float64(0.01*c.chance)
	c.centre, c.height, c.squeeze = c.mean+0.5, (2.83+5.1/c.b)*sd, 0.92-4.2/c.b
	return c
}

// From draws a count.
func (c *Sampler) From(s *Xoroshiro) int {
	var x float64
	if c.none > 0 {
		x = c.invert(s)
	} else {
		x = c.reject(s)
	}
	if c.mirrored {
		return int(c.trials - x)
	}
	return int(x)
}

func (c *Sampler) isPoisson() bool { return c.trials > math.MaxFloat64 }

func (c *Sampler) invert(s *Xoroshiro) (x float64) {
	// P(x + 1) / P(x) is (first − odds × x) / (x + 1).
	first, odds := c.mean/(1-c.chance), c.chance/(1-c.chance)
	const negligible = 1e-20 // below which only rounding has left some of the uniform number
	for rest, mass := s.Uniform(), c.none; rest >= mass && mass > negligible && x < c.trials; x++ {
		rest -= mass
		mass = float64(mass * ((first - float64(odds*x)) / (x + 1)))
	}
	return x
}

func (c *Sampler) reject(s *Xoroshiro) float64 {
	for {
		u, v := s.Uniform()-0.5, s.Uniform()
		edge := 0.5 - math.Abs(u)
		x := math.Floor(float64((2*c.a/edge+c.b)*u) + c.centre)
		if edge >= 0.07 && v <= c.squeeze {
			return x
		}
		if 0 <= x && x <= c.trials && math.Log(v*c.height/(c.a/(edge*edge)+c.b)) <= c.LogMass(x) {
			return x
		}
	}
}

// LogMass returns ln P(x), less for a binomial law its value at the mode.
func (c *Sampler) LogMass(x float64) float64 {
	if c.isPoisson() {
		return float64((x+0.5)*math.Log(c.mean/(x+1))) + (x + 1 - c.mean) - math.Log(2*math.Pi*c.mean)/2 - stirlingRest(x+1)
	}
	n, mode, odds := c.trials, math.Floor((c.trials+1)*c.chance), c.chance/(1-c.chance)
	return float64((mode+0.5)*math.Log((mode+1)/(odds*(n-mode+1)))) +
		float64((n+1)*math.Log1p((x-mode)/(n-x+1))) +
		float64((x+0.5)*math.Log(odds*(n-x+1)/(x+1))) +
		stirlingRest(mode+1) + stirlingRest(n-mode+1) - stirlingRest(x+1) - stirlingRest(n-x+1)
}
