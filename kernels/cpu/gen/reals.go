package main

import "fmt"

// The routines of spec_reals.go.

func (g *generator) realRoutines() string {
	return fmt.Sprintf("realRoutines{%s, %s, %s, %s, %s, %s}", g.fromWhole(), g.toWhole(), g.multiplyReals(), g.mix(), g.sweep(), g.lifted())
}

// scaling writes a routine that makes each vector of dst from that of src and from a factor.
func (g *generator) scaling(name string, result func(x, factor vector) vector) string {
	return g.routine(name, "dst, src, factor []line", func() {
		dst, src, factor := g.base("dst"), g.base("src"), g.loadAll(g.base("factor"), 0, g.parts())
		g.repeat(g.length("dst"), 1, func() {
			for part, x := range g.loadAll(src, 0, g.parts()) {
				g.store(result(x, factor[part]), dst, part*g.vectorBytes())
			}
			g.advance(dst, lineBytes)
			g.advance(src, lineBytes)
		})
	})
}

func (g *generator) fromWhole() string {
	return g.scaling("fromWhole", func(x, factor vector) vector { return g.apply(multiplyFloat, 4, g.unary(toFloat, x, 0), factor) })
}

func (g *generator) toWhole() string {
	return g.scaling("toWhole", func(x, factor vector) vector { return g.unary(roundToInt, g.apply(multiplyFloat, 4, x, factor), 0) })
}

func (g *generator) multiplyReals() string {
	return g.routine("multiplyReals", "dst, src, factors []line", func() {
		dst, src, factors := g.base("dst"), g.base("src"), g.base("factors")
		g.repeat(g.length("dst"), 1, func() {
			for part, x := range g.loadAll(src, 0, g.parts()) {
				at := part * g.vectorBytes()
				g.store(g.apply(multiplyFloat, 4, x, g.memory(factors, at)), dst, at)
			}
			for _, pointer := range []scalar{dst, src, factors} {
				g.advance(pointer, lineBytes)
			}
		})
	})
}

// addScaled adds to sums a coefficient times as many consecutive vectors.
func (g *generator) addScaled(sums []vector, coefficient vector, src scalar, offset int) {
	for i, sum := range sums {
		g.binary(addFloat, 4, sum, sum, g.apply(multiplyFloat, 4, coefficient, g.memory(src, offset+i*g.vectorBytes())))
	}
}

func (g *generator) mix() string {
	return g.routine("mix", "dst, src []line, offsets []int32, coefficients []float32", func() {
		dst, src := g.base("dst"), g.base("src")
		g.unrolled(g.length("dst"), func(lines int) {
			var sums []vector
			for range lines {
				sums = append(sums, g.zeroLine()...)
			}
			coefficients := g.base("coefficients")
			g.eachTap("offsets", src, func(tapped scalar) {
				g.addScaled(sums, g.broadcast(4, coefficients, 0), tapped, 0)
				g.advance(coefficients, 4)
			})
			g.storeAll(sums, dst, 0)
			g.advance(dst, lines*lineBytes)
			g.advance(src, lines*lineBytes)
		})
	})
}

func (g *generator) sweep() string {
	return g.routine("sweep", "dst, src []line, targets, firsts []int32, coefficients, taps []float32", func() {
		src, firsts, coefficients := g.base("src"), g.base("firsts"), g.base("coefficients")
		g.eachTap("targets", g.base("dst"), func(target scalar) {
			input, left, sums := g.displaced(src, firsts), g.length("taps"), g.zeroLine()
			for _, step := range []int{4, 2, 1} {
				g.repeat(left, step, func() {
					for k := range step {
						g.addScaled(sums, g.broadcast(4, coefficients, 4*k), input, k*lineBytes)
					}
					g.advance(coefficients, 4*step)
					g.advance(input, step*lineBytes)
				})
			}
			g.storeAll(sums, target, 0)
			g.advance(firsts, 4)
		})
	})
}

func (g *generator) lifted() string {
	return g.routine("lifted", "found, sums, slopes, params []line", func() {
		for at := 0; at < lineBytes; at += g.vectorBytes() {
			found, sums, slopes, params := g.base("found"), g.base("sums"), g.base("slopes"), g.base("params")
			lift, level, mask := g.load(params, at), g.load(params, lineBytes+at), g.load(params, 2*lineBytes+at)
			count, largest := g.load(found, at), g.load(found, lineBytes+at)
			g.repeat(g.length("sums"), 1, func() {
				value := g.apply(addFloat, 4, g.apply(multiplyFloat, 4, lift, g.memory(slopes, at)), g.memory(sums, at))
				whole := g.unary(roundToInt, g.apply(and, 4, value, mask), 0)
				g.binary(maximum, 4, largest, largest, whole)
				g.countAbove(4, count, whole, level)
				g.advance(sums, lineBytes)
				g.advance(slopes, lineBytes)
			})
			g.store(count, found, at)
			g.store(largest, found, lineBytes+at)
		}
	})
}
