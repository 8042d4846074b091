package haiman

import "math"

// PaperErrors are the bounds of Amărioarei and Preda (2014), equations 3.19,
// 3.22 and 3.23, carried to any number of axes.
type PaperErrors struct{ App, Sf, Sapp float64 }

// theoremLimit is the largest 1 − q₁ that their Theorem 3.2 covers.
const theoremLimit = 0.1

// Papers returns the papers' bounds for the arguments of Extend and the
// half-widths of the chances, or nil where the theorem does not apply.
func Papers(chances, halfWidths []float64, axes []Axis) *PaperErrors {
	chances, halfWidths = upToTwoBlocks(chances, axes), upToTwoBlocks(halfWidths, axes)
	errs := make([]PaperErrors, len(chances))
	for i, width := range halfWidths {
		errs[i].Sf = width
	}
	for _, axis := range axes {
		m := axis.Blocks
		if axis.Local {
			return nil
		}
		if axis.Independent {
			errs[0] = PaperErrors{m * errs[0].App, m * errs[0].Sf, m * errs[0].Sapp}
			continue
		}
		// Their α is the last axis's 1 − q₂, and before that the largest 1 − q₁.
		largest := chances[len(chances)-2]
		if largest > theoremLimit || axis.Wrapped {
			return nil
		}
		alpha := largest
		if len(chances) == 2 {
			alpha = min(chances[1], theoremLimit)
		}
		k, gamma := constants(alpha)
		for i := range len(chances) / 2 {
			p1, one, two := chances[2*i], errs[2*i], errs[2*i+1]
			f := 1 + 3/m + (gamma/m+k)*p1
			errs[i] = PaperErrors{
				App:  m * (f*math.Pow(p1+one.App, 2) + one.App + two.App),
				Sf:   m * (one.Sf + two.Sf),
				Sapp: m * (f*math.Pow(p1+one.Sf+one.Sapp, 2) + one.Sapp + two.Sapp),
			}
			chances[i] = Chance(formula(p1, chances[2*i+1], m))
		}
		chances = chances[:len(chances)/2]
	}
	return &errs[0]
}

// constants returns K(α) and Γ(α), equations 3.7 to 3.9.
func constants(a float64) (k, gamma float64) {
	// The paper's "second root" of αt³ − t + 1 is the least positive one.
	t := 1.0
	for range 60 {
		t = 1 + a*t*t*t
	}
	l := t*t*t + 1e-4
	eta := 1 + l*a
	gap := 1 - a*eta*eta
	k = ((11-3*a)/math.Pow(1-a, 2) + 2*l*(1+3*a)*(2+3*l*a-a*(2-l*a)*eta*eta)/math.Pow(gap, 3)) / (1 - 2*a*eta/(gap*gap))
	growth := 1 + a + 3*a*a
	bigL := 3*k*growth*(growth+k*a*a*a) + math.Pow(a*a*k, 3) + 9*a*(4+3*a+3*a*a) + 55.1
	bigE := math.Pow(eta, 5) * math.Pow(1+(1-2*a)*eta, 4) * (1 + a*(eta-2)) * (1 + eta + (1-3*a)*eta*eta) /
		(2 * math.Pow(gap, 4) * (gap*gap - a*math.Pow(eta*(1+eta-2*a*eta), 2)))
	return k, bigL + bigE
}
