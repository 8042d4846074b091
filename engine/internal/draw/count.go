package draw

import "math"

// Count draws a binomial or a Poisson number, in a time that does not grow with its mean. Large
// means take Hörmann's (1993) transformed rejection, and small ones inversion.
type Count struct {
	trials, chance, mean float64
	mirrored             bool // the failures are drawn

	none float64 // P(0), for inversion
	// The hat is the image of a uniform u under (2a / (½ − |u|) + b) u + centre.
	a, b, centre, height, squeeze float64
}

// leastForRejection is the mean from which Hörmann's constants hold.
const leastForRejection = 10

// Poisson returns the sampler of a mean.
func Poisson(mean float64) Count {
	c := Count{trials: math.Inf(1), mean: mean}
	if mean < leastForRejection {
		c.none = math.Exp(-mean)
		return c
	}
	c.b = 0.931 + float64(2.53*math.Sqrt(mean))
	c.a = -0.059 + float64(0.02483*c.b)
	c.centre, c.height, c.squeeze = mean+0.43, 1.1239+1.1328/(c.b-3.4), 0.9277-3.6224/(c.b-2)
	return c
}

// Binomial returns the sampler of some trials' successes.
func Binomial(trials, chance float64) Count {
	c := Count{trials: trials, chance: chance}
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
func (c *Count) From(s *Stream) int {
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

func (c *Count) isPoisson() bool { return c.trials > math.MaxFloat64 }

func (c *Count) invert(s *Stream) (x float64) {
	// P(x + 1) / P(x) is (first − odds × x) / (x + 1).
	first, odds := c.mean/(1-c.chance), c.chance/(1-c.chance)
	const negligible = 1e-20 // below which only rounding has left some of the uniform number
	for rest, mass := s.Uniform(), c.none; rest >= mass && mass > negligible && x < c.trials; x++ {
		rest -= mass
		mass = float64(mass * ((first - float64(odds*x)) / (x + 1)))
	}
	return x
}

func (c *Count) reject(s *Stream) float64 {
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
func (c *Count) LogMass(x float64) float64 {
	if c.isPoisson() {
		return float64((x+0.5)*math.Log(c.mean/(x+1))) + (x + 1 - c.mean) - math.Log(2*math.Pi*c.mean)/2 - stirlingRest(x)
	}
	n, mode, odds := c.trials, math.Floor((c.trials+1)*c.chance), c.chance/(1-c.chance)
	return float64((mode+0.5)*math.Log((mode+1)/(odds*(n-mode+1)))) +
		float64((n+1)*math.Log1p((x-mode)/(n-x+1))) +
		float64((x+0.5)*math.Log(odds*(n-x+1)/(x+1))) +
		stirlingRest(mode) + stirlingRest(n-mode) - stirlingRest(x) - stirlingRest(n-x)
}

// stirlingRest returns ln x! − ((x + ½) ln(x + 1) − (x + 1) + ½ ln 2π).
func stirlingRest(x float64) float64 {
	if x < float64(len(smallStirlingRests)) {
		return smallStirlingRests[int(x)]
	}
	inverse := 1 / (x + 1)
	square := inverse * inverse
	return float64((1.0/12 - float64((1.0/360-float64(square*(1.0/1260)))*square)) * inverse)
}

// smallStirlingRests go as far as the series needs to be within 1e-14.
var smallStirlingRests = func() (rests [40]float64) {
	for i := range rests {
		x := float64(i)
		logFactorial, _ := math.Lgamma(x + 1)
		rests[i] = logFactorial - (x+0.5)*math.Log(x+1) + x + 1 - math.Log(2*math.Pi)/2
	}
	return rests
}()
