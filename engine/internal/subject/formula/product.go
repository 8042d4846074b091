package formula

// The product approximations return hazards, −ln P(S ≤ k).

// naus is Q(2m) (Q(3m) / Q(2m))^(T/m − 2), of Naus (1982).
func naus(b *box) float64 {
	m := b.window[0]
	further := float64(b.region[0])/float64(m) - 2
	return power(b.strip(2*m), 1-further) + power(b.strip(3*m), further)
}

// karweNaus is Q(2m − 1) (Q(2m) / Q(2m − 1))^(T − 2m + 1) along the last axis, of Karwe and Naus (1997).
func karweNaus(b *box) float64 {
	last := len(b.window) - 1
	m := b.window[last]
	further := float64(b.region[last] - 2*m + 1)
	return power(b.strip(2*m-1), 1-further) + power(b.strip(2*m), further)
}

// corners is the product over e in {0, 1}^d of Q(m + e) to the power Π (T − m where
// e is 1, and −(T − m − 1) where it is 0). It is that of Boutsikas and Koutras
// (2000) on two axes, and of Glaz, Guerriero and Sen (2010) on three.
func corners(b *box) (hazard float64) {
	for e := range 1 << len(b.window) {
		grown, exponent := make([]bool, len(b.window)), 1.0
		for axis := range grown {
			if grown[axis] = e>>axis&1 == 1; grown[axis] {
				exponent *= b.spare(axis)
			} else {
				exponent *= 1 - b.spare(axis)
			}
		}
		if exponent != 0 {
			hazard += power(b.corner(grown...), exponent)
		}
	}
	return hazard
}

// chenGlaz is the product of Chen and Glaz (2009): strips one row taller than the
// window, over the strips as tall as it that they share.
func chenGlaz(b *box) float64 {
	taller := power(b.corner(true, true), b.spare(1)) + power(b.corner(true, false), 1-b.spare(1))
	return b.spare(0)*taller - (b.spare(0)-1)*karweNaus(b)
}
